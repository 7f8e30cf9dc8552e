#include "search/driver/rounds.hpp"

#include <algorithm>

namespace cohort::core {

void fleet_outline::add(const flexibility& unit) {
  add({1, unit.is_list(), unit.response() == price_response::convex,
       unit.response() == price_response::switched,
       unit.products().size() + (unit.may_take(outside) ? 1 : 0) > 1});
}

void fleet_outline::add(const fleet_outline& part) {
  units += part.units;
  are_lists = are_lists && part.are_lists;
  convex += part.convex;
  switched += part.switched;
  choosing += part.choosing;
}

void gather_call::add_answers(const gather_call& part) {
  add(supplied_kw, part.supplied_kw);
  weighted_cost += part.weighted_cost;
  fleet.add(part.fleet);
}

relay_call relay_call::within(std::size_t units) const {
  auto part = *this;
  auto& [agents, count] = part.routes;
  agents = std::min(agents, units);
  part.budget.most_turns = std::max(agents, budget.most_turns * agents / routes.agents);
  if (count > 1)
    count = std::max<std::size_t>(units / (2 * agents), 1);
  return part;
}

} // namespace cohort::core
