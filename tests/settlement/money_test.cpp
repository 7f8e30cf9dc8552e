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

TEST_CASE("what one member of a product draws from another is paid at the market") {
  // In the first hour a car takes 5 of the 15 kW that two others give. In the second it takes more
  // than they give, and the rest is the product's imbalance.
  const double sign = GENERATE(1, -1);
  problem task;
  task.products = {wanting({sign * 10, sign * 10})};
  task.step_hours = 1;
  task.market_eur_mwh = {300, 100};
  plan result;
  for (const auto& [first_kw, second_kw] : {std::pair{12, 2}, {3, 0}, {-5, -6}})
    result.placements.push_back({0, {sign * first_kw, sign * second_kw}});
  const auto nets = [&](std::span<const schedule> metered_kw) {
    numbers_of all;
    for (const auto& bill : energy_bills(task, result, {true}, metered_kw))
      all.push_back(sign * static_cast<double>(bill.net(0)));
    return all;
  };
  CHECK(nets({}) == numbers_of{120 + 20, 30, -150 - 20});
  CHECK(nets(std::vector<schedule>{{}, {}, {0, NAN}}) == numbers_of{20, 0, -20});
}
