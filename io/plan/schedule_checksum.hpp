#pragma once

#include "problem/plan.hpp"

namespace cohort::core {

/// Ties plan.json to its schedules: the sum of all powers, each with a weight that follows from its
/// unit's name, its product and its interval. Unlike a hash of the file, it still fits after a
/// spreadsheet has sorted the rows and rounded the last digits.
struct schedule_checksum {
  schedule_checksum() = default;
  schedule_checksum(const problem& task, const plan& result, std::size_t threads);

  /// The product is empty for a unit that stays out.
  void add(std::string_view unit, std::string_view product, std::span<const double> power_kw);
  void add(const schedule_checksum& part);
  bool fits(double stated) const;

  double sum = 0;
  double unsigned_sum = 0;
};

inline constexpr std::string_view of_another_plan =
    "these schedules are of another plan than plan.json, or were changed: they do not give its "
    "schedules_checksum";

} // namespace cohort::core
