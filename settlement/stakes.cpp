#include "settlement/stakes.hpp"

#include "io/lists.hpp"

#include <algorithm>

namespace cohort::core {

std::vector<stake> stakes_of(const problem& task, const plan& result) {
  const auto units = result.placements.size();
  std::vector<stake> stakes;
  std::vector<bool> has_stake(units);
  const auto add = [&](std::size_t u, std::size_t j, std::size_t member) {
    stakes.push_back({u, j, member});
    has_stake[u] = true;
  };
  std::vector<std::size_t> joined(task.products.size());
  for (std::size_t u = 0; u < units; ++u)
    if (const auto j = result.placements[u].product)
      add(u, *j, joined[*j]++);
  for (std::size_t j = 0; j < task.products.size(); ++j) {
    if (!task.products[j].at)
      continue;
    for (std::size_t m = 0; const auto u : result.deliveries[j].members)
      add(u, j, m++);
    if (std::ranges::any_of(fixed_supply_kw(task, result, j), [](double kw) { return kw != 0; }))
      stakes.push_back({std::nullopt, j});
  }
  for (std::size_t u = 0; u < units; ++u)
    if (!has_stake[u] && !result.placements[u].dropped)
      stakes.push_back({u});
  std::ranges::stable_sort(stakes, {}, [&](const stake& own) { return own.unit.value_or(units); });
  return stakes;
}

std::size_t counted_from(const plan& result, const product& sold, std::size_t unit) {
  if (!result.revised)
    return 0;
  const auto& history = result.revised->units[unit];
  return sold.at ? history.present_from : history.member_from;
}

std::vector<double> fixed_supply_kw(const problem& task, const plan& result, std::size_t product) {
  const auto& sold = task.products[product];
  if (!sold.at)
    return std::vector<double>(sold.over.size());
  auto left_kw = result.deliveries[product].supplied_kw;
  for (const auto u : result.deliveries[product].members)
    for (std::size_t i = 0; i < left_kw.size(); ++i)
      left_kw[i] -= result.placements[u].power_kw[sold.over.intervals[i]];
  for (std::size_t i = 0; i < left_kw.size(); ++i)
    if (std::abs(left_kw[i]) <= flow_rounding_kw(result.deliveries[product].supplied_kw[i]))
      left_kw[i] = 0;
  return left_kw;
}

std::vector<std::vector<std::size_t>> disjoint_products(const problem& task, const plan& result) {
  auto waiting = indices_below(task.products.size());
  std::ranges::stable_partition(waiting, [&](std::size_t j) { return !task.products[j].at; });
  std::vector<std::vector<std::size_t>> groups;
  while (!waiting.empty()) {
    auto& group = groups.emplace_back();
    std::vector<std::size_t> later;
    std::vector<bool> is_taken(task.units.size());
    for (const auto j : waiting) {
      const auto& members = result.deliveries[j].members;
      const bool is_free =
          std::ranges::none_of(members, [&](auto u) -> bool { return is_taken[u]; });
      (is_free ? group : later).push_back(j);
      for (const auto u : members)
        is_taken[u] = is_taken[u] || is_free;
    }
    waiting = std::move(later);
  }
  return groups;
}

game_round round_of(const problem& task, const plan& result, std::vector<std::size_t> products) {
  game_round round{std::move(products), task, {}};
  round.result.placements.assign(task.units.size(), {.power_kw = schedule(task.intervals)});
  round.result.revised = result.revised;
  for (const auto j : round.products) {
    auto& wanted_kw = round.task.products[j].power_kw;
    std::ranges::transform(wanted_kw, fixed_supply_kw(task, result, j), wanted_kw.begin(),
                           std::minus{});
    for (const auto u : result.deliveries[j].members) {
      round.result.placements[u] = result.placements[u];
      round.result.placements[u].product = j;
      if (auto& revised = round.result.revised)
        revised->units[u].member_from = counted_from(result, task.products[j], u);
    }
  }
  for (auto& sold : round.task.products)
    sold.at.reset();
  return round;
}

} // namespace cohort::core
