#include "search/dual/newton.hpp"

#include "numerics/skyline_matrix.hpp"
#include "search/dual/counted_gap.hpp"
#include "search/dual/shortened_step.hpp"
#include "search/parameters.hpp"

#include <algorithm>
#include <utility>

namespace cohort::core {

newton_search::newton_search(const product& wanted, double allowance)
    : wanted_(wanted), allowance_(allowance),
      is_manhattan_(wanted.over.distance == metric::manhattan),
      weights_(wanted.over.intervals.back() + 1 - wanted.over.intervals.front()),
      signal_(weights_.size()), radii_(weights_.size(), parameters.newton.first_radius) {
  const auto& over = wanted.over;
  const double heaviest = std::ranges::max(over.weights);
  for (std::size_t i = 0; i < over.size() && heaviest > 0; ++i)
    weights_[over.intervals[i] - over.intervals.front()] = over.weights[i] / heaviest;
}

std::vector<double> newton_search::gap_after(const price_sums& answered) const {
  const auto& intervals = wanted_.over.intervals;
  auto gap_kw = wanted_.power_kw;
  for (std::size_t i = 0; i < gap_kw.size(); ++i)
    gap_kw[i] -= answered.supplied_kw[intervals[i] - intervals.front()];
  return gap_kw;
}

double newton_search::dual(const point& at) const {
  double sum = at.departure;
  for (std::size_t i = 0; i < weights_.size(); ++i)
    sum += at.signal[i] * (at.gap_kw[i] + gradient(at, i)) / 2;
  return sum;
}

double newton_search::gradient(const point& at, std::size_t i) const {
  return weights_[i] > 0 ? at.gap_kw[i] - pull_kw_ * at.signal[i] / (weights_[i] * weights_[i]) : 0;
}

bool newton_search::is_held(const point& at, std::size_t i) const {
  return weights_[i] == 0 ||
         (is_manhattan_ && at.signal[i] * at.gap_kw[i] > 0 &&
          std::abs(at.signal[i]) >= parameters.newton.signal_limit * weights_[i]);
}

bool newton_search::has_converged(const point& at) const {
  double left = 0;
  double whole = 0;
  for (std::size_t i = 0; i < weights_.size(); ++i) {
    left += is_held(at, i) ? 0 : std::abs(weights_[i] * gradient(at, i));
    whole += std::abs(weights_[i] * at.gap_kw[i]);
  }
  return left <= parameters.newton.least_gradient * whole;
}

bool newton_search::learn(price_sums answered) {
  const auto& over = wanted_.over;
  const auto gap_kw = gap_after(answered);
  point now{signal_,
            std::vector<double>(signal_.size()),
            std::move(answered.free_kw),
            std::move(answered.coupling.summed),
            answered.departure,
            over.length(gap_kw)};
  for (std::size_t i = 0; i < gap_kw.size(); ++i)
    if (over.weights[i] > 0)
      now.gap_kw[over.intervals[i] - over.intervals.front()] = gap_kw[i];

  if (!note_progress(now) || answered.size_kw == 0)
    return false;
  if (base_ && backtrack(now))
    return true;
  if (base_)
    adapt_radii(now, !std::exchange(has_backtracked_, false));
  base_ = std::move(now);
  if (has_converged(*base_))
    return false;
  step(answered.size_kw);
  return true;
}

/// Says whether it is worth going on.
bool newton_search::note_progress(const point& now) {
  if (now.deviation < best_deviation_ || best_signal_.empty()) {
    best_deviation_ = now.deviation;
    best_signal_ = signal_;
  }
  ++idle_rounds_;
  if (best_deviation_ < (1 - parameters.newton.least_gain) * mark_) {
    mark_ = best_deviation_;
    idle_rounds_ = 0;
  }
  return best_deviation_ > allowance_ && idle_rounds_ < parameters.newton.patience;
}

/// Shortens a step that has lost, and says whether it had.
bool newton_search::backtrack(const point& now) {
  double slope_before = 0;
  double slope_after = 0;
  for (std::size_t i = 0; i < signal_.size(); ++i) {
    slope_before += (signal_[i] - base_->signal[i]) * gradient(*base_, i);
    slope_after += (signal_[i] - base_->signal[i]) * gradient(now, i);
  }
  // Near the end the dual's gain is lost in rounding, but the other two signs remain.
  const double gain = dual(now) - dual(*base_);
  if (gain > 0 || slope_after >= 0 || now.deviation < base_->deviation)
    return false;
  adapt_radii(now, false);
  has_backtracked_ = true;

  const double part = shortened_step(gain, slope_before, slope_after);
  for (std::size_t i = 0; i < signal_.size(); ++i)
    signal_[i] = std::lerp(base_->signal[i], signal_[i], part);
  return true;
}

void newton_search::adapt_radii(const point& now, bool may_grow) {
  const auto& rules = parameters.newton;
  for (std::size_t i = 0; i < signal_.size(); ++i) {
    const double moved = signal_[i] - base_->signal[i];
    const bool has_passed = gradient(now, i) * moved < 0;
    if (!has_passed && may_grow)
      radii_[i] = std::min(rules.signal_limit, std::max(rules.radius_recovery * radii_[i],
                                                        rules.radius_factor * std::abs(moved)));
    else if (has_passed && std::abs(gradient(now, i)) > std::abs(gradient(*base_, i)) &&
             (!may_grow || std::abs(moved) > rules.felt_radius * radii_[i]))
      radii_[i] /= rules.radius_factor;
  }
}

void newton_search::step(double size_kw) {
  const auto& rules = parameters.newton;
  const auto& base = *base_;
  const auto count = weights_.size();

  if (!is_manhattan_ && (pull_kw_ > 0 || largest_of(base.signal) > rules.signal_limit)) {
    pull_kw_ = 0;
    for (std::size_t i = 0; i < count; ++i)
      pull_kw_ = std::max(pull_kw_, weights_[i] * weights_[i] * std::abs(base.gap_kw[i]));
    pull_kw_ /= rules.signal_limit;
  }

  std::vector<double> uphill(count);
  double squares = 0;
  for (std::size_t i = 0; i < count; ++i) {
    uphill[i] = is_held(base, i) ? 0 : gradient(base, i);
    squares += uphill[i] * uphill[i];
  }
  // Damping each interval by its own gradient over its radius keeps its step within that radius,
  // and vanishes at the solution, so that Newton's pace remains.
  const double shared_kw =
      rules.shared_damping * std::sqrt(squares / static_cast<double>(wanted_.over.size()));
  std::vector<double> diagonal(count, std::numeric_limits<double>::infinity());
  for (std::size_t i = 0; i < count; ++i)
    if (!is_held(base, i))
      diagonal[i] = base.free_kw[i] + (std::abs(uphill[i]) + shared_kw) / radii_[i] +
                    pull_kw_ / (weights_[i] * weights_[i]) + rules.least_damping * size_kw;
  skyline_matrix factor(base.coupling);
  signal_ = std::move(uphill);
  factor.eliminate(diagonal, signal_);
  factor.substitute(signal_);
  for (std::size_t i = 0; i < count; ++i) {
    signal_[i] += base.signal[i];
    if (const double limit = rules.signal_limit * weights_[i]; is_manhattan_)
      signal_[i] = std::clamp(signal_[i], -limit, limit);
  }
}

void newton_search::recentre() {
  // A product that is out of reach needs the same signal again, and one within reach hardly any.
  const bool is_at_limit = base_ && has_converged(*base_);
  signal_ = is_at_limit ? base_->signal : std::vector<double>(signal_.size());
  if (!is_at_limit)
    pull_kw_ = 0;
  std::ranges::fill(radii_, parameters.newton.first_radius);
  base_.reset();
  idle_rounds_ = 0;
  best_deviation_ = mark_ = std::numeric_limits<double>::infinity();
}

} // namespace cohort::core
