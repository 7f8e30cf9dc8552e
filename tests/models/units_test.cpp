#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

std::string broken_rule(const shared_model& model, const schedule& power_kw) {
  return model->check(power_kw).value_or(violation{"none", {}, ""}).rule;
}

schedule approach(const shared_model& model, const window& over, const schedule& wanted,
                  double cost_weight = 0) {
  return model->approach({over, wanted, cost_weight}, model->natural(), effort::thorough);
}

shared_model battery(std::size_t intervals, const keys& changes = {},
                     std::string_view type = "battery") {
  keys own{{"charge_kw", 5.0},
           {"discharge_kw", 4.0},
           {"capacity_kwh", 10.0},
           {"efficiency", 0.8},
           {"final_soc", 0.0}};
  own.insert(own.end(), changes.begin(), changes.end());
  return make(type, own, plain_environment(intervals, 3, 1));
}

/// A unit of any type with rules, its keys drawn from wide ranges and its size from 1 W to 1 MW.
shared_model random_unit(const environment& at, random_stream& random, double size) {
  const auto kw = [&](double least, double most) { return size * random.uniform(least, most); };
  const auto series_kw = [&](double most) {
    return numbers(random_rows(1, at.intervals(), random, 0, size * most).front());
  };
  const double cost = random.uniform(-0.1, 0.4);
  switch (const auto kind = random.below(6)) {
  case 0:
  case 1:
  case 2:
    return make(std::array{"chp", "heat_pump", "boiler"}[kind],
                {{"min_kw", kw(0, 2)},
                 {"max_kw", kw(3, 5)},
                 {"ramp_kw", kw(0.2, 3)},
                 {"min_on_minutes", random.uniform(0, 90)},
                 {"min_off_minutes", random.uniform(0, 60)},
                 {"heat_per_kw", numbers(random_rows(1, at.intervals(), random, 2, 3).front())},
                 {"heat_offset_kw", kw(0, 1)},
                 {"heat_demand_kw", series_kw(7)},
                 {"store_kwh", kw(12, 30)},
                 {"soc", random.uniform(0.3, 0.9)},
                 {"final_soc", random.uniform(0, 0.5)},
                 {"loss_per_hour", random.uniform(0, 0.05)},
                 {"cost_eur_per_kwh", cost}},
                at);
  case 3:
  case 4:
    return make("ev",
                {{"charge_kw", kw(3, 6)},
                 {"discharge_kw", kind == 3 ? 0 : kw(1, 6)},
                 {"capacity_kwh", kw(2, 10)},
                 {"efficiency", random.uniform(0.7, 1)},
                 {"soc", random.uniform()},
                 {"final_soc", random.uniform()},
                 {"arrive", static_cast<double>(random.below(8))},
                 {"cost_eur_per_kwh", cost}},
                at);
  default:
    return make("wind", {{"available_kw", series_kw(5)}, {"cost_eur_per_kwh", cost}}, at);
  }
}

} // namespace

TEST_CASE("a stream's numbers follow from its labels alone") {
  random_stream used{7};
  used.uniform();
  CHECK(used.fork("a").fork(3).uniform() == random_stream{7}.fork("a").fork(3).uniform());
  CHECK(used.fork("a").uniform() != used.fork("b").uniform());
  CHECK(random_stream{0}.uniform() == 0x6627e8d5 * 0x1p-32); // Random123's known answer
}

TEST_CASE("weights multiply the differences under both distances") {
  window over{{0, 2}, {3, 2}};
  CHECK(over.length_after(schedule{2, 1}, schedule{1, 99, 3}) == 5);
  over.distance = metric::manhattan;
  CHECK(over.length_after(schedule{2, 1}, schedule{1, 99, 3}) == 7);
}

TEST_CASE("a battery loses on the way in and on the way out") {
  CHECK(broken_rule(battery(2), {4, 0}) == "none"); // takes all 5 kWh
  CHECK(broken_rule(battery(2), {4, 0.001}) == "capacity_kwh");
  CHECK(broken_rule(battery(2), {-5, -1.25}) == "none"); // adds 5 kWh
  CHECK(broken_rule(battery(2), {-5, -1.26}) == "capacity_kwh");
  CHECK(broken_rule(battery(2), {-5.1, 0}) == "charge_kw");
  CHECK(broken_rule(battery(2), {-5, 4.1}) == "discharge_kw");
  CHECK(broken_rule(battery(2, {{"final_soc", 0.5}}), {0, 0.1}) == "final_soc");
}

TEST_CASE("a battery rests unless it has to prepare") {
  CHECK(battery(4)->natural() == schedule(4, 0));
  CHECK(approach(battery(4), span_of(2, 3), {2}) == schedule{0, 0, 2, 0});
  // 8 kWh out take 10 from the store, so 6.25 must go in first.
  const auto power_kw = approach(battery(5), span_of(2, 4), {4, 4});
  CHECK(power_kw[0] + power_kw[1] == Approx(-6.25));
  CHECK_THAT(schedule(power_kw.begin() + 2, power_kw.end()), Catch::Approx(schedule{4, 4, 0}));
}

TEST_CASE("a battery that is too small spreads its energy evenly") {
  for (const double power : approach(battery(4), span_of(0, 4), {3, 3, 3, 3}))
    CHECK(power == Approx(1).margin(0.15));
}

TEST_CASE("an EV has power only while it is plugged in, and charges on arrival") {
  const auto car = battery(5, {{"arrive", 1.0}, {"depart", 4.0}, {"final_soc", 1.0}}, "ev");
  CHECK_THAT(car->natural(), Catch::Approx(schedule{0, -5, -1.25, 0, 0}));
  CHECK(broken_rule(car, {-1.25, -5, 0, 0, 0}) == "arrive");
  CHECK(broken_rule(car, {0, -5, 0, 0, -1.25}) == "depart");
  CHECK_THROWS_WITH(battery(5, {{"arrive", 1.0}, {"depart", 2.0}, {"final_soc", 1.0}}, "ev"),
                    Catch::Contains("reaches 9 kWh"));
  CHECK_THROWS_WITH(battery(5, {{"arrive", 3.0}, {"depart", 2.0}}, "ev"),
                    Catch::Contains("after arrive"));
}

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

TEST_CASE("a table allows only its own rows, and rests on its cheapest") {
  const auto model = table({{1, 2}, {3, 4}, {1, 2}}, {5, 2, 4});
  CHECK(model->natural() == schedule{3, 4});
  CHECK(model->cost_eur(schedule{1, 2}) == 4);
  CHECK(broken_rule(model, {1, 4}) == "schedules");
  CHECK_THROWS_WITH(table({{1}, {2}}, {1}), Catch::Contains("1 costs for 2 schedules"));
}

TEST_CASE("a unit does not deliver what costs more than it is worth") {
  const auto model = battery(2, {{"cost_eur_per_kwh", 0.5}});
  const auto over = span_of(0, 1, metric::manhattan);
  CHECK(model->cost_eur(schedule{2, -1}) == 1.5);
  CHECK(approach(model, over, {2}, 1.9) == schedule{2, 0});
  CHECK(approach(model, over, {2}, 2.1) == schedule{0, 0});
}

TEST_CASE("the bound on a battery's earnings is what buying low and selling high makes") {
  // 5 kW for an hour at 1 make the store 9 kWh; 4 kW at 3 and 3.2 kW at 2 empty it.
  CHECK(battery(3)->most_earned(span_of(0, 3), schedule{1, 2, 3}) == Approx(-5 + 6.4 + 12));
}

TEST_CASE("every sample and every approach is feasible, and none earns more than the bound") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 150)))};
  const double size = std::array{1e-3, 1.0, 1e3}[random.below(3)];
  const auto at = plain_environment(32);
  const auto model = random_unit(at, random, size);
  auto over = span_of(random.below(12), 13 + random.below(20),
                      random.chance(0.5) ? metric::manhattan : metric::euclidean);
  over.weights = random_rows(1, over.size(), random, 0.1, 2).front();
  const auto prices = random_rows(1, over.size(), random, -1, 1).front();
  const double most = model->most_earned(over, prices) + 1e-7 * size;
  REQUIRE_FALSE(model->check(model->natural()));

  const auto draw = model->samples(random.fork(1));
  schedule sample(at.intervals());
  for (std::size_t k = 0; k < 6; ++k) {
    draw(k, sample);
    REQUIRE_FALSE(model->check(sample));
    auto wanted = random_rows(1, over.size(), random, -5 * size, 5 * size).front();
    if (k == 0) // a target that earns much
      std::ranges::transform(prices, wanted.begin(),
                             [&](double price) { return 100 * size * price; });
    const target asked{over, wanted, k % 3 == 2 ? 2.0 : 0};
    const auto value = [&](const schedule& power_kw) {
      return over.length_after(wanted, power_kw) + asked.cost_weight * model->cost_eur(power_kw);
    };
    const auto near = model->approach(asked, sample, k % 2 == 0 ? effort::thorough : effort::quick);
    REQUIRE_FALSE(model->check(near));
    if (asked.cost_weight == 0)
      CHECK(value(near) <= value(sample) + 1e-9 * size);
    CHECK(over.earned(prices, near) <= most);
  }
}
