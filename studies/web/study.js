"use strict";

const study = data("study");
const { columns } = study;
const finished = study.settings.filter((setting) => setting.runs > 0);
const valuesOf = (column) => [...new Set(study.settings.map((setting) => setting.labels[column]))];
const varied = [...columns.keys()].filter((column) => valuesOf(column).length > 1);
const hasProducts = finished.length === 0 || finished.some((setting) => setting.members.some((entry) => entry.product));
const costTitles = { cost: "cost, EUR", bound: "cost bound, EUR", overload: "overload, kWh", lack: "lack, kWh" };
const timed = finished.filter((setting) => setting.wall);
const timedTitles = { wall: "wall time, s", memory: "peak memory, MiB", messages: "messages" };
const titles = {
  ...(timed.length > 0 && timedTitles),
  ...(hasProducts && { value: study.has_own_values ? "value" : "value, kW", mape: "MAPE, %" }),
  ...Object.fromEntries(Object.entries(costTitles).filter(([key]) => finished.some((setting) => setting[key]))),
  messages: "messages",
  seconds: "seconds",
};
const mostLines = 18;
// Unless the protocol is swept, the tables gain a column for it.
const unlessSwept = (protocol) => (columns.includes("protocol") ? [] : [protocol]);

function nameOf(setting, shown) {
  const word = (column) => {
    const label = setting.labels[column];
    const needsKey = /^[-\d.[]|^(true|false|null)$/.test(label) || columns[column].includes(".");
    return needsKey && column > 0 ? `${columns[column]} ${label}` : label;
  };
  return shown.map(word).join(", ") || setting.labels[0];
}

function groupedBy(settings, keyOf) {
  const groups = new Map();
  for (const setting of settings) groups.set(keyOf(setting), [...(groups.get(keyOf(setting)) ?? []), setting]);
  return [...groups];
}

// Each line is a name and its points [x, spread]. It becomes three datasets: mean, high and low.
function addBands(parent, title, key, lines, x, pointRadius) {
  for (let first = 0; first < lines.length; first += mostLines) {
    const part = lines.slice(first, first + mostLines);
    const numbers = part.flatMap(([, points]) => points.flatMap(([, spread]) => Object.values(spread)));
    const { scale, point } = key in costTitles ? linearAxis(titles[key]) : logAxis(titles[key], numbers);
    const datasets = part.flatMap(([label, points], i) => {
      const of = (field) => points.map(([at, spread]) => point(at, spread[field]));
      const borderDash = i < palette.length ? [] : [6, 4];
      return [
        { label, data: of("mean"), borderColor: colour(i), backgroundColor: colour(i), borderDash, pointRadius, clip: false },
        { data: of("high"), borderWidth: 0, backgroundColor: `${colour(i)}26`, fill: "+1" },
        { data: of("low"), borderWidth: 0 },
      ];
    });
    const toggle = (_, { datasetIndex, hidden }, { chart }) => {
      for (const offset of [0, 1, 2]) chart.setDatasetVisibility(datasetIndex + offset, hidden);
      chart.update();
    };
    addChart(parent, title, {
      type: "line",
      data: { datasets },
      options: {
        interaction: { mode: "nearest", axis: "x", intersect: false },
        scales: { x, y: scale },
        plugins: { tooltip: exactTooltip, legend: { onClick: toggle } },
      },
    });
  }
}

const ranged = ({ mean, low, high }, digits = 3) =>
  element("span", "", figure(mean, digits), element("small", "", ` (${figure(low, digits)} to ${figure(high, digits)})`));
const cellOf = (setting, key) => (setting[key] ? ranged(setting[key], key in costTitles ? 5 : 3) : "");

function showSettings() {
  const done = finished.reduce((sum, setting) => sum + setting.runs, 0);
  const all = study.runs * study.settings.length;
  byId("headline").textContent = study.name;
  byId("about").textContent =
    `${counted(study.settings.length, "setting")}, ${done === all ? counted(all, "run") : `${whole(done)} of ${counted(all, "run")} so far`}. ` +
    "Each figure is a mean, with the 10 % and 90 % quantiles in brackets.";
  const rows = study.settings.map((setting) => [
    ...setting.labels,
    ...unlessSwept(setting.protocol),
    whole(setting.runs),
    ...(setting.runs ? [...(hasProducts ? [`${whole(100 * setting.met)} %`] : []), ...Object.keys(titles).map((key) => cellOf(setting, key))] : []),
  ]);
  const named = [...columns, ...unlessSwept("protocol")];
  fillTable(byId("settings"), [...named, "runs", ...(hasProducts ? ["all met"] : []), ...Object.values(titles)], rows, named.length);
}

function showTicks() {
  const simulated = finished.filter((setting) => hasProducts && setting.curve.length > 0);
  byId("by-tick").hidden = simulated.length === 0;
  for (const [scenario, settings] of groupedBy(simulated, (setting) => setting.labels[0]))
    for (const key of ["value", "mape"]) {
      const last = Math.max(...settings.map((setting) => setting.curve.at(-1).tick));
      const lines = settings.map((setting) => [
        nameOf(setting, varied.filter((column) => column > 0)),
        [...setting.curve, { ...setting.curve.at(-1), tick: last }].map((point) => [point.tick, point[key]]),
      ]);
      addBands(byId("tick-charts"), `${scenario}: ${titles[key]}`, key, lines, axis("tick", { type: "linear", min: 0, ticks: { precision: 0 } }), 0);
    }
}

// The column that changes `count`, which is agents or threads, while the others stay. A swept key goes before the scenario.
function columnBehind(count) {
  const changes = (column) =>
    groupedBy(timed, (setting) => JSON.stringify(setting.labels.filter((_, c) => c !== column))).some(([, settings]) =>
      settings.some((setting) => setting[count] !== settings[0][count]));
  return [...varied.filter((column) => column > 0), 0].find(changes);
}

function linesAcross(column, settings) {
  const others = varied.filter((c) => c !== column);
  return groupedBy(settings, (setting) => (others.length ? nameOf(setting, others) : "mean"));
}

function showAgainstCount(count) {
  const column = columnBehind(count);
  if (column === undefined) return;
  byId(`by-${count}`).hidden = false;
  const marks = [...new Set(timed.map((setting) => setting[count]))].sort((a, b) => a - b);
  const x = axis(count, {
    type: "logarithmic",
    min: marks[0] / 1.1,
    max: marks.at(-1) * 1.1,
    ticks: { callback: whole },
    afterBuildTicks: (built) => (built.ticks = marks.map((value) => ({ value }))),
  });
  for (const key of Object.keys(timedTitles)) {
    const lines = linesAcross(column, timed).map(([name, settings]) => [name, settings.map((setting) => [setting[count], setting[key]]).sort(([a], [b]) => a - b)]);
    addBands(byId(`${count}-charts`), titles[key], key, lines, x, 4);
  }
}

// Against the first swept key that has numbers, or else the first that varies at all.
function showAgainstKey() {
  const column = varied.find((c) => valuesOf(c).every((label) => Number.isFinite(Number(label)))) ?? varied[0] ?? 0;
  byId("by-key").hidden = finished.length === 0;
  byId("key-heading").textContent = `Against ${columns[column]}`;
  const groups = linesAcross(column, finished);
  const isShownAbove = (key) => key in timedTitles && ["agents", "threads"].map(columnBehind).includes(column);
  for (const key of Object.keys(titles).filter((each) => !isShownAbove(each))) {
    const lines = groups.map(([name, settings]) => [name, settings.filter((setting) => setting[key]).map((setting) => [setting.labels[column], setting[key]])]);
    addBands(byId("key-charts"), titles[key], key, lines, axis(columns[column], { type: "category", labels: valuesOf(column), offset: true }), 4);
  }
}

function showMembers() {
  byId("coalitions").hidden = !hasProducts;
  const namesProtocol = varied.includes(columns.indexOf("protocol"));
  const types = [...new Set(finished.flatMap((setting) => setting.members.map((entry) => entry.type)))];
  const rows = finished.flatMap((setting) =>
    groupedBy(setting.members, (entry) => entry.product).map(([product, entries]) => [
      nameOf(setting, varied),
      ...(namesProtocol ? [] : [setting.protocol]),
      product || "(none)",
      ...types.map((type) => entries.find((entry) => entry.type === type)).map((entry) => (entry ? ranged(entry.count) : "")),
    ]));
  const named = ["setting", ...(namesProtocol ? [] : ["protocol"]), "product"];
  fillTable(byId("members"), [...named, ...types], rows, named.length);
}

showSettings();
showTicks();
showAgainstCount("agents");
showAgainstCount("threads");
showAgainstKey();
showMembers();
