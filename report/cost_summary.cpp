#include "report/cost_summary.hpp"

#include "report/wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

/// The summary counts the fixed loads in every cost, so that each compares with the bill.
std::string with_fixed_loads(double cost_eur, const plan& result) {
  return euros(cost_eur + result.fixed_cost_eur);
}

std::string bill_of(const problem& task, const plan& result) {
  const auto energy = euros(result.energy_cost_eur + result.fixed_cost_eur);
  const auto parts = task.market_eur_mwh.empty() ? " in fees"
                     : result.fees_eur == 0
                         ? " for energy at the market"
                         : fmt::format(": {} for energy at the market and {} in fees", energy,
                                       euros(result.fees_eur));
  auto text = fmt::format("The bill{} is {}{}.{}\n", result.revised ? " for the whole horizon" : "",
                          euros(result.bill_eur()), parts,
                          result.bill_eur() <= -0.005 ? " A negative bill is income." : "");
  if (result.cost_eur != 0)
    text += fmt::format("With the units' own costs of {}, the plan costs {}.\n",
                        euros(result.cost_eur), with_fixed_loads(result.total_cost_eur(), result));
  return text;
}

std::string bound_of(const problem& task, const plan& result) {
  if (!result.cost_bound_eur)
    return {};
  std::vector<std::string_view> terms;
  if (!task.connections.empty())
    terms.emplace_back(result.is_overloaded() ? "has no more overload" : "keeps the connections");
  if (!task.products.empty())
    terms.emplace_back("follows the products as closely");
  auto text =
      fmt::format("No plan{}{} costs less than {}", terms.empty() ? "" : " that ",
                  fmt::join(terms, " and "), with_fixed_loads(*result.cost_bound_eur, result));
  if (const auto percent = cost_gap_percent(result))
    text += fmt::format(": the gap is {} % of the turnover of {}", figure(*percent),
                        euros(result.turnover_eur));
  return text + ".\n";
}

std::string saving_of(const plan& result) {
  if (!result.natural_cost_eur)
    return {};
  const auto natural = with_fixed_loads(*result.natural_cost_eur, result);
  if (!result.saving_eur)
    return fmt::format("Everybody's natural schedule would cost {}. A saving is stated only where "
                       "both keep every limit and meet every product and target.\n",
                       natural);
  const double saved_eur = *result.saving_eur;
  const double used_up_eur = *result.natural_cost_eur - result.total_cost_eur() - saved_eur;
  const auto stores =
      std::abs(used_up_eur) < 0.005
          ? ""
          : fmt::format(" and leaves its stores worth {} {}", euros(std::abs(used_up_eur)),
                        used_up_eur > 0 ? "more" : "less");
  const auto* advice = saved_eur <= -0.005 && used_up_eur > 0
                           ? " A store is used up by the end unless it has a final_soc."
                           : "";
  return fmt::format("It {} {} against everybody's natural schedule, which costs {}{}.{}\n",
                     saved_eur > -0.005 ? "saves" : "loses", euros(std::abs(saved_eur)), natural,
                     stores, advice);
}

} // namespace

std::optional<double> cost_gap_percent(const plan& result) {
  if (!result.cost_bound_eur || result.turnover_eur < 0.005)
    return std::nullopt;
  const double share = (result.total_cost_eur() - *result.cost_bound_eur) / result.turnover_eur;
  return std::max(0.0, std::ceil(1e5 * share - 1e-4)) / 1e3;
}

bool has_bill(const problem& task) {
  return !task.market_eur_mwh.empty() ||
         std::ranges::any_of(task.connections, &connection::is_meter);
}

std::string bill_summary(const problem& task, const plan& result) {
  return has_bill(task) ? bill_of(task, result) + saving_of(result) : "";
}

std::string cost_summary(const problem& task, const plan& result) {
  if (has_bill(task))
    return bound_of(task, result);
  if (result.cost_eur == 0)
    return {};
  return fmt::format("The units' own costs are {}.\n", euros(result.cost_eur)) + saving_of(result) +
         bound_of(task, result);
}

} // namespace cohort::core
