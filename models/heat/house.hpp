#pragma once

#include "models/environment.hpp"
#include "models/random.hpp"

namespace cohort::core::heat {

/// A household's hot water: 160 litres a day, warmed by 35 K.
inline constexpr double hot_water_kwh_a_day = 6.5;

/// The heat in kW that a detached house loses beyond its gains. In a typical German year it adds up
/// to about `annual_kwh`.
std::vector<double> space_heating_kw(const environment& at, double annual_kwh);

/// The heat in kW that three showers and ten taps a day draw, at random times.
std::vector<double> hot_water_kw(const environment& at, random_stream random);

/// The heat that an air-to-water heat pump makes of one kW.
double heat_pump_cop(double outdoor_c);

} // namespace cohort::core::heat
