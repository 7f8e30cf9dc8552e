#include "search/driver/driver.hpp"

#include "tests/fleets.hpp"
#include "tests/search/fixtures.hpp"
#include "tests/search/plain_search.hpp"

#include <catch2/catch.hpp>

#include <algorithm>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// Twelve lists that cannot meet two products exactly, so that every stage of relays runs.
problem uneven_lists(random_stream random, double power_kw = 12) {
  std::vector<shared_model> lists(12);
  std::ranges::generate(lists, [&] { return table(random_rows(6, 6, random)); });
  return problem_of({block(0, 3, power_kw), block(3, 6, power_kw)}, lists);
}

/// Ten full batteries of 4 kW and 10 kWh without losses, and two blocks of one hour.
problem batteries_asked_for(double power_kw) {
  const auto battery = make("battery",
                            {{"capacity_kwh", 10.0},
                             {"charge_kw", 4.0},
                             {"discharge_kw", 4.0},
                             {"efficiency", 1.0},
                             {"soc", 1.0},
                             {"final_soc", 0.0}},
                            plain_environment(8));
  return problem_of({block(0, 4, power_kw), block(4, 8, power_kw)}, std::vector(10, battery));
}

template <class Memory>
std::size_t rounds_of(const problem& task, std::vector<search_stage> skipped) {
  options how;
  how.skipped = std::move(skipped);
  plain_search loop(task, how);
  std::size_t count = 0;
  loop.before_round = [&] {
    count += std::holds_alternative<Memory>(loop.search.port().under_way()) ? 1 : 0;
  };
  loop.run();
  return count;
}

} // namespace

TEST_CASE("the driver finds the optimum of nearly all tiny problems, and no bound lies above it") {
  std::size_t optimal = 0;
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    const auto task = tiny_problem(random_stream{seed});
    const auto result = plain_search(task).run();
    const double least = optimum(task);
    CHECK(result.lower_bound <= least + 1e-9);
    optimal += result.value <= 1.001 * least ? 1 : 0;
  }
  CHECK(optimal >= 95);
}

TEST_CASE("batteries meet what they can, and end at the bound where they are oversold") {
  const auto possible = batteries_asked_for(18);
  CHECK(plain_search(possible).run().value < 1e-4);

  // They have 40 kW for two blocks of 50, so 60 kW are missing in each of four intervals.
  const auto oversold = batteries_asked_for(50);
  const auto result = plain_search(oversold).run();
  CHECK(result.value == Approx(120));
  CHECK(result.lower_bound == Approx(120));
  CHECK(result.reason == stop_reason::bound);
}

TEST_CASE("batteries that are oversold on two products end near the bound") {
  random_stream random{GENERATE(as<std::uint64_t>{}, 1, 2)};
  std::vector<shared_model> stores(150);
  std::ranges::generate(stores, [&] {
    return make("battery", {{"capacity_kwh", random.uniform(5, 15)}, {"soc", random.uniform()}},
                plain_environment(24, 3, 1));
  });
  const auto task = problem_of({block(5, 10, 270), block(15, 18, -150)}, stores);
  const auto result = plain_search(task).run();
  CHECK(result.lower_bound > 0);
  CHECK(result.value <= 1.06 * result.lower_bound); // Such fleets end 3 to 5 % above it.
}

TEST_CASE("products that the natural schedules meet need no round of the search") {
  auto task = problem_of({block(0, 2, 6)}, std::vector(2, table({{3, 3}, {1, 1}})));
  task.membership_required = true;
  CHECK(rounds_of<relay_call>(task, {}) == 0);
  task.objective.cost_weight = 1;
  CHECK(rounds_of<relay_call>(task, {}) > 0);
}

TEST_CASE("a kind of round that is skipped is never sent") {
  using enum search_stage;
  const auto task = batteries_asked_for(50);
  CHECK(rounds_of<relay_call>(task, {}) > 0);
  CHECK(rounds_of<relay_call>(task, {relays}) == 0);
  CHECK(rounds_of<offer_call>(task, {}) > 0);
  CHECK(rounds_of<offer_call>(task, {offers}) == 0);
  CHECK(rounds_of<bound_call>(task, {}) > 0);
  CHECK(rounds_of<bound_call>(task, {bound}) == 0);
}

TEST_CASE("a snapshot is the best plan so far, also while the search goes uphill") {
  const auto task = uneven_lists(each_seed(3), GENERATE(12.0, 40.0));
  plain_search loop(task);
  bool has_gone_uphill = false;
  loop.before_round = [&] {
    if (const auto source = loop.search.best_plan()) {
      CHECK(loop.held(*source).value == Approx(std::ranges::min(loop.progress)));
      has_gone_uphill = has_gone_uphill || source == plan_source::incumbent;
    }
  };
  const auto result = loop.run();
  CHECK(result.value == Approx(std::ranges::min(loop.progress)));
  CHECK((has_gone_uphill || result.reason != stop_reason::converged));
}

TEST_CASE("a search that is interrupted in any round ends at once with its best plan") {
  const auto task = GENERATE(uneven_lists(random_stream{1}), batteries_asked_for(21));
  plain_search whole(task);
  whole.run();
  for (std::size_t last = 0; last < whole.rounds / 2; ++last) {
    plain_search loop(task);
    const auto result = loop.run(last);
    CHECK(result.reason == stop_reason::interrupted);
    CHECK(result.value == Approx(std::ranges::min(loop.progress)));
    CHECK(loop.rounds <= last + 5);
  }
}

TEST_CASE("after a unit has dropped out in any round, the others take its place") {
  const auto task = batteries_asked_for(15); // Each block needs four of the ten.
  plain_search whole(task);
  whole.run();
  for (std::size_t round = 0; round < whole.rounds; ++round)
    for (std::size_t u = 0; u < task.units.size(); ++u) {
      plain_search loop(task);
      loop.before_round = [&] {
        if (loop.rounds != round)
          return;
        loop.sides[u].drop_out();
        loop.gone = u;
        loop.search.port().has_lost_unit = true;
      };
      const auto result = loop.run();
      CHECK_FALSE(result.placements[u].product);
      CHECK(result.value < 1e-4);
    }
}

TEST_CASE("a relay within a part of the fleet keeps its laps, on routes that fit the part") {
  const relay_call four_laps{.budget = {.most_turns = 800}, .routes = {200, 8}};
  const auto small = four_laps.within(50);
  CHECK(small.routes.agents == 50);
  CHECK(small.budget.most_turns == std::size_t{4} * 50);
  CHECK(small.routes.count == 1);

  const auto large = four_laps.within(1200);
  CHECK(large.routes.agents == 200);
  CHECK(large.budget.most_turns == 800);
  CHECK(large.routes.count == 3); // Together they take half of the units.
}

TEST_CASE("a single relay stays single within a part, and gives every agent a turn") {
  const relay_call half_a_lap{.budget = {.most_turns = 100}, .routes = {200}};
  CHECK(half_a_lap.within(10'000).routes.count == 1);
  CHECK(half_a_lap.within(50).budget.most_turns == 50);
}

TEST_CASE("a fleet counts as lists only if every unit is one") {
  const auto list = table({{1}});
  const auto store = make("battery", keys{}, plain_environment(1));
  const auto task = problem_of({block(0, 1, 1)}, {list, store});
  fleet_outline fleet;
  fleet.add(flexibility(task, task.units[0], {}));
  CHECK(fleet.are_lists);
  fleet.add(flexibility(task, task.units[1], {}));
  CHECK_FALSE(fleet.are_lists);
  CHECK(fleet.convex == 1);
}
