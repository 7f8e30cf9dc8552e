#include "search/prices/lagrangian_bound.hpp"

#include "tests/fleets.hpp"
#include "tests/search/plain_search.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

std::vector<std::vector<shortage>> shortages_of(const problem& task, per_product gaps_kw) {
  plain_search loop(task);
  const residuals left{std::move(gaps_kw), loop.allowances};
  std::vector<std::vector<shortage>> found(task.products.size());
  loop.drive(find_shortages(loop.search.port(), task, left, found));
  return found;
}

} // namespace

TEST_CASE("a shortage names the intervals in which the units cannot give enough, or take enough") {
  const auto task = problem_of({block(0, 3, 6)}, std::vector(2, table({{3, 1, 5}})));
  const auto found = shortages_of(task, {{0, 4, -4}}).at(0);
  REQUIRE(found.size() == 1); // Nobody has to join, so the surplus is no shortage.
  CHECK(found[0].sign == 1);
  CHECK(found[0].intervals == std::vector<std::size_t>{1});
  CHECK(found[0].alone_kw == Approx(6 - 2));

  const auto absorbing = problem_of({block(0, 2, -6)}, std::vector(2, table({{-3, -2}})));
  const auto left = shortages_of(absorbing, {{0, -2}}).at(0).at(0);
  CHECK(left.sign == -1);
  CHECK(left.alone_kw == Approx(2));
}

TEST_CASE("a store that is used up is short over the intervals that it has met as well") {
  const auto task = problem_of({block(0, 2, 4)}, {table({{4, 1}, {1, 4}})});
  const auto found = shortages_of(task, {{0, 3}}).at(0).at(0);
  CHECK(found.intervals == std::vector<std::size_t>{0, 1});
  CHECK(found.alone_kw == Approx(8 - 5));
}

TEST_CASE("products that compete for the units are short together, and not alone") {
  const auto task = problem_of({block(0, 1, 7), block(1, 2, 7)}, std::vector(2, table({{4, 4}})));
  const auto found = shortages_of(task, {{3}, {3}}).at(1).at(0);
  CHECK(found.alone_kw == 0);
  CHECK(found.together_kw == Approx(14 - 8));
}

TEST_CASE("a gap that another plan could close is no shortage") {
  const auto task = problem_of({block(0, 2, 4)}, {table({{4, 4}, {1, 1}})});
  CHECK(shortages_of(task, {{3, 3}}).at(0).empty());
}
