#include "report/page.hpp"
#include "report/plan_page.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

using namespace cohort::core;
using nlohmann::json;

namespace {

/// Unit u is in product u modulo their number, and runs its natural schedule.
std::string page_of(const problem& task) {
  std::vector<placement> placements;
  placements.reserve(task.units.size());
  for (const auto& who : task.units)
    placements.push_back({placements.size() % task.products.size(), who.model->natural()});
  const auto result = assess(task, std::move(placements), 0);
  return plan_page(
      {task, result, horizon::of_intervals(task.intervals, 15, {}), convergence_of(result)}, 0);
}

} // namespace

TEST_CASE("packed numbers keep their digits at any size") {
  const auto packed = [](const std::vector<double>& numbers) {
    std::string text;
    append_packed(text, numbers, 4);
    return text;
  };
  CHECK(packed({4.7, -1.23456, 0}) == "[-3,4700,-1235,0]");
  CHECK(packed({0.0047, 0.001}) == "[-6,4700,1000]");
  CHECK(packed({123456, 123456}) == "[2,1235]");
  CHECK(packed({0, 0}) == "[0,0]");
}

TEST_CASE("every page carries the copyright and the permission notice of Chart.js") {
  CHECK_THAT(page("title", "", "", {}),
             Catch::Contains("Chart.js Contributors") && Catch::Contains("Jukka Kurkela") &&
                 Catch::Contains("Permission is hereby granted, free of charge"));
}

TEST_CASE("a page holds a unit's store within its limits") {
  const auto car = fleets::make(
      "ev", {{"arrive", 1.0}, {"capacity_kwh", 10.0}, {"charge_kw", 8.0}, {"efficiency", 1.0}},
      fleets::plain_environment(4));
  const auto page = page_of(fleets::problem_of({fleets::block(0, 4, 1)}, {car}));
  CHECK(json::parse(block_in(page, "units")).at("details") == json::parse(R"([{"unit": 0,
      "power": [-3, 0, -8000, -4000, 0], "least": [-3, 0, -8000, -8000, -8000], "most": [0, 0],
      "store": [-3, 5000, 5000, 7000, 8000, 8000], "capacity": 10, "final": 8}])"));
}

TEST_CASE("a page stays under 5 MB whatever the names, and lists a large fleet of short ones") {
  const bool long_names = GENERATE(false, true);
  const std::size_t units = long_names ? 10'000 : 100'000;
  const auto model = fleets::make("chp", fleets::keys{}, fleets::plain_environment(24));
  auto task = fleets::problem_of({fleets::block(0, 24, 1)}, std::vector(units, model));
  if (long_names) {
    task.products.resize(1000, task.products.front());
    for (auto& named : task.products)
      named.name.assign(200, '<');
    for (auto& named : task.units)
      named.name.assign(200, '<');
  }
  const auto page = page_of(task);
  CHECK(page.size() < 5'000'000);
  const auto held = json::parse(block_in(page, "units"));
  CHECK((held.at("list").size() == units) != long_names);
  CHECK(held.at("details").size() > 500);
}
