#pragma once

// Tariffs for the tests of a turn's searches.

#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

namespace cohort::core::fleets {

inline tariff linear_tariff(const schedule& eur_per_kw) {
  tariff rates;
  for (const double price : eur_per_kw)
    rates.open(-HUGE_VAL, HUGE_VAL, -price);
  return rates;
}

/// Prices of either sign, a fee on drawing, and a steep limit on it. Hinges lie at whole kW.
inline tariff drawn_tariff(std::size_t intervals, random_stream& random) {
  tariff rates;
  const double steep = std::array{0.0, 3.0, 3000.0}[random.below(3)];
  for (std::size_t t = 0; t < intervals; ++t) {
    rates.open(-HUGE_VAL, HUGE_VAL, -random.uniform(-0.1, 0.2) - 0.05 - steep);
    rates.add({static_cast<double>(random.below(3)) - 1, 0.05});
    rates.add({-2 - static_cast<double>(random.below(3)), steep});
  }
  return rates;
}

/// A model's only answer, which has to be feasible.
inline schedule followed(const shared_model& model, const tariff& rates, double start_eur = 0) {
  const auto found = model->follow({rates, model->natural(), 1, start_eur, true});
  REQUIRE(found.size() == 1);
  REQUIRE_FALSE(model->check(found.front()));
  return found.front();
}

inline double total_eur(const shared_model& model, const tariff& rates, const schedule& power_kw) {
  return rates.cost_eur(power_kw) + model->cost_eur(power_kw);
}

} // namespace cohort::core::fleets
