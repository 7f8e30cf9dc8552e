#include "search/dual/lagrangian_bound.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cohort::core {
namespace {

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

std::vector<double> weighted(const window& over, std::vector<double> numbers) {
  std::ranges::transform(numbers, over.weights, numbers.begin(), std::multiplies{});
  return numbers;
}

/// Back to length 1: in the Euclidean norm, or for Manhattan in its dual, the largest entry.
void shorten(const window& over, std::vector<double>& direction) {
  const double length = std::max(1.0, std::sqrt(dot(direction, direction)));
  for (double& entry : direction)
    entry = over.distance == metric::manhattan ? std::clamp(entry, -1.0, 1.0) : entry / length;
}

/// Takes out of a step the part that would only lengthen a direction that is at its limit.
void keep_within(const window& over, const std::vector<double>& direction,
                 std::vector<double>& step) {
  constexpr double at_limit = 1 - 1e-9;
  if (over.distance == metric::manhattan) {
    for (std::size_t i = 0; i < step.size(); ++i)
      if (std::abs(direction[i]) >= at_limit && direction[i] * step[i] > 0)
        step[i] = 0;
  } else if (const double outward = dot(direction, step);
             outward > 0 && dot(direction, direction) >= at_limit) {
    for (std::size_t i = 0; i < step.size(); ++i)
      step[i] -= outward * direction[i];
  }
}

} // namespace

double proven_excess(double wanted, double most_earned) {
  return std::max(0.0, wanted - most_earned -
                           10 * rounding * (std::abs(wanted) + std::abs(most_earned)));
}

void multiplier_memory::add_answers(const multiplier_memory& part) {
  add(bid_kw, part.bid_kw);
  most_earned += part.most_earned;
  std::ranges::transform(most_earned_in, part.most_earned_in, most_earned_in.begin(), std::plus{});
}

void answer_multipliers(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                        assignment& recovered, multiplier_memory& memory) {
  assignment best{outside, unit.natural()};
  double most = unit.may_take(outside) ? 0 : -std::numeric_limits<double>::infinity();
  for (const auto j : unit.products()) {
    const bool is_priced =
        std::ranges::any_of(memory.multipliers[j], [](double m) { return m != 0; });
    const double earned = !is_priced ? 0 : unit.most_earned(j, memory.multipliers[j], memory.level);
    memory.most_earned_in[j] += std::max(0.0, earned);
    if (earned > most) {
      most = earned;
      best.product = static_cast<option>(j);
    }
  }
  memory.most_earned += most;
  if (memory.adoption_probability == 0)
    return;
  if (best.product != outside) {
    const auto j = static_cast<std::size_t>(best.product);
    best.chosen = unit.best_at(j, memory.multipliers[j]);
    task.products[j].over.withdraw(memory.bid_kw[j], *best.chosen.power_kw);
  }
  if (memory.random.fork(unit_index).chance(memory.adoption_probability))
    recovered = std::move(best);
}

supergradient_search::supergradient_search(const problem_terms& task, const residuals& residual,
                                           std::size_t units, proven_bounds known)
    : task_(task), value_(residual.value(task)), directions_(zeros(task)),
      proven_(std::move(known)) {
  proven_.out_of_reach.resize(task.products.size());
  for (std::size_t j = 0; j < directions_.size(); ++j) {
    const auto& wanted = task.products[j];
    if (residual.met(task, j))
      continue;
    // The gap's own direction is the best multiplier if no unit has to choose between products.
    directions_[j] = weighted(wanted.over, residual.gaps_kw[j]);
    constexpr double beyond_any_limit = 1e6;
    for (double& entry : directions_[j])
      entry *= beyond_any_limit / residual.deviation(task, j);
    shorten(wanted.over, directions_[j]);
    if (residual.deviation(task, j) >
        parameters.bound.least_miss * wanted.over.length(wanted.power_kw))
      most_rounds_ =
          std::clamp<std::size_t>(parameters.bound.most_answers / units,
                                  parameters.bound.least_rounds, parameters.bound.most_rounds);
  }
}

multiplier_memory supergradient_search::call(random_stream random) const {
  multiplier_memory memory{
      {},
      std::max(parameters.bound.least_adoption_probability, 1 / static_cast<double>(rounds_ + 1)),
      random,
      zeros(task_),
      0,
      std::vector<double>(directions_.size())};
  for (std::size_t j = 0; j < directions_.size(); ++j)
    memory.multipliers.push_back(weighted(task_.products[j].over, directions_[j]));
  memory.level = level_;
  if (level_ == effort::thorough)
    memory.adoption_probability = 0;
  return memory;
}

bool supergradient_search::learn(const multiplier_memory& answered) {
  double estimate = 0; // the bound, if no unit could earn more than with the schedule that it bid
  per_product shortfalls;
  for (std::size_t j = 0; j < directions_.size(); ++j) {
    const auto& wanted = task_.products[j];
    auto gap_kw = wanted.power_kw;
    std::ranges::transform(gap_kw, answered.bid_kw[j], gap_kw.begin(), std::minus{});

    estimate += dot(answered.multipliers[j], gap_kw);
    shortfalls.push_back(weighted(wanted.over, std::move(gap_kw)));
  }
  prove(answered);
  if (level_ == effort::thorough)
    return false;

  if (estimate > best_estimate_ + parameters.bound.least_rise * value_) {
    best_estimate_ = estimate;
    idle_rounds_ = 0;
  } else if (++idle_rounds_ % parameters.bound.patience == 0) {
    step_scale_ /= 2;
  }
  if (++rounds_ == most_rounds_ || step_scale_ < parameters.bound.least_step_scale ||
      value_ - estimate < parameters.bound.least_rise * value_ ||
      std::isinf(answered.most_earned)) {
    level_ = effort::thorough;
    directions_ = best_directions_;
    return ends_thoroughly_ && best_bound_ > 0;
  }
  step(std::move(shortfalls), step_scale_ * (value_ - estimate));
  return true;
}

void supergradient_search::prove(const multiplier_memory& answered) {
  const auto raise = [](double& bound, double worth, double earned) {
    bound = std::max(bound, proven_excess(worth, earned));
  };
  double all_worth = 0;
  for (std::size_t j = 0; j < directions_.size(); ++j) {
    const double worth = dot(answered.multipliers[j], task_.products[j].power_kw);
    raise(proven_.out_of_reach[j], worth, answered.most_earned_in[j]);
    all_worth += worth;
  }
  if (const double bound = proven_excess(all_worth, answered.most_earned); bound > best_bound_) {
    best_bound_ = bound;
    best_directions_ = directions_;
  }
  raise(proven_.lower_bound, all_worth, answered.most_earned);
  proven_.lower_bound = std::max(
      proven_.lower_bound, std::reduce(proven_.out_of_reach.begin(), proven_.out_of_reach.end()));
}

void supergradient_search::step(per_product shortfalls, double rise) {
  double steepness = 0;
  for (std::size_t j = 0; j < directions_.size(); ++j) {
    keep_within(task_.products[j].over, directions_[j], shortfalls[j]);
    steepness += dot(shortfalls[j], shortfalls[j]);
  }
  for (std::size_t j = 0; j < directions_.size() && steepness > 0; ++j) {
    for (std::size_t i = 0; i < directions_[j].size(); ++i)
      directions_[j][i] += rise / steepness * shortfalls[j][i];
    shorten(task_.products[j].over, directions_[j]);
  }
}

} // namespace cohort::core
