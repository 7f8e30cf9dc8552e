#include "search/dispatch/price_pass.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "search/dispatch/newton_step.hpp"
#include "search/dispatch/parameters.hpp"
#include "search/dispatch/plan_score.hpp"
#include "search/dual/shortened_step.hpp"
#include "search/parameters.hpp"

namespace cohort::core {

price_pass::price_pass(const balances& rows, std::span<const double> allowances,
                       std::vector<double> prices, double scale)
    : rows_(rows), allowances_(allowances), scale_(scale), first_prices_(prices),
      prices_(std::move(prices)), radii_(rows.size(), dispatch_rules.newton.first_radius),
      tolerances_kw_(rows.size()), compliance_(rows.size()), anchors_(rows.size()) {
  for (std::size_t row = 0; row < rows.first_of_products(); ++row) {
    const auto& [least_kw, zero_kw, most_kw] = rows[row].kinks_kw;
    const double limit_kw = std::min(zero_kw - least_kw, most_kw - zero_kw);
    tolerances_kw_[row] = dispatch_rules.newton.rounding_share *
                          flow_rounding_kw(std::isinf(limit_kw) ? 0 : limit_kw);
  }
}

void price_pass::learn(std::vector<group_sums> groups) {
  point now{prices_, sums_by_row(rows_, groups, &price_sums::supplied_kw), std::move(groups)};
  now.value = -scale_ * market_income_eur(rows_.task(), now.groups);
  for (const auto& [behind, product, sums] : now.groups) {
    now.departure += sums.departure;
    now.value += sums.departure + sums.scaled_cost;
  }
  ++rounds_;
  ++idle_rounds_;
  if (!base_)
    measure_sizes(now);

  const auto& rules = dispatch_rules.newton;
  is_retrying_ = base_ && backtrack(now);
  const double left_share = base_ && !is_retrying_ ? std::sqrt(error(now) / error(*base_)) : 1;
  remember(now.groups, base_ ? rules.smoothing * std::min(1.0, left_share / rules.fading_from) : 0);
  if (is_retrying_)
    return;
  if (base_)
    adapt_radii(now, !std::exchange(has_backtracked_, false));
  base_ = std::move(now);
  weigh_products();

  // Prices that climb towards a penalty are progress too, although the same is lacking.
  const double highest = std::transform_reduce(prices_.begin(), prices_.end(), 0.0, std::plus{},
                                               [](double price) { return std::abs(price); });
  const double left = error(*base_);
  const double gain = 1 + rules.least_gain;
  if (left * gain < least_error_ || highest > gain * highest_price_)
    idle_rounds_ = 0;
  least_error_ = idle_rounds_ == 0 ? std::min(least_error_, left) : least_error_;
  highest_price_ = idle_rounds_ == 0 ? std::max(highest_price_, highest) : highest_price_;
}

void price_pass::remember(const std::vector<group_sums>& groups, double keep) {
  if (!(keep > 0) || remembered_.size() != groups.size()) {
    remembered_ = groups;
    return;
  }
  for (std::size_t g = 0; g < groups.size(); ++g)
    remembered_[g].sums.smooth_derivative(groups[g].sums, keep, dispatch_rules.newton.faded_share);
}

void price_pass::soften_products(double price_for_all) {
  is_soft_ = true;
  anchors_ = prices_;
  for (std::size_t j = 0; j < allowances_.size(); ++j) {
    const auto& wanted_kw = rows_.task().products[j].power_kw;
    const double size_kw = std::sqrt(dot_product(wanted_kw, wanted_kw.data()) /
                                     static_cast<double>(wanted_kw.size())) +
                           allowances_[j];
    const auto block = rows_.block_of_product(j);
    std::ranges::fill(rows_.part(std::span{compliance_}, block), size_kw / price_for_all);
    std::ranges::fill(rows_.part(std::span{tolerances_kw_}, block),
                      dispatch_rules.newton.soft_share * size_kw);
  }
}

void price_pass::rescale(double scale) {
  scale_ = scale;
  first_prices_ = prices_ = base_.value().prices;
  std::ranges::fill(radii_, dispatch_rules.newton.first_radius);
  base_.reset();
  is_retrying_ = has_backtracked_ = false;
  least_error_ = std::numeric_limits<double>::infinity();
  idle_rounds_ = rounds_ = 0;
}

void price_pass::measure_sizes(const point& at) {
  sizes_kw_.assign(rows_.blocks(), 0);
  for (const auto& [behind, product, sums] : at.groups)
    rows_.for_each_own_block(behind, product,
                             [&, kw = sums.size_kw](std::size_t block) { sizes_kw_[block] += kw; });
  rows_.for_each_link(
      [&](std::size_t inner, std::size_t outer) { sizes_kw_[outer] += sizes_kw_[inner]; });
}

/// Once a Euclidean product's prices reach its penalty, its distance |r| is replaced by
/// |r|^2 / (2 |r0|), which has the same slope at the present gap r0.
void price_pass::weigh_products() {
  const double penalty = rows_.weights().deviation;
  const auto& rules = dispatch_rules.newton;
  for (std::size_t j = 0; j < allowances_.size() && penalty > 0 && !is_soft_; ++j) {
    const auto& over = rows_.task().products[j].over;
    const auto block = rows_.block_of_product(j);
    const auto give = rows_.part(std::span{compliance_}, block);
    const double deviation = rows_.deviation(j, base_->supplied_kw);
    const double length = rows_.price_length(j, base_->prices);
    const bool gave = std::ranges::max(give) > 0;
    const bool gives = over.distance == metric::euclidean && deviation > allowances_[j] &&
                       (length > (gave           ? rules.least_giving_share
                                  : rounds_ == 1 ? rules.first_giving_share
                                                 : 1) *
                                     penalty ||
                        sizes_kw_[block] == 0);
    // Prices that stay below the penalty will close the gap, and a tighter model does so sooner.
    const double tightening =
        gave ? std::pow(std::clamp(length / penalty, rules.least_giving_share, 1.0),
                        rules.tightening)
             : 1;
    const double missed = std::max(allowances_[j] / 2, gives ? rules.gap_share * deviation : 0);
    const double tolerance_kw = missed / over.length(std::vector(over.size(), 1.0));
    for (std::size_t i = 0; i < over.size(); ++i) {
      const double weight = over.weights[i];
      give[i] = gives && weight > 0 ? tightening * deviation / (penalty * weight * weight) : 0;
      tolerances_kw_[rows_.first(block) + i] = tolerance_kw;
    }
  }
}

double price_pass::error(const point& at) const {
  double sum = 0;
  for (std::size_t block = 0; block < rows_.blocks(); ++block)
    for (auto row = rows_.first(block); row < rows_.end(block); ++row)
      if (const double lack = lack_kw(at, row); std::abs(lack) > tolerances_kw_[row])
        sum += lack * lack / std::max(sizes_kw_[block], tolerances_kw_[row]);
  return sum;
}

bool price_pass::is_near() const {
  return error(*base_) <= dispatch_rules.newton.near_share * base_->departure;
}

bool price_pass::is_exact(double waste_eur) const {
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    const double lack = lack_kw(*base_, row);
    if (std::abs(lack) <= tolerances_kw_[row])
      continue;
    const auto& own = rows_[row];
    const double sum_kw = supplied_kw(*base_, row);
    if (lack > 0 ? sum_kw < own.kinks_kw.front() : sum_kw > own.kinks_kw.back())
      return false;
    const double price = base_->prices[row];
    waste_eur -= lack * ((lack > 0 ? own.above(price).most : own.below(price).least) - price);
  }
  return waste_eur >= 0 && is_near();
}

bool price_pass::has_stalled() const {
  return idle_rounds_ >= dispatch_rules.newton.patience ||
         rounds_ >= dispatch_rules.newton.most_rounds;
}

bool price_pass::is_far() const {
  if (scale_ * rows_.weights().overload <= dispatch_rules.newton.far_signal)
    return false;
  const auto free_kw = sums_by_row(rows_, base_->groups, &price_sums::free_kw);
  for (std::size_t row = 0; row < rows_.size(); ++row)
    if (free_kw[row] > 0 && scale_ * std::abs(base_->prices[row] - first_prices_[row]) >
                                dispatch_rules.newton.far_signal)
      return true;
  return false;
}

double price_pass::slope(const point& at, std::size_t row, bool rises) const {
  const auto& own = rows_[row];
  return (rises ? own.above(at.prices[row]) : own.below(at.prices[row])).wanted_kw -
         supplied_kw(at, row);
}

/// Shortens a step that has lost, and says whether it had.
bool price_pass::backtrack(const point& now) {
  const auto& base = *base_;
  double slope_before = 0;
  double slope_after = 0;
  double gain = now.value - base.value;
  double magnitude = std::abs(now.value);
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    const auto term = [&](const point& at) {
      const double price = at.prices[row];
      return scale_ * (rows_[row].dual(price) - price * at.supplied_kw[row] -
                       compliance_[row] * std::pow(price - anchors_[row], 2) / 2);
    };
    gain += term(now) - term(base);
    magnitude += scale_ * std::abs(now.prices[row] * now.supplied_kw[row]);
    if (const double moved = scale_ * (now.prices[row] - base.prices[row]); moved != 0) {
      slope_before += moved * slope(base, row, moved > 0);
      slope_after += moved * slope(now, row, moved < 0);
    }
  }
  // A concave function's gain lies between its slopes. Near the end it is lost in rounding.
  if (gain > slope_before || gain < slope_after || slope_before - slope_after < 1e-11 * magnitude)
    gain = (slope_before + slope_after) / 2;
  if (gain > 0 || slope_after >= 0 || error(now) < least_error_)
    return false;

  adapt_radii(now, false);
  has_backtracked_ = true;
  const double part = shortened_step(gain, slope_before, slope_after);
  for (std::size_t row = 0; row < rows_.size(); ++row)
    prices_[row] = std::lerp(base.prices[row], now.prices[row], part);
  return true;
}

void price_pass::adapt_radii(const point& now, bool may_grow) {
  const auto& rules = parameters.newton;
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    const double moved = scale_ * (now.prices[row] - base_->prices[row]);
    if (moved == 0)
      continue;
    const double after = lack_kw(now, row);
    const bool has_passed = after * moved < 0;
    if (!has_passed && may_grow)
      radii_[row] = std::max(radii_[row], rules.radius_factor * std::abs(moved));
    else if (has_passed && std::abs(after) > std::abs(lack_kw(*base_, row)) &&
             (!may_grow || std::abs(moved) > rules.felt_radius * radii_[row]))
      radii_[row] /= rules.radius_factor;
  }
}

/// Damping each row by its own lack over its radius keeps its step within that radius, and vanishes
/// at the solution, so that Newton's pace remains.
std::vector<double> price_pass::damping_kw() const {
  const auto& rules = dispatch_rules.newton;
  std::vector<double> damping(rows_.size());
  std::vector<double> mean_kw(rows_.blocks());
  double shares = 0;
  double lacking = 0;
  for (std::size_t block = 0; block < rows_.blocks(); ++block) {
    double squares = 0;
    double count = 0;
    for (auto row = rows_.first(block); row < rows_.end(block); ++row) {
      damping[row] = std::abs(lack_kw(*base_, row));
      squares += damping[row] * damping[row];
      count += damping[row] > 0 ? 1 : 0;
    }
    mean_kw[block] = std::sqrt(squares / std::max(count, 1.0));
    if (sizes_kw_[block] > 0 && count > 0) {
      shares += mean_kw[block] / sizes_kw_[block];
      ++lacking;
    }
  }

  for (std::size_t block = 0; block < rows_.blocks(); ++block) {
    const double size_kw = sizes_kw_[block];
    const double shared_kw = parameters.newton.shared_damping * mean_kw[block] +
                             rules.fleet_damping * size_kw * shares / std::max(lacking, 1.0);
    // A price that nobody follows may go straight to where it belongs.
    for (auto row = rows_.first(block); row < rows_.end(block); ++row)
      damping[row] = (size_kw > 0 ? (damping[row] + shared_kw) / radii_[row] : 0) +
                     parameters.newton.least_damping * std::max(size_kw, tolerances_kw_[row]) +
                     compliance_[row] / scale_;
  }
  return damping;
}

void price_pass::step() {
  if (is_retrying_)
    return;
  const auto& base = *base_;
  std::vector<double> sums_kw(rows_.size());
  for (std::size_t row = 0; row < rows_.size(); ++row)
    sums_kw[row] = supplied_kw(base, row);
  const auto stiffness_kw = damping_kw();
  prices_ = newton_step({rows_, remembered_, base.prices, sums_kw, stiffness_kw, scale_});

  double rise = 0;
  for (std::size_t row = 0; row < rows_.size(); ++row)
    if (const double moved = prices_[row] - base.prices[row]; moved != 0)
      rise += moved * slope(base, row, moved > 0);
  if (rise > 0)
    return;

  // The active sets have not settled. A step along the gradient always rises.
  for (std::size_t block = 0; block < rows_.blocks(); ++block)
    for (auto row = rows_.first(block); row < rows_.end(block); ++row) {
      const double price = base.prices[row];
      const double signal = lack_kw(base, row) / (sizes_kw_[block] + stiffness_kw[row]);
      prices_[row] = std::clamp(price + signal / scale_, rows_[row].below(price).least,
                                rows_[row].above(price).most);
    }
}

} // namespace cohort::core
