#include "search/prices/plan_score.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

namespace {

plan_score scored(double overload_kw, double deviation, double cost_eur) {
  price_call answered;
  answered.sums[tally::overload_kw] = answered.sums[tally::beyond_limits_kw] = overload_kw;
  answered.sums.by_product = {deviation};
  answered.totals.own_cost_eur = cost_eur;
  return {{}, std::array{0.5}, answered};
}

} // namespace

TEST_CASE("plans compare by overload, then by value, then by cost") {
  const plan_order order;
  CHECK(std::is_lt(order.compare(scored(0, 9, 9), scored(1, 1, 1))));
  CHECK(std::is_lt(order.compare(scored(1, 1, 9), scored(1, 2, 1))));
  CHECK(std::is_lt(order.compare(scored(1, 0.4, 1), scored(1, 0.1, 2)))); // Both are met.
  CHECK(std::is_eq(plan_order{.tolerance_eur = 2}.compare(scored(0, 1, 1), scored(0, 1, 2))));
}

TEST_CASE("a cost weight trades value against cost, but never against an overload") {
  const plan_order order{.cost_weight = 2};
  CHECK(std::is_lt(order.compare(scored(0, 4, 0), scored(0, 1, 2))));
  CHECK(std::is_gt(order.compare(scored(0, 6, 0), scored(0, 1, 2))));
  CHECK(std::is_gt(order.compare(scored(1, 1, -99), scored(0, 1, 2))));
}

TEST_CASE("an incumbent gives up value for cost only once, however many ties follow") {
  incumbent_plan best(scored(0, 100, 10), 0, 0.01);
  CHECK(best.consider(scored(0, 100.8, 9)));
  CHECK_FALSE(best.consider(scored(0, 101.6, 8)));
  CHECK(best.has_better_value(scored(0, 101.6, 8)));
  CHECK(best->cost_eur == 9);
}

TEST_CASE("a bound on the cost allows for a plan's overload and deviation at their prices") {
  price_call proof;
  proof.sums[tally::limits_dual] = 20;
  proof.sums[tally::targets_dual] = 5;
  proof.sums.highest_price = 2;
  proof.sums.by_product = {3};
  proof.totals = {.most_profit = 10, .most_profit_unbound = 8};
  CHECK(cost_bound(0, proof, true).bound_for(scored(1, 2, 0)) == Approx(20 + 5 - 10 - 2 - 6));
  CHECK(cost_bound(0, proof, false).bound_for(scored(1, 2, 0)) == Approx(20 - 8 - 2));
}
