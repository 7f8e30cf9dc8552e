#pragma once

#include "models/price_answer.hpp"
#include "search/prices/signals.hpp"

namespace cohort::core {

/// The units of a group see the same prices, so only the sum of their answers matters.
struct group_key {
  coupling_id behind = 0; ///< A connection, or the market.
  commitment taken{};
  /// They are behind further connections, whose agent keeps their derivative.
  bool is_inner = false;

  auto operator<=>(const group_key&) const = default;
};

struct group_sums {
  group_key key{};
  price_sums sums{}; ///< Over the `priced_range`.
};

} // namespace cohort::core
