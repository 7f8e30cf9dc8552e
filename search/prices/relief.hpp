#pragma once

#include "search/prices/dual_ascent.hpp"

namespace cohort::core {

/// What a relief knows of its plan.
struct relief_outcome {
  std::vector<missing_room> missing{};
  bool is_overload_least = false;
  bool is_lack_least = false;
};

/// What the dispatch does where the limits cannot be kept with every target met. It knows neither
/// money nor products.
///
/// 1. It flattens: the least sum of squared overloads, from the innermost connections outwards.
///    That says how much room is missing.
/// 2. Unless the scenario keeps its targets, it flattens again without them, and then serves them:
///    the least lack within those flows, at prices that rise with the priority and the share.
/// 3. Each connection takes that plan's flows as its limits, and each unit its levels as its
///    targets. All later stages so have a problem that fits.
///
/// Units that switch are first taken as convex. Sweeps then round their schedules.
class relief {
public:
  explicit relief(dual_ascent& solver) : solver_(solver), port_(solver.port) {}

  /// Leaves its plan as the solver's trial and incumbent, also if the run is cut short. Without
  /// `tries_patterns`, the incumbent's patterns are not worth keeping.
  routine run(bool tries_patterns);

  /// The same by a few sweeps alone, for a run that has been cut short.
  routine salvage();

  /// Only finds out whether even the relaxation overloads. The incumbent becomes the trial.
  routine test(bool& is_short);

  const relief_outcome& outcome() const { return outcome_; }

private:
  routine begin();
  routine search(bool tries_patterns);
  routine end();
  routine soften();

  routine find_best(bool tries_patterns);
  routine settle_relaxed(bool keeps_rigid);
  routine choose_rigid();
  routine refill();
  routine even_out();
  routine shake();
  routine shed();

  routine settle();
  routine flatten();
  routine serve();
  routine converge(double enough_scale);
  routine sweep(sweep_order order);
  routine fill(bool is_last);
  routine survey();
  routine revert(coupling_step limits);

  plan_rank rank() const;
  bool consider();
  bool is_as_relaxed() const;
  bool gives_way() const { return !port_.task.keeps_targets && !priorities_.empty(); }
  std::vector<std::pair<double, double>> priority_bands() const;

  dual_ascent& solver_;
  price_port& port_;
  price_levels usual_;
  std::vector<double> priorities_;
  std::size_t rigid_ = 0;
  bool is_soft_ = false;
  plan_rank trial_;
  std::optional<plan_rank> best_;
  plan_rank relaxed_; ///< No plan beats it.
  relief_outcome outcome_;
};

} // namespace cohort::core
