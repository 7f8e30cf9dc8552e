#pragma once

// What the owners of the meters pay, and what a plan saves them.

#include "problem/problem.hpp"

namespace cohort::core {

/// What the connections' fixed loads cost at the market. Fixed generation earns.
double fixed_energy_cost_eur(const problem_terms& task);

/// What it would cost to bring a unit's store from where a schedule leaves it to where its natural
/// schedule does: electricity at the mean price that its meter pays, and the unit's own cost.
/// It is 0 for a unit without a store.
double used_up_eur(const problem_terms& task, const unit& who, std::span<const double> power_kw);

} // namespace cohort::core
