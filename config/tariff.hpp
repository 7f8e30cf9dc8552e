#pragma once

#include "problem/grid.hpp"

#include <span>

namespace cohort::core {

/// What a meter pays and gets in all, in EUR/MWh. Either may be empty.
struct retail_prices {
  interval_values buy_eur_mwh;
  interval_values sell_eur_mwh;
};

/// Sets the fees that a tariff stands for: buy - market, and market - sell. No market is one of 0.
/// Where selling pays more than buying costs, but a limit of 0 rules one of the two out, that one
/// takes the other's price. Returns the first such interval in which both are possible.
std::optional<std::size_t> set_fees(connection& point, const retail_prices& prices,
                                    std::span<const double> market_eur_mwh, std::size_t intervals);

} // namespace cohort::core
