#pragma once

#include "search/prices/lagrangian_bound.hpp"

namespace cohort::core {

/// Where a plan falls short, the agents are asked for the most that they could supply in just those
/// intervals. What the products want beyond that is proven to be out of reach. `found` has a list
/// for each product, which gets at most one shortage of each sign.
routine find_shortages(round_exchange& port, const problem_terms& task, const residuals& residual,
                       std::vector<std::vector<shortage>>& found);

} // namespace cohort::core
