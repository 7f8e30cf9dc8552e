#include "problem/grid.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace cohort::core {

double flow_rounding_kw(double limit_kw) {
  return 1e-6 + 1e-9 * std::abs(limit_kw);
}

bool connection::is_meter() const {
  const auto is_charged = [](double fee) { return fee != 0; };
  return !peak_charges.empty() || std::ranges::any_of(import_fee_eur_mwh.held(), is_charged) ||
         std::ranges::any_of(export_fee_eur_mwh.held(), is_charged);
}

bool connection::is_at_limit(std::size_t t, double flow_kw, bool of_export) const {
  const double limit_kw = of_export ? most_flow_kw(t) : -least_flow_kw(t);
  return (of_export ? flow_kw : -flow_kw) >= 0.999 * limit_kw - 1e-3;
}

double connection::overload_kw(std::size_t t, double flow_kw) const {
  const double limit_kw = std::clamp(flow_kw, least_flow_kw(t), most_flow_kw(t));
  const double beyond_kw = std::abs(flow_kw - limit_kw);
  return beyond_kw > flow_rounding_kw(limit_kw) ? beyond_kw : 0;
}

std::vector<std::size_t> innermost_first(std::span<const connection> grid) {
  std::vector<std::vector<std::size_t>> inner(grid.size());
  std::vector<std::size_t> open;
  for (std::size_t c = 0; c < grid.size(); ++c)
    (grid[c].behind ? inner[*grid[c].behind] : open).push_back(c);

  std::vector<std::size_t> order;
  while (!open.empty()) {
    order.push_back(open.back());
    open.pop_back();
    open.insert(open.end(), inner[order.back()].begin(), inner[order.back()].end());
  }
  std::ranges::reverse(order);
  return order;
}

std::vector<std::vector<double>> flows_of(std::span<const connection> grid,
                                          std::vector<std::vector<double>> direct_kw) {
  const auto add = [](std::vector<double>& sum, const std::vector<double>& part) {
    std::ranges::transform(part, sum, sum.begin(), std::plus{});
  };
  for (const auto c : innermost_first(grid)) {
    add(direct_kw[c], grid[c].base_kw);
    if (const auto outer = grid[c].behind)
      add(direct_kw[*outer], direct_kw[c]);
  }
  return direct_kw;
}

connection_use use_of(const connection& point, std::vector<double> flow_kw, double step_hours) {
  connection_use use{std::move(flow_kw)};
  for (std::size_t t = 0; t < use.flow_kw.size(); ++t) {
    const double flow = use.flow_kw[t];
    use.overload_kwh += point.overload_kw(t, flow) * step_hours;
    const double fee_eur =
        (flow < 0 ? point.import_fee(t) : point.export_fee(t)) * std::abs(flow) * step_hours / 1000;
    use.fees_eur += fee_eur;
    use.fee_turnover_eur += std::abs(fee_eur);
  }
  for (const auto& charge : point.peak_charges) {
    const double peak_kw = charge.peak_kw(use.flow_kw);
    use.peaks.push_back({peak_kw, charge.cost_eur(peak_kw)});
    use.fees_eur += use.peaks.back().cost_eur;
    use.fee_turnover_eur += use.peaks.back().cost_eur;
  }
  return use;
}

} // namespace cohort::core
