// Lists, weather and schedule tables as a scenario names them.

#include "config/scenario.hpp"
#include "tests/io/refusal.hpp"
#include "tests/io/workbooks.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

namespace {

struct named_files {
  /// Two hours from 02:00 UTC on.
  scenario load(const std::string& units, const std::string& more = "",
                scenario_role role = scenario_role::whole) const {
    return load_scenario(
        folder.write("s.yaml", "horizon: {start: 2027-07-14 04:00, hours: 2, zone: Europe/Berlin, "
                               "step_minutes: 60}\nproducts: [{name: p, power_kw: 1}]\nunits: [" +
                                   units + "]\n" + more),
        {.keep_settings = true, .role = role});
  }

  double listed(const std::string& type, const std::string& header, const std::string& cell,
                std::string_view key) const {
    folder.write("list.csv", fmt::format("name;{}\na;{}\n", header, cell));
    const auto entry = "{list: list.csv, type: " + type + (type == "battery" ? sizes : "") + "}";
    return std::get<double>(*load(entry).unit_settings.at(0).find(key));
  }

  static std::string told(const scenario& loaded) {
    std::string all;
    for (const auto& sentence : describe_readings(loaded.readings))
      all += sentence + '\n';
    return all;
  }

  const std::string sizes = ", capacity_kwh: 1, charge_kw: 1, discharge_kw: 1";
  scratch_folder folder;
};

std::string sheet_column(std::initializer_list<std::string_view> cells) {
  std::string rows;
  for (const auto cell : cells)
    rows += fmt::format(R"(<row><c t="str"><v>{}</v></c></row>)", cell);
  return rows;
}

} // namespace

TEST_CASE_METHOD(named_files, "a list's units are converted however a header or cell spells them") {
  for (const auto* header : {"Charge [MWe]", "charge in megawatts", "Charge (MWp)"})
    CHECK(listed("battery", header, "0,5", "charge_kw") == 500);
  CHECK(listed("battery", "Capacity [MJ]", "36", "capacity_kwh") == Approx(10));
  CHECK(listed("battery", "Capacity [kW h]", "36", "capacity_kwh") == 36);
  CHECK(listed("pv", "peak_wp", "9500", "peak_kw") == 9.5);
  CHECK(listed("battery", "capacity_kwh", "75.5 kwh", "capacity_kwh") == 75.5);
  CHECK(listed("battery", "Capacity", "0,5 MWh", "capacity_kwh") == 500);
  CHECK(listed("battery", "Cost [EUR/MWh]", "€64.25", "cost_eur_per_kwh") == 0.06425);
  CHECK(listed("battery", "Cost [c€/kWh]", "5", "cost_eur_per_kwh") == 0.05);
  CHECK(listed("chp", "Min on [h]", "2", "min_on_minutes") == 120);
  CHECK(listed("chp", "min_on_minutes", "1 h", "min_on_minutes") == 60);
}

TEST_CASE_METHOD(named_files, "a list's unit of another kind or currency is refused") {
  for (const auto* cell : {"5 kW", "5 Ah", "5 kWh/d"})
    check_refusal([&] { listed("battery", "capacity_kwh", cell, "capacity_kwh"); },
                  {"list.csv:2", "unit 'a'", cell});
  check_refusal([&] { listed("battery", "cost_eur_per_kwh", "$5", "cost_eur_per_kwh"); }, {"$5"});
  check_refusal([&] { listed("battery", "Cost [p/kWh]", "5", "cost_eur_per_kwh"); }, {"no key"});
}

TEST_CASE_METHOD(named_files, "it is told how weather, lists and schedule tables were read") {
  using Catch::Contains;
  folder.write("w.csv", "time,temp_f,GHI\n2027-07-14 03:00,41,100\n2027-07-14 04:00,50,200\n");
  folder.write("list.csv", "name,Capacity [MWh],soc\na,1,0.5\nb,2,0.5\n");
  folder.write("t.csv", "time (UTC),x,y,z\n2027-07-14 01:00,0,0,0\n2027-07-14 02:00,1,2,3\n"
                        "2027-07-14 03:00,1,2,3\n");
  const auto loaded =
      load("{type: battery, list: list.csv" + sizes + "}, {name: t, type: table, schedules: t.csv}",
           "weather: {file: w.csv, zone: UTC, stamp: end}");
  CHECK_THAT(loaded.weather.temperature_c, Catch::Approx(std::vector{5.0, 10.0}));
  CHECK_THAT(
      told(loaded),
      Contains("w.csv: column 'temp_f' as temperature, in °F; zone UTC, stamp end; 2 rows") &&
          Contains("w.csv: column 'GHI' as radiation, taken to be in W/m²") &&
          Contains("list.csv: columns 'Capacity [MWh]' as capacity_kwh from MWh, 'name', "
                   "'soc'; 2 rows from line 2 to 3") &&
          Contains("t.csv: 3 schedules in columns from column 'x' on, taken to be in kW; "
                   "zone UTC, stamp start; 2 rows from line 3 to 4"));
}

TEST_CASE_METHOD(named_files, "weather, lists and schedule tables name their sheets") {
  folder.write("book.xlsx", xlsx({{R"(name="old")", sheet_column({"name", "gone"})},
                                  {R"(name="new")", sheet_column({"name", "here"})},
                                  {R"(name="air")", sheet_column({"temp", "3", "4"})},
                                  {R"(name="plan")", sheet_column({"kW", "7", "8"})}}));
  const auto loaded = load("{type: battery, list: {file: book.xlsx, sheet: new}}, "
                           "{name: t, type: table, schedules: {file: book.xlsx, sheet: plan}}",
                           "weather: {file: book.xlsx, sheet: air}");
  CHECK(loaded.task.units.at(0).name == "here");
  CHECK(loaded.weather.temperature_c == std::vector{3.0, 4.0});
  CHECK_THAT(told(loaded), Catch::Contains("book.xlsx, sheet 'plan': 1 schedule in columns"));
  check_refusal([&] { load("{type: battery, list: book.xlsx}"); }, {"'sheet'"});
}

TEST_CASE_METHOD(named_files, "the weather's column names the air's temperature") {
  folder.write("w.csv", "Bremen temp,Kiel temp\n1,3\n2,4\n");
  CHECK(load("{name: h, type: heat_pump}", "weather: {file: w.csv, column: Kiel}")
            .weather.temperature_c == std::vector{3.0, 4.0});
  check_refusal([&] { load("{name: h, type: heat_pump}", "weather: w.csv"); }, {"'column'"});
}

TEST_CASE_METHOD(named_files, "on a node a list's column names products once it is mapped") {
  folder.write("list.csv", "name,product,soc\na,peak,0.2\nb,,0.4\n");
  const auto with = [&](const std::string& keys) {
    return load("{name: any, type: battery}, {type: battery, list: list.csv" + keys + "}", "",
                scenario_role::node)
        .task;
  };
  check_refusal([&] { with(""); }, {"list.csv:1", "'columns: {product: product, soc: soc}'",
                                    "'columns: {product: null, soc: soc}'"});
  CHECK(with(", columns: {product: null, soc: soc}").products.size() == 1);
  const auto task = with(", columns: {product: product, soc: soc}");
  REQUIRE(task.units.at(1).products.size() == 1);
  CHECK(task.products.at(task.units[1].products[0]).name == "peak");
  CHECK(task.units[0].products.size() == task.products.size());
  CHECK(task.units[2].products.size() == task.products.size());
}
