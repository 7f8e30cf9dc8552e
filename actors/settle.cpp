#include "actors/settle.hpp"

#include "actors/negotiation.hpp"
#include "actors/runtime/await_planner.hpp"
#include "actors/settlement/protocol.hpp"

namespace cohort::core {

options settling_options(options how, const sharing_terms& terms) {
  constexpr double grace_s = 0.5; // for the work under way, and for a first estimate
  how.protocol = protocol_kind::scalable;
  how.time_limit_s = terms.time_limit_s;
  if (how.time_limit_s)
    *how.time_limit_s += grace_s;
  how.simulate = false;
  return how;
}

shared_out share_surplus(const problem& task, const plan& result, const options& how,
                         const sharing_terms& terms, std::stop_token stop,
                         progress_listener listener) {
  const auto fleet =
      std::make_shared<const settled_fleet>(task, result.placements, histories_of(result));
  const auto shared = make_run(fleet->task, settling_options(how, terms),
                               {.stop = std::move(stop), .listener = std::move(listener)});
  const auto spawn_all = [&](caf::actor_system& system) {
    const auto cells = settling::spawn_cells(system, shared, fleet, deal_fleet(fleet->task, how));
    return settling::spawn_dealer(system, shared, cells, fleet->coalitions());
  };
  return await_planner<shared_out>(*shared, spawn_all, settling::share_out{terms});
}

} // namespace cohort::core
