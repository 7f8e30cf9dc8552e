// The market and the connections. It follows plan.js, and uses its charts.

const grid = data("grid");
const solid = (index) => ({ borderColor: colour(index), backgroundColor: colour(index) });
const perInterval = (packed) => unpack(packed, times.length);

function withPrices(config, title) {
  config.options.scales.price = axis(title, { position: "right", grace: "5%", beginAtZero: true, grid: { display: false } });
  return config;
}

function showMarket() {
  byId("market").hidden = false;
  addChart(byId("market-chart"), "Price and power", withPrices(overTime("kW", [
    steps("price", perInterval(grid.price), { ...solid(1), yAxisID: "price" }),
    steps("fleet", perInterval(grid.fleet), { ...solid(0), backgroundColor: `${colour(0)}33`, fill: "origin" }),
  ], { beginAtZero: true }), "EUR/MWh"));
}

function drawFlow(connection) {
  const flow = perInterval(connection.flow);
  const lines = [steps("flow", flow, solid(0))];
  for (const [key, sign] of [["import", -1], ["export", 1]])
    if (connection[key])
      lines.push(steps(`${key} limit`, perInterval(connection[key]).map((kw) => (kw === null ? null : 0 + sign * kw)), { borderColor: colour(1), backgroundColor: "white", borderDash: [6, 4], borderWidth: 1.5, order: -1 }));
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

function showConnections() {
  byId("grid").hidden = false;
  byId("limit-costs").textContent = verdict.limit_costs;
  const rows = grid.connections.map((each) => [
    each.name,
    element("b", each.overload > 0 ? "bad" : "good", each.overload > 0 ? "overloaded" : "kept"),
    each.behind, figure(each.peak_import), figure(each.peak_export), whole(each.at_limit), figure(each.overload), each.price ? figure(each.saving, 3) : "",
  ]);
  const headings = ["connection", "", "behind", "peak import kW", "peak export kW", "intervals at a limit", "overload kWh", "one more kW saves EUR"];
  fillTable(byId("connections"), headings, rows, 3);
  if (grid.connections.length < grid.count)
    byId("flows-note").textContent = `This page has room for ${whole(grid.connections.length)} of ${whole(grid.count)} connections: the tightest and the outermost. plan.json lists all.`;
  const waiting = [...grid.connections];
  const drawMore = () => {
    waiting.splice(0, 6).forEach(drawFlow);
    byId("more-flows").hidden = waiting.length === 0;
  };
  byId("more-flows").addEventListener("click", drawMore);
  drawMore();
}

if (grid.price) showMarket();
if (grid.count > 0) showConnections();
