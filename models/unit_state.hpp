#pragma once

#include <cstddef>
#include <cstdint>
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
  std::size_t locked = 0;           ///< For how many more intervals it may not switch.
  std::optional<std::size_t> run{}; ///< How many intervals ago an appliance has last started.
  /// The state of a user's model, or what a table's present schedule has run so far.
  std::vector<double> own{};

  bool operator==(const unit_state&) const = default;
};

/// One time that a car's stay, an appliance's choice of starts or a product's window comes. Its
/// intervals count from the horizon's start, and may lie outside the horizon.
struct occurrence {
  std::int64_t first = 0;
  std::int64_t end = 0;
  std::size_t place = 0; ///< Among several that come in turn, as a car's `stays` do.
  std::size_t cycle = 0; ///< How often they all have come before.
};

/// What building a unit for a moved horizon takes, beside its keys. Those have no times then.
struct moved_unit {
  const unit_state& state;
  /// Those that are not over, up to the first that begins beyond the horizon.
  std::vector<occurrence> times{};
  /// Where in a table's schedules, or in the horizon of a user's model, the moved one begins.
  std::size_t phase = 0;
  /// What electricity costs it at best, if it is to value what it has left.
  std::optional<double> refill_eur_kwh{};
};

} // namespace cohort::core
