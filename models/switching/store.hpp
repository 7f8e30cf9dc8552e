#pragma once

#include "models/energy_cost.hpp"
#include "models/tariff.hpp"

#include <array>
#include <cmath>

// The cheapest schedule at a tariff for any unit that switches and has one store.
//
// Dynamic programming goes backwards through the intervals. For each mode (on or off, and for how
// long that is locked) it holds the least cost of the rest as a piecewise linear function of the
// level. A walk forwards then follows these functions. That is exact unless a function has so many
// pieces that it is thinned, or a ramp binds.

namespace cohort::core::switching {

struct bounds {
  double least = -HUGE_VAL;
  double most = HUGE_VAL;
};

/// One way to spend an interval, such as resting or charging. Its power has one sign.
struct option {
  bool is_on = false;
  bounds power_kw{0, 0};
  double base_kwh = 0; ///< It adds this to the store, and so much for each kW.
  double kwh_per_kw = 0;
  bounds ends_kwh{};

  double adds_kwh(double kw) const { return base_kwh + kwh_per_kw * kw; }
};

/// The rules of one interval.
class stage {
public:
  bounds ends_kwh;
  double wanted_kwh = -HUGE_VAL; ///< Where the cost is the same, it heads for this level.

  void add(const option& way) { options_[count_++] = way; }
  std::span<const option> options() const { return {options_.data(), count_}; }

private:
  std::array<option, 3> options_;
  std::size_t count_ = 0;
};

struct mode {
  bool is_on = false;
  std::size_t locked = 0; ///< For how many more intervals it may not switch.
};

struct store {
  std::size_t first = 0; ///< The interval of the first stage. Outside its stages the power is 0.
  std::vector<stage> stages{};
  double size_kwh = 0; ///< The scale of its levels, which may be off by `rounding` of this.
  double keep = 1;     ///< The share of the level that outlasts an interval.
  double start_kwh = 0;
  mode start{};
  std::size_t min_on = 0; ///< 0 if no option is on.
  std::size_t min_off = 1;
  double ramp_kw = HUGE_VAL; ///< Between two intervals that are both on.
  double initial_kw = 0;
  bool is_coarse = false;     ///< Its functions keep only a few pieces.
  double wear_eur_per_kw = 0; ///< What a positive power costs on top.
  double final_eur_kwh = 0;   ///< What each kWh earns that is left after the last stage.

  std::size_t modes() const { return min_on + min_off; }
  std::size_t index(mode now) const { return now.is_on ? min_off + now.locked : now.locked; }
  bool allows(mode now, bool is_on) const { return now.is_on == is_on || now.locked == 0; }
  mode after(mode now, bool is_on) const {
    if (is_on != now.is_on)
      return {is_on, (is_on ? min_on : min_off) - 1};
    return {is_on, now.locked > 0 ? now.locked - 1 : 0};
  }
};

/// One schedule, or none if the search has met only dead ends. Of equally cheap ones it takes that
/// with the fewest starts.
std::vector<schedule> cheapest(const store& unit, const energy_cost& cost,
                               const tariff_question& asked);

} // namespace cohort::core::switching
