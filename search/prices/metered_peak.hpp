#pragma once

// A store that is alone behind its meter also chooses the level of the meter's peak charge.
//
// At a given level, the charge is one more kink in each interval, beyond which a kW costs the
// charge's price. The store's least cost plus the price of the level is convex in the level, and
// its slope is that price less the kinks' multipliers. So it is a search along a line, with one
// answer of the store for each point. From the last round's level it mostly takes one or two.

#include "search/flexibility.hpp"

namespace cohort::core {

/// A charge on import whose periods are single intervals, as its meter's only unit sees it.
struct metered_peak {
  /// For each interval, the power below which the floor is passed. It is minus infinity outside
  /// the charge's window.
  schedule floors_kw{};
  double price = 0;
};

/// The level at which a search has ended, and the next one starts.
struct peak_hint {
  double level_kw = 0;
  bool is_at_kink = false;
};

/// As `flexibility::answer_prices`, for a question with a meter. If that wants the meter's prices,
/// `peak_prices` gets the charge's own for each interval, which are then not in the meter's.
shared_schedule answer_under_peak(const flexibility& unit, const price_question& asked,
                                  const metered_peak& peak, peak_hint& start, double& hint,
                                  price_sums& sums, schedule& peak_prices);

} // namespace cohort::core
