#include "search/prices/price_call.hpp"

#include <algorithm>
#include <utility>

namespace cohort::core {

void fleet_totals::add(const fleet_totals& part) {
  using own = fleet_totals;
  for (const auto sum :
       {&own::own_cost_eur, &own::turnover_eur, &own::summed_costs, &own::most_profit,
        &own::most_profit_unbound, &own::regret, &own::squared_regrets, &own::lack})
    this->*sum += part.*sum;
  for (const auto count :
       {&own::switching, &own::relaxable, &own::lowered, &own::rigid, &own::members, &own::moved})
    this->*count += part.*count;
  steepest_cost = std::max(steepest_cost, part.steepest_cost);
  for (const double priority : part.priorities)
    add_priority(priority);
}

void fleet_totals::add_priority(double priority) {
  const auto at = std::ranges::lower_bound(priorities, priority);
  if (at == priorities.end() || *at != priority)
    priorities.insert(at, priority);
}

bool price_call::enter_leaves(std::size_t first, std::size_t end, std::size_t leaves) {
  const auto asked = (leaves + stride - 1) / stride;
  if (end - first == 1 && leaves > 1)
    weight = static_cast<double>(leaves) / static_cast<double>(asked);
  return end * asked / leaves > first * asked / leaves;
}

price_sums& price_call::sums_of(const problem_terms& task, const group_key& key) {
  const auto at = std::ranges::lower_bound(groups, key, {}, &group_sums::key);
  if (at != groups.end() && at->key == key)
    return at->sums;
  const auto count = priced_range(task, key.taken).count;
  auto& made = groups.insert(at, {key, price_sums::zeros(count)})->sums;
  made.coupling.summed.band = key.is_inner ? 1 : std::min(band, count);
  return made;
}

void price_call::add_group(group_sums group) {
  const auto at = std::ranges::lower_bound(groups, group.key, {}, &group_sums::key);
  if (at != groups.end() && at->key == group.key)
    at->sums.add(group.sums);
  else
    groups.insert(at, std::move(group));
}

/// New groups are merged in at once, since a deep grid has thousands.
void price_call::add_answers(price_call& part) {
  const auto known = std::ssize(groups);
  for (auto& group : part.groups) {
    if (part.weight != 1)
      group.sums.multiply(part.weight);
    const auto end = groups.begin() + known;
    const auto at = std::ranges::lower_bound(groups.begin(), end, group.key, {}, &group_sums::key);
    if (at != end && at->key == group.key)
      at->sums.add(group.sums);
    else
      groups.push_back(std::move(group));
  }
  std::ranges::inplace_merge(groups, groups.begin() + known, {}, &group_sums::key);
  totals.add(part.totals);
  sums.add(std::move(part.sums));
  fronts.insert(fronts.end(), part.fronts.begin(), part.fronts.end());
}

} // namespace cohort::core
