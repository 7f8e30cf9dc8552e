#include "search/prices/lagrangian_bound.hpp"

#include "search/driver/exchange.hpp"
#include "search/parameters.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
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

double most_earned(const problem_terms& task, const flexibility& unit, std::size_t product,
                   const bound_call& asked) {
  const auto& over = task.products[product].over;
  const auto& multipliers = asked.multipliers[product];
  if (std::ranges::all_of(multipliers, [](double m) { return m == 0; }))
    return 0;
  if (unit.is_list()) // Its decoder finds the best row faster than a pass through all would.
    return over.earned(multipliers, *unit.best_at(product, multipliers).power_kw);
  return unit.most_profit(over.spread(multipliers, task.intervals), asked.level, 0);
}

/// A gap's own direction is the best multiplier if no unit has to choose between products.
per_product first_directions(const problem_terms& task, const residuals& residual) {
  auto directions = zeros(task);
  for (std::size_t j = 0; j < directions.size(); ++j) {
    if (residual.met(task, j))
      continue;
    directions[j] = weighted(task.products[j].over, residual.gaps_kw[j]);
    constexpr double beyond_any_limit = 1e6;
    for (double& entry : directions[j])
      entry *= beyond_any_limit / residual.deviation(task, j);
    shorten(task.products[j].over, directions[j]);
  }
  return directions;
}

/// Products that are nearly met are not oversold, so one round is enough.
std::size_t most_rounds(const problem_terms& task, const residuals& residual) {
  for (std::size_t j = 0; j < task.products.size(); ++j)
    if (const auto& wanted = task.products[j];
        !residual.met(task, j) &&
        residual.deviation(task, j) >
            parameters.negligible_share * wanted.over.length(wanted.power_kw))
      return parameters.bound.most_rounds;
  return 1;
}

bound_call question(const problem_terms& task, per_product directions) {
  for (std::size_t j = 0; j < directions.size(); ++j)
    directions[j] = weighted(task.products[j].over, std::move(directions[j]));
  return bound_call::at(task, std::move(directions));
}

/// Adds what the answers prove, and gives the bound on the value at their multipliers.
double add_proven(const problem_terms& task, const bound_call& answered, proven_bounds& proven) {
  auto& alone = proven.out_of_reach;
  alone.resize(task.products.size());
  double all_worth = 0;
  for (std::size_t j = 0; j < alone.size(); ++j) {
    const double worth = dot(answered.multipliers[j], task.products[j].power_kw);
    alone[j] = std::max(alone[j], proven_excess(worth, answered.most_earned_in[j]));
    all_worth += worth;
  }
  const double bound = proven_excess(all_worth, answered.most_earned);
  proven.lower_bound =
      std::max({proven.lower_bound, bound, std::reduce(alone.begin(), alone.end())});
  return bound;
}

/// Steps along the gaps that the bids leave, as far as would raise a linear dual by `rise`.
void step(const problem_terms& task, per_product gaps_kw, double rise, per_product& directions) {
  double steepness = 0;
  for (std::size_t j = 0; j < directions.size(); ++j) {
    gaps_kw[j] = weighted(task.products[j].over, std::move(gaps_kw[j]));
    keep_within(task.products[j].over, directions[j], gaps_kw[j]);
    steepness += dot(gaps_kw[j], gaps_kw[j]);
  }
  for (std::size_t j = 0; j < directions.size() && steepness > 0; ++j) {
    for (std::size_t i = 0; i < directions[j].size(); ++i)
      directions[j][i] += rise / steepness * gaps_kw[j][i];
    shorten(task.products[j].over, directions[j]);
  }
}

} // namespace

double proven_excess(double wanted, double most_earned) {
  return std::max(0.0, wanted - most_earned -
                           10 * rounding * (std::abs(wanted) + std::abs(most_earned)));
}

bound_call bound_call::at(const problem_terms& task, per_product multipliers) {
  return {.multipliers = std::move(multipliers),
          .bid_kw = zeros(task),
          .most_earned_in = std::vector<double>(task.products.size())};
}

void bound_call::add_answers(const bound_call& part) {
  add(bid_kw, part.bid_kw);
  most_earned += part.most_earned;
  std::ranges::transform(most_earned_in, part.most_earned_in, most_earned_in.begin(), std::plus{});
}

void answer_multipliers(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                        assignment& recovered, bound_call& call) {
  assignment best{outside, unit.natural()};
  double most = unit.may_take(outside) ? 0 : -std::numeric_limits<double>::infinity();
  for (const auto j : unit.products()) {
    const double earned = most_earned(task, unit, j, call);
    call.most_earned_in[j] += std::max(0.0, earned);
    if (earned > most) {
      most = earned;
      best.product = static_cast<option>(j);
    }
  }
  call.most_earned += most;
  if (call.adoption_probability == 0)
    return;
  if (const auto j = static_cast<std::size_t>(best.product); best.product != outside) {
    best.chosen = unit.best_at(j, call.multipliers[j]);
    task.products[j].over.withdraw(call.bid_kw[j], *best.chosen.power_kw);
  }
  if (call.random.fork(unit_index).chance(call.adoption_probability))
    recovered = std::move(best);
}

routine raise_bound(round_exchange& port, const problem_terms& task, const residuals& residual,
                    bool ends_thoroughly, random_stream random, proven_bounds& proven) {
  const double value = residual.value(task);
  const double least_rise = parameters.bound.least_rise * value;
  auto directions = first_directions(task, residual); // The multipliers before weighting.
  per_product best_directions;
  double best_bound = 0;
  double best_estimate = -std::numeric_limits<double>::infinity();
  double step_scale = 1;
  std::size_t idle_rounds = 0;
  for (std::size_t round = 1, most = most_rounds(task, residual); round <= most; ++round) {
    auto call = question(task, directions);
    call.adoption_probability =
        1 / static_cast<double>(std::min(round, parameters.bound.mixed_bids));
    call.random = random.fork(round);
    co_await port.carry(call);
    if (const double bound = add_proven(task, call, proven); bound > best_bound) {
      best_bound = bound;
      best_directions = directions;
    }

    // The estimate is the bound if no unit could earn more than with the schedule that it bid.
    auto gaps_kw = residuals::after(task, std::move(call.bid_kw), {}).gaps_kw;
    double estimate = 0;
    for (std::size_t j = 0; j < gaps_kw.size(); ++j)
      estimate += dot(call.multipliers[j], gaps_kw[j]);
    if (estimate > best_estimate + least_rise) {
      best_estimate = estimate;
      idle_rounds = 0;
    } else if (++idle_rounds % parameters.stages.patience == 0) {
      step_scale /= 2; // Held and Karp's rule
    }
    const double rise = step_scale * (value - estimate);
    if (rise < least_rise || std::isinf(call.most_earned))
      break;
    step(task, std::move(gaps_kw), rise, directions);
  }
  if (ends_thoroughly && best_bound > 0) {
    auto call = question(task, std::move(best_directions));
    call.level = effort::thorough;
    co_await port.carry(call);
    add_proven(task, call, proven);
  }
}

} // namespace cohort::core
