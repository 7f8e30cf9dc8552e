#pragma once

#include "config/fleet_list.hpp"
#include "io/time/calendar.hpp"

namespace cohort::core {

/// What the dates in a list of cars say of one row.
struct dated_stay {
  std::size_t row = 0;
  std::optional<instant> arrive{}; ///< These two are empty where the cell has no date.
  std::optional<instant> depart{};
  bool has_no_end = false; ///< Its departure is empty, or a mark such as NA.

  bool is_dated() const { return arrive || depart; }
};

struct stays_in_horizon {
  std::vector<dated_stay> kept;
  std::vector<std::string> notes; ///< They count the stays that are skipped or cut.
};

/// The rows of a list that are planned. Empty if none has a dated stay.
std::optional<stays_in_horizon> find_dated_stays(const fleet_list& list, const unit_type& type,
                                                 const horizon& over);

} // namespace cohort::core
