#include "models/possible_power.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {

possible_power::possible_power(const unit_model& model, std::string_view type,
                               std::size_t intervals)
    : is_forecast_(type == "pv" || type == "wind"), is_battery_(type == "battery") {
  if (const auto limits = model.limits()) {
    least_kw_ = std::ranges::min(limits->least_kw);
    most_kw_ = std::ranges::max(limits->most_kw);
  } else if (const auto count = model.listed().value_or(0); count > 0) {
    const auto sample = model.samples(random_stream{});
    schedule power_kw(intervals);
    for (std::size_t k = 0; k < count; ++k) {
      sample(k, power_kw);
      least_kw_ = std::min(least_kw_, std::ranges::min(power_kw));
      most_kw_ = std::max(most_kw_, std::ranges::max(power_kw));
    }
  }
}

bool possible_power::is_too_large(double power_kw, double floor_kw) const {
  // The largest power of sun and wind is only a forecast.
  const double most_times = is_forecast_ ? 100 : 10;
  return largest_kw() != 0 && std::abs(power_kw) > most_times * std::max(largest_kw(), floor_kw);
}

bool possible_power::has_wrong_sign(double power_kw) const {
  // A unit at rest may draw this share of its largest power, or this much if that is more.
  constexpr double standby_share = 0.05;
  constexpr double least_standby_kw = 0.1;
  // A battery that is not allowed to go one way still can.
  if (largest_kw() == 0 || (least_kw_ < 0 && most_kw_ > 0) || is_battery_)
    return false;
  return (generates() ? -power_kw : power_kw) >
         std::max(least_standby_kw, standby_share * largest_kw());
}

} // namespace cohort::core
