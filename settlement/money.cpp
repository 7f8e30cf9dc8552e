#include "settlement/money.hpp"

#include "io/lists.hpp"
#include "settlement/stakes.hpp"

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

/// A unit's reading in an interval, if it has one.
std::optional<double> reading_kw(std::span<const schedule> metered_kw, std::size_t u,
                                 std::size_t t) {
  if (u >= metered_kw.size() || t >= metered_kw[u].size() || std::isnan(metered_kw[u][t]))
    return std::nullopt;
  return metered_kw[u][t];
}

/// Puts a unit's metering in the place of its planned power, and returns whether it has any.
bool take_metering(schedule& power_kw, std::size_t u, std::span<const schedule> metered_kw) {
  bool is_metered = false;
  for (std::size_t t = 0; t < power_kw.size(); ++t)
    if (const auto kw = reading_kw(metered_kw, u, t)) {
      power_kw[t] = *kw;
      is_metered = true;
    }
  return is_metered;
}

/// What is fed in and drawn by those who supply a product, in each interval of its window.
class opposed_flows {
public:
  explicit opposed_flows(const product& sold)
      : sold_(&sold), fed_kw_(sold.over.size()), drawn_kw_(sold.over.size()) {}

  void add(std::span<const double> power_kw) {
    for (std::size_t i = 0; i < power_kw.size(); ++i)
      (power_kw[i] > 0 ? fed_kw_ : drawn_kw_)[i] += std::abs(power_kw[i]);
  }

  /// The sum of `price(i)` times the part of one's power that those on the other side leave.
  double reaching(std::span<const double> power_kw, auto price) const {
    double sum = 0;
    for (std::size_t i = 0; i < power_kw.size(); ++i)
      if (power_kw[i] != 0 && sold_->counts(i))
        sum +=
            price(i) * power_kw[i] *
            (1 - std::min(fed_kw_[i], drawn_kw_[i]) / (power_kw[i] > 0 ? fed_kw_ : drawn_kw_)[i]);
    return sum;
  }

private:
  const product* sold_;
  std::vector<double> fed_kw_;
  std::vector<double> drawn_kw_;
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

std::vector<double> counted_kw(const problem& task, const plan& result, std::size_t product,
                               std::optional<std::size_t> unit,
                               std::span<const schedule> metered_kw) {
  if (!unit)
    return fixed_supply_kw(task, result, product);
  const auto& sold = task.products[product];
  const auto from = counted_from(result, sold, *unit);
  return vector_of(sold.over.intervals, [&](std::size_t t) {
    return t < from
               ? 0
               : reading_kw(metered_kw, *unit, t).value_or(result.placements[*unit].power_kw[t]);
  });
}

std::vector<double> delivered_kw(const problem& task, const plan& result, std::size_t product,
                                 std::span<const schedule> metered_kw) {
  auto sum_kw = fixed_supply_kw(task, result, product);
  for (const auto u : result.deliveries[product].members)
    std::ranges::transform(sum_kw, counted_kw(task, result, product, u, metered_kw), sum_kw.begin(),
                           std::plus{});
  return sum_kw;
}

cents fixed_payment(const problem& task, const plan& result, std::size_t product,
                    std::span<const schedule> metered_kw) {
  const auto& sold = task.products[product];
  if (!sold.at || (sold.price_eur_mwh.empty() && task.market_eur_mwh.empty()))
    return 0;
  const auto fixed_kw = fixed_supply_kw(task, result, product);
  opposed_flows all(sold);
  all.add(fixed_kw);
  for (const auto u : result.deliveries[product].members)
    all.add(counted_kw(task, result, product, u, metered_kw));
  return to_cents(task.eur_per_kw(all.reaching(fixed_kw, [&](std::size_t i) {
    return sold.price_eur_mwh.empty() ? task.market_eur_mwh[sold.over.intervals[i]]
                                      : sold.price_eur_mwh[i];
  })));
}

std::vector<cents> charge_causers(const problem& task, const plan& result, std::size_t product,
                                  std::span<const schedule> metered_kw) {
  const auto& sold = task.products[product];
  const auto& planned = result.deliveries[product];
  const auto fixed_kw = fixed_supply_kw(task, result, product);
  const auto sum_kw = delivered_kw(task, result, product, metered_kw);
  std::vector<double> charged_eur(planned.members.size());
  std::vector<double> missed_kw(planned.members.size());
  double shared_eur = 0;
  for (std::size_t i = 0; i < sold.power_kw.size(); ++i) {
    const auto t = sold.over.intervals[i];
    const double imbalance_kw = std::abs(sum_kw[i] - sold.power_kw[i]);
    const double way = sum_kw[i] < sold.power_kw[i] ? -1 : 1;
    const double market_eur_per_kw = task.eur_per_kw(sold.rate(sold.imbalance_price_eur_mwh, i));
    double all_missed_kw = 0;
    double planned_kw = fixed_kw[i];
    for (std::size_t m = 0; m < missed_kw.size(); ++m) {
      const auto u = planned.members[m];
      const bool counts = t >= counted_from(result, sold, u);
      const double own_kw = counts ? promised_kw(task, result, u, t) : 0;
      const double run_kw = reading_kw(metered_kw, u, t).value_or(result.placements[u].power_kw[t]);
      const double beyond_kw = counts ? run_kw - own_kw : 0;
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
  const auto stakes = stakes_of(task, result);
  auto flows = vector_of(task.products, [](const product& sold) { return opposed_flows(sold); });
  for (const auto& own : stakes)
    if (const auto j = own.product; j && pays[*j])
      flows[*j].add(counted_kw(task, result, *j, own.unit, metered_kw));

  running_total costs;
  double left_eur = 0; // What the present unit has left at the market, and that as it is billed.
  cents left = 0;
  schedule power_kw;
  for (std::size_t k = 0; k < stakes.size(); ++k) {
    const auto u = stakes[k].unit;
    auto& bill = bills.emplace_back();
    if (!u || k == 0 || u != stakes[k - 1].unit) {
      power_kw = u ? result.placements[*u].power_kw : schedule{};
      bill.is_metered = u && take_metering(power_kw, *u, metered_kw);
      left_eur = energy_cost_eur(task, power_kw);
      left = bill.cost = costs.add(left_eur);
    }
    if (const auto j = stakes[k].product; j && pays[*j]) {
      const auto price = [&](std::size_t i) {
        return task.market_eur_mwh[task.products[*j].over.intervals[i]];
      };
      left_eur +=
          task.eur_per_kw(flows[*j].reaching(counted_kw(task, result, *j, u, metered_kw), price));
      bill.in_product = left - to_cents(left_eur);
      left -= bill.in_product;
    }
  }
  return bills;
}

} // namespace cohort::core
