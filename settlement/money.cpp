#include "settlement/money.hpp"

#include "io/lists.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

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

/// Puts a unit's metering in the place of its planned power, and returns whether it has any.
bool take_metering(schedule& power_kw, std::size_t u, std::span<const schedule> metered_kw) {
  bool is_metered = false;
  for (std::size_t t = 0;
       u < metered_kw.size() && t < std::min(metered_kw[u].size(), power_kw.size()); ++t)
    if (!std::isnan(metered_kw[u][t])) {
      power_kw[t] = metered_kw[u][t];
      is_metered = true;
    }
  return is_metered;
}

/// What a product's members feed in and draw in one interval.
struct opposed_flows {
  double fed_kw = 0;
  double drawn_kw = 0;

  void add(double power_kw) { (power_kw > 0 ? fed_kw : drawn_kw) += std::abs(power_kw); }

  /// The part of a member's power that those on the other side cancel.
  double cancelled_kw(double power_kw) const {
    const double traded_kw = std::min(fed_kw, drawn_kw);
    return traded_kw > 0 ? power_kw * (traded_kw / (power_kw > 0 ? fed_kw : drawn_kw)) : 0;
  }
};

} // namespace

cents to_cents(double eur) {
  if (!(std::abs(eur) <= most_eur))
    throw std::range_error(fmt::format("{:g} EUR are beyond the limit of {:g}", eur, most_eur));
  return std::llround(100 * eur);
}

takings takings_of(const product& sold, std::span<const double> delivered_kw, double step_hours) {
  const double mwh_per_kw = step_hours / 1000;
  double revenue_eur = 0;
  double imbalance_eur = 0;
  for (std::size_t i = 0; i < sold.power_kw.size(); ++i) {
    const double lacking_kw = sold.power_kw[i] - delivered_kw[i];
    revenue_eur += sold.rate(sold.price_eur_mwh, i) * sold.power_kw[i] * mwh_per_kw;
    imbalance_eur += sold.rate(sold.imbalance_eur_mwh, i) * std::abs(lacking_kw) * mwh_per_kw;
    imbalance_eur += sold.rate(sold.imbalance_price_eur_mwh, i) * lacking_kw * mwh_per_kw;
  }
  return {to_cents(revenue_eur), to_cents(imbalance_eur)};
}

std::vector<cents> apportion(cents amount, std::span<const double> shares) {
  const auto whole = std::abs(amount);
  const long double sum = std::accumulate(shares.begin(), shares.end(), 0.0L);
  std::vector<cents> parts;
  std::vector<std::pair<long double, std::size_t>> claims; // The largest remainder sorts first.
  auto left = whole;
  for (const double share : shares) {
    const long double due = share / sum * static_cast<long double>(whole);
    claims.emplace_back(std::floor(due) - due, parts.size());
    left -= parts.emplace_back(static_cast<cents>(due));
  }
  std::ranges::sort(claims);
  for (std::size_t k = 0; left > 0 && !claims.empty(); ++k, --left)
    ++parts[claims[k % claims.size()].second];
  if (amount < 0)
    std::ranges::transform(parts, parts.begin(), std::negate{});
  return parts;
}

std::string in_euros(cents amount) {
  return fmt::format("{}{}.{:02}", amount < 0 ? "-" : "", std::abs(amount) / 100,
                     std::abs(amount) % 100);
}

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
  return vector_of(charged_eur, [&](double eur) { return imbalance.add(eur); });
}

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
  auto flows = vector_of(task.products, [](const product& sold) {
    return std::vector<opposed_flows>(sold.over.size());
  });
  // Visits each interval in which a product pays for this unit's energy, and says whether one does.
  const auto for_each_paid = [&](std::size_t u, auto visit) {
    const auto j = result.placements[u].product;
    if (!j || !pays[*j])
      return false;
    const auto& sold = task.products[*j];
    const auto member_from = result.revised ? result.revised->units[u].member_from : 0;
    for (std::size_t i = 0; i < sold.over.size(); ++i)
      if (const auto t = sold.over.intervals[i]; t >= member_from && sold.counts(i))
        visit(flows[*j][i], t);
    return true;
  };
  schedule power_kw;
  running_total costs;
  for (const auto& placed : result.placements) {
    const auto u = bills.size();
    power_kw = placed.power_kw;
    auto& bill = bills.emplace_back();
    bill.is_metered = take_metering(power_kw, u, metered_kw);
    bill.cost = costs.add(energy_cost_eur(task, power_kw));
    for_each_paid(u, [&](opposed_flows& all, std::size_t t) { all.add(power_kw[t]); });
  }
  for (std::size_t u = 0; u < bills.size(); ++u) {
    power_kw = result.placements[u].power_kw;
    take_metering(power_kw, u, metered_kw);
    const auto leave_to_market = [&](const opposed_flows& all, std::size_t t) {
      power_kw[t] = all.cancelled_kw(power_kw[t]);
    };
    if (for_each_paid(u, leave_to_market))
      bills[u].in_product = bills[u].cost - to_cents(energy_cost_eur(task, power_kw));
  }
  return bills;
}

} // namespace cohort::core
