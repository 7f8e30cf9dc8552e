"use strict";

const verdict = data("verdict");
const { products, times } = verdict;
const units = data("units");
const groups = units.groups.map(([product, type, count, energy, summed]) => ({ product, type, count, energy, summed }));
const [outside, gone] = [-1, -3];
const placeName = (product) => (product === outside ? "(none)" : product === gone ? "(dropped out)" : products[product].name);
const productEnergy = products.map(() => 0);
for (const group of groups) if (group.product >= 0) productEnergy[group.product] += group.energy;

function unpack([exponent, ...multiples], length) {
  const numbers = multiples.map((multiple) => (multiple === null ? null : Number(`${multiple}e${exponent}`)));
  return numbers.length === 1 ? Array(length).fill(numbers[0]) : numbers;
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

const hundredths = (amount) => (Math.abs(amount) < 0.005 ? 0 : amount).toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const euros = hundredths;

// What gives way last is named first: the connections, then the targets, and then the products.
function stateOfPlan(met) {
  const { overloaded, lacking, connections, out_of_reach: outOfReach } = verdict;
  const all = products.length;
  if (overloaded > 0)
    return connections === 1 ? "The connection is overloaded" : `${whole(overloaded)} of ${whole(connections)} connections ${overloaded === 1 ? "is" : "are"} overloaded`;
  if (lacking > 0) return `${counted(lacking, "unit")} ${lacking === 1 ? "is" : "are"} left short to keep the limits`;
  if (met < all) return all === 1 ? "The product is not met" : `${met} of ${whole(all)} products ${met === 1 ? "is" : "are"} met`;
  if (outOfReach > 0) return `${counted(outOfReach, "unit")} cannot reach ${outOfReach === 1 ? "its target" : "their targets"}`;
  const held = (count, noun, state) => count > 0 && (count === 1 ? `The ${noun} is ${state}` : `${count === 2 ? "Both" : `All ${whole(count)}`} ${noun}s are ${state}`);
  return held(all, "product", "met") || held(connections, "connection", "kept");
}

function headline(met) {
  const bill = verdict.cost?.bill;
  const money = bill !== undefined && `${bill < 0 ? "The plan earns" : "The bill is"} ${euros(Math.abs(bill))} EUR`;
  return [money, stateOfPlan(met)].filter(Boolean).join(". ");
}

// Each is a figure, its label, and whether it is bad news.
function keyFigures() {
  const { bill, own, peaks, peak_kw: peakKw, charges, saving } = verdict.cost ?? {};
  const { sold, bought, missed } = verdict.trade;
  return [
    bill !== undefined && [`${euros(Math.abs(bill))} EUR`, bill < 0 ? "income" : "bill"],
    sold > 0 && [`${figure(sold)} kWh`, "sold in products"],
    bought > 0 && [`${figure(bought)} kWh`, "bought in products"],
    missed > 0 && [`${figure(missed)} kWh`, "off the products", true],
    verdict.lacking_kwh > 0 && [`${figure(verdict.lacking_kwh)} kWh`, "lacking of targets", true],
    verdict.out_of_reach > 0 && [counted(verdict.out_of_reach, "unit"), "with a target out of reach", true],
    peakKw !== undefined && [`${figure(peakKw)} kW`, charges > 1 ? "highest billed peak" : "billed peak"],
    peaks !== undefined && [`${euros(peaks)} EUR`, "peak charges"],
    own !== undefined && [`${euros(own)} EUR`, "units' own costs"],
    saving !== undefined && [`${euros(Math.abs(saving))} EUR`, saving <= -0.005 ? "lost against the baseline" : "saved against the baseline"],
    verdict.own_value !== null && [figure(verdict.own_value), "value"],
  ].filter(Boolean);
}

function showVerdict() {
  const met = products.filter((product) => product.met).length;
  byId("headline").textContent = headline(met);
  byId("headline").className = met === products.length && verdict.overloaded + verdict.lacking + verdict.out_of_reach === 0 ? "good" : "bad";
  const horizon = `${counted(times.length, "interval")} of ${verdict.step_minutes} minutes`;
  byId("about").textContent = `${counted(verdict.units, "unit")}, ${horizon}${verdict.start && ` from ${verdict.start}`}, seed ${verdict.seed}`;
  for (const [text, label, isBad] of keyFigures()) byId("figures").append(element("div", "", element("b", isBad ? "bad" : "", text), label));
  byId("overloads").textContent = verdict.overloads;
  const apart = verdict.bill && products.length > 0 ? "The products' own prices are not in the bill; cohort settle shares out what they earn." : "";
  byId("bill").textContent = verdict.bill + apart;
  byId("peaks").textContent = verdict.peaks;
  byId("changes").textContent = verdict.changes;
  byId("outcome").textContent = verdict.outcome;
  byId("files").hidden = verdict.files.length === 0;
  byId("readings").append(...verdict.files.map((line) => element("li", "", line)));
}

function showProducts() {
  byId("shortfalls").textContent = verdict.shortfalls;
  byId("product-costs").textContent = verdict.product_costs;
  const anyAt = products.some((product) => product.at !== null);
  const rows = products.map((product) => [
    product.name,
    element("b", product.met ? "good" : "bad", product.met ? "met" : "not met"),
    product.window, ...(anyAt ? [product.at ?? "its units"] : []),
    figure(product.met && product.deviation < 1e-3 ? 0 : product.deviation), product.mape.toFixed(3), whole(product.members),
  ]);
  fillTable(byId("products"), ["product", "", "window", ...(anyAt ? ["at"] : []), "deviation kW", "MAPE %", "members"], rows, anyAt ? 4 : 3);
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
  const places = [...new Set([...[...products.keys()].filter((j) => products[j].at === null), ...groups.map((group) => group.product)])].sort((a, b) => rank(a) - rank(b));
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

const energyShare = (energy, all) => (all ? `${figure((100 * energy) / all, 3)} %` : "");

const chargeHeading = verdict.charged ? ["after a charge for imbalance of EUR"] : [];

function showPayments() {
  byId("settlement").hidden = false;
  const supplied = products.map(() => 0);
  for (const [product, , , energy] of units.payments) supplied[product] += energy;
  const rows = units.payments.map(([product, type, count, energy, paid, charged]) => [
    placeName(product), type, count ? whole(count) : "", energyShare(energy, supplied[product]), ...[paid, ...(verdict.charged ? [charged] : [])].map(euros),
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
      draw(`Mean of the ${counted(group.count, `${group.type} unit`)}${verdict.coalitions ? ` in ${placeName(group.product)}` : ""}`,
        overTime("kW", [steps("mean power", powers(group.summed).map((kw) => kw / group.count), own)], { beginAtZero: true }));
    return;
  }
  const band = detail.most ? [steps("limits", powers(detail.most), { ...limit, fill: "+1" }), steps("", powers(detail.least), limit)] : [];
  draw(`${name}: schedule`, overTime("kW", [steps("power", powers(detail.power), own), ...band], { beginAtZero: true }));
  if (!detail.store) return;
  const end = times.length;
  const due = [...(detail.due ?? []), [end, detail.final]].filter(([, y]) => y > 0).map(([x, y]) => ({ x, y }));
  draw(`${name}: store`, overTime("kWh", [
    { label: "level", data: unpack(detail.store, end + 1).map((y, x) => ({ x, y })), ...own },
    { label: "capacity", data: [0, end].map((x) => ({ x, y: detail.capacity })), ...limit, fill: "origin" },
    ...(detail.band ?? []).map((y, i) => ({ label: i ? "max_soc" : "min_soc", data: [0, end].map((x) => ({ x, y })), ...limit, borderDash: [4, 4] })),
    ...(due.length === 0 ? [] : [{ label: detail.due ? "least by then" : "least at the end", data: due,
      borderColor: colour(1), backgroundColor: colour(1), pointRadius: 4, showLine: false, clip: false }]),
  ], { min: 0 }));
}

const mostRows = 100;
const matchCount = (count, noun) => counted(count, noun) + (count > mostRows ? `; the first ${mostRows} are shown` : "");

// The indices of the names, in lower case, that have every word of a search. One that is the whole search comes first.
function matching(typed, names, moreText = () => "") {
  const query = typed.trim().toLowerCase();
  const words = query.split(/\s+/);
  const found = [];
  names.forEach((name, index) => {
    if (name === query) found.unshift(index);
    else if (words.every((word) => name.includes(word) || moreText(index).includes(word))) found.push(index);
  });
  return found;
}

function showUnits() {
  const isPaid = verdict.settled && products.length > 0;
  const present = groups.reduce((sum, group) => sum + (group.product === gone ? 0 : group.count), 0);
  const notes = [];
  if (units.list.length < verdict.units) notes.push(`lists the first ${whole(units.list.length)} of ${whole(verdict.units)} units`);
  if (details.size < present)
    notes.push(`holds the schedules of ${whole(details.size)} units, and shows the others as the mean of their type${verdict.coalitions ? " in their product" : ""}`);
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
    const paid = isPaid ? money.slice(0, 1 + chargeHeading.length).map((eur) => (product < 0 && eur === 0 && verdict.coalitions ? "" : euros(eur))) : [];
    if (!verdict.coalitions) return [button, type, figure(energy), ...paid, ...atMarket];
    const supplied = product < 0 ? ["", ""] : [figure(energy), energyShare(energy, productEnergy[product])];
    return [button, type, placeName(product), ...supplied, ...paid, ...atMarket];
  };
  const headings = [
    "unit", "type", ...(verdict.coalitions ? ["product", "energy in window kWh", "share of energy"] : ["energy kWh"]),
    ...(isPaid ? ["payment EUR", ...chargeHeading] : []), ...(verdict.market ? ["cost at the market EUR"] : []),
  ];
  const search = () => {
    const found = matching(byId("search").value, names, (index) => groupText[units.list[index][1]]);
    fillTable(byId("units"), headings, found.slice(0, mostRows).map(rowOf), verdict.coalitions ? 3 : 2);
    byId("matches").textContent = matchCount(found.length, "unit");
    choose(found[0], byId("units").tBodies[0].rows[0]);
  };
  byId("search").addEventListener("input", search);
  search();
}

showVerdict();
byId("supply").hidden = products.length === 0;
byId("coalitions").hidden = !verdict.coalitions;
if (products.length > 0) {
  showProducts();
  showCurves();
  if (verdict.settled) showPayments();
}
if (verdict.coalitions) {
  showCoalitions();
  showCourse();
} else {
  byId("search").placeholder = "Search by name or type";
}
showUnits();
