#include "problem/remainder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace cohort::core {
namespace {

/// A series that is not given stays empty.
template <class Number>
void drop_first(std::vector<Number>& numbers, std::size_t count) {
  numbers.erase(numbers.begin(),
                numbers.begin() + static_cast<std::ptrdiff_t>(std::min(count, numbers.size())));
}

std::optional<violation> check_revised_product(const problem_terms& task, const unit& who,
                                               std::optional<std::size_t> joined, bool has_failed,
                                               std::size_t from) {
  const auto is_open = [&](std::size_t j) {
    return task.products[j].over.intervals.back() >= from;
  };
  if (!joined && task.membership_required && !has_failed &&
      std::ranges::any_of(who.products, is_open))
    return violation{"membership", std::nullopt, "it stays out, but membership is required"};
  if (joined && (task.products[*joined].at || passed_of(task.products[*joined], from) == 0) &&
      !std::ranges::binary_search(who.products, *joined))
    return violation{"products", std::nullopt,
                     fmt::format("it may not join '{}'", task.products[*joined].name)};
  return std::nullopt;
}

/// A table or a user's model has no cost for a schedule that breaks its rules. What is left of one
/// has.
double revised_cost_eur(const unit_model& model, std::span<const double> power_kw,
                        const unit_history& history, std::size_t from) {
  if (model.traits().cost_per_kw || !model.check(power_kw))
    return model.cost_eur(power_kw);
  const auto rest = model.after(power_kw.first(from), history.present_from).model;
  return rest && !rest->check(power_kw.subspan(from)) ? rest->cost_eur(power_kw.subspan(from)) : 0;
}

/// What is left of the open products, with its intervals counted from there.
std::vector<product> products_from(const problem_terms& task, std::size_t from) {
  std::vector<product> products;
  for (const auto j : open_products(task, from)) {
    auto& left = products.emplace_back(task.products[j]);
    const auto passed = passed_of(left, from);
    for (auto* numbers : {&left.over.weights, &left.power_kw, &left.price_eur_mwh,
                          &left.imbalance_eur_mwh, &left.imbalance_price_eur_mwh})
      drop_first(*numbers, passed);
    drop_first(left.over.intervals, passed);
    for (auto& t : left.over.intervals)
      t -= from;
  }
  return products;
}

/// Charges that have shared their periods go on to do so.
void carry_peaks(std::span<connection> grid, std::size_t from, std::span<const schedule> flows_kw) {
  using shared_periods = decltype(peak_charge::periods);
  std::map<shared_periods, shared_periods> left;
  for (std::size_t c = 0; c < grid.size(); ++c)
    for (auto& charge : grid[c].peak_charges) {
      auto rest = charge.from(from, flows_kw[c]);
      rest.periods = left.try_emplace(charge.periods, rest.periods).first->second;
      charge = std::move(rest);
    }
}

} // namespace

std::size_t passed_of(const product& wanted, std::size_t interval) {
  const auto& all = wanted.over.intervals;
  return static_cast<std::size_t>(std::ranges::lower_bound(all, interval) - all.begin());
}

std::vector<std::size_t> open_products(const problem_terms& task, std::size_t from) {
  std::vector<std::size_t> open;
  for (std::size_t j = 0; j < task.products.size(); ++j)
    if (task.products[j].over.intervals.back() >= from)
      open.push_back(j);
  return open;
}

problem_terms remainder_of(const problem_terms& task, std::size_t from,
                           std::span<const schedule> flows_kw) {
  auto rest = task;
  rest.intervals -= from;
  rest.products = products_from(task, from);
  carry_peaks(rest.connections, from, flows_kw);
  drop_first(rest.market_eur_mwh, from);
  for (auto& point : rest.connections) {
    drop_first(point.base_kw, from);
    for (auto* numbers :
         {&point.import_kw, &point.export_kw, &point.import_fee_eur_mwh, &point.export_fee_eur_mwh})
      *numbers = numbers->from(from);
  }
  return rest;
}

std::optional<violation> check_revised(const problem_terms& task, const unit& who,
                                       const placement& placed, const unit_history& history,
                                       std::size_t from) {
  const std::span power_kw = placed.power_kw;
  if (auto broken = check_numbers(task, power_kw))
    return broken;
  if (auto broken =
          check_revised_product(task, who, placed.product, history.failed_from.has_value(), from))
    return broken;
  if (history.failed_from) {
    for (auto t = std::max(from, *history.failed_from); t < power_kw.size(); ++t)
      if (power_kw[t] != 0)
        return violation{"failed", t,
                         fmt::format("the power is {:g} kW, but it has failed", power_kw[t])};
    return std::nullopt;
  }
  auto broken = who.model->check(power_kw);
  if (!broken && history.present_from == 0)
    return std::nullopt;
  if (const auto rest = who.model->after(power_kw.first(from), history.present_from).model) {
    broken = check_lacking(rest, power_kw.subspan(from), placed.lacking_kwh);
    if (broken && broken->interval)
      *broken->interval += from;
  }
  return broken;
}

std::optional<violation> check_planned(const problem& task, std::size_t u, const placement& placed,
                                       const std::optional<revision>& revised) {
  return revised ? check_revised(task, task.units[u], placed, revised->units[u], revised->from)
                 : check_placement(task, task.units[u], placed);
}

plan assess(const problem& task, std::vector<placement> placements, std::optional<revision> revised,
            double tolerance) {
  if (!revised)
    return assess(task, std::move(placements), tolerance);
  const auto from = revised->from;
  auto supplied_kw = zeros(task);
  for (std::size_t u = 0; u < placements.size(); ++u)
    if (const auto j = placements[u].product) {
      const auto& wanted = task.products[*j];
      for (auto i = passed_of(wanted, revised->units[u].member_from); i < wanted.over.size(); ++i)
        supplied_kw[*j][i] += placements[u].power_kw[wanted.over.intervals[i]];
    }

  auto result =
      account_for(task, std::move(placements), [&](std::size_t u, const schedule& power_kw) {
        return revised_cost_eur(*task.units[u].model, power_kw, revised->units[u], from);
      });
  supply_from_flows(task, result, supplied_kw);

  const auto open = open_products(task, from);
  per_product left_kw;
  for (const auto j : open) {
    left_kw.push_back(supplied_kw[j]);
    drop_first(left_kw.back(), passed_of(task.products[j], from));
  }
  auto rated = rate_supply({task.intervals - from, products_from(task, from)}, std::move(left_kw),
                           tolerance);
  std::vector<delivery> deliveries(task.products.size(), {.members{}, .supplied_kw{}, .met = true});
  for (std::size_t k = 0; k < open.size(); ++k)
    deliveries[open[k]] = std::move(rated.deliveries[k]);
  for (std::size_t j = 0; j < deliveries.size(); ++j)
    deliveries[j].supplied_kw = std::move(supplied_kw[j]);
  rated.deliveries = std::move(deliveries);
  add_deliveries(task, std::move(rated), result);

  for (std::size_t c = 0; c < task.connections.size(); ++c) {
    auto& use = result.connections[c];
    use.overload_kwh = 0;
    for (auto t = from; t < task.intervals; ++t)
      use.overload_kwh += task.connections[c].overload_kw(t, use.flow_kw[t]) * task.step_hours;
  }
  result.revised = std::move(revised);
  return result;
}

} // namespace cohort::core
