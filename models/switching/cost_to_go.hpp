#pragma once

#include "models/switching/curve.hpp"

namespace cohort::core::switching {

/// What each choice costs a unit.
struct charges {
  charges(const store& unit, const energy_cost& cost, const tariff_question& asked,
          double slack_share);

  double of(std::size_t step, double power_kw) const {
    return rates.cost_eur(first + step, power_kw) + own_eur_per_kw * std::abs(power_kw) +
           wear_eur_per_kw * std::max(power_kw, 0.0);
  }

  const tariff& rates;
  std::size_t first;
  double own_eur_per_kw;
  double wear_eur_per_kw;
  double final_eur_kwh;
  double slack_kwh;     ///< Every limit is this much wider, so that no piece is a single point.
  double noise_eur = 0; ///< Costs that differ by less are equal.
  double start_eur = 0; ///< Above the noise, so that fewer starts win a tie.
  double scale_eur = 0; ///< The least that any interval's choice is about.
};

/// The least cost of the rest of the horizon, for each stage, mode and level. It ignores ramps.
class cost_to_go {
public:
  cost_to_go(const store& unit, const charges& costs);

  /// From the end of a stage on.
  curve_view after(std::size_t step, mode now) const {
    const auto k = (unit_.stages.size() - 1 - step) * unit_.modes() + unit_.index(now);
    return {pieces_.data() + ends_[k], pieces_.data() + ends_[k + 1]};
  }

  double at(curve_view rest, double kwh) const { return algebra_.at(rest, kwh); }

private:
  void add_stage(std::size_t step, std::span<const bounds> reached_kwh);
  void enter(std::size_t step, mode next, curve& best);
  void take(std::size_t step, const option& way, curve& rest);
  void record(curve& rest);

  const store& unit_;
  const charges& costs_;
  curve_algebra algebra_;
  std::size_t most_joints_;
  curve pieces_; ///< Those after the last stage come first.
  std::vector<std::size_t> ends_{0};
  std::vector<curve>
      entered_; ///< For each mode: the cost of a stage that ends in it, and the rest.
  curve taken_, lower_;
  std::vector<double> kinks_kw_;
};

} // namespace cohort::core::switching
