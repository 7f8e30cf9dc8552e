#include "search/relays/relay.hpp"
#include "tests/fleets.hpp"
#include "tests/search/fixtures.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("an agent answers a relay with the product where it gains most") {
  const auto task = problem_of({block(0, 1, 2), block(1, 2, 5)}, {table({{1, 1}, {2, 4}})});
  const auto units = flexibilities(task);
  auto own = units[0].first_assignment(0);
  relay_memory memory;
  memory.residual = {{{2}, {5}}, {0, 0}};
  memory.begin(task, 1);
  CHECK(respond(task, units[0], own, memory));
  CHECK(own.product == 1);
  CHECK(memory.residual.gaps_kw == per_product{{2}, {1}});
  CHECK_FALSE(respond(task, units[0], own, memory));
}
