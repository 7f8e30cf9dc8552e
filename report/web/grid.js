// The pool's net position and the connections. It follows plan.js, and uses its charts.

const grid = data("grid");
const solid = (index) => ({ borderColor: colour(index), backgroundColor: colour(index) });
const dashed = (index) => ({ borderColor: colour(index), backgroundColor: "white", borderDash: [6, 4], borderWidth: 1.5, order: -1 });
const perInterval = (packed) => unpack(packed, times.length);

function withPrices(config, title) {
  config.options.scales.price = axis(title, { position: "right", grace: "5%", beginAtZero: true, grid: { display: false } });
  return config;
}

function showPool() {
  byId("pool").hidden = false;
  const price = grid.price ?? grid.tariff;
  const config = overTime("kW", [
    steps("plan", perInterval(grid.net), { ...solid(0), backgroundColor: `${colour(0)}33`, fill: "origin" }),
    grid.baseline && steps("baseline", perInterval(grid.baseline), { ...dashed(8), borderDash: [5, 3] }),
    grid.fixed && steps("fixed loads", perInterval(grid.fixed), { ...solid(2), borderWidth: 1 }),
    price && steps(grid.price ? "market price" : "buying price", perInterval(price), { ...solid(1), borderWidth: 1.5, yAxisID: "price" }),
  ].filter(Boolean), { beginAtZero: true });
  addChart(byId("pool-chart"), price ? "Power and price" : "Power", price ? withPrices(config, "EUR/MWh") : config);
}

// A floor is drawn only where the peak is above it.
function peakLines({ peaks }) {
  return peaks.flatMap(([peak, floor, , packed], k) => {
    const line = perInterval(packed);
    const style = dashed([6, 3, 4, 7, 5, 8][k]);
    const paidFor = floor !== 0 && Math.abs(floor) < 0.999 * peak;
    return [
      steps(`chosen peak, ${figure(peak)} kW`, line, { ...style, borderWidth: 2.5, borderDash: [3, 3], order: -2 }),
      ...(paidFor ? [steps(`paid for, ${figure(Math.abs(floor))} kW`, line.map((kw) => (kw === null ? null : floor)), { ...style, borderWidth: 1, borderDash: [] })] : []),
    ];
  });
}

function drawFlow(connection) {
  const flow = perInterval(connection.flow);
  const lines = [steps("flow", flow, solid(0)), ...peakLines(connection)];
  for (const [key, sign] of [["import", -1], ["export", 1]])
    if (connection[key])
      lines.push(steps(`${key} limit`, perInterval(connection[key]).map((kw) => (kw === null ? null : 0 + sign * kw)), dashed(1)));
  // A limit far beyond the flow would flatten it.
  const reach = 4 * Math.max(connection.peak_import, connection.peak_export);
  const range = { beginAtZero: true };
  for (const [key, end, sign] of [["import", "min", -1], ["export", "max", 1]])
    if (reach > 0 && connection[key] && perInterval(connection[key]).some((kw) => kw > reach)) range[end] = sign * Number((reach / 2).toPrecision(1));
  if (connection.price)
    lines.push(steps("one more kW saves", perInterval(connection.price), { ...solid(2), backgroundColor: `${colour(2)}22`, borderWidth: 1, fill: "origin", yAxisID: "price" }));
  const config = overTime("kW", lines, range);
  addChart(byId("flows"), connection.name, connection.price ? withPrices(config, "EUR") : config);
}

// Among many, those that others are behind come before single homes, unless one of these is overloaded.
function inOrderOfInterest(connections) {
  const outer = new Set(grid.count > 10 ? connections.map((each) => each.behind) : []);
  const rank = (each) => (each.overload > 0 ? 0 : outer.has(each.name) ? 1 : 2);
  return [...connections].sort((a, b) => rank(a) - rank(b));
}

function showConnections() {
  const waiting = inOrderOfInterest(grid.connections);
  byId("grid").hidden = false;
  byId("limit-costs").textContent = verdict.limit_costs;
  const rows = waiting.map((each) => [
    each.name,
    element("b", each.overload > 0 ? "bad" : "good", each.overload > 0 ? "overloaded" : "kept"),
    each.behind, figure(each.peak_import), figure(each.peak_export), whole(each.at_limit), figure(each.overload), each.price ? figure(each.saving, 3) : "",
  ]);
  const headings = ["connection", "", "behind", "highest interval: import kW", "highest interval: export kW", "intervals at a limit", "overload kWh", "one more kW saves EUR"];
  fillTable(byId("connections"), headings, rows, 3);
  if (grid.connections.length < grid.count)
    byId("flows-note").textContent = `This page has room for ${whole(grid.connections.length)} of ${whole(grid.count)} connections: the tightest and the outermost. plan.json lists all.`;
  const drawMore = () => {
    waiting.splice(0, 4).forEach(drawFlow);
    byId("more-flows").hidden = waiting.length === 0;
  };
  byId("more-flows").addEventListener("click", drawMore);
  drawMore();
}

if (grid.net) showPool();
if (grid.count > 0) showConnections();
