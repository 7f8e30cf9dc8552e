#include "io/violation_text.hpp"

#include <fmt/core.h>

namespace cohort::core {

std::string describe(const violation& broken, std::string_view unit_name, const horizon& over) {
  if (broken.interval)
    return fmt::format("unit '{}': {} at {} (interval {}): {}", unit_name, broken.rule,
                       over.label(*broken.interval), *broken.interval, broken.cause);
  if (broken.cause.starts_with(broken.rule))
    return fmt::format("unit '{}': {}", unit_name, broken.cause);
  return fmt::format("unit '{}': {}: {}", unit_name, broken.rule, broken.cause);
}

} // namespace cohort::core
