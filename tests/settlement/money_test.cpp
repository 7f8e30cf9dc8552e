#include "settlement/money.hpp"
#include "settlement/shapley.hpp"
#include "tests/fleets.hpp"
#include "tests/settlement/games.hpp"

#include <catch2/catch.hpp>

#include <cmath>
#include <numeric>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("payments add up to the cent, of a loss too") {
  CHECK(apportion(100, numbers_of(3, 1.0 / 3)) == std::vector<cents>{34, 33, 33});
  CHECK(apportion(-100, numbers_of{0.255, 0, 0.745 - 1e-3, 1e-3}) ==
        std::vector<cents>{-26, 0, -74, 0});
  CHECK(in_euros(-5) == "-0.05");

  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 20)))};
  const auto shares = divide_by(random_rows(1, 1 + random.below(500), random).front()).shares;
  const auto amount = to_cents(random.uniform(-1, 1) * std::pow(10, random.below(13)));
  const auto parts = apportion(amount, shares);
  CHECK(std::reduce(parts.begin(), parts.end()) == amount);
  for (std::size_t m = 0; m < parts.size(); ++m)
    REQUIRE(std::abs(static_cast<double>(parts[m]) - shares[m] * static_cast<double>(amount)) <
            1.1);
}
