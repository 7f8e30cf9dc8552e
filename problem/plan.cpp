#include "problem/plan.hpp"

#include "problem/own_objective.hpp"
#include "problem/prefetch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <ranges>

namespace cohort::core {
namespace {

/// A stored lack may be off by so much.
constexpr double lack_rounding_kwh = 1e-6;

/// The mean of |wanted - supplied| / |wanted| over the intervals that want something.
class mean_miss {
public:
  void add(double wanted_kw, double gap_kw) {
    if (wanted_kw == 0)
      return;
    sum_ += std::abs(gap_kw / wanted_kw);
    ++count_;
  }

  double percent() const { return count_ > 0 ? 100 * sum_ / count_ : 0; }

private:
  double sum_ = 0;
  double count_ = 0;
};

void add_costs(const problem& task, const schedule& power_kw, double own_eur, plan& result) {
  double earned = 0;
  double traded = 0;
  for (std::size_t t = 0; t < task.market_eur_mwh.size(); ++t) {
    earned += task.market_eur_mwh[t] * power_kw[t];
    traded += std::abs(task.market_eur_mwh[t] * power_kw[t]);
  }
  result.cost_eur += own_eur;
  result.energy_cost_eur -= task.eur_per_kw(earned);
  result.turnover_eur += task.eur_per_kw(traded) + std::abs(own_eur);
}

/// `direct_kw` is the summed power of each connection's own units.
void add_flows(const problem& task, std::vector<schedule> direct_kw, plan& result) {
  for (std::size_t c = 0; auto& flow_kw : flows_of(task.connections, std::move(direct_kw))) {
    result.connections.push_back(
        use_of(task.connections[c++], std::move(flow_kw), task.step_hours));
    result.fees_eur += result.connections.back().fees_eur;
    result.turnover_eur += result.connections.back().fee_turnover_eur;
  }
  result.fixed_cost_eur = fixed_energy_cost_eur(task);
}

/// At any depth.
std::vector<std::size_t> units_behind(const problem& task, std::size_t connection) {
  std::vector<bool> is_within(task.connections.size());
  const auto order = innermost_first(task.connections);
  for (const auto c : std::views::reverse(order)) {
    const auto outer = task.connections[c].behind;
    is_within[c] = c == connection || (outer && is_within[*outer]);
  }
  std::vector<std::size_t> found;
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (const auto c = task.units[u].behind; c && is_within[*c])
      found.push_back(u);
  return found;
}

} // namespace

bool plan::is_overloaded() const {
  return std::ranges::any_of(connections, [](const auto& use) { return use.overload_kwh > 0; });
}

double plan::lacking_kwh() const {
  double sum_kwh = 0;
  for (const auto& placed : placements)
    sum_kwh += placed.lacking_kwh;
  return sum_kwh;
}

std::string_view to_string(stop_reason reason) {
  switch (reason) {
  case stop_reason::tolerance:
    return "tolerance";
  case stop_reason::bound:
    return "bound";
  case stop_reason::gap:
    return "gap";
  case stop_reason::converged:
    return "converged";
  case stop_reason::time_limit:
    return "time_limit";
  case stop_reason::tick_limit:
    return "tick_limit";
  case stop_reason::stalled:
    return "stalled";
  case stop_reason::interrupted:
    break;
  }
  return "interrupted";
}

void statistics::add(const statistics& part) {
  messages += part.messages;
  decodes += part.decodes;
  inner_negotiations += part.inner_negotiations;
  inner_actors += part.inner_actors;
  support_vector.raw_feasible += part.support_vector.raw_feasible;
  support_vector.repaired += part.support_vector.repaired;
  support_vector.fallen_back += part.support_vector.fallen_back;
  replaced_answers += part.replaced_answers;
  dropped_bounds += part.dropped_bounds;
}

std::optional<violation> check_numbers(const problem_terms& task,
                                       std::span<const double> power_kw) {
  if (power_kw.size() != task.intervals)
    return violation{"horizon", std::nullopt,
                     fmt::format("the schedule has {} intervals, but the horizon has {}",
                                 power_kw.size(), task.intervals)};
  for (std::size_t t = 0; t < power_kw.size(); ++t)
    if (!std::isfinite(power_kw[t]))
      return violation{"power", t, "the power is not a finite number"};
  return std::nullopt;
}

std::optional<violation> check_lacking(const std::shared_ptr<const unit_model>& model,
                                       std::span<const double> power_kw, double allowed_kwh) {
  const bool is_allowed =
      allowed_kwh > 0 && lacking_kwh(*model, power_kw) <= allowed_kwh + lack_rounding_kwh;
  return (is_allowed ? lowered_to(model, power_kw) : model)->check(power_kw);
}

std::optional<violation> check_placement(const problem_terms& task, const unit& who,
                                         const placement& placed) {
  const auto& power_kw = placed.power_kw;
  if (auto broken = check_numbers(task, power_kw))
    return broken;
  if (!placed.product && task.must_join(who))
    return violation{"membership", std::nullopt, "it stays out, but membership is required"};
  if (placed.product && !std::ranges::binary_search(who.products, *placed.product))
    return violation{"products", std::nullopt,
                     fmt::format("it may not join '{}'", task.products[*placed.product].name)};
  return check_lacking(who.model, power_kw, placed.lacking_kwh);
}

plan rate_supply(const problem_terms& task, per_product supplied_kw, double tolerance) {
  plan result;
  mean_miss overall;
  const auto allowed = allowances(task.products, tolerance);
  for (std::size_t j = 0; j < task.products.size(); ++j) {
    const auto& wanted = task.products[j];
    auto& delivered = result.deliveries.emplace_back();
    delivered.supplied_kw = std::move(supplied_kw[j]);
    auto gap_kw = wanted.power_kw;
    mean_miss own;
    for (std::size_t i = 0; i < gap_kw.size(); ++i) {
      gap_kw[i] -= delivered.supplied_kw[i];
      own.add(wanted.power_kw[i], gap_kw[i]);
      overall.add(wanted.power_kw[i], gap_kw[i]);
    }
    delivered.deviation = wanted.over.length(gap_kw);
    delivered.mape = own.percent();
    delivered.met = delivered.deviation <= allowed[j];
    result.value += delivered.deviation;
  }
  result.mape = overall.percent();
  return result;
}

plan account_for(const problem& task, std::vector<placement> placements,
                 const std::function<double(std::size_t, const schedule&)>& own_cost_eur) {
  plan result;
  std::vector direct_kw(task.connections.size(), schedule(task.intervals));
  for (std::size_t u = 0; u < placements.size(); ++u) {
    prefetch_after(placements, u);
    const auto& [joined, power_kw, dropped, lacking_kwh] = placements[u];
    if (!dropped)
      add_costs(task, power_kw, own_cost_eur(u, power_kw), result);
    if (const auto c = task.units[u].behind)
      std::ranges::transform(power_kw, direct_kw[*c], direct_kw[*c].begin(), std::plus{});
  }
  add_flows(task, std::move(direct_kw), result);
  result.placements = std::move(placements);
  return result;
}

void supply_from_flows(const problem_terms& task, const plan& accounts, per_product& supplied_kw) {
  for (std::size_t j = 0; j < task.products.size(); ++j)
    if (const auto& wanted = task.products[j]; wanted.at)
      for (std::size_t i = 0; i < wanted.over.size(); ++i)
        supplied_kw[j][i] = accounts.connections[*wanted.at].flow_kw[wanted.over.intervals[i]];
}

void add_deliveries(const problem& task, plan rated, plan& result) {
  result.deliveries = std::move(rated.deliveries);
  result.value = rated.value;
  result.mape = rated.mape;
  for (std::size_t u = 0; u < result.placements.size(); ++u)
    if (const auto joined = result.placements[u].product)
      result.deliveries[*joined].members.push_back(u);
  for (std::size_t j = 0; j < task.products.size(); ++j)
    if (const auto at = task.products[j].at) {
      auto& members = result.deliveries[j].members = units_behind(task, *at);
      std::erase_if(members, [&](std::size_t u) { return result.placements[u].dropped; });
    }
}

plan assess(const problem& task, std::vector<placement> placements, double tolerance) {
  auto supplied_kw = zeros(task);
  for (const auto& placed : placements)
    if (const auto j = placed.product)
      task.products[*j].over.withdraw(supplied_kw[*j], placed.power_kw);
  auto result =
      account_for(task, std::move(placements), [&](std::size_t u, const schedule& power_kw) {
        return task.units[u].model->cost_eur(power_kw);
      });
  supply_from_flows(task, result, supplied_kw);
  add_deliveries(task, rate_supply(task, std::move(supplied_kw), tolerance), result);
  if (task.objective.is_own()) {
    suppliers members(task.products.size());
    for (std::size_t j = 0; j < members.size(); ++j)
      for (const auto u : result.deliveries[j].members)
        members[j].push_back({u, result.placements[u].power_kw});
    result.value = task.objective.own->rate(task.products, members);
  }
  return result;
}

std::vector<double> allowances(const std::vector<product>& products, double tolerance) {
  std::vector<double> allowed;
  allowed.reserve(products.size());
  for (const auto& wanted : products) {
    // A product of 0 kW, or of what rounding has left of that, takes its share of a watt.
    const double size_kw = wanted.over.length(wanted.power_kw);
    allowed.push_back(tolerance * (size_kw < 1e-3 * rounding ? 1e-3 : size_kw));
  }
  return allowed;
}

} // namespace cohort::core
