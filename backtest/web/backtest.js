// The page of a back-test.
"use strict";

const { headline, shortfalls, total, days, months } = data("backtest");

const money = (eur) =>
  (Math.round(eur * 100) / 100 + 0).toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const saving = (period) => period.baseline.bill - period.planned.bill;

const bothSides = (periods, key) =>
  [["Plans", "planned", colour(0)], ["Baseline", "baseline", colour(4)]].map(([label, side, shade]) => ({
    label,
    data: periods.map((period) => period[side][key]),
    backgroundColor: shade,
    borderColor: shade,
  }));

function draw(parent, title, type, periods, unit, datasets) {
  addChart(byId(parent), title, {
    type,
    data: { labels: periods.map((period) => period.name), datasets },
    options: {
      interaction: { mode: "index", intersect: false },
      elements: { point: { radius: periods.length === 1 ? 3 : 0 } },
      plugins: { legend: { display: datasets.length > 1 } },
      scales: { x: { ticks: { maxTicksLimit: type === "bar" ? 24 : 6 } }, y: axis(unit, { beginAtZero: true }) },
    },
  });
}

byId("headline").textContent = headline;
byId("about").textContent = days.length ? `The days from ${days[0].name} to ${days.at(-1).name}` : "";
byId("shortfalls").textContent = shortfalls.trim();
byId("figures").append(
  ...[
    [`${money(total.planned.bill)} EUR`, "bill with the plans"],
    [`${money(total.baseline.bill)} EUR`, "bill in the baseline"],
    [`${figure(total.planned.peak)} kW`, "peak with the plans"],
    [`${figure(total.baseline.peak)} kW`, "peak in the baseline"],
  ].map(([number, meaning]) => element("div", "", element("b", "", number), meaning)),
);

draw("month-charts", "Bill", "bar", months, "EUR", bothSides(months, "bill"));
draw("month-charts", "Peak", "bar", months, "kW", bothSides(months, "peak"));

const columns = [
  ["month", (month) => month.name],
  ["bill EUR", (month) => money(month.planned.bill)],
  ["baseline EUR", (month) => money(month.baseline.bill)],
  ["saving EUR", (month) => money(saving(month))],
  ["peak kW", (month) => figure(month.planned.peak)],
  ["baseline peak kW", (month) => figure(month.baseline.peak)],
];
if (total.planned.peakCharges > 0 || total.baseline.peakCharges > 0)
  columns.splice(4, 0, ["of it in peak charges EUR", (month) => money(month.baseline.peakCharges - month.planned.peakCharges)]);
if (total.planned.lacking > 0 || total.baseline.lacking > 0)
  columns.push(
    ["lacking kWh", (month) => figure(month.planned.lacking)],
    ["baseline lacking kWh", (month) => figure(month.baseline.lacking)],
  );
fillTable(
  byId("months"),
  columns.map(([heading]) => heading),
  months.map((month) => columns.map(([, cell]) => cell(month))),
  1,
);

let savedSoFar = 0;
draw("day-charts", "Saving so far", "line", days, "EUR", [
  { label: "Saving so far", data: days.map((day) => (savedSoFar += saving(day))), borderColor: colour(2), backgroundColor: colour(2) },
]);
draw("day-charts", "Each day's peak", "line", days, "kW", bothSides(days, "peak"));
