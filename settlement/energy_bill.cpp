#include "settlement/energy_bill.hpp"

#include <numeric>

namespace cohort::core {
double energy_cost_eur(const problem_terms& task, std::span<const double> power_kw) {
  return task.eur_per_kw(
      0.0 - std::inner_product(power_kw.begin(), power_kw.end(), task.market_eur_mwh.begin(), 0.0));
}

std::vector<energy_bill> energy_bills(const problem& task, const plan& result,
                                      const std::vector<bool>& pays) {
  std::vector<energy_bill> bills;
  if (task.market_eur_mwh.empty())
    return bills;
  running_total costs;
  for (const auto& placed : result.placements) {
    const auto member_from = result.revised ? result.revised->units[bills.size()].member_from : 0;
    const double cost_eur = energy_cost_eur(task, placed.power_kw);
    auto& bill = bills.emplace_back(energy_bill{costs.add(cost_eur)});
    if (!placed.product || !pays[*placed.product])
      continue;
    auto outside_kw = placed.power_kw;
    const auto& sold = task.products[*placed.product];
    for (std::size_t i = 0; i < sold.over.size(); ++i)
      if (const auto t = sold.over.intervals[i]; t >= member_from && sold.counts(i))
        outside_kw[t] = 0;
    bill.in_product = bill.cost - to_cents(energy_cost_eur(task, outside_kw));
  }
  return bills;
}

} // namespace cohort::core
