#pragma once

#include "models/environment.hpp"
#include "models/schedule_table.hpp"
#include "models/unit_model.hpp"

#include <limits>
#include <memory>
#include <stdexcept>
#include <string_view>
#include <variant>

namespace cohort::core {

/// No number in a scenario is larger, so that squares and sums stay far from overflow.
inline constexpr double largest_number = 1e15;

/// The value of a limit that does not hold.
inline constexpr double no_limit = std::numeric_limits<double>::infinity();

/// Numbers that many units may share.
using series = std::shared_ptr<const std::vector<double>>;

/// A time for which a car is plugged in.
struct stay {
  std::size_t arrive = 0;
  std::size_t depart = 0;
  double used_kwh = 0; ///< Has left the store before it arrives.
  std::optional<double> final_soc{};
};

using stay_list = std::shared_ptr<const std::vector<stay>>;

enum class key_kind {
  number,       ///< A double.
  flag,         ///< A bool.
  start_time,   ///< A double that holds an interval's index, from 0 up to the number of intervals.
  end_time,     ///< The same, but as a clock time it means the first one after the start time.
  latest_time,  ///< The same, but that may be the start time itself.
  per_interval, ///< A series of the horizon's length.
  limit,        ///< A double, or such a series.
  stays,        ///< A stay_list, not empty.
  numbers,      ///< A series of any length.
  schedules,    ///< A schedule_table, not empty and as wide as the horizon.
};

/// One key of a unit type. The scenario's reader holds each number within `least` and `most`.
struct unit_key {
  std::string_view name;
  key_kind kind = key_kind::number;
  double least = 0;
  double most = largest_number;

  bool is_time() const {
    return kind == key_kind::start_time || kind == key_kind::end_time ||
           kind == key_kind::latest_time;
  }
};

/// A target that a unit cannot reach.
struct shortfall {
  violation missed;
  double lacks_kwh = 0;
};

using setting =
    std::variant<double, bool, series, std::shared_ptr<const schedule_table>, stay_list>;

/// One unit's keys and their values. A name must outlive it, as those in a unit_key do.
class settings {
public:
  using entry = std::pair<std::string_view, setting>;

  void set(std::string_view name, setting value);
  const setting* find(std::string_view name) const;
  const std::vector<entry>& entries() const { return entries_; }

  /// The key's value. A key that is left out is set to `fallback` first.
  template <class T>
  T get(std::string_view name, T fallback) {
    if (const auto* value = find(name))
      return std::get<T>(*value);
    entries_.emplace_back(name, fallback);
    return fallback;
  }

  /// The same for a series, whose default is only worked out if it is needed.
  template <class Make>
  series get_series(std::string_view name, Make make_default) {
    if (const auto* value = find(name))
      return std::get<series>(*value);
    return get<series>(name, std::make_shared<const std::vector<double>>(make_default()));
  }

  /// Notes a target that the unit will only get near.
  void note(shortfall target) { shortfalls_.push_back(std::move(target)); }
  /// The same, but it throws unit_error unless the unit `comes_closest`.
  void give_up(shortfall target);
  const std::vector<shortfall>& shortfalls() const { return shortfalls_; }

  bool comes_closest = false; ///< Its entry says `unreachable: closest`.
  bool has_shrunk = false;    ///< Its stay has shrunk to whole intervals, and may have none left.
  const moved_unit* moved = nullptr; ///< Only while it is built for a horizon that moves on.

private:
  std::vector<shortfall> shortfalls_;
  std::vector<entry> entries_;
};

/// Keys that contradict each other, or rules that no schedule can keep.
class unit_error : public std::runtime_error {
public:
  explicit unit_error(violation what) : std::runtime_error(what.cause), broken(std::move(what)) {}

  violation broken;
};

struct unit_type {
  std::string_view name;
  std::vector<unit_key> keys;

  /// Builds a unit, and writes every default that it used into `given`. Throws unit_error.
  std::shared_ptr<const unit_model> (*make)(settings& given, const environment& at,
                                            random_stream random);
};

/// A unit that is at 0 throughout.
std::shared_ptr<const unit_model> make_idle(std::size_t intervals);

/// Every type that a scenario can name.
const std::vector<unit_type>& unit_types();

} // namespace cohort::core
