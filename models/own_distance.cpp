#include "models/own_distance.hpp"

#include "models/on_behalf.hpp"

#include <fmt/core.h>

#include <cmath>

namespace cohort::core {

void own_distance::measure(std::span<const double> gaps_kw, std::span<double> deviations) const {
  const auto call = [&] {
    if (deviations.size() == 1)
      deviations.front() = code->measure(gaps_kw);
    else
      code->measure_all(gaps_kw, deviations);
    for (const double deviation : deviations)
      if (!std::isfinite(deviation) || deviation < 0)
        throw std::domain_error(
            fmt::format("it gave {}, but must give a finite number of 0 or more", deviation));
  };
  blaming(call, [&](const char* cause) {
    return objective_failure(
        fmt::format("distance '{}' of product '{}': {}", name, product, cause));
  });
}

} // namespace cohort::core
