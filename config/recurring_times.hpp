#pragma once

#include "config/scenario_data.hpp"
#include "io/time/daily_window.hpp"

namespace cohort::core {

/// The times of one unit, product or peak charge in a horizon that moves on. Two make a window, and
/// they are added in the order in which they come.
///
/// If one has a date, they all come once. With an index they come again after the horizon's length.
/// Clock times come again after the whole days that they span, and "day 2 06:00" after those of the
/// horizon. A window shrinks to the intervals that it covers whole.
class recurring_times {
public:
  /// The first are those from when `owner` was given, or was first planned. A unit gives its name.
  recurring_times(const scenario_data& data, const field& owner, std::string_view unit = {});

  /// A time, or a range of them that is drawn from once.
  void add(const field& given, key_kind kind, random_stream random = {});
  void add(instant dated);

  /// In place of a time that is left out: when the owner was given,
  void add_start() { times_.push_back(last_ = since_.start(0)); }
  /// and so many intervals before the end of the horizon at that time.
  void add_end(std::size_t before = 0);

  /// A `from` and a `to`, each of which may be left out, but not lie within an interval.
  void add_window(const field& item);
  /// A car's `stays`.
  void add_stays(const field& given, const random_stream& random);
  /// A block, of which the first may be under way when the owner is given.
  void add_daily(const daily_window& part);

  /// Whether the last time comes after the first, or where that `may_be_empty`, not before it.
  bool is_in_order(bool may_be_empty = false) const {
    return times_.back() > times_.front() || (may_be_empty && times_.back() == times_.front());
  }

  /// The windows that have not ended, up to the first that begins beyond the horizon. Those that
  /// `may_be_empty` are also kept if they end now.
  std::vector<occurrence> occurrences(bool may_be_empty = false) const;

private:
  enum class recurrence { daily, by_days, by_length, once };

  instant read(const field& given, key_kind kind);
  void count_from_own_start(instant next);
  instant repeated(instant time, std::int64_t cycle, std::int64_t days) const;

  const scenario_data& data_;
  horizon since_;
  instant last_;                      ///< The time before, or the earliest of its range.
  std::optional<recurrence> again_{}; ///< None until a time is stated.
  std::vector<instant> times_;
};

/// Where the moved horizon begins in something that is as long, and has come again and again since
/// it was given.
std::size_t phase_of(const field& given, const scenario_data& data);

/// The horizon's intervals that lie in any of these, ascending.
std::vector<std::size_t> intervals_of(std::span<const occurrence> times, const horizon& over);

} // namespace cohort::core
