#pragma once

#include "models/storage/bands.hpp"

// A battery's or a car's side of a price question, as the pieces of a chain.

namespace cohort::core {

/// The series begin at the chain's first step, and have a number for each.
struct priced_store {
  const double* centre_kw = nullptr;
  const double* signal = nullptr;
  double size_kw = 0;
  double charge_cost_kw = 0;    ///< What its own cost takes off charging,
  double discharge_cost_kw = 0; ///< and off discharging.
  double gain = 0;              ///< The kWh that a kW of charging stores,
  double drain = 0;             ///< and that a kW of discharging takes.
  load_band band{};
  const load_band* bands = nullptr; ///< Unless null, these hold in place of the one band.
  bool has_two_sides = false;       ///< Some band may have both sides of zero.
  std::uint64_t side_seed = 0;
  const meter_rows* meter = nullptr;
  double meter_kw = 0; ///< What a price of 1 at the meter takes off a load.

  std::size_t pieces_a_step() const {
    return (meter != nullptr ? meter->ranges : 1) + (has_two_sides ? 1 : 0);
  }
};

/// Each step gets a piece between any two of its corners: its band's ends, zero, and the meter's
/// kinks. Where a negative value of energy would have both sides of zero in use, the side that the
/// centre is not on begins only where the other has ended.
void set_pieces(store_chain& chain, const priced_store& store);

/// What the solved chain's power earns at the meter, beyond what the centre does.
double meter_gain_eur(const store_chain& solved, const priced_store& store);

/// The meter's prices at which the store would have given the same answer without knowing the
/// meter. Where there are many, they are those of its side of a kink. `prices` is for the horizon.
void write_meter_prices(const store_chain& solved, const priced_store& store,
                        std::span<double> prices);

} // namespace cohort::core
