#pragma once

// A problem from some interval on.

#include "problem/plan.hpp"

namespace cohort::core {

/// How many of a product's intervals lie before that one.
std::size_t passed_of(const product& wanted, std::size_t interval);

/// The products that have intervals left, ascending.
std::vector<std::size_t> open_products(const problem_terms& task, std::size_t from);

/// The terms over the intervals that are left, with only the open products. The peak charges go on
/// from each connection's flow so far, which is needed only if there are any.
problem_terms remainder_of(const problem_terms& task, std::size_t from,
                           std::span<const schedule> flows_kw);

/// The first rule that a placement of a re-plan breaks. Its past breaks none, and neither does a
/// place in a product that has begun.
std::optional<violation> check_revised(const problem_terms& task, const unit& who,
                                       const placement& placed, const unit_history& history,
                                       std::size_t from);

/// That for a re-plan, and else `check_placement`.
std::optional<violation> check_planned(const problem& task, std::size_t u, const placement& placed,
                                       const std::optional<revision>& revised);

/// With a revision, the value, the deviations and the overloads count from its time on.
plan assess(const problem& task, std::vector<placement> placements, std::optional<revision> revised,
            double tolerance);

} // namespace cohort::core
