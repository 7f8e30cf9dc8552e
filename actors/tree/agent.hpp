#pragma once

#include "actors/interfaces.hpp"

#include <list>

namespace cohort::core {

/// What an agent is under either protocol: its unit's flexibility, its stand, and its probes.
class agent_core : public actor_state<agent_actor> {
public:
  agent_core(self_pointer actor, shared_run of, std::size_t index)
      : actor_state(actor, std::move(of)), unit_index(index),
        unit(std::make_shared<const flexibility>(shared->task, index, shared->how)),
        own(unit->first_assignment()) {
    show();
  }

  agent_core(const agent_core&) = delete;
  agent_core& operator=(const agent_core&) = delete;

  /// A probe whose member has failed would wait for ever, kept alive by its own promise.
  ~agent_core() { std::ranges::for_each(probing_, dismiss<probe_actor>); }

  /// Spawns a probe, and resumes with `then` on its termination result.
  template <class Then>
  void probe(probe_request request, Then then) {
    const auto child = probing_.insert(
        probing_.end(), spawn_probe(self->system(), shared, shared->tally_of(unit_index)));
    ask(*child, std::move(request), [this, child, then](subproblem_result& result) mutable {
      probing_.erase(child);
      then(result);
    });
  }

  /// Lets a simulation's observer see its stand, and its candidate if it has one.
  void show(std::shared_ptr<const outer_candidate> best = nullptr) {
    if (shared->watcher)
      shared->watcher->see(unit_index, {own, is_gone, std::move(best)});
  }

  const std::size_t unit_index;
  const std::shared_ptr<const flexibility> unit;
  assignment own;
  bool is_gone = false; ///< Its unit has dropped out. The agent still passes messages on.

private:
  std::list<probe_actor> probing_; ///< One at a time, but in a settlement.
};

/// The scalable protocol: an agent's turn with the relay.
class relay_turn {
public:
  relay_turn(agent_core& agent, relay held, promise<relay> onward)
      : agent_(agent), held_(std::move(held)), onward_(std::move(onward)) {}

  void take();

  /// Ends the relay, whose books still count on a unit that is gone.
  void break_off() { onward_.deliver(std::move(held_)); }

private:
  void run_next_subproblem();
  void conclude();
  void pass_on();

  agent_core& agent_;
  relay held_;
  promise<relay> onward_;
  std::optional<local_move> local_move_;
  std::size_t unconfirmed_ = 0;
};

/// The published protocol: an agent's perceive, decide and act in the outer COHDA.
class deliberation {
public:
  explicit deliberation(agent_core& agent)
      : agent_(agent),
        cohda_(agent.shared->task, *agent.unit, agent.unit_index, agent.shared->allowances) {}

  void perceive(outer_gossip heard);
  void decide();

  void depart();

  /// Takes its part of the final candidate as the agent's stand.
  void close(const finish_call& end, agent_result& held);

  assignment assignment_in(const outer_candidate& best) const { return cohda_.assignment_in(best); }

private:
  void probe_next();
  void finish(bool news);

  agent_core& agent_;
  outer_agent cohda_;
  std::shared_ptr<const outer_circle> among_; ///< Held while a decision is due or under way.
  credit_pool waiting_; ///< The credit of memories that are not decided on yet.
  credit_pool deciding_;
  bool more_heard_ = false;
  std::uint64_t probes_ = 0;
};

/// An agent's part in a settlement.
class settlement_role {
public:
  explicit settlement_role(agent_core& agent) : agent_(agent) {}

  void answer(survey& token);
  promise<subproblem_result> evaluate(coalition_evaluation trying);
  promise<order_memory> join(order_memory memory);

  shared_schedule held(lane_mark in) const;
  void hold(lane_mark in, shared_schedule power_kw);

private:
  struct lane_record {
    shared_schedule held;
    std::size_t as_planned = 0;
    double gain = 0;
  };

  /// A joining that awaits its probe.
  struct pending {
    order_memory memory;
    marginal_contribution entered;
    promise<order_memory> onward;
    std::size_t unconfirmed = 0;
  };

  void probe(const std::shared_ptr<pending>& turn);
  void conclude(const std::shared_ptr<pending>& turn, const subproblem& terms,
                const subproblem_result& result);
  void pass_on(pending& turn);

  agent_core& agent_;
  route fellows_; ///< Its coalition, itself included.
  std::array<lane_record, most_lanes> lanes_;
};

} // namespace cohort::core
