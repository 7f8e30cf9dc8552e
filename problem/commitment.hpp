#pragma once

#include "problem/option.hpp"

#include <span>

namespace cohort::core {

/// What a unit has taken on. The prices know it only as a list, which has one product at most.
struct commitment {
  option product = outside;

  std::span<const option> products() const { return {&product, product == outside ? 0U : 1U}; }
  auto operator<=>(const commitment&) const = default;
};

} // namespace cohort::core
