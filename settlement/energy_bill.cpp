#include "settlement/energy_bill.hpp"

#include <cmath>
#include <numeric>

namespace cohort::core {
double energy_cost_eur(const problem_terms& task, std::span<const double> power_kw) {
  return task.eur_per_kw(
      0.0 - std::inner_product(power_kw.begin(), power_kw.end(), task.market_eur_mwh.begin(), 0.0));
}

std::vector<energy_bill> energy_bills(const problem& task, const plan& result,
                                      const std::vector<bool>& pays,
                                      std::span<const schedule> metered_kw) {
  std::vector<energy_bill> bills;
  if (task.market_eur_mwh.empty())
    return bills;
  running_total costs;
  for (const auto& placed : result.placements) {
    const auto u = bills.size();
    const auto member_from = result.revised ? result.revised->units[u].member_from : 0;
    auto& bill = bills.emplace_back();
    auto power_kw = placed.power_kw;
    for (std::size_t t = 0;
         u < metered_kw.size() && t < std::min(metered_kw[u].size(), power_kw.size()); ++t)
      if (!std::isnan(metered_kw[u][t])) {
        power_kw[t] = metered_kw[u][t];
        bill.is_metered = true;
      }
    bill.cost = costs.add(energy_cost_eur(task, power_kw));
    if (!placed.product || !pays[*placed.product])
      continue;
    auto outside_kw = std::move(power_kw);
    const auto& sold = task.products[*placed.product];
    for (std::size_t i = 0; i < sold.over.size(); ++i)
      if (const auto t = sold.over.intervals[i]; t >= member_from && sold.counts(i))
        outside_kw[t] = 0;
    bill.in_product = bill.cost - to_cents(energy_cost_eur(task, outside_kw));
  }
  return bills;
}

} // namespace cohort::core
