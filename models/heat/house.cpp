#include "models/heat/house.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace cohort::core::heat {
namespace {

// Gains are given as the outdoor warming that would save as much heat.
constexpr double indoor_c = 20;
constexpr double internal_gains_k = 4;
constexpr double solar_gains_k_per_w_m2 = 0.008;
constexpr double lag_hours = 6; // of walls and floors behind the weather

/// The yearly sum of (indoor - gains - outdoor) in the DWD's test reference years, in kelvin hours.
constexpr double typical_kelvin_hours = 54'000;

struct habit {
  double from_hour;
  double to_hour;
  int times;
  double share; ///< Of a day's hot water, each time.
};

constexpr std::array habits{habit{6, 7, 1, 0.23}, habit{7.5, 8.5, 1, 0.23}, habit{19, 22, 1, 0.23},
                            habit{6, 23, 10, 0.031}};

} // namespace

std::vector<double> space_heating_kw(const environment& at, double annual_kwh) {
  const double loss_kw_per_k = annual_kwh / typical_kelvin_hours;
  const double follows = 1 - std::exp(-at.step_hours / lag_hours);
  std::vector<double> heat_kw(at.intervals());
  double felt_c = at.temperature_c.front();
  for (std::size_t t = 0; t < heat_kw.size(); ++t) {
    felt_c += follows * (at.temperature_c[t] - felt_c);
    const double sun_k =
        at.radiation_w_m2.empty() ? 0 : solar_gains_k_per_w_m2 * at.radiation_w_m2[t];
    heat_kw[t] = loss_kw_per_k * std::max(0.0, indoor_c - internal_gains_k - sun_k - felt_c);
  }
  return heat_kw;
}

std::vector<double> hot_water_kw(const environment& at, random_stream random) {
  const auto& clock = at.clock_hours;
  std::vector<double> heat_kw(clock.size());
  for (std::size_t first = 0, end = 0; first < clock.size(); first = end) {
    // A day ends where the clock falls back by more than a change of time could explain.
    for (end = first + 1; end < clock.size() && clock[end] > clock[end - 1] - 12;)
      ++end;
    for (const auto& usual : habits)
      for (int draw = 0; draw < usual.times; ++draw) {
        const double hour = random.uniform(usual.from_hour, usual.to_hour);
        auto t = first;
        while (t < end && clock[t] + at.step_hours <= hour)
          ++t;
        if (t < end && clock[t] <= hour)
          heat_kw[t] += usual.share * hot_water_kwh_a_day / at.step_hours;
      }
  }
  return heat_kw;
}

double heat_pump_cop(double outdoor_c) {
  // The median of hplib's 367 regulated air-to-water pumps at 35 C flow, held at 15 C outdoors.
  // The floor is appsim's least, 8.2 kW of heat from 2.4 kW.
  return std::clamp(4.0 + 0.155 * outdoor_c, 8.2 / 2.4, 6.3);
}

} // namespace cohort::core::heat
