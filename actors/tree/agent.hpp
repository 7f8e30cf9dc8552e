#pragma once

#include "actors/probe/messages.hpp"
#include "actors/runtime/actor_state.hpp"
#include "actors/runtime/run.hpp"
#include "actors/tree/messages.hpp"

#include <list>

namespace cohort::core {

/// A member that supplies next to nothing steps out, if it may and saves no cost by staying. Under
/// a user's objective it stays, as that may count members.
assignment unless_idle(const run& shared, const flexibility& unit, assignment held);

/// Without an assignment, the unit has dropped out. Throws unit_failure if a rule is broken.
agent_result result_of(const run& shared, const flexibility& unit, std::size_t unit_index,
                       const assignment* held);

/// What the agents of all roles have in common: a unit, and probes.
template <class Interface>
class agent_base : public actor_state<Interface> {
public:
  agent_base(typename Interface::pointer actor, shared_run of, std::size_t index, core::unit own)
      : actor_state<Interface>(actor, std::move(of)), unit_index(index),
        unit(std::make_shared<flexibility>(task(), std::move(own), this->shared->how,
                                           this->shared->fleet_size)) {}

  /// A probe whose member has failed would wait for ever, kept alive by its own promise.
  ~agent_base() { std::ranges::for_each(probing_, dismiss<probe_actor>); }

  const problem_terms& task() const { return this->shared->task; }
  bool is_cut_short() const { return this->shared->cut_short().has_value(); }

  /// Spawns a probe among some of these agents, and resumes with `then` on its termination result.
  template <class Then>
  void probe(subproblem terms, const std::vector<Interface>& agents, Then then,
             const probe_setup& setup = {}) {
    probe_request request{std::move(terms), {}, setup};
    request.hosts.reserve(request.terms.indices.size());
    for (const auto index : request.terms.indices)
      request.hosts.emplace_back(agents.at(index));
    const auto child =
        probing_.insert(probing_.end(), spawn_probe(this->system(), this->shared, counted()));
    this->ask(*child, std::move(request), [this, child, then](subproblem_result& result) mutable {
      probing_.erase(child);
      then(result);
    });
  }

  probe_member join(const join_probe& call, shared_schedule present_kw) const {
    return {spawn_member(this->system(), this->shared, counted(), unit, call.index),
            std::move(present_kw)};
  }

  void prepare() const {
    if (!is_cut_short())
      unit->prepare();
  }

  counters& counted() const { return this->shared->status->counted.of_unit(unit_index); }

  const std::size_t unit_index;
  const std::shared_ptr<flexibility> unit;

private:
  std::list<probe_actor> probing_;
};

} // namespace cohort::core
