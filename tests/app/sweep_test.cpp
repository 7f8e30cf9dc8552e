#include "tests/app/researcher.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using Catch::Contains;

TEST_CASE_METHOD(researcher, "a study sweeps any key of the scenario") {
  // The products want 5 and 2 kW, and four units give 1 kW each.
  const auto [sweep, values] = GENERATE(table<std::string, std::vector<std::string>>({
      {"products.a.power_kw: [9, [20]]", {"7", "18"}},
      {"products.1.power_kw: [4]", {"5"}},
      {"products.b.weights: [0]", {"1"}},
      {"products.b: [null]", {"1"}},
      {"products.a.power_kw.0: [30], products.a.power_kw: [[9]]", {"28"}},
      {"units.u.count: [1, 6]", {"6", "1"}},
      {"units.u.count: [null]", {"6"}},
      {"units.u.products: [a, b]", {"3", "5"}},
      {"units.u.schedules: [[[0.5]]], units: [2, 6]", {"6", "4"}},
      {"market.price_eur_mwh: [null, 10]", {"3", "3"}},
      {"negotiation.max_ticks: [0]", {"7"}},
      {"negotiation: [{max_ticks: 0}, {max_ticks: 1000}]", {"7", "3"}},
  }));
  CAPTURE(sweep);
  CHECK(study("runs: 1\nsweep: {" + sweep + "}").err.empty());
  CHECK(column("value") == values);
}

TEST_CASE_METHOD(researcher, "a sweep reaches the horizon, and adds what the scenario lacks") {
  folder.write("s.yaml", "horizon: {intervals: 1}\nmarket: {price_eur_mwh: 1000}\n"
                         "units: [{name: u, type: table, schedules: [[-4]]}]");
  study("runs: 1\nsweep: {horizon.step_minutes: [15, 60], cost_weight: 1}");
  CHECK(column("energy_cost_eur") == std::vector<std::string>{"1", "4"});
}

TEST_CASE_METHOD(researcher, "a swept list of entries takes the place of the scenario's") {
  study("runs: 1\nsweep: {units: [[{name: big, type: table, schedules: [[5]]}]]}");
  CHECK_THAT(rows("study/runs.csv").at(1), Contains("]\",1,2,"));
}

TEST_CASE_METHOD(researcher, "an entry goes by a name with dots or by its list, and aliases stay") {
  folder.write("l.csv", "name\nx\n");
  folder.write("s.yaml", R"(
horizon: {intervals: 1}
membership: required
products: [{name: a, power_kw: 100}]
units:
  - {name: u, type: table, schedules: &one [[1]]}
  - {name: u.2, type: table, count: 2, schedules: *one}
  - {list: l.csv, type: table, schedules: *one}
)");
  study("runs: 1\nsweep: {units.u.2.schedules.0.0: [10], units.l.csv.schedules: [[[30]]]}");
  CHECK(column("value") == std::vector<std::string>{"49"});
}

TEST_CASE_METHOD(researcher, "a swept file is found from the study's folder, and watched") {
  folder.write("inner/s.yaml", switches);
  folder.write("study.yaml", "scenarios: [inner/s.yaml]\nruns: 1\n"
                             "sweep: {products.a.power_kw: [{file: sold.csv}]}");
  for (const int power_kw : {10, 20}) {
    folder.write("sold.csv", "power\n" + std::to_string(power_kw) + "\n");
    run({"study", "study.yaml"});
    CHECK(column("value") == std::vector{std::to_string(power_kw - 2)});
  }
}

TEST_CASE_METHOD(researcher, "a path stays text in a table, and a negative value a number") {
  folder.write("s.yaml", "horizon: {intervals: 1}\nproducts: [{name: 'a;b', power_kw: 1}]\n"
                         "units: [{name: u, type: table, schedules: [[0]]}]");
  study("runs: 1\nsweep: {products.a;b.power_kw: [-2.5]}", {"--csv-style", "semicolon"});
  const auto runs = rows("study/runs.csv");
  CHECK(runs.at(0).starts_with("scenario;\"products.a;b.power_kw\";seed;value;"));
  CHECK(runs.at(1).starts_with("s.yaml;-2,5;1;2,5;"));
}

TEST_CASE_METHOD(researcher, "a wrong path or value is refused at its line of the study") {
  const auto [sweep, message] = GENERATE(table<std::string, std::string>({
      {"cost_wieght: [1]", "did you mean 'cost_weight'?"},
      {"cost_weight: [1, -1]", "cost_weight is -1, but must not be negative"},
      {"cost_weight:", "is empty"},
      {"horizon.step_minute: [30]", "did you mean 'step_minutes'?"},
      {"horizon..days: [1]", "a key is missing before or after a dot"},
      {"units.uu.count: [1]", "units has no entry 'uu'; did you mean 'u'?"},
      {"units.1.count: [1]", "units has no entry '1'; it has 1"},
      {"units.u.cont: [1]", "unit 'u': unknown key 'cont'; did you mean 'count'?"},
      {"units.u.count.min: [1]", "units.u.count is the single value '4'"},
      {"products.a.power_kw: [[1, 2]]", "product 'a': power_kw has 2 numbers"},
      {"horizon.intervals: [1, 2]", "with 'horizon.intervals' at '2': s.yaml:4: "},
      {"negotiation.dlay: [1]", "did you mean 'delay'?"},
      {"negotiation.delay: [1]", "is set on line 3 too"},
      {"overlay.neighbours: [3]", "must be even"},
      {"negotiation: [{seed: 1}]", "is set by the study"},
  }));
  const std::string mode = GENERATE("", "\ntimed: true");
  const auto refused = study("sweep:\n  delay: [0]\n  " + sweep + mode);
  CHECK_THAT(refused.err, Contains("study.yaml:4: ") && Contains(message));
  CHECK(refused.status == 2);
  CHECK(finished() == 0);
}

TEST_CASE_METHOD(researcher, "a scenario's own fault is not blamed on the sweep") {
  folder.write("s.yaml", switches + std::string("distance: far"));
  CHECK_THAT(study("sweep: {cost_weight: [1]}").err,
             Contains("s.yaml:5: distance") && !Contains("study.yaml"));
}
