#pragma once

#include "config/field.hpp"

namespace cohort::core {

/// Reads both ends of a `{min, max}` with `read_end`.
bounds read_range(const field& given, auto read_end) {
  given.allow_keys({"min", "max"});
  const bounds range{read_end(given.at("min")), read_end(given.at("max"))};
  if (range.least > range.most)
    given.complain("has a min that is beyond its max");
  return range;
}

} // namespace cohort::core
