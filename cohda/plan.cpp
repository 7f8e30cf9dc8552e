#include "cohda/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace cohort {
namespace {

void rate(const product& wanted, double allowance, delivery& delivered) {
  std::vector<double> gap_kw(wanted.power_kw.size());
  double shares = 0;
  double counted = 0;
  for (std::size_t i = 0; i < gap_kw.size(); ++i) {
    gap_kw[i] = wanted.power_kw[i] - delivered.supplied_kw[i];
    if (wanted.power_kw[i] != 0) {
      shares += std::abs(gap_kw[i] / wanted.power_kw[i]);
      ++counted;
    }
  }
  delivered.deviation = wanted.over.length(gap_kw);
  delivered.mape = counted > 0 ? 100 * shares / counted : 0;
  delivered.met = delivered.deviation <= allowance;
}

} // namespace

std::string_view to_string(stop_reason reason) {
  switch (reason) {
  case stop_reason::tolerance:
    return "tolerance";
  case stop_reason::bound:
    return "bound";
  case stop_reason::converged:
    return "converged";
  case stop_reason::time_limit:
    return "time_limit";
  case stop_reason::interrupted:
    break;
  }
  return "interrupted";
}

std::optional<violation> check_placement(const problem& task, std::size_t unit_index,
                                         const placement& placed) {
  const auto& who = task.units[unit_index];
  const auto& power_kw = placed.power_kw;
  if (power_kw.size() != task.intervals)
    return violation{"horizon", std::nullopt,
                     fmt::format("the schedule has {} intervals, but the horizon has {}",
                                 power_kw.size(), task.intervals)};
  for (std::size_t t = 0; t < power_kw.size(); ++t)
    if (!std::isfinite(power_kw[t]))
      return violation{"power", t, "the power is not a finite number"};
  if (!placed.product && task.membership_required)
    return violation{"membership", std::nullopt, "it stays out, but membership is required"};
  if (placed.product && !std::ranges::binary_search(who.products, *placed.product))
    return violation{"products", std::nullopt,
                     fmt::format("it may not join '{}'", task.products[*placed.product].name)};
  return who.model->check(power_kw);
}

plan assess(const problem& task, std::vector<placement> placements, double tolerance) {
  plan result;
  for (const auto& wanted : task.products)
    result.deliveries.emplace_back().supplied_kw.resize(wanted.over.size());
  for (std::size_t u = 0; u < placements.size(); ++u) {
    const auto& placed = placements[u];
    result.cost_eur += task.units[u].model->cost_eur(placed.power_kw);
    if (placed.product) {
      auto& delivered = result.deliveries[*placed.product];
      delivered.members.push_back(u);
      task.products[*placed.product].over.withdraw(delivered.supplied_kw, placed.power_kw);
    }
  }
  const auto allowed = allowances(task.products, tolerance);
  for (std::size_t j = 0; j < task.products.size(); ++j) {
    rate(task.products[j], allowed[j], result.deliveries[j]);
    result.value += result.deliveries[j].deviation;
  }
  result.placements = std::move(placements);
  return result;
}

std::vector<double> allowances(const std::vector<product>& products, double tolerance) {
  std::vector<double> allowed;
  allowed.reserve(products.size());
  for (const auto& wanted : products)
    allowed.push_back(tolerance * wanted.over.length(wanted.power_kw));
  // A product of 0 kW has no size to take a share of, so a watt stands in for it.
  std::ranges::replace(allowed, 0.0, 1e-3 * tolerance);
  return allowed;
}

} // namespace cohort
