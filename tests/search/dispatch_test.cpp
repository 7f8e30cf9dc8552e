#include "search/dispatch/newton_step.hpp"
#include "tests/car_parks.hpp"
#include "tests/search/plain_search.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// One hour, in which a street with a load of 2 kW may import 10 at a fee of 0.1 EUR/kWh.
problem_terms one_street() {
  return {.intervals = 1,
          .step_hours = 1,
          .connections = {
              {.name = "street", .import_kw = {10}, .base_kw = {-2}, .import_fee_eur_mwh = {100}}}};
}

} // namespace

TEST_CASE("a connection's price is its fee within the limit, and rises to the penalty beyond it") {
  const auto task = one_street();
  const balances rows(task, {.overload = 50});
  CHECK(rows[0].lack_kw(0.1, -5) == 0);
  CHECK(rows[0].lack_kw(0.1, -11) == 3);  // The units may draw 8 kW.
  CHECK(rows[0].lack_kw(7, -5) == -3);    // A higher price is right only at the limit,
  CHECK(rows[0].lack_kw(50.1, -11) == 0); // and the penalty beyond it.
  CHECK(rows[0].lack_kw(0.05, -5) == 7);  // Below the fee nothing is to be imported.
  CHECK(rows[0].limit_price(7) == Approx(6.9));
}

TEST_CASE("a Newton step closes a lack along the derivative, and stops at a kink") {
  const auto task = one_street();
  const balances rows(task, {.overload = 50});
  std::vector groups{group_sums{0, outside, price_sums::zeros(1)}};
  groups[0].sums.free_kw = {5};
  const auto step_from = [&](double price, double supplied_kw) {
    return newton_step({rows, groups, schedule{price}, schedule{supplied_kw}, schedule{1}, 2})
        .at(0);
  };
  CHECK(step_from(0.1, -11) == Approx(0.1 + 3.0 / (5 + 1) / 2));
  CHECK(step_from(0.2, -5) == 0.1);
  CHECK(step_from(0.1, -5) == 0.1);
}

TEST_CASE("the dispatch finds what a network flow does along a deep feeder") {
  const auto seed = GENERATE(as<std::uint64_t>{}, 1, 2, 3);
  double room = 1;
  while (car_park(80, 40, 12, room, random_stream{seed}, true).unserved_kwh > 0)
    room *= 1.2;
  const car_park feeder(80, 40, 12, room, random_stream{seed}, true);
  const auto result = plain_search(feeder.task).run();
  CHECK_FALSE(result.is_overloaded());
  CHECK(result.total_cost_eur() ==
        Approx(feeder.least_cost_eur).margin(1e-4 * result.turnover_eur));
  CHECK(result.cost_bound_eur.value() <= feeder.least_cost_eur + 1e-7);
  CHECK(result.stats.replaced_answers == 0);
}

TEST_CASE("a dispatch that is cut short halfway has gained, and keeps the limits") {
  random_stream random{GENERATE(as<std::uint64_t>{}, 1, 2, 3)};
  std::vector<shared_model> stores(30);
  std::ranges::generate(stores, [&] {
    return make("battery", {{"capacity_kwh", random.uniform(5, 15)}}, plain_environment(48, 3, 1));
  });
  const auto task = at_market(stores, random_rows(1, 48, random, 20, 200).front(),
                              {{"street", {}, schedule(48, 30), schedule(48, 20)}});
  plain_search whole(task);
  const auto best = whole.run();
  const auto early = plain_search(task).run(whole.rounds / 2);
  CHECK_FALSE(early.is_overloaded());
  CHECK(early.total_cost_eur() < 0.5 * best.total_cost_eur());
  CHECK(early.total_cost_eur() >= best.cost_bound_eur.value());
}
