#include "settlement/settled_fleet.hpp"

namespace cohort::core {

settled_fleet::settled_fleet(problem planned, std::span<const placement> placements,
                             std::size_t first_unit)
    : task(std::move(planned)), planned_kw(task.units.size()) {
  task.membership_required = false;
  task.objective = {};
  task.market_eur_mwh.clear();
  task.connections.clear();
  for (auto& who : task.units)
    who.behind.reset();
  for (auto u = first_unit; const auto& placed : placements) {
    task.units[u].products.clear();
    if (placed.product) {
      task.units[u].products = {*placed.product};
      planned_kw[u] = std::make_shared<const schedule>(placed.power_kw);
    }
    ++u;
  }
}

std::vector<planned_coalition> settled_fleet::coalitions() const {
  std::vector<planned_coalition> all(task.products.size());
  for (std::size_t u = 0; u < task.units.size(); ++u)
    for (const auto j : task.units[u].products) {
      all[j].units.push_back(u);
      all[j].schedules.push_back(planned_kw[u]);
      all[j].are_lists = all[j].are_lists && task.units[u].model->listed();
    }
  return all;
}

} // namespace cohort::core
