#include "actors/negotiate.hpp"
#include "tests/actors/negotiations.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("a product beyond the fleet's reach ends at the proven bound") {
  const auto result = negotiate(
      problem_of({block(0, 4, 100)}, std::vector(5, table({{1, 1, 1, 1}, {4, 4, 4, 4}}))), {});
  CHECK(result.reason == stop_reason::bound);
  CHECK(result.lower_bound == Approx(2 * 80).epsilon(1e-6));
  CHECK(result.deliveries[0].out_of_reach == Approx(2 * 80).epsilon(1e-6));
}

TEST_CASE("an oversold fleet ends close to its bound") {
  const auto result = negotiate(noisy_tables(200, 5), with(protocol_kind::scalable));
  CHECK(result.lower_bound <= result.value);
  CHECK(result.value <= 1.02 * result.lower_bound);
}
