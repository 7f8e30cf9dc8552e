#include "config/scenario.hpp"
#include "tests/io/refusal.hpp"
#include "tests/io/workbooks.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

namespace {

struct list_loader {
  scenario load(const std::string& units,
                const std::string& product = "from: 0, to: 2, power_kw: 1",
                const std::string& more = "horizon: {intervals: 2}") const {
    return load_scenario(
        folder.write("s.yaml", fmt::format("{}\nproducts: [{{name: p, {}}}]\nunits: [{}]", more,
                                           product, units)),
        {});
  }

  std::vector<std::string> names_in(const std::string& list, const std::string& keys = "") const {
    folder.write("list.csv", list);
    const auto loaded = load("{type: battery, list: {file: list.csv" + keys + "}}");
    std::vector<std::string> names;
    names.reserve(loaded.task.units.size());
    for (const auto& own : loaded.task.units)
      names.push_back(own.name);
    return names;
  }

  const std::string battery = "{name: b, type: battery}";
  scratch_folder folder;
};

using names = std::vector<std::string>;

} // namespace

TEST_CASE_METHOD(list_loader, "a list's total is no unit, and a unit may be called Unit") {
  for (const std::string total : {"Grand Total", "Gesamtergebnis", "TOTAL:"})
    CHECK(names_in("name,charge_kw\na,1\nb,2\n" + total + ",3\n") == names{"a", "b"});
  CHECK(names_in("name,charge_kw\na,1\nTotal Energies,2\n", ", last_row: unit") ==
        names{"a", "Total Energies"});
  for (const std::string rest : {"Total (2 units),3", "Totaal,3", "Total,3\nAverage,1.5"})
    CHECK(names_in("name,charge_kw\na,1\nb,2\n" + rest) == names{"a", "b"});
  CHECK(
      names_in("name,charge_kw\na,1\nb,2\nSub-total,3\nc,4\nd,4\nTotal south,8\nTotal fleet,11") ==
      names{"a", "b", "c", "d"});
  CHECK(names_in("name,charge_kw\ntotal-1,1\ntotal-2,1\ntotal-3,2\n").size() == 3);
  CHECK(names_in("name,charge_kw,capacity_kwh\na,1,5\nb,1,5\nTotal Energies,2,7\n",
                 ", last_row: unit")
            .size() == 3);
  CHECK(names_in("name,charge_kw,soc\na,1,0.5\nb,2,0.2\nTotal fleet,3,0.3\n") == names{"a", "b"});
  CHECK(names_in("name\nUnit\nb\n") == names{"Unit", "b"});
  CHECK(names_in("name,charge_kw\nUnit,\nb,2\n") == names{"Unit", "b"});
  CHECK(names_in("name,charge_kw\nUnit,kW\nb,2\n") == names{"b"});
}

TEST_CASE_METHOD(list_loader, "a list's total is passed over with a note, unless it is a unit") {
  const std::string list = "name,charge_kw\na,1\nb,2\nTotal,3\n";
  CHECK(names_in(list, ", last_row: unit") == names{"a", "b", "Total"});
  CHECK(load("{type: battery, list: {file: list.csv, last_row: total}}").notes.empty());
  CHECK_THAT(load("{type: battery, list: list.csv}").notes.at(0),
             Catch::Contains("list.csv:4: note: 'Total' is passed over"));
  CHECK(names_in("name,charge_kw\na,1\nMax,2\nTotal,3\n", ", last_row: unit") == names{"a", "Max"});
}

TEST_CASE_METHOD(list_loader, "a last unit that is called like a figure of the others is refused") {
  for (const std::string last : {"Max", "Average", "Total north"})
    check_refusal([&] { names_in("name,charge_kw\na,1\nb,2\n" + last + ",2\n"); },
                  {"list.csv:4", "last_row"});
}

TEST_CASE_METHOD(list_loader, "a vague capacity and a power in percent are refused in a list") {
  check_refusal([&] { names_in("name,Capacity\na,ca. 100\n"); }, {"list.csv:1", "'Capacity'"});
  check_refusal([&] { names_in("name,charge_kw\na,50%\n"); }, {"list.csv:2", "only a share"});
  check_refusal([&] { names_in("name,Battery capacity\na,ca. 100\n"); }, {"no key"});
  check_refusal([&] { names_in("name,cost_eur_per_kwh\n,ct/kWh\na,5\n"); }, {"'ct/kWh'"});
  check_refusal([&] { names_in("All power in MW\nname,charge_kw\na,1\n"); }, {"'MW'"});
  check_refusal([&] { names_in("name,charge_kw,unit\na,1,MW\n"); }, {"list.csv:2", "'MW'"});
  CHECK(names_in("name,soc,Storage room\na,50%,Hall 3\n") == names{"a"});
}

TEST_CASE_METHOD(list_loader, "a workbook is a list as a text file is") {
  const auto book =
      xlsx({{R"(name="A")",
             R"(<row><c t="s"><v>0</v></c></row><row><c t="str"><v>north, 1</v></c></row>)"}});
  CHECK(names_in(book) == names{"north, 1"});
}

TEST_CASE_METHOD(list_loader, "a workbook is a schedule table as a text file is") {
  folder.write("book.xlsx", xlsx({{R"(name="A")", R"(
      <row><c t="str"><v>time</v></c><c t="str"><v>low</v></c></row>
      <row><c s="3"><v>0.010416666667</v></c><c><v>1.125</v></c></row>
      <row><c s="3"><v>0</v></c><c><v>-4</v></c></row>)"}}));
  const auto loaded = load("{name: mill, type: table, schedules: book.xlsx}");
  const auto power_kw = loaded.task.units[0].model->natural();
  CHECK(std::vector<double>(power_kw.begin(), power_kw.end()) == std::vector{-4.0, 1.125});
}

TEST_CASE_METHOD(list_loader, "a range is no time, and a comma in a list marks no thousands") {
  const std::string berlin = "horizon: {day: 2027-01-15, zone: Europe/Berlin}";
  check_refusal([&] { load(battery, R"(from: "06:00-08:00", to: "20:00", power_kw: 1)", berlin); },
                {"not a range"});
  CHECK(load(battery, R"(from: "06:00-08:00", to: "07:00", power_kw: 1)",
             "horizon: {day: 2027-01-15, zone: America/Los_Angeles}")
            .task.products[0]
            .over.intervals.front() == 24);

  for (const std::string list : {"[1,000, 2,000]", "[1,000,2,000]", "[1,500, -2,250]"})
    check_refusal(
        [&] { load(battery, "from: 0, to: 4, power_kw: " + list, "horizon: {intervals: 4}"); },
        {"s.yaml:2", "thousands"});
  for (const std::string list : {"[1,500,2,250]", "[1, 500, 2, 250]", "[1,500, 2,25]"})
    CHECK(load(battery, "from: 0, to: 4, power_kw: " + list, "horizon: {intervals: 4}")
              .task.products[0]
              .power_kw[1] == 500);
}

TEST_CASE_METHOD(list_loader, "a fault in the weather counts only where a unit needs that part") {
  folder.write("sun.csv", "GHI\n1000\n0\n");
  const auto with = [&](const std::string& units) {
    return load(units, "from: 0, to: 2, power_kw: 1", "horizon: {intervals: 2}\nweather: sun.csv");
  };
  CHECK_THAT(with(battery).notes.at(0), Catch::Contains("no unit needs"));
  CHECK(with("{name: roof, type: pv}").task.units[0].model->natural()[0] == Approx(8.5));
  check_refusal([&] { with("{name: pump, type: heat_pump}"); },
                {"sun.csv:1", "no column of temperatures"});
}

TEST_CASE_METHOD(list_loader, "a series names its sheet") {
  const auto sheet = [](const char* name, int kw) {
    return test_sheet{fmt::format("name=\"{}\"", name),
                      fmt::format("<row><c><v>{0}</v></c></row><row><c><v>{0}</v></c></row>", kw)};
  };
  folder.write("book.xlsx", xlsx({sheet("low", 3), sheet("high", 8)}));
  const auto loaded = load("{name: roof, type: pv, available_kw: {file: book.xlsx, sheet: low}}",
                           "from: 0, to: 2, power_kw: {file: book.xlsx, sheet: high}");
  CHECK(loaded.task.products[0].power_kw[1] == 8);
  CHECK(loaded.task.units[0].model->natural()[1] == 3);
}

TEST_CASE_METHOD(list_loader, "a list's column of products says which each unit may join") {
  const auto products_in = [&](const std::string& list) {
    folder.write("list.csv", list);
    const auto loaded =
        load("{type: BATTERY, list: list.csv}", "power_kw: 1}, {name: q, power_kw: 2");
    return std::pair{loaded.task.units.at(0).products, loaded.task.units.at(1).products};
  };
  using indices = std::vector<std::size_t>;
  CHECK(products_in("name,Product\na,q\nb,\n") == std::pair{indices{1}, indices{0, 1}});
  CHECK(products_in("name,product\na,Wallstore\nb,Cube\n").first == indices{0, 1});
  check_refusal([&] { products_in("name,product\na,q\nb,r\n"); },
                {"list.csv:3", "unit 'b'", "unknown"});
}

TEST_CASE_METHOD(list_loader, "quotes may span a list's lines, but must close in a scenario") {
  CHECK(names_in("name,remark\na,\"one\nb; c\nd; e\nf; g\nend\"\nb,\n") == names{"a", "b"});
  CHECK(load(R"({name: "\ud83d\udd0b", type: battery})").task.units[0].name == "\U0001F50B");
  for (const std::string quote : {"\"", "'"})
    check_refusal(
        [&] {
          load_scenario(folder.write("s.yaml", "units:\n- type: chp\n  name: " + quote +
                                                   "house\n  count: 9\n"),
                        {});
        },
        {"s.yaml:3", "never closes"});
}
