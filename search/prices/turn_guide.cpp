#include "search/prices/turn_guide.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cohort::core {

turn_guide::turn_guide(const price_block& block, const price_levels& levels)
    : block_(&block), levels_(levels), guides_(block.now.prices),
      stiffness_(guides_.size(), parameters.prices.turns.first_stiffness * levels.spread) {
  for (double& guide : guides_)
    if (!levels.counts_money || levels.is_penalty(guide))
      guide = levels.counts_money ? std::copysign(levels.highest, guide) : 0;
}

void turn_guide::scatter(random_stream random) {
  for (double& stiffness : stiffness_)
    stiffness *=
        std::exp2(random.uniform(-parameters.probes.doublings, parameters.probes.doublings));
}

/// A stiffness doubles where the price is a penalty, and again where the row is overloaded itself.
/// Prices under fixed patterns jump, so the guides follow them only half the way.
void turn_guide::learn(bool follows, coupling_sums& sums) {
  const auto& [prices, supplied_kw] = block_->now;
  for (std::size_t row = 0; row < prices.size(); ++row)
    if (levels_.is_penalty(prices[row])) {
      sums[tally::stiffened_rows] += stiffness_[row] < std::abs(prices[row]) ? 1 : 0;
      stiffness_[row] *= block_->cost->is_overloaded(row, supplied_kw[row]) ? 4 : 2;
    } else if (follows) {
      guides_[row] = std::midpoint(guides_[row], prices[row]);
    }
}

void turn_guide::harden(double times) {
  penalty_times_ = times;
  std::ranges::fill(stiffness_, block_->cost->is_linear(block_->best) ? HUGE_VAL : levels_.spread);
}

std::vector<row_cost> turn_guide::softened_rows(double room_kw) const {
  const auto& cost = *block_->cost;
  const auto& [prices, supplied_kw] = block_->now;
  auto rows = block_->standing_rows();
  for (std::size_t row = 0; row < rows.size(); ++row) {
    auto& own = rows[row].prices;
    own.front() += (penalty_times_ - 1) * (own[0] - own[1]);
    own.back() += (penalty_times_ - 1) * (own[3] - own[2]);
    for (double& price : own)
      price = std::clamp(price, guides_[row] - stiffness_[row], guides_[row] + stiffness_[row]);
    const bool is_in_the_way =
        levels_.is_penalty(prices[row]) && !cost.is_overloaded(row, supplied_kw[row]);
    cost.adapt_for_turn(rows[row], prices[row], is_in_the_way ? room_kw : 0);
  }
  return rows;
}

} // namespace cohort::core
