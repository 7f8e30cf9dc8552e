// The lists in which one looks up a meter's bill or a car's stay. It follows plan.js.

// Each item begins with its name, and may have several rows.
function showLookup(id, noun, items, headings, rowsOf, numbersFrom) {
  byId(id).hidden = false;
  const names = items.map(([name]) => name.toLowerCase());
  const box = byId(`${id}-search`);
  box.hidden = items.length <= 10;
  const search = () => {
    const found = matching(box.value, names);
    fillTable(byId(`${id}-table`), headings, found.slice(0, mostRows).flatMap((index) => rowsOf(items[index])), numbersFrom);
    byId(`${id}-matches`).textContent = box.hidden ? "" : matchCount(found.length, noun);
  };
  box.addEventListener("input", search);
  search();
}

function showBills({ count, sum, least, most, meters }) {
  if (count > 1)
    byId("bills-sum").textContent = `The ${whole(count)} bills add up to ${euros(sum)} EUR. They range from ${euros(least)} to ${euros(most)} EUR, with a mean of ${euros(sum / count)}.`;
  if (meters.length < count)
    byId("bills-note").textContent = `This page has room for the first ${whole(meters.length)} of ${whole(count)} meters. bills.csv has all.`;
  const headings = ["meter", "import kWh", "export kWh", "highest interval kW", ...(verdict.market ? ["energy EUR", "fees EUR"] : []), "bill EUR"];
  showLookup("bills", "meter", meters, headings, ([name, imported, exported, peak, energy, fees, bill]) => [
    [name, ...[imported, exported, peak].map(hundredths), ...(verdict.market ? [euros(energy), euros(fees)] : []), element("b", "", euros(bill))],
  ], 1);
}

function showStays({ count, cars }) {
  if (cars.length < count)
    byId("stays-note").textContent = `This page lists ${whole(cars.length)} of ${whole(count)} cars. states.csv has all but those of nodes.`;
  const timeOf = (t) => times[t] ?? verdict.end;
  const headings = ["car", "arrives", "leaves", "draws kWh", "leaves with", "wanted", "lacks kWh"];
  showLookup("stays", "car", cars, headings, ([name, capacity, stays]) => {
    const charge = (kwh) => (kwh === null ? "" : capacity === null ? `+${figure(kwh)} kWh` : `${(100 * Math.max(0, kwh) / capacity).toFixed(1)} %`);
    return stays.map(([arrive, depart, drawn, level, wanted, lacks]) => [
      name, timeOf(arrive), timeOf(depart), hundredths(drawn), charge(level), wanted > 0 ? charge(wanted) : "", lacks > 0 ? element("b", "bad", figure(lacks)) : "",
    ]);
  }, 3);
}

const [bills, stays] = [data("bills"), data("stays")];
if (bills.count > 0) showBills(bills);
if (stays.cars.length > 0) showStays(stays);
