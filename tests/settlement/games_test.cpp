#include "actors/settle.hpp"
#include "settlement/money.hpp"
#include "settlement/shapley.hpp"
#include "settlement/voting.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

#include <bit>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

using numbers_of = std::vector<double>;

/// All units are members of the first product.
shared_out settle_all(const problem& task, const sharing_terms& terms = {}, const options& how = {},
                      std::stop_token stop = {}, progress_listener listener = {}) {
  plan result;
  for (const auto& member : task.units)
    result.placements.push_back({0, member.model->natural()});
  return share_surplus(task, result, how, terms, std::move(stop), std::move(listener));
}

division divide(const problem& task, const sharing_terms& terms = {}, const options& how = {}) {
  return settle_all(task, terms, how).divisions.at(0);
}

product wanting(const numbers_of& power_kw) {
  auto wanted = block(0, power_kw.size(), 0);
  wanted.power_kw = power_kw;
  return wanted;
}

shared_model curtailable(const numbers_of& available_kw) {
  return make("pv", {{"available_kw", numbers(available_kw)}},
              plain_environment(available_kw.size()));
}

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

double summed_miss(const numbers_of& one, const numbers_of& other) {
  return std::transform_reduce(one.begin(), one.end(), other.begin(), 0.0, std::plus{},
                               [](double a, double b) { return std::abs(a - b); });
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

TEST_CASE("shares add up to 1, equals get the same, and a null player gets nothing", "[long]") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 3)))};
  const auto members = GENERATE(as<std::size_t>{}, 5, 24);
  const sharing_terms terms{GENERATE(game_kind::coverage, game_kind::voting), 0.05};
  std::vector<shared_model> models(members);
  std::ranges::generate(models, [&] { return table(random_rows(3, 3, random)); });
  models[1] = models[0];
  models[2] = table({{0, 0, 5}, {0, 0, 1}});
  const auto divided =
      divide(problem_of({block(0, 2, 2 * static_cast<double>(members))}, models), terms);

  CHECK(divided.kind == (members == 5 ? division_kind::exact : division_kind::sampled));
  CHECK(std::reduce(divided.shares.begin(), divided.shares.end()) == Approx(1));
  CHECK(std::ranges::min(divided.shares) >= 0);
  CHECK(divided.summed_error() <= 0.05);
  CHECK(divided.shares[0] ==
        Approx(divided.shares[1])
            .margin(4 * std::hypot(divided.standard_errors[0], divided.standard_errors[1])));
  CHECK(divided.shares[2] == 0);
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

TEST_CASE("of two units that run the same schedule, the more flexible earns more") {
  // The plan has each of the first two at 2, 2. Only the second could also stand in for the third.
  const auto task = problem_of({wanting({8, 4})},
                               {table({{2, 2}}), table({{2, 2}, {4, 0}, {6, 2}}), table({{4, 0}})});
  const auto shares = divide(task, {GENERATE(game_kind::coverage, game_kind::voting)}).shares;
  CHECK(shares[1] > shares[0] + 0.1);
}

TEST_CASE(
    "weights of 4, 4, 4, 2, 2 and 1 with a quota of 12 give 14, 14, 14, 9, 9 and 0 sixtieths") {
  std::vector<shared_model> models;
  for (const double weight : {4, 4, 4, 2, 2, 1})
    models.push_back(table({{weight}}));
  const auto divided =
      divide(problem_of({wanting({17})}, models), {.game = game_kind::voting, .quota = 12.0 / 17});
  CHECK(summed_miss(divided.shares, {14.0 / 60, 14.0 / 60, 14.0 / 60, 9.0 / 60, 9.0 / 60, 0}) <
        1e-12);
}

TEST_CASE("a vote takes every criterion, and sampling agrees with counting") {
  CHECK_THAT((voting_game{{{9, 0, 0, 0}, {1, 1, 0, 0}, {1, 0, 0, 0}}}.exact_values()),
             Catch::Approx(numbers_of{0.5, 0.5, 0}));
  CHECK(voting_game{{{50, 0, 0, 0}, {0, 0, 0.001, 0}}}.exact_values() == numbers_of{1, 0});

  random_stream random{3};
  voting_game game{std::vector<voting_weights>(12), GENERATE(0.3, 0.5, 1.0)};
  for (auto& own : game.weights)
    own = {random.uniform(0, 9), random.uniform(), random.chance(0.3) ? 1.0 : 0.0, 0};
  CHECK(summed_miss(game.sampled_values(20'000, random), game.exact_values()) < 0.01);
}

TEST_CASE("a unit's weights are its energy, its room either way, and its fineness") {
  const auto task = problem_of({wanting({5, 5})}, {curtailable({3, 1}), table({{1, 1}, {4, 4}})});
  const auto weights = [&](std::size_t u) {
    return weights_of(task, flexibility(task, task.units[u], {}), 0);
  };
  CHECK(weights(0) == voting_weights{4, 0, 4, 4});
  CHECK(weights(1) == voting_weights{8, 6, 0, 0});
}

TEST_CASE("a coalition without members has no shares, and one without worth has equal ones") {
  const auto members = GENERATE(as<std::size_t>{}, 3, 24);
  const auto task = problem_of({wanting({5}), wanting({5})}, std::vector(members, table({{-1}})));
  const auto divisions =
      settle_all(task, {GENERATE(game_kind::coverage, game_kind::voting)}).divisions;
  CHECK(divisions.at(0).kind == division_kind::equal);
  CHECK(divisions.at(0).shares == numbers_of(members, 1 / static_cast<double>(members)));
  CHECK(divisions.at(1).kind == division_kind::empty);
}

TEST_CASE("one seed gives the same shares on any number of threads") {
  const auto task = chp_blocks(GENERATE(as<std::size_t>{}, 4, 12), 1, 4, random_stream{5});
  options how;
  how.threads = 1;
  const auto alone = divide(task, {.precision = 1}, how);
  how.threads = 5;
  CHECK(divide(task, {.precision = 1}, how).shares == alone.shares);
}

TEST_CASE("a time limit or a stop ends the sampling with the estimate so far") {
  const auto task = curtailable_game(12, random_stream{1}).first;
  const auto late = divide(task, {.precision = 1e-9, .time_limit_s = 0});
  CHECK(late.orders == 48); // two batches
  CHECK(late.summed_error() > 0);

  std::stop_source stop;
  const auto stopped = settle_all(task, {.precision = 1e-9}, {}, stop.get_token(),
                                  [&](const progress&) { stop.request_stop(); });
  CHECK(stopped.interrupted);
  CHECK(stopped.divisions.at(0).shares == late.shares);
  CHECK(settle_all(task, {}, {}, stop.get_token()).divisions.empty());
}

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
