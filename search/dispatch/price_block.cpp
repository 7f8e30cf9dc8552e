#include "search/dispatch/price_block.hpp"

#include "search/dispatch/parameters.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

/// Of the units' size: a floor for the damping above the rounding of the summed curvature.
constexpr double summed_rounding = 1e-12;

/// The prices within which a row's may move. There are none while it is right at a kink.
std::optional<row_cost::step> free_range(const row_cost& row, double price, double sum_kw) {
  if (const auto above = row.above(price); sum_kw < above.wanted_kw || above.least < price)
    return above;
  if (const auto below = row.below(price); sum_kw > below.wanted_kw)
    return below;
  return std::nullopt;
}

} // namespace

price_block::price_block(std::unique_ptr<coupling> own)
    : cost(std::move(own)), now{schedule(cost->rows.size()), schedule(cost->rows.size())},
      best(now), free_kw(cost->rows.size()), base_(now), lacks_kw_(cost->rows.size()) {
  begin_pass(0);
}

void price_block::limit_prices(double most) {
  for (std::size_t row = 0; const auto& own : cost->rows) {
    double& price = now.prices[row++];
    price = std::clamp(std::clamp(price, -most, most), own.prices.back(), own.prices.front());
  }
}

void price_block::add_score(const price_levels& levels, coupling_sums& sums) const {
  cost->add_score(now, levels, sums);
  for (const double price : now.prices)
    sums.highest_price = std::max(sums.highest_price, std::abs(price));
}

void price_block::begin_pass(double radius) {
  first_prices_ = base_.prices = now.prices;
  radii_.assign(cost->rows.size(), radius);
  has_backtracked_ = false;
}

/// The dual's slope at a point, for one row's price moving in a direction.
double price_block::slope(const coupling_point& at, std::size_t row, bool rises) const {
  const auto& own = cost->rows[row];
  return (rises ? own.above(at.prices[row]) : own.below(at.prices[row])).wanted_kw -
         sum_kw(at, row);
}

double price_block::error(std::size_t row, double lack_kw) const {
  const double tolerance_kw = cost->rows[row].tolerance_kw;
  return std::abs(lack_kw) > tolerance_kw ? lack_kw * lack_kw / std::max(size_kw, tolerance_kw) : 0;
}

void price_block::measure_step(double scale, coupling_sums& sums) const {
  for (std::size_t row = 0; row < radii_.size(); ++row) {
    const auto& own = cost->rows[row];
    const auto term = [&](const coupling_point& at) {
      const double price = at.prices[row];
      return own.conjugate(price) - price * at.supplied_kw[row] -
             own.given_kw(price) * (price - own.anchor) / 2;
    };
    sums[tally::error] += error(row, lack_kw(now, row));
    sums[tally::gain] += scale * (term(now) - term(base_));
    sums[tally::magnitude] += scale * std::abs(now.prices[row] * now.supplied_kw[row]);
    if (const double moved = scale * (now.prices[row] - base_.prices[row]); moved != 0) {
      sums[tally::slope_before] += moved * slope(base_, row, moved > 0);
      sums[tally::slope_after] += moved * slope(now, row, moved < 0);
    }
  }
}

/// A radius grows to twice a step that has fallen short, and is halved where one has overshot.
void price_block::adapt_radii(double scale, bool may_grow) {
  for (std::size_t row = 0; row < radii_.size(); ++row) {
    const double moved = scale * (now.prices[row] - base_.prices[row]);
    if (moved == 0)
      continue;
    const double after = lack_kw(now, row);
    const bool has_passed = after * moved < 0;
    if (!has_passed && may_grow)
      radii_[row] = std::max(radii_[row], 2 * std::abs(moved));
    else if (has_passed && std::abs(after) > std::abs(lacks_kw_[row]))
      radii_[row] /= 2;
  }
}

void price_block::backtrack(double scale, double part) {
  adapt_radii(scale, false);
  has_backtracked_ = true;
  for (std::size_t row = 0; row < radii_.size(); ++row)
    now.prices[row] = std::lerp(base_.prices[row], now.prices[row], part);
}

void price_block::accept(double scale, coupling_sums& sums) {
  adapt_radii(scale, !std::exchange(has_backtracked_, false));
  base_ = now;
  cost->bend(base_, size_kw > 0);
  double squares = 0;
  double lacking = 0;
  for (std::size_t row = 0; row < radii_.size(); ++row) {
    const auto& own = cost->rows[row];
    const double price = base_.prices[row];
    const double lack = lacks_kw_[row] = lack_kw(base_, row);
    squares += lack * lack;
    lacking += lack != 0 ? 1 : 0;
    sums[tally::error] += error(row, lack);
    sums[tally::summed_prices] += std::abs(price);
    if (free_kw[row] > 0 &&
        scale * std::abs(price - first_prices_[row]) > dispatch_rules.newton.far_signal)
      ++sums[tally::far_rows];
    if (std::abs(lack) <= own.tolerance_kw)
      continue;
    if (lack > 0 ? sum_kw(base_, row) < own.kinks_kw.front()
                 : sum_kw(base_, row) > own.kinks_kw.back())
      ++sums[tally::broken_rows];
    sums[tally::waste_eur] +=
        lack * ((lack > 0 ? own.above(price).most : own.below(price).least) - price);
  }
  mean_lack_kw_ = std::sqrt(squares / std::max(lacking, 1.0));
}

/// Damping each row by its own lack over its radius keeps its step within that radius, and vanishes
/// at the solution, so that Newton's pace remains. A price that nobody follows is not damped.
block_equations price_block::linearise(double scale) {
  const double shared_kw = dispatch_rules.newton.shared_damping * mean_lack_kw_;
  block_equations equations{schedule(radii_.size(), HUGE_VAL), schedule(radii_.size())};
  free_rows_.clear();
  for (std::size_t row = 0; row < radii_.size(); ++row) {
    const auto& own = cost->rows[row];
    const auto range = free_range(own, base_.prices[row], sum_kw(base_, row));
    if (!range)
      continue;
    free_rows_.push_back({row, range->least, range->most});
    equations.lack_kw[row] = range->wanted_kw - sum_kw(base_, row);
    equations.stiffness_kw[row] =
        (size_kw > 0 ? (std::abs(lacks_kw_[row]) + shared_kw) / radii_[row] : 0) +
        summed_rounding * std::max(size_kw, own.tolerance_kw) + own.compliance / scale;
  }
  return equations;
}

void price_block::step(double scale, std::span<const double> signals,
                       const std::function<void(std::size_t, double)>& hold, coupling_sums& sums) {
  sums[tally::held_rows] += static_cast<double>(std::erase_if(free_rows_, [&](const free_row& own) {
    const double reached = base_.prices[own.row] + signals[own.row] / scale;
    const double price = now.prices[own.row] = std::clamp(reached, own.least, own.most);
    if (price != reached)
      hold(own.row, (price - base_.prices[own.row]) * scale);
    return price != reached;
  }));
  for (std::size_t row = 0; row < radii_.size(); ++row)
    if (const double moved = now.prices[row] - base_.prices[row]; moved != 0)
      sums[tally::slope_before] += moved * slope(base_, row, moved > 0);
}

void price_block::ascend(double scale) {
  const auto equations = linearise(scale);
  now.prices = base_.prices;
  for (const auto& [row, least, most] : free_rows_) {
    const double signal = lacks_kw_[row] / (size_kw + equations.stiffness_kw[row]);
    now.prices[row] = std::clamp(now.prices[row] + signal / scale, least, most);
  }
}

} // namespace cohort::core
