#pragma once

#include <compare>
#include <cstddef>
#include <limits>
#include <tuple>

namespace cohort::core {

/// What candidates are ranked by. The order is total, so all agents end on the same one.
struct rating {
  std::size_t covered = 0; ///< How many agents have a part in it.
  double value = std::numeric_limits<double>::infinity();
  std::size_t author = 0;
  std::size_t departures = 0; ///< How many units it knows to be gone. That comes before all else.

  bool operator==(const rating&) const = default;

  bool beats(const rating& other) const {
    if (departures != other.departures)
      return departures > other.departures;
    if (covered != other.covered)
      return covered > other.covered;
    return value != other.value ? value < other.value : author < other.author;
  }

  /// A new candidate must gain something worth telling, or a continuous search would never end.
  bool improves_on(const rating& other, double least_gain) const {
    const auto breadth =
        std::tie(departures, covered) <=> std::tie(other.departures, other.covered);
    return std::is_neq(breadth) ? std::is_gt(breadth) : value < other.value - least_gain;
  }
};

} // namespace cohort::core
