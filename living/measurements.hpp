#pragma once

// Each of these throws an input_error that names the unit and the key.

#include "config/scenario.hpp"

#include <cohort/fleet.hpp>

namespace cohort::core {

/// Its numbers lie in their ranges, and it has a `measured_kw` only where time passes.
void require_sound(const measured_state& measured, bool does_time_pass);

/// It refuses a `measured_kw` that the unit clearly cannot have run, as one in W would be.
void require_possible(const unit& who, const unit_model& model, double measured_kw,
                      std::size_t intervals);

inline bool says_of_a_unit(const measured_state& measured) {
  return measured.soc || measured.drawn_kwh || measured.initial_kw || measured.measured_kw;
}

/// For a unit of this type. Its model is null if it could not be built.
void take_state(const measured_state& measured, std::string_view type, const unit_model* model,
                unit_state& state);

/// The peak is that of the connection's first charge on import.
void take_peak(const measured_state& measured, const scenario& present, carried_states& states);

} // namespace cohort::core
