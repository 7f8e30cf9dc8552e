#include "report/cost_summary.hpp"

#include "report/wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

std::string total_of(const problem& task, const plan& result) {
  std::vector<std::string> parts;
  if (!task.market_eur_mwh.empty())
    parts.push_back(euros(result.energy_cost_eur) + " for energy at the market");
  if (result.fees_eur != 0)
    parts.push_back(euros(result.fees_eur) + " in fees");
  if (result.cost_eur != 0)
    parts.push_back(euros(result.cost_eur) + " of the units' own costs");
  if (parts.empty())
    return {};
  const double total_eur = result.total_cost_eur();
  const auto* sign = total_eur <= -0.005 ? " A negative cost is income." : "";
  if (parts.size() == 1)
    return fmt::format("The plan costs {}.{}\n", parts.front(), sign);
  return fmt::format("The plan costs {}: {} and {}.{}\n", euros(total_eur),
                     fmt::join(std::span{parts}.first(parts.size() - 1), ", "), parts.back(), sign);
}

std::string bound_of(const problem& task, const plan& result) {
  if (!result.cost_bound_eur)
    return {};
  std::vector<std::string_view> terms;
  if (!task.connections.empty())
    terms.emplace_back(result.is_overloaded() ? "has no more overload" : "keeps the connections");
  if (!task.products.empty())
    terms.emplace_back("follows the products as closely");
  auto text = fmt::format("No plan{}{} costs less than {}", terms.empty() ? "" : " that ",
                          fmt::join(terms, " and "), euros(*result.cost_bound_eur));
  if (const auto percent = cost_gap_percent(result))
    text += fmt::format(": the gap is {} % of the turnover of {}", figure(*percent),
                        euros(result.turnover_eur));
  return text + ".\n";
}

std::string saving_of(const problem& task, const plan& result) {
  if (!result.natural_cost_eur)
    return {};
  const double saved_eur = *result.natural_cost_eur - result.total_cost_eur();
  if (saved_eur > -0.005)
    return fmt::format("It saves {} against everybody's natural schedule, which costs {}.\n",
                       euros(saved_eur), euros(*result.natural_cost_eur));
  const auto* unheeded = task.connections.empty() ? "the products"
                         : task.products.empty()  ? "the connections"
                                                  : "the connections and the products";
  return fmt::format("It costs {} more than everybody's natural schedule{}{}.\n", euros(-saved_eur),
                     task.connections.empty() && task.products.empty() ? "" : ", which ignores ",
                     task.connections.empty() && task.products.empty() ? "" : unheeded);
}

} // namespace

std::optional<double> cost_gap_percent(const plan& result) {
  if (!result.cost_bound_eur || result.turnover_eur < 0.005)
    return std::nullopt;
  const double share = (result.total_cost_eur() - *result.cost_bound_eur) / result.turnover_eur;
  return std::max(0.0, std::ceil(1e5 * share - 1e-4)) / 1e3;
}

std::string cost_summary(const problem& task, const plan& result) {
  if (!task.plans_all_units())
    return result.cost_eur == 0 ? ""
                                : fmt::format("The units' own costs are {}.\n{}",
                                              euros(result.cost_eur), bound_of(task, result));
  const auto total = total_of(task, result);
  if (total.empty() && result.natural_cost_eur.value_or(0) == 0)
    return {};
  return (total.empty() ? "The plan costs nothing.\n" : total) + bound_of(task, result) +
         saving_of(task, result);
}

} // namespace cohort::core
