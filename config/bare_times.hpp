#pragma once

#include "config/field.hpp"
#include "io/time/calendar.hpp"

namespace cohort::core {

/// Collects the whole numbers that a scenario, or one list, gives as times. They count intervals,
/// but where all are 24 or less the user may have meant hours.
class bare_times {
public:
  explicit bare_times(const horizon& over) : over_(over) {}

  /// Takes a time, a range of times, or a list of stays.
  void add(const field& given);

  /// Throws input_error if all could be hours, and as hours they would be other times.
  void refuse_if_ambiguous() const;

private:
  const horizon& over_;
  bool are_indices_ = false; ///< One of them is above 24.
  std::optional<input_error> doubt_;
};

} // namespace cohort::core
