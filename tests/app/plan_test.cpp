#include "tests/app/planner.hpp"

#include <catch2/catch.hpp>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <array>

using namespace cohort::core;
using Catch::Contains;
using nlohmann::json;

TEST_CASE_METHOD(planner, "plan writes the user's own numbers, and figures that follow from them") {
  const auto printed = plan(two_tables);
  CHECK(folder.read("plan/schedules.csv") == "unit,product,00:00,00:15,00:30\n"
                                             "mill,lunch,0.1,2,3\n"
                                             "barn,,-5,-5,-5\n");
  const auto written = figures();
  CHECK(written.at("products") == json::parse(R"([{"name": "lunch", "members": ["mill"],
      "met": true, "deviation": 0, "out_of_reach": 0, "shortages": [], "mape": 0,
      "supplied_kw": [2, 3], "end": 3, "at": "units", "price_eur_per_kw": null}])"));
  CHECK(written.at("value") == 0);
  CHECK(written.at("cost_eur") == 1.5);
  CHECK(written.at("stop_reason") == "tolerance");
  CHECK_THAT(printed.out, Contains("lunch") && Contains("Every product is met"));
  CHECK(printed.err.empty());
}

TEST_CASE_METHOD(planner, "plan prints the whole plan with --print, and writes no folder") {
  const auto printed = json::parse(plan(two_tables, {"--print"}).out);
  CHECK(printed.at("times") == json::array({"00:00", "00:15", "00:30"}));
  CHECK(printed.at("schedules") == json::parse(R"({"mill": [0.1, 2, 3], "barn": [-5, -5, -5]})"));
  CHECK(printed.contains("value"));
  CHECK_FALSE(exists(folder.path() / "plan"));
}

TEST_CASE_METHOD(planner, "plan prints plan.json alone with --json, and nothing with --quiet") {
  const auto printed = plan(two_tables, {"--json", "--out", "a/b"});
  CHECK(printed.out == folder.read("a/b/plan.json"));
  CHECK(plan(two_tables, {"--quiet"}).out.empty());
}

TEST_CASE_METHOD(planner, "a product out of reach is said plainly, and still planned") {
  const auto* scenario = "horizon: {intervals: 2}\nproducts: [{name: big, power_kw: [4, 5]}]\n"
                         "units: [{name: only, type: table, schedules: [[1, 1]]}]";
  CHECK_THAT(plan(scenario).out, Contains("'big' was not met") && Contains("00:15 it wants 5 kW"));
  CHECK(figures().at("value") == 5); // The gap is (3, 4).
  CHECK_THAT(plan(scenario, {"--json"}).err, Contains("'big' was not met"));
}

TEST_CASE_METHOD(planner, "power is written under the clock time that it was sold for") {
  const auto [day, intervals, column, label] =
      GENERATE(table<std::string, std::size_t, std::size_t, std::string>({
          {"2027-01-15", 96, 24, "2027-01-15T06:00+01:00"},
          {"2027-03-28", 92, 20, "2027-03-28T06:00+02:00"},
          {"2027-10-31", 100, 28, "2027-10-31T06:00+01:00"},
      }));
  plan(fmt::format(R"(horizon: {{day: {}, zone: Europe/Berlin}}
products: [{{name: spike, from: "06:00", to: "06:15", power_kw: -7}}]
units: [{{name: kiln, type: shiftable, profile_kw: [-7]}}])",
                   day));
  const auto text = folder.read("plan/schedules.csv");
  std::string row = "\nkiln,spike";
  for (std::size_t t = 0; t < intervals; ++t)
    row += t == column ? ",-7" : ",0";
  CHECK_THAT(text, Catch::EndsWith(row + '\n'));
  CHECK(text.find(label) == std::string("unit,product,").size() + column * (label.size() + 1));
}

TEST_CASE_METHOD(planner, "a unit of a watt or a gigawatt can run exactly at its limits") {
  // An hour at full power empties the store to the last watt-hour.
  plan(fmt::format(R"(horizon: {{intervals: 4}}
products: [{{name: p, power_kw: {0}}}]
units: [{{name: b, type: battery, charge_kw: {0}, discharge_kw: {0}, capacity_kwh: {0}, soc: 1,
         efficiency: 1}}])",
                   GENERATE(1e-3, 1.0, 1e6)));
  CHECK(figures().at("products").at(0).at("mape") < 1e-4);
  CHECK(check().status == 0);
}

TEST_CASE_METHOD(planner, "a terminal sees progress") {
  const int terminal = ::posix_openpt(O_RDWR | O_NOCTTY);
  REQUIRE((terminal >= 0 && ::grantpt(terminal) == 0 && ::unlockpt(terminal) == 0));
  folder.write("s.yaml", endless);
  start({"plan", "s.yaml", "--time-limit", "60"}, ::ptsname(terminal));
  std::array<char, 12> shown{};
  CHECK(::read(terminal, shown.data(), shown.size() - 1) > 0);
  CHECK(std::string(shown.data()) == "\r200 units,");
  ::close(terminal);
}

TEST_CASE_METHOD(planner, "an --out that cannot be written is found before negotiating") {
  folder.write("s.yaml", endless);
  const auto refused = run({"plan", "s.yaml", "--out", "s.yaml/plan"});
  CHECK(refused.status == 2);
  CHECK_THAT(refused.err, Contains("--out: cannot create the folder s.yaml/plan"));
}

TEST_CASE_METHOD(planner, "a plan does not overwrite its own input") {
  folder.write("schedules.csv", "1,2,3\n");
  folder.write("s.yaml", two_tables);
  edit("s.yaml", "[[-5, -5, -5]]", "schedules.csv");
  CHECK(run({"plan", "s.yaml", "--out", "."}).status == 2);
  CHECK(folder.read("schedules.csv") == "1,2,3\n");
}

TEST_CASE_METHOD(planner, "more samples than memory should hold are refused at once") {
  folder.write("s.yaml", "horizon: {intervals: 96}\nproducts: [{name: a, power_kw: 1}]\n"
                         "units: [{name: b, type: chp}]\nnegotiation: {samples: 300000}\n");
  const auto result = run({"plan", "s.yaml"});
  CHECK_THAT(result.err, Contains("s.yaml:4") && Contains("at most 208333"));
  CHECK(result.status == 2);
}
