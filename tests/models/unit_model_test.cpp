#include "models/random.hpp"
#include "tests/fleets.hpp"
#include "tests/models/units.hpp"

#include <catch2/catch.hpp>

#include <algorithm>
#include <array>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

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

TEST_CASE("every sample and every approach is feasible, and none earns more than the bound") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 150)))};
  const double size = std::array{1e-3, 1.0, 1e3}[random.below(3)];
  const auto at = plain_environment(32);
  const auto model = random_unit(at, random, size);
  auto over = span_of(random.below(12), 13 + random.below(20),
                      random.chance(0.5) ? metric::manhattan : metric::euclidean);
  over.weights = random_rows(1, over.size(), random, 0.1, 2).front();
  const auto prices = random_rows(1, over.size(), random, -1, 1).front();
  const double most =
      model->most_profit(over.spread(prices, model->natural().size()), 0, effort::thorough) +
      1e-7 * size;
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
