#include "problem/remainder.hpp"
#include "report/plan_folder.hpp"
#include "report/states.hpp"
#include "tests/fleets.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

namespace {

/// Four hours, in which stores of 10 kWh without losses start half full.
struct four_hours_of_stores {
  four_hours_of_stores() {
    task.intervals = 4;
    task.step_hours = 1;
  }

  void add(const std::string& type, fleets::keys own, schedule power_kw) {
    if (own.empty() || own.front().first != "energy_kwh")
      own.insert(own.end(), {{"capacity_kwh", 10.0}, {"efficiency", 1.0}});
    task.units.push_back(
        {type, type, fleets::make(type, own, fleets::plain_environment(4, 3, 1)), {}});
    placements.push_back({std::nullopt, std::move(power_kw)});
  }

  /// The rows of states.csv below its header.
  std::string rows(std::optional<revision> revised = {}) const {
    write_plan(folder.path(), task, assess(task, placements, std::move(revised), 0),
               horizon::of_intervals(4, 60, {}));
    const auto text = folder.read("states.csv");
    const std::string header = "unit,product,00:00,01:00,02:00,03:00\n";
    REQUIRE(text.starts_with(header));
    return text.substr(header.size());
  }

  problem task;
  std::vector<placement> placements;
  scratch_folder folder;
};

} // namespace

TEST_CASE_METHOD(four_hours_of_stores, "states.csv has each store's share after each interval") {
  task.units.push_back({"mill", "table", fleets::table({{1, 1, 1, 1}}), {}});
  placements.push_back({std::nullopt, {1, 1, 1, 1}});
  add("battery", {}, {-1.0 / 3, 3.5, 11.0 / 6, -0.105});
  CHECK(rows() == "battery,,0.5333,0.1833,0,0.0105\n");
}

TEST_CASE_METHOD(four_hours_of_stores, "a car has no state while it is away") {
  const std::vector<stay> stays{{.arrive = 0, .depart = 1, .final_soc = 0.7},
                                {.arrive = 2, .depart = 3, .used_kwh = 4}};
  add("ev", {{"stays", std::make_shared<const std::vector<stay>>(stays)}}, {-2, 0, -5, 0});
  add("ev", {{"energy_kwh", 8.0}, {"arrive", 1.0}, {"depart", 3.0}}, {0, -2, -6, 0});
  CHECK(rows() == "ev,,0.7,,0.8,\n"
                  "ev,,,0.25,1,\n");
  const auto seen = levels_of(task, assess(task, placements, 0), 0).value().stays;
  REQUIRE(seen.size() == 2);
  CHECK(seen[0].wanted_kwh == Approx(7));
  CHECK(seen[1].arrive == 2);
}

TEST_CASE_METHOD(four_hours_of_stores,
                 "in a re-plan, states begin when a unit joins and end when it fails") {
  add("battery", {}, {0, 0, -1, -1});
  add("battery", {}, {1, 0, 0, 0});
  CHECK(rows(revision{.from = 2, .units = {{.present_from = 2}, {.failed_from = 1}}}) ==
        "battery,,,,0.6,0.7\n"
        "battery,,0.4,,,\n");
}

TEST_CASE_METHOD(four_hours_of_stores, "a store that was metered beyond empty goes on from empty") {
  add("battery", {}, {3, 3, -2, 0});
  CHECK(rows(revision{.from = 2, .units = {{}}}) == "battery,,0.2,0,0.2,0.2\n");
}
