#include "search/local/search_schedule.hpp"

#include "search/parameters.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

#include <algorithm>
#include <functional>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

using round_filter = std::function<bool(const search_round&)>;

round_filter of_kind(search_round::kind what) {
  return [what](const search_round& round) { return round.what == what; };
}

/// Each pass of the last stage has one such round, so counting them counts its passes.
bool goes_uphill(const search_round& round) {
  return round.budget.threshold > 0;
}

/// Runs a schedule on one gap of 100 kW, which changes only as the test says.
struct scripted_search {
  problem_terms task{1, {block(0, 1, 100)}};
  fleet_outline fleet{20, false};
  double lower_bound = 0;

  /// Each of the first `times` rounds that `gains` selects multiplies the gap by `factor`.
  std::vector<search_round> rounds(const round_filter& gains = {}, std::size_t times = 0,
                                   double factor = 1) const {
    search_schedule stages(task, fleet);
    residuals residual{{{100}}, {0}};
    std::vector<search_round> all;
    while (const auto round = stages.next(residual, lower_bound)) {
      REQUIRE(all.size() < 1000);
      all.push_back(*round);
      if (times > 0 && gains(*round)) {
        --times;
        residual.gaps_kw[0][0] *= factor;
      }
    }
    return all;
  }

  std::size_t count(const round_filter& which, std::size_t gains = 0, double factor = 1) const {
    return static_cast<std::size_t>(std::ranges::count_if(rounds(which, gains, factor), which));
  }
};

} // namespace

TEST_CASE_METHOD(scripted_search, "a stage that gains nothing ends when its patience is used up") {
  CHECK(count(goes_uphill) == parameters.stages.uphill_patience);
  fleet.are_lists = true;
  CHECK(count(goes_uphill) == parameters.stages.uphill_patience_of_lists);
}

TEST_CASE_METHOD(scripted_search, "a stage repeats while it pays") {
  const auto paying = GENERATE(as<std::size_t>{}, 1, 5, 20);
  CHECK(count(goes_uphill, paying, 0.5) == paying + count(goes_uphill));
}

TEST_CASE_METHOD(scripted_search, "a gain below a stage's share of the value does not prolong it") {
  CHECK(count(goes_uphill, 100, 1 - 1e-6) == count(goes_uphill));
}

TEST_CASE_METHOD(scripted_search, "small gains count once they add up within the patience") {
  fleet.are_lists = true;
  const double factor = 1 - 0.4 * parameters.stages.probing_gain_of_lists;
  CHECK(count(goes_uphill, 2, factor) == count(goes_uphill));
  CHECK(count(goes_uphill, 3, factor) == 3 + count(goes_uphill));
}

TEST_CASE_METHOD(scripted_search, "the stage of the Lagrangian bound is not repeated for a gain") {
  const auto bound = of_kind(search_round::kind::recover);
  REQUIRE(count(bound) > 0);
  CHECK(count(bound, 10, 0.1) == count(bound));
}

TEST_CASE_METHOD(scripted_search, "the search ends after whichever round meets the products") {
  const auto most = rounds().size();
  for (std::size_t last = 1; last <= most; ++last) {
    std::size_t seen = 0;
    CHECK(rounds([&](const search_round&) { return ++seen == last; }, 1, 0).size() == last);
  }
}

TEST_CASE_METHOD(scripted_search, "products that are met need no round, unless costs count") {
  const residuals met{{{0.5}}, {1}};
  CHECK_FALSE(search_schedule(task, fleet).next(met, 0));
  task.objective.cost_weight = 1;
  CHECK(search_schedule(task, fleet).next(met, 0));
}

TEST_CASE_METHOD(scripted_search, "a stage ends at the lower bound, even after a pass that paid") {
  lower_bound = 25;
  CHECK(count(goes_uphill, 2, 0.5) == 2);
  lower_bound = 100;
  CHECK(count(goes_uphill) == 1);
}

TEST_CASE_METHOD(scripted_search, "a bound on the deviation ends no stage while costs may fall") {
  task.objective.cost_weight = 1;
  fleet.are_lists = true;
  lower_bound = 100;
  CHECK(count(goes_uphill) == parameters.stages.uphill_patience_of_lists);
}

TEST_CASE_METHOD(scripted_search, "costs add a stage of rounds in the cells") {
  const auto without_costs = count(of_kind(search_round::kind::cells));
  task.objective.cost_weight = 1;
  CHECK(count(of_kind(search_round::kind::cells)) > without_costs);
}

TEST_CASE_METHOD(scripted_search, "a round goes uphill only while an incumbent is kept") {
  bool kept = false;
  for (const auto& round : rounds()) {
    if (goes_uphill(round))
      CHECK(kept);
    if (round.what == search_round::kind::keep || round.what == search_round::kind::review)
      kept = round.what == search_round::kind::keep;
  }
  CHECK_FALSE(kept);
}

TEST_CASE_METHOD(scripted_search, "a large fleet gets parallel relays and a lap of all its units") {
  const auto is_parallel = [](const search_round& round) { return round.routes > 1; };
  CHECK(count(is_parallel) == 0);
  fleet.units = 10'000;
  CHECK(count(is_parallel) > 0);
  CHECK(count([](const search_round& round) { return round.agents == 10'000; }) == 1);
  CHECK(count(goes_uphill) == 0);
}

TEST_CASE("a relay within a part of the fleet keeps its laps, on routes that fit the part") {
  const search_round four_laps{search_round::kind::across, {.most_turns = 800}, 200, 8};
  const auto small = four_laps.within(50);
  CHECK(small.agents == 50);
  CHECK(small.budget.most_turns == std::size_t{4} * 50);
  CHECK(small.routes == 1);

  const auto large = four_laps.within(1200);
  CHECK(large.agents == 200);
  CHECK(large.budget.most_turns == 800);
  CHECK(large.routes == 3); // Together they take half of the units.
  CHECK(four_laps.within(1'000'000).routes == parameters.relays.most_routes);
}

TEST_CASE("a single relay stays single within a part, and gives every agent a turn") {
  const search_round half_a_lap{search_round::kind::across, {.most_turns = 100}, 200};
  CHECK(half_a_lap.within(10'000).routes == 1);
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

TEST_CASE_METHOD(scripted_search, "price rounds lead in a convex fleet, once it has coalitions") {
  using enum search_round::kind;
  CHECK(count(of_kind(prices)) == 0);
  fleet.convex = fleet.units;
  CHECK(rounds().front().what == prices);
  fleet.choosing = 1;
  CHECK(rounds()[0].what == cells);
  CHECK(rounds()[1].what == prices);
  task.objective.cost_weight = 1;
  CHECK(count(of_kind(prices)) == 0);
}

TEST_CASE_METHOD(scripted_search, "offers are taken only after the best plan has been kept") {
  using enum search_round::kind;
  fleet.convex = fleet.choosing = fleet.units;
  const auto all = rounds();
  REQUIRE(count(of_kind(offers)) > 0);
  for (std::size_t k = 1; k < all.size(); ++k)
    if (all[k].what == offers || all[k].what == joins)
      CHECK(all[k - 1].what == keep);
}
