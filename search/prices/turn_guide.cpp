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
  if (block.cost->level)
    aimed_kw_ = block.level_kw(block.now);
}

void turn_guide::scatter(random_stream random) {
  for (double& stiffness : stiffness_)
    stiffness *=
        std::exp2(random.uniform(-parameters.probes.doublings, parameters.probes.doublings));
  if (aimed_kw_ && *aimed_kw_ >= block_->level_kw(block_->best) - flow_rounding_kw(*aimed_kw_))
    *aimed_kw_ -= random.uniform(0, parameters.prices.peaks.tried_share) *
                  std::min(*aimed_kw_, block_->size_kw);
}

/// A stiffness doubles where the price is a penalty, and again where the row is overloaded itself.
/// Prices under fixed patterns jump, so the guides follow them only half the way.
void turn_guide::learn(bool follows, coupling_sums& sums) {
  if (aimed_kw_)
    return stiffen_peak(sums);
  const auto& [prices, supplied_kw] = block_->now;
  for (std::size_t row = 0; row < prices.size(); ++row)
    if (levels_.is_penalty(prices[row])) {
      sums[tally::stiffened_rows] += stiffness_[row] < std::abs(prices[row]) ? 1 : 0;
      stiffness_[row] *= block_->cost->is_overloaded(row, supplied_kw[row]) ? 4 : 2;
    } else if (follows) {
      guides_[row] = std::midpoint(guides_[row], prices[row]);
    }
}

/// The charge's price gathers in the periods whose patterns hold the peak up. The last row is its
/// floor.
void turn_guide::stiffen_peak(coupling_sums& sums) {
  for (std::size_t row = 0; row + 1 < guides_.size(); ++row)
    if (std::abs(block_->now.prices[row]) > std::abs(guides_[row]) + stiffness_[row]) {
      ++sums[tally::stiffened_rows];
      stiffness_[row] *= parameters.prices.peaks.steepening;
    }
}

void turn_guide::harden(double times) {
  penalty_times_ = times;
  aimed_kw_.reset();
  std::ranges::fill(stiffness_, block_->cost->is_linear(block_->best) ? HUGE_VAL : levels_.spread);
}

std::vector<row_cost> turn_guide::rows_below_peak() const {
  const auto& rules = parameters.prices.peaks;
  const auto& cost = *block_->cost;
  const double step_kw =
      std::max(0.0, block_->level_kw(block_->best) - aimed_kw_.value()) / rules.steps;
  std::vector<row_cost> rows(cost.rows.begin(), cost.rows.end());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    auto& [prices, kinks_kw] = rows[row];
    const double weight = cost.level->weights[row];
    const double floor_kw = kinks_kw[1];
    double added = -stiffness_[row];
    for (std::size_t passed = 0; passed < prices.size(); ++passed) {
      prices[passed] = std::copysign(
          std::clamp(std::abs(guides_[row]) + added, 0.0, cost.level->price / std::abs(weight)),
          weight);
      added *= passed == 0 ? -1 : rules.steepening;
      if (passed < kinks_kw.size())
        kinks_kw[passed] = floor_kw - weight * (*aimed_kw_ + static_cast<double>(passed) * step_kw);
    }
    if (weight > 0) { // Import passes them downwards.
      std::ranges::reverse(prices);
      std::ranges::reverse(kinks_kw);
    }
  }
  return rows;
}

std::vector<row_cost> turn_guide::softened_rows(double room_kw) const {
  if (aimed_kw_)
    return rows_below_peak();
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
