#include "settlement/energy_bill.hpp"

#include <numeric>
#include <utility>

namespace cohort::core {
namespace {

/// Rounds amounts to cents, and carries what that leaves on to the next.
class running_total {
public:
  cents add(double eur) {
    const auto before = std::exchange(rounded_, to_cents(sum_eur_ += eur));
    return rounded_ - before;
  }

private:
  double sum_eur_ = 0;
  cents rounded_ = 0;
};

} // namespace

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
    const double cost_eur = energy_cost_eur(task, placed.power_kw);
    auto& bill = bills.emplace_back(energy_bill{costs.add(cost_eur)});
    if (!placed.product || !pays[*placed.product])
      continue;
    auto outside_kw = placed.power_kw;
    for (const auto t : task.products[*placed.product].over.intervals)
      outside_kw[t] = 0;
    bill.in_product = bill.cost - to_cents(energy_cost_eur(task, outside_kw));
  }
  return bills;
}

} // namespace cohort::core
