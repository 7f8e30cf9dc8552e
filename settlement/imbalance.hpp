#pragma once

#include "problem/plan.hpp"
#include "settlement/money.hpp"

namespace cohort::core {

// `metered_kw` is what read_metering gives as delivered_kw.

/// What a product's members have delivered together.
std::vector<double> delivered_kw(const delivery& planned,
                                 std::span<const std::vector<double>> metered_kw);

/// What each member of a product is charged. In each interval, the imbalance beyond what the plan
/// itself missed goes to those who missed their planned power in its direction, in proportion.
/// Throws std::range_error.
std::vector<cents> charge_causers(const problem& task, const plan& result, std::size_t product,
                                  std::span<const std::vector<double>> metered_kw);

} // namespace cohort::core
