#pragma once

#include "problem/plan.hpp"

namespace cohort::core {

/// Ties plan.json to its schedules: the sum of all powers, each with a weight that follows from its
/// unit's name, its product and its interval. Unlike a hash of the file, it still fits after a
/// spreadsheet has sorted the rows and rounded the last digits.
struct schedule_checksum {
  schedule_checksum(const problem& task, const plan& result);

  bool fits(double stated) const;

  double sum = 0;
  double unsigned_sum = 0;
};

} // namespace cohort::core
