#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

#include <algorithm>
#include <numeric>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

double profit_of(const shared_model& model, const schedule& eur_per_kw, const schedule& power_kw) {
  return std::inner_product(eur_per_kw.begin(), eur_per_kw.end(), power_kw.begin(), 0.0) -
         model->cost_eur(power_kw);
}

double best_sampled_profit(const shared_model& model, const schedule& eur_per_kw) {
  const auto draw = model->samples(random_stream{1});
  schedule power_kw(eur_per_kw.size());
  double best = profit_of(model, eur_per_kw, model->natural());
  for (std::size_t k = 0; k < 200; ++k) {
    draw(k, power_kw);
    best = std::max(best, profit_of(model, eur_per_kw, power_kw));
  }
  return best;
}

} // namespace

TEST_CASE("a convex unit's answer to a steep signal makes the most that it says it can") {
  random_stream random{GENERATE(range<std::uint64_t>(1, 9))};
  const std::string type = GENERATE("battery", "ev", "pv");
  const auto model =
      make(type, {{"cost_eur_per_kwh", random.uniform(0, 0.03)}}, plain_environment(24, 3, 1));
  const auto eur_per_kw = random_rows(1, 24, random, type == "battery" ? 0 : -0.1, 0.1).front();

  constexpr double scale = 1e5;
  auto signal = eur_per_kw;
  for (double& price : signal)
    price *= scale;
  const auto over = span_of(0, 24);
  auto sums = price_sums::zeros(24);
  schedule power_kw;
  double hint = 0;
  model->answer_prices({over, signal, model->natural(), false, scale}, hint, sums, &power_kw);

  CHECK_FALSE(model->check(power_kw));
  CHECK(sums.scaled_cost == Approx(scale * model->cost_eur(power_kw)));
  CHECK(profit_of(model, eur_per_kw, power_kw) ==
        Approx(model->most_profit(eur_per_kw, 1, effort::quick)).margin(1e-4));
  CHECK(profit_of(model, eur_per_kw, power_kw) >= best_sampled_profit(model, eur_per_kw) - 1e-4);
}

TEST_CASE("a unit that switches follows a tariff better than its samples, and within its bound") {
  random_stream random{GENERATE(range<std::uint64_t>(1, 5))};
  const auto model = make(GENERATE("chp", "heat_pump", "boiler"), {{"cost_eur_per_kwh", 0.04}},
                          plain_environment(48));
  const auto eur_per_kw = random_rows(1, 48, random, -0.01, 0.04).front();
  tariff rates;
  for (const double price : eur_per_kw)
    rates.open(-100, 100, -price);

  double best = -HUGE_VAL;
  for (const auto& power_kw : model->follow({rates, model->natural()})) {
    CHECK_FALSE(model->check(power_kw));
    best = std::max(best, profit_of(model, eur_per_kw, power_kw));
  }
  CHECK(best >= best_sampled_profit(model, eur_per_kw));
  CHECK(best <= model->most_profit(eur_per_kw, 1, effort::thorough) + 1e-9);
}

TEST_CASE("a heat pump stays below a steep hinge of its tariff") {
  const auto model = make("heat_pump", keys{}, plain_environment(48));
  const double lowest_kw = std::ranges::min(model->limits().value().least_kw);
  tariff rates;
  for (std::size_t t = 0; t < 48; ++t) {
    rates.open(lowest_kw, 0, t < 24 ? -10.01 : -10.05);
    rates.add({0.83 * lowest_kw, 10});
  }
  CHECK(std::ranges::min(model->follow({rates, model->natural()}).front()) ==
        Approx(0.83 * lowest_kw));
}

TEST_CASE("a store at a meter makes the most that it says it can, at the prices that it names") {
  constexpr std::size_t count = 12;
  random_stream random{GENERATE(as<std::uint64_t>{}, 1, 2, 3, 4)};
  const auto store = fleets::make(GENERATE("battery", "ev"),
                                  {{"capacity_kwh", 9.0},
                                   {"charge_kw", 4.0},
                                   {"soc", 0.3},
                                   {"final_soc", 0.7},
                                   {"efficiency", 0.9}},
                                  fleets::plain_environment(count, 3, 1));
  meter_rows meter{count, 4};
  for (const double kink_kw : {-3.0, 0.0, 2.5})
    for (std::size_t t = 0; t < count; ++t)
      meter.kinks_kw.push_back(kink_kw + random.uniform(-1, 1));
  for (const double price : {0.9, 0.15, -0.01, -0.03})
    meter.prices.insert(meter.prices.end(), count, price);
  schedule prices(count);
  std::ranges::generate(prices, [&] { return random.uniform(0.04, 0.4); });

  constexpr double scale = 1e5;
  auto signal = prices;
  std::ranges::for_each(signal, [](double& own) { own *= scale; });
  const window over{{0}, {1}};
  schedule named(count);
  const auto answer = [&](const meter_rows* at) {
    auto sums = price_sums::zeros(count);
    double hint = 0;
    schedule power_kw;
    store->answer_prices({.over = over,
                          .signal = signal,
                          .centre_kw = store->natural(),
                          .meter = at,
                          .meter_scale = scale,
                          .meter_prices = at != nullptr ? named : std::span<double>{}},
                         hint, sums, &power_kw);
    return power_kw;
  };
  const auto power_kw = answer(&meter);
  CHECK_FALSE(store->check(power_kw));

  double made = 0;
  for (std::size_t t = 0; t < count; ++t) {
    made += (prices[t] + meter.price(0)[t]) * power_kw[t];
    for (std::size_t k = 0; k < 3; ++k)
      made += (meter.price(k + 1)[t] - meter.price(k)[t]) *
              (std::max(power_kw[t], meter.kink_kw(k)[t]) - std::max(0.0, meter.kink_kw(k)[t]));
    signal[t] += scale * named[t];
  }
  CHECK(made == Approx(store->most_profit_at(meter, prices)).margin(1e-3));
  CHECK_THAT(answer(nullptr), Catch::Approx(power_kw).margin(1e-6));
}
