#include "backtest/ledger.hpp"

namespace cohort::core {
namespace {

void add_to(schedule& sum_kw, std::span<const double> power_kw) {
  std::ranges::transform(power_kw, sum_kw, sum_kw.begin(), std::plus{});
}

/// The highest mean of the periods that are over by then. The horizon's end may cut the last one.
double peak_until_kw(const peak_charge& charge, std::size_t until,
                     std::span<const double> flow_kw) {
  if (const auto& periods = *charge.periods;
      !periods.empty() && periods.back().end() == flow_kw.size() &&
      charge.length_of(periods.size() - 1) < static_cast<double>(charge.period_intervals))
    until = std::min(until, periods.back().first);
  return charge.from(until, flow_kw).floor_kw;
}

} // namespace

ledger::ledger(std::shared_ptr<const scenario> present, std::span<const placement> placed)
    : present_(std::move(present)), net_kw_(present_->task.intervals),
      lacking_kwh_(net_kw_.size()) {
  const auto& task = present_->task;
  std::vector direct_kw(task.connections.size(), schedule(task.intervals));
  for (std::size_t u = 0; u < placed.size(); ++u) {
    const auto& who = task.units[u];
    if (placed[u].dropped)
      continue;
    add_to(net_kw_, placed[u].power_kw);
    if (who.behind)
      add_to(direct_kw[*who.behind], placed[u].power_kw);
    if (who.type == "ev")
      add_lack(u, placed[u].power_kw);
  }
  for (const auto& point : task.connections)
    add_to(net_kw_, point.base_kw);
  flow_kw_ = flows_of(task.connections, std::move(direct_kw));
}

/// A car that has `energy_kwh` counts all its stays as one store, but each stay lacks on its own.
void ledger::add_lack(std::size_t u, std::span<const double> power_kw) {
  auto levels = present_->task.units[u].model->store(power_kw).value_or(store_levels{});
  if (present_->staying_cars.contains(u) && !levels.stays.empty())
    levels.stays.pop_back();
  double earlier_kwh = 0;
  for (const auto& stay : levels.stays) {
    const double lacks_kwh = stay.wanted_kwh - levels.level_kwh[stay.depart] - earlier_kwh;
    if (stay.depart > 0 && lacks_kwh > 1e-6 * stay.wanted_kwh)
      lacking_kwh_[stay.depart - 1] += lacks_kwh;
    earlier_kwh += levels.is_session ? lacks_kwh : 0;
  }
}

double ledger::peak_charges_eur(std::size_t until) const {
  double eur = 0;
  for (std::size_t c = 0; c < flow_kw_.size(); ++c)
    for (const auto& charge : present_->task.connections[c].peak_charges)
      eur += charge.cost_eur(peak_until_kw(charge, until, flow_kw_[c]));
  return eur;
}

backtest_figures ledger::between(std::size_t from, std::size_t to) const {
  const auto& task = present_->task;
  backtest_figures sum;
  sum.bill_eur = sum.peak_charges_eur = peak_charges_eur(to) - peak_charges_eur(from);
  for (auto t = from; t < to; ++t) {
    sum.peak_kw = std::max(sum.peak_kw, -net_kw_[t]);
    sum.lacking_kwh += lacking_kwh_[t];
    if (!task.market_eur_mwh.empty())
      sum.bill_eur -= net_kw_[t] * task.eur_per_kw(task.market_eur_mwh[t]);
    for (std::size_t c = 0; c < flow_kw_.size(); ++c) {
      const auto& point = task.connections[c];
      const double kw = flow_kw_[c][t];
      sum.bill_eur +=
          std::abs(kw) * task.eur_per_kw(kw < 0 ? point.import_fee(t) : point.export_fee(t));
      sum.overload_kwh += point.overload_kw(t, kw) * task.step_hours;
    }
  }
  return sum;
}

} // namespace cohort::core
