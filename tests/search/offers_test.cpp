#include "search/moves/offers.hpp"

#include "search/moves/regret_rule.hpp"
#include "tests/fleets.hpp"
#include "tests/search/plain_search.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// Units that can give 1 kW in the first interval, or 2 kW in the second.
problem equal_lists(std::size_t units, double first_kw, double second_kw) {
  return problem_of({block(0, 1, first_kw), block(1, 2, second_kw)},
                    std::vector(units, table({{1, 0}, {0, 2}})));
}

offer_call collect(plain_search& loop, const problem& task, const residuals& left) {
  auto offers = offer_call::collecting(task, left, effort::quick);
  loop.answer(offers);
  return offers;
}

} // namespace

TEST_CASE("a unit offers itself to the product with a gap in which it earns most") {
  const auto task = equal_lists(3, 10, 10);
  plain_search loop(task);
  CHECK(collect(loop, task, {{{10}, {10}}, {0, 0}}).gains == std::vector<double>{0, 3 * 2});
  CHECK(collect(loop, task, {{{10}, {0}}, {0, 0}}).gains == std::vector<double>{3 * 1, 0});
}

TEST_CASE("no offer is taken where nobody can help") {
  const auto task = equal_lists(3, -10, -10);
  plain_search loop(task);
  const residuals left{{{-10}, {-10}}, {0, 0}};
  CHECK_FALSE(collect(loop, task, left).taking(task, left, {}));
}

TEST_CASE("the offers that are taken bring somewhat more than the gap, however many there are") {
  const auto task = equal_lists(GENERATE(1000, 4000), 0, 300);
  plain_search loop(task);
  const residuals left{{{0}, {300}}, {0, 0}};
  auto taken = collect(loop, task, left).taking(task, left, random_stream{1}).value();
  loop.answer(taken);
  CHECK(taken.supplied_kw[0][0] == 0);
  CHECK(taken.supplied_kw[1][0] > 300);
  CHECK(taken.supplied_kw[1][0] < 2 * 300);
  CHECK(loop.held(plan_source::assignment).value == Approx(taken.supplied_kw[1][0] - 300));
}

TEST_CASE("members move in proportion to their regrets, by what is aimed at, and never all") {
  // Of 20,000 units, one half has a regret of 1 and the other of 3.
  const auto moved = [](double aimed, double regret) {
    const double rate = move_rate(aimed, 10'000 * (1 + 3), 10'000 * (1 + 9));
    double count = 0;
    for (std::uint64_t u = 0; u < 10'000; ++u)
      count += takes_move(rate, regret, true, random_stream{1}.fork(u)) ? 1 : 0;
    return count;
  };
  CHECK(moved(10'000, 1) == Approx(1000).epsilon(0.1));
  CHECK(moved(10'000, 3) == Approx(3000).epsilon(0.1));
  CHECK(moved(1e9, 3) < 6000);
}
