#include "problem/plan.hpp"

#include <numeric>

namespace cohort::core {
namespace {

/// The market's price and the import fees of all connections on the way to it.
double mean_price_eur_mwh(const problem_terms& task, std::optional<std::size_t> behind) {
  double sum = std::reduce(task.market_eur_mwh.begin(), task.market_eur_mwh.end());
  for (; behind; behind = task.connections[*behind].behind) {
    const auto fees = task.connections[*behind].import_fee_eur_mwh.listed();
    sum += std::reduce(fees.begin(), fees.end());
  }
  return sum / static_cast<double>(task.intervals);
}

} // namespace

double fixed_energy_cost_eur(const problem_terms& task) {
  double earned = 0;
  for (const auto& point : task.connections)
    if (!task.market_eur_mwh.empty())
      earned = std::inner_product(point.base_kw.begin(), point.base_kw.end(),
                                  task.market_eur_mwh.begin(), earned);
  return 0.0 - task.eur_per_kw(earned);
}

double used_up_eur(const problem_terms& task, const unit& who, std::span<const double> power_kw) {
  const auto planned = who.model->refill(power_kw);
  const auto natural = who.model->refill(who.model->make_natural());
  return (planned.drawn_kwh - natural.drawn_kwh) * mean_price_eur_mwh(task, who.behind) / 1000 +
         (planned.cost_eur - natural.cost_eur);
}

} // namespace cohort::core
