#include "report/bills.hpp"

#include <algorithm>
#include <ranges>

namespace cohort::core {
namespace {

meter_bill bill_at(const problem_terms& task, std::size_t connection, const connection_use& use) {
  meter_bill bill{.connection = connection, .fees_eur = use.fees_eur};
  for (std::size_t t = 0; t < use.flow_kw.size(); ++t) {
    const double flow_kw = use.flow_kw[t];
    (flow_kw < 0 ? bill.import_kwh : bill.export_kwh) += std::abs(flow_kw) * task.step_hours;
    bill.peak_kw = std::max(bill.peak_kw, -flow_kw);
    if (!task.market_eur_mwh.empty())
      bill.energy_eur -= flow_kw * task.eur_per_kw(task.market_eur_mwh[t]);
  }
  return bill;
}

} // namespace

std::vector<meter_bill> bills_of(const problem_terms& task, const plan& result) {
  std::vector<meter_bill> bills;
  // For each connection, the bill of the first meter from it outwards.
  std::vector<std::optional<std::size_t>> billed_in(task.connections.size());
  const auto order = innermost_first(task.connections);
  for (const auto c : std::views::reverse(order)) {
    const auto& point = task.connections[c];
    const auto outer = point.behind ? billed_in[*point.behind] : std::nullopt;
    billed_in[c] = outer;
    if (!point.is_meter())
      continue;
    billed_in[c] = bills.size();
    bills.push_back(bill_at(task, c, result.connections[c]));
    if (outer)
      bills[*outer].energy_eur -= bills.back().energy_eur;
  }
  std::ranges::sort(bills, {}, &meter_bill::connection);
  return bills;
}

} // namespace cohort::core
