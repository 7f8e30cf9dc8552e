#pragma once

#include "search/driver/exchange.hpp"
#include "search/parameters.hpp"
#include "search/prices/price_port.hpp"
#include "search/residuals.hpp"

namespace cohort::core {

/// One step of the proximal method of multipliers. It searches the prices at which the units'
/// answers around their trial schedules keep all couplings.
struct price_pass {
  /// An exact pass ends when every limit and product holds, as far as the penalties are worth it.
  /// Any other ends when what is lacking is small beside how far the units have moved.
  bool is_exact = false;
  double waste_eur = 0; ///< What an exact one lets the prices of rows with room to spare cost.
  /// An exact one leaves the prices rough at connections that have only fees.
  bool leaves_fees_rough = false;
  bool yields_to_cycling = false; ///< If a store `can_cycle`, it ends at its first setback.
  /// How often it may still lower the port's scale, where the prices have far to go.
  std::size_t shrinkages = 0;

  std::size_t most_rounds = parameters.prices.most_rounds;

  bool may_sample = true;          ///< A large fleet searches on a sample first.
  bool is_exact_unsampled = false; ///< It is exact too unless a sample has found its prices.

  // What it has come to:
  bool was_exact = false;
  bool has_converged = false;
  bool has_sampled = false; ///< And the sample has found its prices.

  /// The answers to the best prices become the trial, also if the run is cut short meanwhile.
  routine run(price_port& port);
  routine find_prices(price_port& port);
  routine take_steps(price_port& port, bool exactly);
};

/// The part of a step to try after the whole has lost, from the dual's gain and its slopes at both
/// ends.
double shortened_step(double gain, double slope_before, double slope_after);

/// Fits the members' schedules to the products that are not met, by exact passes that know neither
/// money nor limits. Nobody changes products or patterns. A product's members take their answers
/// only if these beat their schedules, and `on_gain` is called once the residuals say so.
///
/// A convex unit starts from its natural schedule, so the plan departs least from what the owners
/// would do anyway. With `is_frugal`, no store is cycled in preparation for a window.
routine fit_profiles(round_exchange& agents, const problem_terms& task, std::size_t units,
                     residuals& residual, bool is_frugal, random_stream random,
                     const std::function<void()>& on_gain);

} // namespace cohort::core
