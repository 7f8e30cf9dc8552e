#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace cohort::core {

/// What a unit takes along when its horizon moves on. Whatever is empty follows from its keys.
struct unit_state {
  /// Of a store. A car that has `energy_kwh` has what it has drawn in its present stay instead.
  std::optional<double> soc{};
  std::optional<double> drawn_kwh{};
  bool is_measured = false; ///< So a car that is away will arrive with that `soc`.
  /// In the interval before, of a unit that switches. It is 0 while that is off.
  std::optional<double> load_kw{};
  std::size_t locked = 0; ///< For how many more intervals it may not switch.
  /// How many intervals ago an appliance has last started, or the row that a table is running.
  std::optional<std::size_t> run{};
  std::vector<double> own{}; ///< Of a user's model.

  bool operator==(const unit_state&) const = default;
};

} // namespace cohort::core
