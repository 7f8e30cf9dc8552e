#pragma once

#include "problem/plan.hpp"

// Who has a part in which product. A unit has one in the product that it has joined, and in each
// product at a connection that it is behind. So have the fixed loads behind that connection.

namespace cohort::core {

struct stake {
  std::optional<std::size_t> unit{};    ///< None for the fixed loads.
  std::optional<std::size_t> product{}; ///< None for a unit that has no part in any.
  std::size_t member = 0;               ///< The unit's place among the product's members.
};

/// At least one for each unit that has not dropped out, in the units' order and with the product
/// that it has joined first. Those of the fixed loads follow, where they have any power.
std::vector<stake> stakes_of(const problem& task, const plan& result);

/// The first interval in which a member's power counts towards a product.
std::size_t counted_from(const plan& result, const product& sold, std::size_t unit);

/// What fixed loads and fixed generation supply in each interval of a product's window. It is 0
/// unless the product is at a connection.
std::vector<double> fixed_supply_kw(const problem& task, const plan& result, std::size_t product);

/// A plan in which each unit is a member of one product at most, as the games need it.
struct game_round {
  std::vector<std::size_t> products; ///< Those that it settles. The others have no members.
  problem task;
  plan result; ///< Only its placements and its revision are set.
};

/// The products in groups, within which no two share a member. Those that units join are one group.
std::vector<std::vector<std::size_t>> disjoint_products(const problem& task, const plan& result);

/// The round for one such group. Of a product at a connection it wants what the fixed loads leave.
game_round round_of(const problem& task, const plan& result, std::vector<std::size_t> products);

} // namespace cohort::core
