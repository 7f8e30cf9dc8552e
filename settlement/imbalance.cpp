#include "settlement/imbalance.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

/// A unit's planned power, also where a re-plan has put its metering in its place.
double promised_kw(const problem& task, const plan& result, std::size_t u, std::size_t t) {
  if (result.revised) {
    const auto& all = result.revised->promised_kw;
    if (const auto own = all.find(task.units[u].name); own != all.end() && own->second.contains(t))
      return own->second.at(t);
  }
  return result.placements[u].power_kw[t];
}

} // namespace

std::vector<double> delivered_kw(const delivery& planned,
                                 std::span<const std::vector<double>> metered_kw) {
  std::vector<double> sum_kw(planned.supplied_kw.size());
  for (const auto u : planned.members)
    std::ranges::transform(sum_kw, metered_kw[u], sum_kw.begin(), std::plus{});
  return sum_kw;
}

std::vector<cents> charge_causers(const problem& task, const plan& result, std::size_t product,
                                  std::span<const std::vector<double>> metered_kw) {
  const auto& sold = task.products[product];
  const auto& planned = result.deliveries[product];
  const auto sum_kw = delivered_kw(planned, metered_kw);
  std::vector<double> charged_eur(planned.members.size());
  std::vector<double> missed_kw(planned.members.size());
  double shared_eur = 0;
  for (std::size_t i = 0; i < sold.power_kw.size(); ++i) {
    const auto t = sold.over.intervals[i];
    const double imbalance_kw = std::abs(sum_kw[i] - sold.power_kw[i]);
    const double way = sum_kw[i] < sold.power_kw[i] ? -1 : 1;
    const double market_eur_per_kw = task.eur_per_kw(sold.rate(sold.imbalance_price_eur_mwh, i));
    double all_missed_kw = 0;
    double planned_kw = 0;
    for (std::size_t m = 0; m < missed_kw.size(); ++m) {
      const auto u = planned.members[m];
      const bool counts = !result.revised || t >= result.revised->units[u].member_from;
      const double own_kw = counts ? promised_kw(task, result, u, t) : 0;
      const double beyond_kw = counts ? metered_kw[u][i] - own_kw : 0;
      planned_kw += own_kw;
      all_missed_kw += missed_kw[m] = std::max(0.0, way * beyond_kw);
      charged_eur[m] -= market_eur_per_kw * beyond_kw;
    }
    const double plan_missed_kw =
        std::clamp(way * (planned_kw - sold.power_kw[i]), 0.0, imbalance_kw);
    const double caused_kw = all_missed_kw > 0 ? imbalance_kw - plan_missed_kw : 0;
    const double eur_per_kw = task.eur_per_kw(sold.rate(sold.imbalance_eur_mwh, i));
    shared_eur += eur_per_kw * (imbalance_kw - caused_kw) +
                  market_eur_per_kw * (sold.power_kw[i] - planned_kw);
    for (std::size_t m = 0; m < missed_kw.size() && caused_kw > 0; ++m)
      charged_eur[m] += eur_per_kw * caused_kw * missed_kw[m] / all_missed_kw;
  }
  running_total imbalance;
  imbalance.add(shared_eur);
  std::vector<cents> charges;
  charges.reserve(charged_eur.size());
  for (const double eur : charged_eur)
    charges.push_back(imbalance.add(eur));
  return charges;
}

} // namespace cohort::core
