#include "tests/app/program.hpp"

#include <catch2/catch.hpp>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <array>

#include <sys/stat.h>

using namespace cohort::core;
using Catch::Contains;
using nlohmann::json;

namespace {

/// Only mill's second schedule meets lunch, and barn can only do harm.
constexpr auto two_tables = R"(
horizon: {intervals: 3}
products: [{name: lunch, from: 1, to: 3, power_kw: [2, 3]}]
units:
  - {name: mill, type: table, schedules: [[1, 1, 1], [0.1, 2, 3]], costs: [0, 1.5]}
  - {name: barn, type: table, schedules: [[-5, -5, -5]]}
)";

/// Far more than the published protocol finishes while a test waits.
constexpr auto endless = R"(
horizon: {intervals: 96}
products: [{name: a, block: morning, power_kw: 150}, {name: b, block: evening, power_kw: 150}]
units: [{name: house, type: chp, count: 200}]
negotiation: {protocol: published, tolerance: 0, samples: 100}
)";

struct planner : program {
  run_result plan(const std::string& scenario, std::vector<std::string> flags = {}) {
    folder.write("s.yaml", scenario);
    flags.insert(flags.begin(), {"plan", "s.yaml"});
    auto result = run(std::move(flags));
    INFO(result.err);
    REQUIRE(result.status == 0);
    return result;
  }

  run_result check() { return run({"check", "s.yaml", "plan"}); }
  json figures() const { return json::parse(folder.read("plan/plan.json")); }

  void edit(const std::string& file, const std::string& from, const std::string& to) const {
    auto text = folder.read(file);
    folder.write(file, text.replace(text.find(from), from.size(), to));
  }
};

} // namespace

TEST_CASE_METHOD(planner, "plan writes the user's own numbers, and figures that follow from them") {
  const auto printed = plan(two_tables);
  CHECK(folder.read("plan/schedules.csv") == "unit,product,00:00,00:15,00:30\n"
                                             "mill,lunch,0.1,2,3\n"
                                             "barn,,-5,-5,-5\n");
  const auto written = figures();
  CHECK(written.at("products") == json::parse(R"([{"name": "lunch", "members": ["mill"],
      "met": true, "deviation": 0, "out_of_reach": 0, "mape": 0, "supplied_kw": [2, 3]}])"));
  CHECK(written.at("value") == 0);
  CHECK(written.at("cost_eur") == 1.5);
  CHECK(written.at("stop_reason") == "tolerance");
  CHECK_THAT(printed.out, Contains("lunch") && Contains("Every product is met"));
  CHECK(printed.err.empty());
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

TEST_CASE_METHOD(planner, "power stands under the clock time that it was sold for") {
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
units: [{{name: b, type: battery, discharge_kw: {0}, capacity_kwh: {0}, soc: 1, efficiency: 1}}])",
                   GENERATE(1e-3, 1.0, 1e6)));
  CHECK(figures().at("products").at(0).at("mape") < 1e-4);
  CHECK(check().status == 0);
}

TEST_CASE_METHOD(planner, "check reads back any name") {
  const json names = {"Miller, J.", "the \"old\" mill", "Mühle", "=1+1", "'=1+1", "+49", "-",
                      "@home",      "a;b;c;d;e",        "#7",    "n/a",  "unit",  "12"};
  json scenario = {{"horizon", {{"intervals", 1}}},
                   {"products", {{{"name", "=Süd, \"B\""}, {"power_kw", 13 * 1.125}}}}};
  for (const auto& name : names)
    scenario["units"].push_back({{"name", name}, {"type", "table"}, {"schedules", {{1.125}}}});
  plan(scenario.dump());
  CHECK(figures().at("products").at(0).at("members") == names);
  const auto checked = check();
  CHECK_THAT(checked.out + checked.err, Contains("keeps every rule of 13 units"));
}

TEST_CASE_METHOD(planner, "check draws the units from the plan's seed") {
  plan("horizon: {intervals: 2}\nproducts: [{name: p, power_kw: 9}]\n"
       "units: [{name: roof, type: pv, curtailable: false, available_kw: {min: 1, max: 5}}]",
       {"--seed", "77"});
  CHECK(check().status == 0);
  edit("plan/plan.json", "\"seed\": 77", "\"seed\": 78");
  CHECK(check().status == 1);
}

TEST_CASE_METHOD(planner, "check finds whatever was changed in a plan") {
  const auto [from, to, status, message] =
      GENERATE(table<std::string, std::string, int, std::string>({
          {"0.1,2,3", "0.1,2,4", 1, "schedules.csv:2: unit 'mill': schedules"},
          {"0.1,2,3", "1,1,1", 1, "plan.json: the value is 0, but the schedules give 2.236"},
          {"barn,,-5,-5,-5\n", "", 1, "unit 'barn' has no schedule"},
          {"barn,", "shed,", 1, "schedules.csv:3: unit 'shed' is not in the scenario"},
          {"barn,", "mill,", 1, "schedules.csv:3: unit 'mill' has a second schedule"},
          {"lunch", "supper", 1, "product 'supper' is not in the scenario"},
          {"0.1,2,3", "0.1,nan,3", 2, "schedules.csv:2: unit 'mill'"},
          {"0.1,2,3", "0.1,2", 2, "schedules.csv:2: unit 'mill'"},
          {"00:30", "00:30,00:45", 2, "have 4 intervals, but the horizon has 3"},
      }));
  plan(two_tables);
  edit("plan/schedules.csv", from, to);
  const auto checked = check();
  CHECK_THAT(checked.out + checked.err, Contains(message));
  CHECK(checked.status == status);
}

TEST_CASE_METHOD(planner, "the time limit leaves a complete plan") {
  plan(endless, {"--time-limit", GENERATE("0", "0.2")});
  CHECK(figures().at("stop_reason") == "time_limit");
  CHECK(check().status == 0);
}

TEST_CASE_METHOD(planner, "Ctrl-C and SIGTERM leave a complete plan") {
  folder.write("s.yaml", endless);
  start({"plan", "s.yaml"});
  while (is_running() && !exists(folder.path() / "plan")) // It is created once loading is done.
    ::usleep(1000);
  send(GENERATE(SIGINT, SIGTERM));
  CHECK(wait().status == 130);
  CHECK(figures().at("stop_reason") == "interrupted");
  CHECK(check().status == 0);
}

TEST_CASE_METHOD(planner, "Ctrl-C while loading writes nothing") {
  const auto pipe = folder.path() / "s.yaml";
  REQUIRE(::mkfifo(pipe.c_str(), 0600) == 0);
  start({"plan", "s.yaml"});
  const std::ofstream silent(pipe); // Opens when the program starts to read.
  send(SIGINT);
  CHECK(wait().status == 130);
  CHECK_FALSE(exists(folder.path() / "plan"));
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

TEST_CASE_METHOD(planner, "expand shows windows, defaults and drawn numbers") {
  folder.write("s.yaml", R"(horizon: {intervals: 4, step_minutes: 30}
products: [{name: p, from: "00:30", to: "01:30", power_kw: 5, price_eur_mwh: [80, 90]}]
units: [{name: car, type: ev, arrive: "01:00", soc: {min: 0.1, max: 0.2}}])");
  const auto expanded = json::parse(run({"expand", "s.yaml"}).out);
  CHECK(expanded.at("intervals") == 4);
  CHECK(expanded.at("times") == json{"00:00", "00:30", "01:00", "01:30"});
  CHECK(expanded.at("temperature_c").size() == 4);
  CHECK(expanded.at("products") == json::parse(R"([{"name": "p", "intervals": [1, 2],
      "power_kw": [5, 5], "weights": [1, 1], "price_eur_mwh": [80, 90]}])"));
  const auto& car = expanded.at("units").at(0);
  CHECK(car.at("arrive") == 2);
  CHECK(car.at("depart") == 4);
  CHECK(car.at("soc").get<double>() == Approx(0.15).margin(0.05));
  CHECK(json::parse(run({"expand", "s.yaml", "--seed", "2"}).out)["units"][0]["soc"] != car["soc"]);
}

TEST_CASE_METHOD(planner, "the example is met as written, and never overwrites a user's file") {
  REQUIRE(run({"example", "demo"}).status == 0);
  CHECK_THAT(plan(folder.read("demo/scenario.yaml")).out, Contains("Every product is met"));

  folder.write("demo/scenario.yaml", "mine");
  CHECK(run({"example", "demo"}).status == 2);
  CHECK(folder.read("demo/scenario.yaml") == "mine");
}

TEST_CASE_METHOD(planner, "the other bundled scenarios are valid") {
  const std::string name = GENERATE("boilers_and_heat_pumps.yaml", "mixed_fleet/scenario.yaml");
  const auto checked = run({"check", std::string(paths::source) + "/examples/" + name});
  CHECK_THAT(checked.out + checked.err, Contains("is valid"));
}

TEST_CASE_METHOD(planner, "help and version go to standard output") {
  CHECK_THAT(run({"--version"}).out, Catch::Matches("cohort [0-9.]+\n"));
  CHECK_THAT(run({"--help"}).out, Contains("expand"));
  const auto help = run({"plan", "--help"});
  CHECK_THAT(help.out, Contains("--time-limit SECONDS"));
  CHECK(help.status == 0);
}

TEST_CASE_METHOD(program, "a scenario and a plan that were stored in version 1 still pass") {
  const std::string stored = std::string(paths::source) + "/tests/app/stored/version-1";
  const auto result = run({"check", stored + "/scenario.yaml", stored});
  CHECK_THAT(result.out, Contains("keeps every rule of 11 units"));
  CHECK(result.status == 0);
}

TEST_CASE_METHOD(planner, "more samples than memory should hold are refused at once") {
  folder.write("s.yaml", "horizon: {intervals: 96}\nproducts: [{name: a, power_kw: 1}]\n"
                         "units: [{name: b, type: chp}]\nnegotiation: {samples: 300000}\n");
  const auto result = run({"plan", "s.yaml"});
  CHECK_THAT(result.err, Contains("s.yaml:4") && Contains("at most 208333"));
  CHECK(result.status == 2);
}

TEST_CASE_METHOD(planner, "check refuses the labels of other times, but not other spellings") {
  const auto [label, status] = GENERATE(table<std::string, int>({
      {"2027-02-02T06:00+01:00", 1},
      {"2027-02-01T06:00+02:00", 1},
      {"02.02.2027 06:00", 1},
      {"09:00", 1},
      {"01.02.2027 06:00", 0},
      {"2/1/2027 6:00 AM", 0},
      {"2027-02-01T05:00Z", 0},
      {"06:00:00", 0},
      {"46419.25", 0},
  }));
  plan("horizon: {day: 2027-02-01, zone: Europe/Berlin, step_minutes: 60}\n"
       "products: [{name: p, power_kw: 1}]\nunits: [{name: a, type: pv, available_kw: 1}]");
  edit("plan/schedules.csv", "2027-02-01T06:00+01:00", label);
  CAPTURE(label);
  CHECK(check().status == status);
}

TEST_CASE_METHOD(planner, "check finds where plan.json contradicts the schedules") {
  const auto [pointer, value, message] = GENERATE(table<std::string, std::string, std::string>({
      {"/cost_eur", "2", "cost_eur is 2, but the schedules give 1.5"},
      {"/products/0/members", "[]", "members lacks 'mill'"},
      {"/products/0/members/1", "\"barn\"", "members has 'barn'"},
      {"/products/0/supplied_kw/1", "4", "supplied_kw is 4 at 00:30"},
      {"/products/0/supplied_kw", "[2]", "supplied_kw has 1 number"},
      {"/products/0/deviation", "1", "deviation is 1"},
      {"/products/0/mape", "1", "mape is 1"},
      {"/products", "[]", "product 'lunch' is missing"},
  }));
  plan(two_tables);
  auto changed = figures();
  changed[json::json_pointer(pointer)] = json::parse(value);
  folder.write("plan/plan.json", changed.dump());
  const auto checked = check();
  CHECK_THAT(checked.out, Contains(message));
  CHECK(checked.status == 1);
}
