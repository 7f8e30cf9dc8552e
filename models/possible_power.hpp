#pragma once

#include "models/unit_model.hpp"

namespace cohort::core {

/// Tells metering that a unit clearly cannot have run. It lets all pass if the model has no limits.
class possible_power {
public:
  possible_power(const unit_model& model, std::string_view type, std::size_t intervals);

  double largest_kw() const { return std::max(-least_kw_, most_kw_); }
  bool generates() const { return most_kw_ > 0; }

  /// It is many times the largest power, which counts as at least `floor_kw`.
  bool is_too_large(double power_kw, double floor_kw = 0) const;
  /// Beyond a standby, for a unit that only consumes or only generates.
  bool has_wrong_sign(double power_kw) const;

private:
  double least_kw_ = 0;
  double most_kw_ = 0;
  bool is_forecast_;
  bool is_battery_;
};

} // namespace cohort::core
