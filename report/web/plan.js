"use strict";

const verdict = data("verdict");
const { products, times } = verdict;
const units = data("units");
const groups = units.groups.map(([product, type, count, energy, paid, charged, summed]) => ({
  product, type, count, energy, paid, charged, summed,
}));
const [outside, gone] = [-1, -3];
const placeName = (product) => (product === outside ? "(none)" : product === gone ? "(dropped out)" : products[product].name);
const productEnergy = products.map(() => 0);
for (const group of groups) if (group.product >= 0) productEnergy[group.product] += group.energy;

function unpack([exponent, ...multiples], length) {
  return Array.from({ length }, (_, i) => (multiples[i] === null ? null : Number(`${multiples[i] ?? multiples[0]}e${exponent}`)));
}

// A power holds for its whole interval, so it gets a point at either end.
function steps(label, powers, style) {
  const points = powers.flatMap((y, x) => (y === null ? [{ x, y }] : [{ x, y }, { x: x + 1, y, isEnd: true }]));
  return { label, data: points, ...style };
}

function overTime(title, datasets, more = {}) {
  const perHour = 60 / verdict.step_minutes;
  const hours = [1, 2, 3, 6, 12, 24, 48, 168].find((h) => times.length <= 5 * h * perHour) ?? 336;
  const x = {
    type: "linear", min: 0, max: times.length,
    ticks: { stepSize: times.length <= 6 ? 1 : Math.round(hours * perHour), maxRotation: 0, callback: (t) => times[t] ?? "" },
  };
  const tooltip = {
    filter: (item) => Boolean(item.dataset.label) && !item.raw.isEnd && item.raw.y !== null,
    callbacks: { title: (items) => (items.length ? (times[items[0].raw.x] ?? "end") : "") },
  };
  return {
    type: "line",
    data: { datasets },
    options: { interaction: { mode: "nearest", axis: "x", intersect: false }, scales: { x, y: axis(title, { grace: "5%", ...more }) }, plugins: { tooltip } },
  };
}

const euros = (amount) => (Math.abs(amount) < 0.005 ? 0 : amount).toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

// Connections come first, then targets, then products, and then cost.
function headline(met) {
  const { overloaded, lacking, connections, cost } = verdict;
  const all = products.length;
  if (overloaded > 0)
    return connections === 1 ? "The connection is overloaded" : `${whole(overloaded)} of ${whole(connections)} connections ${overloaded === 1 ? "is" : "are"} overloaded`;
  if (lacking > 0) return `${counted(lacking, "unit")} ${lacking === 1 ? "is" : "are"} left short to keep the limits`;
  if (met < all) return all === 1 ? "The product is not met" : `${met} of ${whole(all)} products ${met === 1 ? "is" : "are"} met`;
  const held = (count, noun, state) => count > 0 && (count === 1 ? `The ${noun} is ${state}` : `All ${whole(count)} ${noun}s are ${state}`);
  const bill = cost?.bill !== undefined && `${cost.bill < 0 ? "The plan earns" : "The bill is"} ${euros(Math.abs(cost.bill))} EUR`;
  return [bill, held(all, "product", "met") || held(connections, "connection", "kept")].filter(Boolean).join(". ");
}

function keyFigures() {
  const { bill, own, gap, saving } = verdict.cost ?? {};
  const value = products.reduce((sum, product) => sum + product.deviation, 0);
  const isInKw = products.length > 0 && verdict.own_value === null;
  return [
    bill !== undefined && [`${euros(Math.abs(bill))} EUR`, bill < 0 ? "income" : "bill"],
    own !== undefined && [`${euros(own)} EUR`, "units' own costs"],
    saving !== undefined && [`${euros(Math.abs(saving))} EUR`, saving <= -0.005 ? "lost against natural schedules" : "saved against natural schedules"],
    verdict.own_value !== null && [figure(verdict.own_value), "value"],
    isInKw && [`${figure(value)} kW`, "summed deviation"],
    isInKw && [`${figure(verdict.lower_bound)} kW`, "proven lower bound"],
    gap !== undefined && [`${figure(gap)} %`, "of turnover from the bound"],
    [`${figure(verdict.seconds, 2)} s`, "negotiation"],
  ].filter(Boolean);
}

function showVerdict() {
  const met = products.filter((product) => product.met).length;
  byId("headline").textContent = headline(met);
  byId("headline").className = met === products.length && verdict.overloaded + verdict.lacking === 0 ? "good" : "bad";
  const horizon = `${counted(times.length, "interval")} of ${verdict.step_minutes} minutes`;
  byId("about").textContent = `${counted(verdict.units, "unit")}, ${horizon}${verdict.start && ` from ${verdict.start}`}, seed ${verdict.seed}`;
  for (const [text, label] of keyFigures()) byId("figures").append(element("div", "", element("b", "", text), label));
  byId("overloads").textContent = verdict.overloads;
  byId("outcome").textContent = verdict.outcome;
  byId("files").hidden = verdict.files.length === 0;
  byId("readings").append(...verdict.files.map((line) => element("li", "", line)));
}

function showProducts() {
  byId("shortfalls").textContent = verdict.shortfalls;
  byId("changes").textContent = verdict.changes;
  const rows = products.map((product) => [
    product.name,
    element("b", product.met ? "good" : "bad", product.met ? "met" : "not met"),
    product.window, figure(product.deviation), product.mape.toFixed(3), whole(product.members),
  ]);
  fillTable(byId("products"), ["product", "", "window", "deviation kW", "MAPE %", "members"], rows, 3);
}

function showCurves() {
  const waiting = data("curves");
  if (waiting.length < products.length)
    byId("curves-note").textContent = `This page has room for the curves of ${whole(waiting.length)} of ${whole(products.length)} products. plan.json has all.`;
  const drawMore = () => {
    for (const [j, intervals, wantedKw, suppliedKw] of waiting.splice(0, 12).sort((a, b) => a[0] - b[0])) {
      const wanted = times.map(() => null);
      unpack(wantedKw, intervals.length).forEach((kw, i) => (wanted[intervals[i]] = kw));
      addChart(byId("curves"), products[j].name, overTime("kW", [
        steps("wanted", wanted, { borderColor: colour(1), backgroundColor: `${colour(1)}22`, borderDash: [6, 4], fill: "origin" }),
        steps("supplied", unpack(suppliedKw, times.length), { borderColor: colour(0), backgroundColor: colour(0) }),
      ], { beginAtZero: true }));
    }
    byId("more-curves").hidden = waiting.length === 0;
  };
  byId("more-curves").addEventListener("click", drawMore);
  drawMore();
}

function showCoalitions() {
  const rank = (product) => (product >= 0 ? product : products.length - product);
  const places = [...new Set([...products.keys(), ...groups.map((group) => group.product)])].sort((a, b) => rank(a) - rank(b));
  const types = [...new Set(groups.map((group) => group.type))].sort();
  const counts = types.map(() => places.map(() => 0));
  for (const group of groups) counts[types.indexOf(group.type)][places.indexOf(group.product)] = group.count;
  const shortened = (name) => ([...name].length > 18 ? `${[...name].slice(0, 17).join("")}\u2026` : name);
  addChart(byId("overview"), "Who is in which coalition", {
    type: "bar",
    data: {
      labels: places.map((place) => shortened(placeName(place))),
      datasets: types.map((type, i) => ({ label: type, data: counts[i], backgroundColor: colour(i) })),
    },
    options: {
      indexAxis: "y",
      scales: { x: axis("units", { stacked: true, ticks: { precision: 0 } }), y: { stacked: true, grid: { display: false } } },
    },
  });
}

function showCourse() {
  const { in_ticks: inTicks, points } = data("course");
  if (points.length === 0) return;
  const bound = verdict.lower_bound > 0 ? [verdict.lower_bound] : [];
  const { scale, point } = logAxis(verdict.own_value === null ? "value, kW" : "value", [...points.map(([, value]) => value), ...bound]);
  const line = (label, index, pairs, more) => ({
    label, data: pairs.map(([x, y]) => point(x, y)), borderColor: colour(index), backgroundColor: colour(index), ...more,
  });
  addChart(byId("overview"), "Convergence", {
    type: "line",
    data: {
      datasets: [
        line("value", 0, points, { stepped: true, pointRadius: points.length < 30 ? 2 : 0, clip: false }),
        ...bound.map((kw) => line("lower bound", 1, [[0, kw], [points.at(-1)[0], kw]], { borderDash: [6, 4] })),
      ],
    },
    options: {
      interaction: { mode: "nearest", intersect: false },
      scales: { x: axis(inTicks ? "tick" : "seconds", { type: "linear", min: 0, ticks: { maxTicksLimit: 7, ...(inTicks && { precision: 0 }) } }), y: scale },
      plugins: { tooltip: exactTooltip },
    },
  });
}

const energyShare = (energy, product) => (productEnergy[product] ? `${figure((100 * energy) / productEnergy[product], 3)} %` : "");

const chargeHeading = verdict.charged ? ["after a charge for imbalance of EUR"] : [];

function showPayments() {
  byId("settlement").hidden = false;
  const rows = groups
    .filter((group) => group.product >= 0)
    .sort((a, b) => a.product - b.product)
    .map((group) => [
      placeName(group.product), group.type, whole(group.count), energyShare(group.energy, group.product),
      ...[group.paid, ...(verdict.charged ? [group.charged] : [])].map((eur) => euros(eur)),
    ]);
  fillTable(byId("payments"), ["product", "type", "units", "share of energy", "payments EUR", ...chargeHeading], rows, 2);
}

const details = new Map(units.details.map((detail) => [detail.unit, detail]));
let unitCharts = [];

function showUnit(index) {
  for (const chart of unitCharts) chart.destroy();
  unitCharts = [];
  byId("unit").replaceChildren();
  byId("unit-note").textContent = "";
  if (index === undefined) return;
  const [name, groupIndex] = units.list[index];
  const group = groups[groupIndex];
  const detail = details.get(index);
  const draw = (title, config) => unitCharts.push(addChart(byId("unit"), title, config));
  const own = { borderColor: colour(0), backgroundColor: colour(0) };
  const limit = { borderColor: "#8793a1", backgroundColor: "#8793a122", borderWidth: 1 };
  const powers = (packed) => unpack(packed, times.length);
  if (!detail) {
    byId("unit-note").textContent =
      group.product === gone ? `${name} dropped out, and has no schedule.` : `This page has no room for the schedule of ${name}. It is in schedules.csv.`;
    if (group.summed)
      draw(`Mean of the ${counted(group.count, `${group.type} unit`)}${products.length ? ` in ${placeName(group.product)}` : ""}`,
        overTime("kW", [steps("mean power", powers(group.summed).map((kw) => kw / group.count), own)], { beginAtZero: true }));
    return;
  }
  const band = detail.most ? [steps("limits", powers(detail.most), { ...limit, fill: "+1" }), steps("", powers(detail.least), limit)] : [];
  draw(`${name}: schedule`, overTime("kW", [steps("power", powers(detail.power), own), ...band], { beginAtZero: true }));
  if (!detail.store) return;
  const end = times.length;
  draw(`${name}: store`, overTime("kWh", [
    { label: "level", data: unpack(detail.store, end + 1).map((y, x) => ({ x, y })), ...own },
    { label: "capacity", data: [0, end].map((x) => ({ x, y: detail.capacity })), ...limit, fill: "origin" },
    ...(detail.band ?? []).map((y, i) => ({ label: i ? "max_soc" : "min_soc", data: [0, end].map((x) => ({ x, y })), ...limit, borderDash: [4, 4] })),
    { label: detail.due ? "least on leaving" : "least at the end", data: [...(detail.due ?? []), [end, detail.final]].map(([x, y]) => ({ x, y })),
      borderColor: colour(1), backgroundColor: colour(1), pointRadius: 4, showLine: false, clip: false },
  ], { min: 0 }));
}

function showUnits() {
  const mostRows = 100;
  const present = groups.reduce((sum, group) => sum + (group.product === gone ? 0 : group.count), 0);
  const notes = [];
  if (units.list.length < verdict.units) notes.push(`lists the first ${whole(units.list.length)} of ${whole(verdict.units)} units`);
  if (details.size < present)
    notes.push(`holds the schedules of ${whole(details.size)} units, and shows the others as the mean of their type${products.length ? " in their product" : ""}`);
  if (notes.length) byId("units-note").textContent = `To stay small, this page ${notes.join(", ")}. schedules.csv has every unit.`;

  const groupText = groups.map((group) => `${group.type}\n${placeName(group.product)}`.toLowerCase());
  const names = units.list.map(([name]) => name.toLowerCase());
  const choose = (index, row) => {
    document.querySelector("tr.chosen")?.classList.remove("chosen");
    row?.classList.add("chosen");
    showUnit(index);
  };
  const rowOf = (index) => {
    const [name, groupIndex, energy, ...money] = units.list[index];
    const { type, product } = groups[groupIndex];
    const button = element("button", "", name);
    button.addEventListener("click", () => choose(index, button.closest("tr")));
    const atMarket = verdict.market ? [euros(money.at(-1))] : [];
    if (products.length === 0) return [button, type, figure(energy), ...atMarket];
    const figures = product < 0 ? ["", "", "", ""] : [figure(energy), energyShare(energy, product), euros(money[0] ?? 0), euros(money[1] ?? 0)];
    return [button, type, placeName(product), ...figures.slice(0, verdict.settled ? 3 + chargeHeading.length : 2), ...atMarket];
  };
  const search = () => {
    const query = byId("search").value.trim().toLowerCase();
    const words = query.split(/\s+/);
    const found = [];
    names.forEach((name, index) => {
      if (name === query) found.unshift(index);
      else if (words.every((word) => name.includes(word) || groupText[units.list[index][1]].includes(word))) found.push(index);
    });
    const ofProducts = ["product", "energy in window kWh", "share of energy", ...(verdict.settled ? ["payment EUR", ...chargeHeading] : [])];
    const headings = ["unit", "type", ...(products.length ? ofProducts : ["energy kWh"]), ...(verdict.market ? ["cost at the market EUR"] : [])];
    fillTable(byId("units"), headings, found.slice(0, mostRows).map(rowOf), products.length ? 3 : 2);
    byId("matches").textContent = counted(found.length, "unit") + (found.length > mostRows ? `; the first ${mostRows} are shown` : "");
    choose(found[0], byId("units").tBodies[0].rows[0]);
  };
  byId("search").addEventListener("input", search);
  search();
}

showVerdict();
if (products.length > 0) {
  showProducts();
  showCurves();
  showCoalitions();
  showCourse();
  if (verdict.settled) showPayments();
} else {
  byId("supply").hidden = byId("coalitions").hidden = true;
  byId("search").placeholder = "Search by name or type";
}
showUnits();
