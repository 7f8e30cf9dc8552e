#include "tests/fleets.hpp"
#include "tests/models/units.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("a table allows only its own rows, and rests on its cheapest") {
  const auto model = fleets::table({{1, 2}, {3, 4}, {1, 2}}, {5, 2, 4});
  CHECK(model->natural() == schedule{3, 4});
  CHECK(model->cost_eur(schedule{1, 2}) == 4);
  CHECK(broken_rule(model, {1, 4}) == "schedules");
  CHECK_THROWS_WITH(fleets::table({{1}, {2}}, {1}), Catch::Contains("1 costs for 2 schedules"));
}
