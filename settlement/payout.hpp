#pragma once

#include "settlement/division.hpp"
#include "settlement/money.hpp"

#include <numeric>

namespace cohort::core {

/// One product's money, and who gets it.
struct payout {
  std::optional<takings> earned{}; ///< Unless the surplus was stated.
  cents surplus = 0;
  division divided{};
  std::vector<cents> payments{}; ///< For each member, after its charge.
  /// For each member, where those who caused the imbalance bear it. The shares then divide the
  /// surplus before these.
  std::optional<std::vector<cents>> charges{};

  cents charged() const { return charges ? std::reduce(charges->begin(), charges->end()) : 0; }
};

} // namespace cohort::core
