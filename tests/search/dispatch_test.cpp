#include "search/prices/price_pass.hpp"
#include "tests/car_parks.hpp"
#include "tests/search/plain_search.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("the dispatch finds what a network flow does along a deep feeder") {
  const auto seed = GENERATE(as<std::uint64_t>{}, 1, 2, 3);
  double room = 1;
  while (car_park(80, 40, 12, room, random_stream{seed}, true).unserved_kwh > 0)
    room *= 1.2;
  const car_park feeder(80, 40, 12, room, random_stream{seed}, true);
  const auto result = plain_search(feeder.task).run();
  CHECK_FALSE(result.is_overloaded());
  CHECK(result.total_cost_eur() ==
        Approx(feeder.least_cost_eur).margin(1e-4 * result.turnover_eur));
  CHECK(result.cost_bound_eur.value() <= feeder.least_cost_eur + 1e-7);
  CHECK(result.stats.replaced_answers == 0);
}

TEST_CASE("a feeder that is ten times as deep takes hardly more rounds of answers") {
  const auto rounds_at = [](std::size_t depth) {
    random_stream random{depth};
    std::vector<shared_model> cars(depth);
    std::ranges::generate(cars, [&] { return session(24, 0, 24, 11, random.uniform(10, 40)); });
    auto task = at_market(cars, random_rows(1, 24, random, 20, 200).front(), {});
    for (std::size_t c = 0; c < depth; ++c) {
      task.units[c].behind = c;
      task.connections.push_back({"", c > 0 ? std::optional(c - 1) : std::nullopt,
                                  schedule(24, 2.0 * static_cast<double>(depth - c) + 2)});
    }
    plain_search plain(task);
    std::size_t rounds = 0;
    plain.after_round = [&] {
      const auto* back = std::get_if<price_call>(&plain.search.port().under_way());
      rounds += back != nullptr && back->has_prices() ? 1 : 0;
    };
    CHECK(plain.run().reason == stop_reason::gap);
    return rounds;
  };
  CHECK(rounds_at(300) <= 2 * rounds_at(30));
}

TEST_CASE("a dispatch that is cut short halfway has gained, and keeps the limits") {
  random_stream random{GENERATE(as<std::uint64_t>{}, 1, 2, 3)};
  std::vector<shared_model> stores(30);
  std::ranges::generate(stores, [&] {
    return make("battery", {{"capacity_kwh", random.uniform(5, 15)}}, plain_environment(48, 3, 1));
  });
  const auto task = at_market(stores, random_rows(1, 48, random, 20, 200).front(),
                              {{"street", {}, schedule(48, 30), schedule(48, 20)}});
  plain_search whole(task);
  const auto best = whole.run();
  const auto early = plain_search(task).run(whole.rounds / 2);
  CHECK_FALSE(early.is_overloaded());
  CHECK(early.total_cost_eur() < 0.5 * best.total_cost_eur());
  CHECK(early.total_cost_eur() >= best.cost_bound_eur.value());
}

TEST_CASE("a dispatch that is cut short in its first pass has lowered the overload") {
  random_stream random{GENERATE(as<std::uint64_t>{}, 1, 2, 3)};
  std::vector<shared_model> cars(40);
  std::ranges::generate(cars, [&] { return session(12, 0, 12, 11, random.uniform(10, 40)); });
  auto task = at_market(cars, random_rows(1, 12, random, 20, 200).front(),
                        {{"street", {}, schedule(12, 110)}});
  task.keeps_targets = true;
  const auto overload_after = [&](std::size_t rounds) {
    return plain_search(task).run(rounds).connections[0].overload_kwh;
  };
  CHECK(overload_after(12) > 0); // The pass has not ended.
  CHECK(overload_after(12) < 0.9 * overload_after(0));
}

TEST_CASE("a product that nobody may join leaves all prices finite, also without any tolerance") {
  auto wanted = block(0, 2, 0);
  wanted.power_kw[1] = 5;
  wanted.over.distance = metric::manhattan;
  auto task =
      at_market({session(2, 0, 2, 4, 4)}, {10, 50}, {{"street", {}, schedule(2, 3)}}, {wanted});
  task.units[0].products.clear();
  options exactly;
  exactly.tolerance = 0;
  const auto result = plain_search(task, exactly).run();
  CHECK(result.total_cost_eur() == Approx(0.08).epsilon(1e-3));
  CHECK(result.cost_bound_eur.value() == Approx(0.08).epsilon(1e-3));
}

TEST_CASE("what reaches the root does not grow with the number of connections") {
  const auto homes = GENERATE(as<std::size_t>{}, 4, 40);
  random_stream random{homes};
  const auto store = make("battery", {{"capacity_kwh", 10.0}}, plain_environment(24, 3, 1));
  auto task = at_market(std::vector(homes, store), random_rows(1, 24, random, 20, 200).front(),
                        {{"street", {}, schedule(24, static_cast<double>(homes))}});
  for (auto& who : task.units) {
    who.behind = task.connections.size();
    task.connections.push_back({.name = who.name, .behind = 0, .import_kw = schedule(24, 2)});
  }
  plain_search plain(task);
  std::size_t most_parts = 0;
  plain.after_round = [&] {
    if (const auto* back = std::get_if<price_call>(&plain.search.port().under_way())) {
      auto parts = back->groups.size();
      for (const auto& passed : back->fronts)
        parts += 1 + passed->right.size();
      most_parts = std::max(most_parts, parts);
    }
  };
  CHECK(plain.run().reason == stop_reason::gap);
  CHECK(most_parts == 1);
}

TEST_CASE("a car's derivative says that a flat signal moves nothing, however long it stays") {
  constexpr std::size_t hours = 2000;
  const auto car = session(hours, 0, hours, 2, 1000);
  const auto over = span_of(0, hours);
  const schedule signal(hours, 0.1);
  const schedule centre_kw(hours, -0.5);
  auto sums = price_sums::zeros(hours);
  double hint = 0;
  car->answer_prices({over, signal, centre_kw}, hint, sums, nullptr);

  auto change_kw = sums.free_kw;
  for (const auto& [first, values, factor] : sums.coupling.listed)
    for (std::size_t i = 0; i < values.size(); ++i)
      change_kw[first + i] += factor * values[i] * std::reduce(values.begin(), values.end());
  CHECK(sums.free_kw.front() == 2);
  CHECK_THAT(change_kw, Catch::Approx(schedule(hours)).margin(1e-9));
}

TEST_CASE("a profile is shared by size, and a product out of reach does not hold up another") {
  const auto store = [](double kw) {
    return make("battery", {{"capacity_kwh", 100.0}, {"charge_kw", kw}, {"discharge_kw", kw}},
                plain_environment(4, 3, 1));
  };
  const auto task = problem_of({block(0, 2, -4), block(2, 4, -9)}, {store(2), store(6), store(5)});
  plain_search plain(task);
  for (std::size_t u = 0; u < 3; ++u)
    plain.sides[u].own.product = static_cast<option>(u / 2);
  residuals left{{{-4, -4}, {-9, -9}}, plain.allowances};
  std::size_t gains = 0;
  const std::function count_gain = [&] { ++gains; };
  plain.drive(fit_profiles(plain.search.port(), task, 3, left, false, {}, count_gain));

  const auto result = plain.held(plan_source::assignment);
  CHECK(result.placements[0].power_kw[0] == Approx(-1));
  CHECK(result.placements[1].power_kw[1] == Approx(-3));
  CHECK(result.placements[2].power_kw[3] == Approx(-5));
  CHECK(left.met(task, 0));
  CHECK_THAT(left.gaps_kw[1], Catch::Approx(schedule{-4, -4}));
  CHECK(gains > 0);
}
