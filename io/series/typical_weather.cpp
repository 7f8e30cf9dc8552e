#include "io/series/timeline.hpp"
#include "io/series/weather.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace cohort::core {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;
constexpr double degree = full_turn / 360;
constexpr double latitude = 51 * degree;

/// The day that is used where the horizon has none: cool enough to heat, with some sun.
constexpr cctz::civil_day heating_day(2027, 3, 1);

/// 1 on the day of the year given, and -1 half a year later.
double season(cctz::civil_day day, int peak_day) {
  return std::cos(full_turn * (cctz::get_yearday(day) - peak_day) / 365);
}

/// What sets one day apart from the season's mean.
struct day_weather {
  double mean_c;
  double clearness; ///< The share of a clear sky's radiation that arrives.
};

day_weather draw_day(cctz::civil_day day, const random_stream& random) {
  auto draws = random.fork(static_cast<std::uint64_t>(day - cctz::civil_day()));
  const auto summer = season(day, 200);
  return {9.5 + 8.5 * summer + draws.uniform(-2, 2),
          0.55 + 0.1 * summer + draws.uniform(-0.2, 0.2)};
}

/// Haurwitz's model, from the sun's height.
double clear_sky_w_m2(cctz::civil_day day, double solar_hour) {
  const auto declination = 23.44 * degree * season(day, 172);
  const auto height =
      std::sin(latitude) * std::sin(declination) +
      std::cos(latitude) * std::cos(declination) * std::cos(full_turn * (solar_hour - 12) / 24);
  return height > 0 ? 1098 * height * std::exp(-0.057 / height) : 0;
}

} // namespace

environment typical_weather(const horizon& over, random_stream random) {
  environment result{over.step_hours(), over.clock_hours(), {}, {}};
  const auto zone = standard_time(over);
  for (std::size_t i = 0; i < over.intervals(); ++i) {
    const auto time = cctz::convert(over.start(i), zone);
    const auto hour = time.hour() + time.minute() / 60.0 + over.step_hours() / 2;
    const auto day = cctz::civil_day(time) + (over.dated() ? 0 : heating_day - cctz::civil_day());
    const auto today = draw_day(day, random);
    // From noon to noon the mean glides into the next day's, so that midnight has no jump.
    const auto neighbour = draw_day(day + (hour < 12 ? -1 : 1), random);
    const auto mean_c = std::lerp(today.mean_c, neighbour.mean_c, std::abs(hour - 12) / 24);
    const auto swing_c = 3 + 1.5 * season(day, 172);
    result.temperature_c.push_back(mean_c + swing_c * std::cos(full_turn * (hour - 15) / 24));
    result.radiation_w_m2.push_back(today.clearness * clear_sky_w_m2(day, hour));
  }
  return result;
}

} // namespace cohort::core
