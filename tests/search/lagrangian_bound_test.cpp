#include "search/dual/lagrangian_bound.hpp"
#include "tests/fleets.hpp"
#include "tests/search/fixtures.hpp"

#include <catch2/catch.hpp>

#include <algorithm>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("no round of the Lagrangian bound proves more than enumeration allows") {
  auto random = each_seed(100);
  const auto task = tiny_problem(random);
  const auto units = flexibilities(task);
  supergradient_search search{
      task, {{task.products[0].power_kw, task.products[1].power_kw}, {0, 0}}, units.size()};
  for (bool more = true; more;) {
    auto memory = search.call(random);
    assignment recovered;
    for (std::size_t u = 0; u < units.size(); ++u)
      answer_multipliers(task, units[u], u, recovered, memory);
    more = search.learn(memory);
  }
  CHECK(search.proven().lower_bound <= optimum(task));
  for (std::size_t j = 0; j < 2; ++j) {
    auto alone = task;
    std::ranges::fill(alone.products[1 - j].over.weights, 0);
    CHECK(search.proven().out_of_reach[j] <= optimum(alone));
  }
}
