#pragma once

#include <cohort/extend.hpp>

namespace cohort::core {

/// A user's distance, as one product uses it.
struct own_distance {
  std::string name;
  std::string product;
  std::shared_ptr<const distance_function> code;

  /// Of weighted gaps that follow each other. Throws objective_failure, also for an answer that is
  /// negative or not finite.
  void measure(std::span<const double> gaps_kw, std::span<double> deviations) const;
};

} // namespace cohort::core
