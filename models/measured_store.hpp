#pragma once

// A store whose level has been measured within the horizon goes on from that level.

#include "models/unit_model.hpp"

namespace cohort::core {

struct measured_level {
  std::size_t interval = 0; ///< At its start.
  double kwh = 0;
};

/// The model of a battery, a car or a heat-led unit.
class store_model : public unit_model {
public:
  /// As `after`, but the store takes these levels on the way. They ascend, and none is later than
  /// the past's end.
  virtual continuation after_measuring(std::span<const double> past_kw, std::size_t present_from,
                                       std::span<const measured_level> levels) const = 0;

  continuation after(std::span<const double> past_kw, std::size_t present_from) const final {
    return after_measuring(past_kw, present_from, {});
  }

  /// The share of the store that outlasts an interval.
  virtual double kept_share() const = 0;

  /// The same car without the trip that it is on at the start of an interval, or has just come back
  /// from. Null if there is none.
  virtual std::shared_ptr<const store_model> without_trip(std::size_t /*interval*/) const {
    return nullptr;
  }
};

/// The model with these levels, which ascend. A car that is away will arrive with its level. All
/// before the last level is fact, and keeps every rule. Only what `after` gives from then on can
/// negotiate.
std::shared_ptr<const unit_model> with_measured_levels(std::shared_ptr<const store_model> model,
                                                       std::vector<measured_level> levels);

/// The model without such levels, which is any other itself.
std::shared_ptr<const unit_model> without_measured_levels(std::shared_ptr<const unit_model> model);

} // namespace cohort::core
