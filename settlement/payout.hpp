#pragma once

#include "settlement/division.hpp"
#include "settlement/money.hpp"

namespace cohort::core {

/// One product's money, and who gets it.
struct payout {
  std::optional<takings> earned{}; ///< Unless the surplus was stated.
  cents surplus = 0;
  division divided{};
  std::vector<cents> payments{}; ///< For each member.
};

} // namespace cohort::core
