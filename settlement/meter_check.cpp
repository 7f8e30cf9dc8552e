#include "settlement/meter_check.hpp"

#include "io/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

/// A unit at rest may draw this share of its largest power, or this much if that is more.
constexpr double standby_share = 0.05;
constexpr double least_standby_kw = 0.1;

/// Metering may be so many times a unit's largest power. That of sun and wind is only a forecast.
constexpr double most_times_largest = 10;
constexpr double most_times_forecast = 100;

/// The least and the most power of any interval. Both are 0 where the model does not tell.
std::pair<double, double> power_range_kw(const unit_model& model, std::size_t intervals) {
  if (const auto limits = model.limits())
    return {std::ranges::min(limits->least_kw), std::ranges::max(limits->most_kw)};
  std::pair range_kw{0.0, 0.0};
  if (const auto count = model.listed().value_or(0); count > 0) {
    const auto sample = model.samples(random_stream{});
    schedule power_kw(intervals);
    for (std::size_t k = 0; k < count; ++k) {
      sample(k, power_kw);
      const auto [least_kw, most_kw] = std::ranges::minmax(power_kw);
      range_kw = {std::min(range_kw.first, least_kw), std::max(range_kw.second, most_kw)};
    }
  }
  return range_kw;
}

} // namespace

void require_possible(std::span<const double> power_kw, const unit& who,
                      std::string_view consumption_header, const horizon& day, const place& at) {
  const auto refuse_first = [&](auto is_wrong, const std::string& cause) {
    if (const auto found = std::ranges::find_if(power_kw, is_wrong); found != power_kw.end())
      throw input_error(
          at, fmt::format("unit '{}' is metered at {:g} kW at {}, {}", who.name, *found,
                          day.label(static_cast<std::size_t>(found - power_kw.begin())), cause));
  };
  if (!consumption_header.empty())
    refuse_first([](double kw) { return kw > 0; },
                 fmt::format("which is generation, but the header {} says consumption. Give the "
                             "scenario `metering: {{scale: -1}}` if consumption is positive in "
                             "this file, or else `metering: {{scale: 1}}`",
                             in_quotes(consumption_header)));
  const auto [least_kw, most_kw] = power_range_kw(*who.model, day.intervals());
  const double largest_kw = std::max(-least_kw, most_kw);
  if (largest_kw == 0)
    return;
  const double times =
      who.type == "pv" || who.type == "wind" ? most_times_forecast : most_times_largest;
  refuse_first([&](double kw) { return std::abs(kw) > times * largest_kw; },
               fmt::format("but its largest power is {:g} kW. If the numbers are in another unit, "
                           "put that into the header or into the scenario, as in `metering: "
                           "{{unit: W}}`; if not, correct the unit's keys",
                           largest_kw));
  // A battery that is not allowed to go one way still can.
  if ((least_kw < 0 && most_kw > 0) || who.type == "battery")
    return;
  const bool generates = most_kw > 0;
  const double standby_kw = std::max(least_standby_kw, standby_share * largest_kw);
  refuse_first([&](double kw) { return (generates ? -kw : kw) > standby_kw; },
               fmt::format("but it can only {}. Generation is positive and consumption negative, "
                           "so change the sign of its numbers, or that of the whole file with the "
                           "scenario's `metering: {{scale: -1}}`",
                           generates ? "generate" : "consume"));
}

} // namespace cohort::core
