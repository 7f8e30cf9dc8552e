#include "settlement/settled_fleet.hpp"

#include "settlement/partial_member.hpp"

namespace cohort::core {

settled_fleet::settled_fleet(problem planned, std::span<const placement> placements,
                             std::span<const unit_history> histories, std::size_t first_unit)
    : task(std::move(planned)), planned_kw(task.units.size()),
      revised_(histories.empty() ? 0 : task.units.size()) {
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
    if (placed.product && !histories.empty()) {
      const auto& history = histories[u - first_unit];
      revised_[u] = {planned_kw[u], history};
      if (history.member_from > task.products[*placed.product].over.intervals.front())
        planned_kw[u] = std::make_shared<const schedule>(counted_part(placed.power_kw, history));
    }
    ++u;
  }
}

unit settled_fleet::player(std::size_t u) const {
  const auto& own = task.units[u];
  if (revised_.empty() || own.products.empty())
    return own;
  return partial_member(own, task.products[own.products.front()].over, *revised_[u].whole_kw,
                        revised_[u].history);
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

std::span<const unit_history> histories_of(const plan& result) {
  return result.revised ? std::span{result.revised->units} : std::span<const unit_history>{};
}

} // namespace cohort::core
