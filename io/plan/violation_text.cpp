#include "io/plan/violation_text.hpp"

#include <fmt/core.h>

namespace cohort::core {

std::string describe(const violation& broken, const horizon& over) {
  if (broken.interval)
    return fmt::format("{} at {} (interval {}): {}", broken.rule, over.label(*broken.interval),
                       *broken.interval, broken.cause);
  if (broken.cause.starts_with(broken.rule))
    return broken.cause;
  return fmt::format("{}: {}", broken.rule, broken.cause);
}

std::string describe(const violation& broken, std::string_view unit_name, const horizon& over) {
  return fmt::format("unit '{}': {}", unit_name, describe(broken, over));
}

std::string_view lacking_target_in(std::string_view note) {
  const auto first = note.find("unit '");
  const auto end = note.find(": it lacks ", first);
  return end == std::string_view::npos ? "" : note.substr(first, end - first);
}

} // namespace cohort::core
