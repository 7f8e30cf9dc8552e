#include "models/stepped.hpp"
#include "tests/models/tariffs.hpp"

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// The default battery, whose limits do not tell when it is full or empty.
struct own_battery : cohort::step_model {
  state initial() const override { return {8.85 / 2}; }
  range limits(std::size_t /*interval*/, const state& /*before*/) const override {
    ++calls;
    return {-3.5, 3.5};
  }
  bool step(std::size_t /*interval*/, double power_kw, state& now) const override {
    ++calls;
    now[0] -= power_kw / 4 * (power_kw < 0 ? 0.93 : 1 / 0.93);
    return now[0] >= 0 && now[0] <= 8.85;
  }
  double cost_eur(std::span<const double> power_kw) const override {
    return std::accumulate(power_kw.begin(), power_kw.end(), 0.0,
                           [](double sum, double kw) { return sum + 0.01 * std::abs(kw) / 4; });
  }

  mutable std::size_t calls = 0;
};

/// It takes 4 kW or nothing for at least two intervals, and pays for each start.
struct own_boiler : cohort::step_model {
  state initial() const override { return {3, 0}; }
  range limits(std::size_t /*interval*/, const state& /*before*/) const override { return {-4, 0}; }
  bool step(std::size_t /*interval*/, double power_kw, state& now) const override {
    if (power_kw != -4 && (power_kw != 0 || now[1] == 1))
      return false;
    now = {now[0] - (power_kw + 1.3) / 4, power_kw == 0 ? 0 : std::min(now[1] + 1, 2.0)};
    return now[0] >= 0 && now[0] <= 6;
  }
  double cost_eur(std::span<const double> power_kw) const override {
    double cost = 0;
    for (std::size_t t = 0; t < power_kw.size(); ++t)
      cost += power_kw[t] < 0 && (t == 0 || power_kw[t - 1] == 0) ? 0.05 : 0;
    return cost;
  }
};

/// Each kW costs it a cent more than in the interval before.
struct tiring_generator : cohort::step_model {
  state initial() const override { return {}; }
  range limits(std::size_t /*interval*/, const state& /*before*/) const override { return {0, 2}; }
  bool step(std::size_t /*interval*/, double /*power_kw*/, state& /*now*/) const override {
    return true;
  }
  double cost_eur(std::span<const double> power_kw) const override {
    double cost = 0;
    for (std::size_t t = 0; t < power_kw.size(); ++t)
      cost += 0.01 * static_cast<double>(t) * power_kw[t];
    return cost;
  }
};

/// A day's prices, behind a meter with a fee and a steep limit if `is_metered`.
tariff tariff_of_a_day(bool is_metered, random_stream& random) {
  tariff rates;
  for (std::size_t t = 0; t < 96; ++t) {
    const double price = 0.025 + 0.015 * std::sin(static_cast<double>(t) / 8);
    rates.open(-HUGE_VAL, HUGE_VAL, -price - random.uniform(0, 0.005));
    if (is_metered) {
      const double load_kw = random.uniform(0, 2);
      rates.add(-0.01 - 30);
      rates.add({load_kw, 0.01});
      rates.add({load_kw - 4.5, 30});
    }
  }
  return rates;
}

} // namespace

TEST_CASE("a battery of one's own gains within a percent of the built-in one, in few calls") {
  random_stream random{GENERATE(range<std::uint64_t>(0, 4))};
  const auto rates = tariff_of_a_day(GENERATE(false, true), random);
  const auto gain_eur = [&](const shared_model& model) {
    return rates.cost_eur(schedule(96)) - total_eur(model, rates, followed(model, rates));
  };
  const auto own = std::make_shared<own_battery>();
  CHECK(gain_eur(make_stepped("own", own, 96)) ==
        Approx(gain_eur(make("battery", {{"cost_eur_per_kwh", 0.01}}, plain_environment(96))))
            .epsilon(0.01));
  CHECK(own->calls < 160'000);
}

TEST_CASE("an on/off unit of one's own costs within a percent of the built-in one") {
  random_stream random{GENERATE(range<std::uint64_t>(0, 8))};
  const auto rates = tariff_of_a_day(false, random);
  const auto own = make_stepped("own", std::make_shared<own_boiler>(), 96);
  const auto built_in = make("boiler",
                             {{"heat_demand_kw", steady(96, 1.3)},
                              {"store_kwh", 6.0},
                              {"loss_per_hour", 0.0},
                              {"min_on_minutes", 30.0},
                              {"start_cost_eur", 0.05}},
                             plain_environment(96));
  CHECK(total_eur(own, rates, followed(own, rates)) ==
        Approx(total_eur(built_in, rates, followed(built_in, rates))).epsilon(0.01));
}

TEST_CASE("a unit of one's own runs only while the price is above a cost that changes") {
  const auto model = make_stepped("own", std::make_shared<tiring_generator>(), 6);
  CHECK(followed(model, linear_tariff(schedule(6, 0.025))) == schedule{2, 2, 2, 0, 0, 0});
}
