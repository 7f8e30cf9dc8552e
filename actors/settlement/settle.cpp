#include "actors/tree/await_planner.hpp"

namespace cohort::core {

void hold_to(unit& member, const placement& placed) {
  member.products.clear();
  if (!placed.product)
    return;
  member.products = {*placed.product};
  member.planned_kw = placed.power_kw;
}

problem settling_problem(const problem& task, std::span<const placement> placements) {
  problem members{task.intervals, task.products, task.units};
  for (std::size_t u = 0; u < members.units.size(); ++u)
    hold_to(members.units[u], placements[u]);
  return members;
}

options settling_options(options how) {
  how.protocol = protocol_kind::scalable;
  how.time_limit_s.reset();
  how.simulate = false;
  return how;
}

shared_out share_surplus(const problem& task, const plan& result, const options& how,
                         const sharing_terms& terms, std::stop_token stop,
                         progress_listener listener) {
  const auto members = settling_problem(task, result.placements);
  return await_planner<shared_out>(
      std::make_shared<run>(members, settling_options(how), std::move(stop), std::move(listener)),
      share_out{terms});
}

} // namespace cohort::core
