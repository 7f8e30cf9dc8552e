#include "search/dispatch/memory.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace cohort::core {
namespace {

/// Where the group stands or belongs, and whether it is there.
auto find_group(std::vector<group_sums>& groups, std::optional<std::size_t> behind,
                option product) {
  const auto key = [](const group_sums& group) { return std::pair{group.behind, group.product}; };
  const auto at = std::ranges::lower_bound(groups, std::pair{behind, product}, {}, key);
  return std::pair{at, at != groups.end() && at->behind == behind && at->product == product};
}

} // namespace

std::vector<double> sums_by_row(const balances& rows, std::span<const group_sums> groups,
                                std::vector<double> price_sums::*numbers) {
  std::vector<double> sums(rows.size());
  for (const auto& group : groups)
    rows.for_each_own_block(group.behind, group.product, [&](std::size_t block) {
      rows.for_each_row(
          block, [&](std::size_t row, std::size_t t) { sums[row] += (group.sums.*numbers)[t]; });
    });
  rows.for_each_link([&](std::size_t inner, std::size_t outer) {
    const auto total = rows.part(std::span{sums}, outer);
    std::ranges::transform(total, rows.part(std::span{sums}, inner), total.begin(), std::plus{});
  });
  return sums;
}

void fleet_totals::add(const fleet_totals& part) {
  own_cost_eur += part.own_cost_eur;
  turnover_eur += part.turnover_eur;
  steepest_cost = std::max(steepest_cost, part.steepest_cost);
  summed_costs += part.summed_costs;
  switching += part.switching;
  relaxable += part.relaxable;
  most_profit += part.most_profit;
  most_profit_unbound += part.most_profit_unbound;
  regret += part.regret;
  squared_regrets += part.squared_regrets;
  members += part.members;
  moved += part.moved;
}

price_sums& dispatch_memory::sums_of(std::optional<std::size_t> behind, option product,
                                     std::size_t intervals) {
  const auto [at, is_there] = find_group(groups, behind, product);
  if (is_there)
    return at->sums;
  auto& sums = groups.insert(at, {behind, product, price_sums::zeros(intervals)})->sums;
  sums.coupling.summed.band = band;
  return sums;
}

void dispatch_memory::add_answers(dispatch_memory& part) {
  for (auto& group : part.groups)
    if (const auto [at, is_there] = find_group(groups, group.behind, group.product); is_there)
      at->sums.add(group.sums);
    else
      groups.insert(at, std::move(group));
  totals.add(part.totals);
}

} // namespace cohort::core
