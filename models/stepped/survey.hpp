#pragma once

#include "models/unit_model.hpp"

#include <cohort/extend.hpp>

namespace cohort::core {

/// What some samples tell of a user's model.
///
/// The model only states the cost of a whole schedule, but a search needs that of each step. So the
/// samples' costs are fitted by least squares, with a term for each start, for each interval that
/// it runs, for the power's square, and for each kW in either direction. If that does not explain
/// them, more samples give each period its own rates for a kW.
class survey {
public:
  survey(const step_model& steps, const sampler& draw, std::size_t intervals);

  /// The estimated cost of an interval that follows one with `before_kw`.
  double cost_eur(std::size_t t, double before_kw, double power_kw) const;

  /// The powers nearest to 0 that it was seen to run at, or 0 for a direction that it never took.
  step_model::range slightest_kw() const { return slightest_kw_; }
  double size_kw() const { return size_kw_; }

private:
  template <class Visit>
  void each_term(std::size_t t, double before_kw, double power_kw, Visit visit) const;
  void note_powers(const step_model& steps, const schedule& power_kw);
  bool fit(const step_model& steps, const sampler& draw, std::size_t periods);

  std::size_t intervals_;
  std::size_t periods_ = 1;
  std::vector<double> rates_; ///< One for each term.
  step_model::range slightest_kw_;
  double size_kw_ = 0;
};

} // namespace cohort::core
