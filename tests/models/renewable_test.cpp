#include "tests/fleets.hpp"
#include "tests/models/units.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("PV is curtailed only within the window, and only if it may be") {
  keys own{{"available_kw", numbers({1, 2, 3})}, {"available_scale", 2.0}};
  const auto free = make("pv", own, plain_environment(3));
  CHECK(approach(free, span_of(1, 3), {1, 9}) == schedule{2, 1, 6});
  CHECK(broken_rule(free, {2, 4.1, 6}) == "available_kw");
  own.emplace_back("curtailable", false);
  CHECK(broken_rule(make("pv", own, plain_environment(3)), {2, 1, 6}) == "curtailable");
}

TEST_CASE("PV follows the weather's radiation") {
  auto at = plain_environment(3);
  at.radiation_w_m2 = {0, 400, 1300};
  CHECK_THAT(make("pv", {{"peak_kw", 5.0}}, at)->natural(), Catch::Approx(schedule{0, 1.7, 5}));
  at.radiation_w_m2.clear();
  CHECK_THROWS_WITH(make("pv", keys{}, at), Catch::Contains("no radiation"));
}
