#include "settlement/shapley.hpp"
#include "tests/fleets.hpp"
#include "tests/settlement/games.hpp"

#include <catch2/catch.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <stop_token>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// By every order of joining, and every choice of schedules.
numbers_of shares_by_enumeration(const problem& task) {
  const auto members = task.units.size();
  numbers_of deviations;
  for (subset present = 0; present < subset{1} << members; ++present) {
    problem part{{task.intervals, task.products}};
    for (std::size_t u = 0; u < members; ++u)
      if ((present >> u & 1U) != 0)
        part.units.push_back(task.units[u]);
    deviations.push_back(optimum(part));
  }
  std::vector<std::size_t> order(members);
  std::iota(order.begin(), order.end(), 0);
  numbers_of gains(members);
  do {
    for (subset present = 0; const auto u : order) {
      gains[u] += deviations[present] - deviations[present | subset{1} << u];
      present |= subset{1} << u;
    }
  } while (std::ranges::next_permutation(order).found);
  return divide_by(gains).shares;
}

/// Curtailable units of all sizes, for which a subset's worth has a formula.
std::pair<problem, numbers_of> curtailable_game(std::size_t members, random_stream random) {
  const auto rows = random_rows(members, 3, random, 0, 4);
  const auto wanted = wanting(numbers_of(3, 1.5 * static_cast<double>(members)));
  numbers_of worths(subset{1} << members);
  for (subset present = 0; present < worths.size(); ++present) {
    auto gap_kw = wanted.power_kw;
    for (auto left = present; left != 0; left &= left - 1)
      wanted.over.supply(gap_kw, rows[std::countr_zero(left)]);
    for (double& gap : gap_kw)
      gap = std::max(gap, 0.0);
    worths[present] = -wanted.over.length(gap_kw);
  }
  std::vector<shared_model> models(members);
  std::ranges::transform(rows, models.begin(), curtailable);
  return {problem_of({wanted}, models), divide_by(shapley_values(worths)).shares};
}

} // namespace

TEST_CASE("in the glove game the only left glove gets two thirds") {
  const numbers_of worths{0, 0, 0, 1, 0, 1, 0, 1};
  CHECK_THAT(shapley_values(worths), Catch::Approx(numbers_of{4.0 / 6, 1.0 / 6, 1.0 / 6}));

  // Alone, each of these misses the product by more than it supplies. A pair meets it.
  const auto left = table({{1, 3}});
  const auto right = table({{1, -3}});
  CHECK_THAT(divide(problem_of({wanting({2, 0})}, {left, right, right})).shares,
             Catch::Approx(numbers_of{4.0 / 6, 1.0 / 6, 1.0 / 6}));
}

TEST_CASE("small coalitions get the shares that enumeration gives") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 12)))};
  std::vector<shared_model> models(2 + random.below(4));
  std::ranges::generate(models, [&] { return table(random_rows(3, 4, random, -1, 6)); });
  auto task = problem_of({block(0, 4, random.uniform(4, 12))}, models);
  task.products[0].over.distance = random.chance(0.5) ? metric::manhattan : metric::euclidean;
  const auto truth = shares_by_enumeration(task);
  task.membership_required = true; // Neither this nor costs are part of the game.
  task.objective.cost_weight = 3;
  const auto divided = divide(task);
  CHECK(divided.kind == division_kind::exact);
  CHECK(summed_miss(divided.shares, truth) < 1e-3);
}

TEST_CASE("about 95 % of the true shares lie within two standard errors", "[long]") {
  double within = 0;
  double all = 0;
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    const auto [task, truth] = curtailable_game(12, random_stream{seed});
    options how;
    how.seed = seed;
    how.threads = 1;
    const auto divided = divide(task, {.precision = 0.05}, how);
    for (std::size_t m = 0; m < truth.size(); ++m, ++all)
      within += std::abs(divided.shares[m] - truth[m]) <= 2 * divided.standard_errors[m] ? 1 : 0;
  }
  CHECK(within / all > 0.91);
  CHECK(within / all < 0.99);
}

TEST_CASE("members that are only of use together are found, also where orders are sampled",
          "[long]") {
  // The plan is the only way to cover anything, and it takes more members than a probe has.
  std::vector models(GENERATE(as<std::size_t>{}, 7, 25), table({{1, -10}}));
  const auto needed = static_cast<double>(models.size());
  models.front() = table({{1, 10 * (needed - 1)}});
  models.resize(models.size() + GENERATE(0, 6), table({{0, 0}}));
  auto task = problem_of({wanting({needed, 0})}, models);
  task.products[0].over.weights = {1, 100};
  const auto divided = divide(task, {.precision = 0.3});
  numbers_of truth(models.size());
  std::fill_n(truth.begin(), static_cast<std::size_t>(needed), 1 / needed);
  CHECK(summed_miss(divided.shares, truth) <= 1.5 * divided.summed_error() + 1e-9);
  for (std::size_t m = 0; m < models.size(); ++m)
    CHECK((divided.shares[m] > 0) == (truth[m] > 0));
}

TEST_CASE("sampled orders pair four left gloves with eight right ones") {
  std::vector gloves(12, table({{1, -3}}));
  std::fill_n(gloves.begin(), 4, table({{1, 3}}));
  numbers_of worths(subset{1} << gloves.size());
  for (subset present = 0; present < worths.size(); ++present)
    worths[present] = 2 * std::min(std::popcount(present & 15U), std::popcount(present >> 4U));
  auto paired = problem_of({wanting({8, 0})}, gloves);
  paired.products[0].over.weights = {1, 100};
  CHECK(summed_miss(divide(paired, {.precision = 0.05}).shares,
                    divide_by(shapley_values(worths)).shares) < 0.08);
}

TEST_CASE("sampled orders of tables come near the shares that enumeration gives", "[long]") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 3)))};
  std::vector<shared_model> models(6);
  std::ranges::generate(models, [&] { return table(random_rows(3, 4, random, -1, 6)); });
  const std::vector wanted{block(0, 4, random.uniform(8, 14))};
  auto truth = shares_by_enumeration(problem_of(wanted, models));
  models.resize(11, table({{0, 0, 0, 0}}));
  truth.resize(11);
  const auto divided = divide(problem_of(wanted, models));
  CHECK(divided.kind == division_kind::sampled);
  CHECK(summed_miss(divided.shares, truth) < 0.025);
}

TEST_CASE("a time limit or a stop ends the sampling with the estimate so far") {
  const auto task = curtailable_game(12, random_stream{1}).first;
  const auto late = divide(task, {.precision = 1e-9, .time_limit_s = 0});
  CHECK(late.orders <= 4); // two batches of the pilot, if there was time for them
  CHECK(late.summed_error() > 0);

  std::stop_source stop;
  const auto stopped = settle_all(task, {.precision = 1e-9}, {}, stop.get_token(),
                                  [&](const progress&) { stop.request_stop(); });
  CHECK(stopped.interrupted);
  CHECK(stopped.divisions.at(0).orders == 4);
  CHECK(settle_all(task, {}, {}, stop.get_token()).divisions.empty());
}
