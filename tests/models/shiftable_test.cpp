#include "tests/fleets.hpp"
#include "tests/models/units.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("a shiftable unit runs its profile once between earliest and latest") {
  const auto washer =
      make("shiftable", {{"profile_kw", numbers({-2, -1})}, {"earliest", 1.0}, {"latest", 2.0}},
           plain_environment(5));
  CHECK(washer->natural() == schedule{0, -2, -1, 0, 0});
  CHECK(broken_rule(washer, {0, 0, -2, -1, 0}) == "none");
  CHECK(broken_rule(washer, {0, 0, 0, -2, -1}) == "profile_kw");
  CHECK(broken_rule(washer, {-2, -1, 0, 0, 0}) == "profile_kw");
  CHECK_THROWS_AS(make("shiftable", {{"profile_kw", steady(6, -1)}}, plain_environment(5)),
                  unit_error);
}
