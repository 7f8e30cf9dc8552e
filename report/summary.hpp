#pragma once

#include "cohda/plan.hpp"

#include <span>
#include <string>

namespace cohort {

/// A line for each product, with its members, deviation and MAPE.
std::string product_table(const problem& task, const plan& result);

/// A sentence for each product that was not met, which names its worst interval by its label.
std::string shortfalls(const problem& task, const plan& result,
                       std::span<const std::string> labels);

/// The plan's value, how near it is to the best possible, and why the negotiation ended.
std::string outcome(const problem& task, const plan& result);

} // namespace cohort
