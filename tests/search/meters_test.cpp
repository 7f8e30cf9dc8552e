#include "search/packed_schedule.hpp"
#include "tests/car_parks.hpp"
#include "tests/search/plain_search.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

constexpr std::size_t day = 24;

/// Each has a meter with fees, a load, and a battery or a car. Their street has `room` kW for each.
/// As many further connections have only a load, so that the homes are the inner half.
problem homes(std::size_t count, double limit_kw, double room_kw, random_stream random) {
  std::vector<shared_model> stores;
  stores.reserve(count);
  for (std::size_t k = 0; k < count; ++k)
    stores.push_back(k % 4 == 3 ? session(day, 5, 20, 4, random.uniform(4, 12))
                                : make("battery",
                                       {{"capacity_kwh", random.uniform(5, 15)},
                                        {"charge_kw", 4.0},
                                        {"discharge_kw", 4.0},
                                        {"efficiency", 0.95}},
                                       plain_environment(day, 3, 1)));
  const double street_kw = room_kw * static_cast<double>(count);
  auto task = at_market(stores, random_rows(1, day, random, 20, 400).front(),
                        {{"street", {}, schedule(day, street_kw), schedule(day, street_kw)}});
  for (auto& who : task.units) {
    who.behind = task.connections.size();
    task.connections.push_back({.name = who.name,
                                .behind = 0,
                                .import_kw = schedule(day, limit_kw),
                                .export_kw = schedule(day, limit_kw),
                                .base_kw = random_rows(1, day, random, -1.5, 1).front(),
                                .import_fee_eur_mwh = schedule(day, 150),
                                .export_fee_eur_mwh = schedule(day, 10)});
  }
  for (std::size_t k = 1; k < count; ++k)
    task.connections.push_back({.name = "flat", .behind = 0, .base_kw = schedule(day, -0.01)});
  return task;
}

void add_peak_charges(problem& task, double price_eur_kw) {
  std::vector<interval_range> hours(day);
  for (std::size_t t = 0; t < day; ++t)
    hours[t] = {t, 1};
  const auto periods = std::make_shared<const std::vector<interval_range>>(hours);
  for (const auto& who : task.units)
    task.connections[who.behind.value()].peak_charges = {{price_eur_kw, 0.3, false, periods}};
}

/// The same problem, in which no store is alone behind its meter.
problem with_idle_mates(problem task) {
  for (std::size_t u = 0, count = task.units.size(); u < count; ++u) {
    auto mate = task.units[u];
    mate.model = table({schedule(day)});
    mate.products.clear();
    task.units.push_back(std::move(mate));
  }
  return task;
}

std::pair<plan, std::size_t> plan_and_rounds(const problem& task) {
  plain_search plain(task);
  std::size_t rounds = 0;
  plain.after_round = [&] {
    const auto* back = std::get_if<price_call>(&plain.search.port().under_way());
    rounds += back != nullptr && back->has_prices() ? 1 : 0;
  };
  auto result = plain.run();
  return {std::move(result), rounds};
}

} // namespace

TEST_CASE(
    "a store that takes its meter in finds the same least cost, and without a peak charge sooner") {
  const double limit_kw = GENERATE(2.5, 20.0);
  const double room_kw = GENERATE(1.0, 20.0);
  auto task = homes(12, limit_kw, room_kw, random_stream{GENERATE(as<std::uint64_t>{}, 1, 2)});
  const double price_eur_kw = GENERATE(0.0, 0.2, 4.0);
  if (price_eur_kw > 0)
    add_peak_charges(task, price_eur_kw);
  const auto [alone, few_rounds] = plan_and_rounds(task);
  const auto [shared, many_rounds] = plan_and_rounds(with_idle_mates(task));
  CHECK(alone.reason == stop_reason::gap);
  CHECK_FALSE(alone.is_overloaded());
  CHECK(alone.stats.replaced_answers == 0);
  CHECK(alone.total_cost_eur() ==
        Approx(shared.total_cost_eur()).margin(1e-4 * alone.turnover_eur));
  CHECK(alone.cost_bound_eur.value() <= shared.total_cost_eur() + 1e-9);
  CHECK(shared.cost_bound_eur.value() <= alone.total_cost_eur() + 1e-9);
  if (price_eur_kw == 0)
    CHECK(few_rounds < many_rounds);
}

TEST_CASE("meters without limits keep a finite bound under their peak charges") {
  auto task = homes(100, 20, 20, random_stream{GENERATE(as<std::uint64_t>{}, 1, 2, 3)});
  for (auto& point : task.connections)
    point.import_kw = point.export_kw = {};
  add_peak_charges(task, 0.1);
  const auto result = plain_search(task).run();
  CHECK(result.cost_bound_eur.value() ==
        Approx(result.total_cost_eur()).margin(1e-3 * result.turnover_eur));
}

TEST_CASE("homes are sorted into a block to within a thousandth of the bound") {
  auto task = homes(300, 20, 1.5, random_stream{GENERATE(as<std::uint64_t>{}, 1, 2, 3)});
  task.products = {block(17, 20, 250)};
  for (auto& who : task.units)
    who.products = {0};
  const auto [result, rounds] = plan_and_rounds(task);
  CHECK(result.deliveries[0].met);
  CHECK_FALSE(result.is_overloaded());
  CHECK(result.total_cost_eur() - result.cost_bound_eur.value() <= 1e-3 * result.turnover_eur);
  CHECK(rounds < 100);
}

TEST_CASE("a meter leaves out the kinks that its unit cannot feel") {
  const problem_terms task{.intervals = 2,
                           .step_hours = 1,
                           .connections = {{.name = "home",
                                            .import_kw = schedule{10, 10},
                                            .base_kw = {-2, -15},
                                            .import_fee_eur_mwh = schedule{100, 100}}}};
  const auto own = couplings_with_loads(task)(0);
  own->weigh({.overload = 50});
  meter_rows meter;
  CHECK(
      set_meter(own->rows, 4, HUGE_VAL, meter)); // The second load is past the limit at any power.
  CHECK(meter.kinks_kw == schedule{2, 15});
  CHECK(meter.prices == schedule{0.1, 50.1, 0, 0});
  set_meter(own->rows, 9, 1, meter);
  CHECK(meter.kinks_kw == schedule{-8, 5, 2, 15});
  CHECK(meter.prices == schedule{1.1, 1.1, 0.1, 0.1, 0, 0});
  CHECK(cost_at_rest_eur(own->rows, 1) == Approx(0.2 + 1.5 + 5));
}

TEST_CASE("a sample is spread evenly over the leaves, and stands for all of them") {
  const auto leaves = GENERATE(as<std::size_t>{}, 24, 157, 1000);
  price_call round{.stride = 8};
  double weights = 0;
  for (std::size_t leaf = 0, since = 0; leaf < leaves; ++leaf) {
    const bool is_asked = round.enter_leaves(leaf, leaf + 1, leaves);
    weights += is_asked ? round.weight : 0;
    since = is_asked ? 0 : since + 1;
    CHECK(since < 8);
  }
  CHECK(weights == Approx(leaves));
  CHECK_FALSE(round.enter_leaves(0, 4, leaves));
  CHECK(round.enter_leaves(0, 8, leaves));
}

TEST_CASE("a packed schedule comes back whole, and one that others hold is left alone") {
  const schedule power_kw{0, 0, 0, -2, 0, 3, 0, 0, 0};
  auto held = std::make_shared<const schedule>(power_kw);
  packed_schedule own{held};
  own.pack();
  CHECK(own.get() == held);
  const std::weak_ptr<const schedule> first = std::exchange(held, nullptr);
  own.pack();
  CHECK(first.expired());
  CHECK(*own.get() == power_kw);
  CHECK_FALSE(packed_schedule{});
}
