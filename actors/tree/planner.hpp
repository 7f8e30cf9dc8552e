#pragma once

#include "actors/runtime/actor_state.hpp"
#include "actors/tree/messages.hpp"

namespace cohort::core {

/// What the root is in every role. The tree ends with it, and it ends when any actor fails.
template <class Interface, class Tree>
class planner_base : public actor_state<Interface> {
public:
  planner_base(typename Interface::pointer actor, shared_run of, typename Tree::cell top)
      : actor_state<Interface>(actor, std::move(of)), task(this->shared->task),
        cells(std::move(top)) {}

  ~planner_base() {
    this->shared->status->failure.listen(nullptr);
    dismiss(cells);
  }

  /// Sends the first token, and goes on with `then(agents, token)`, the agents in their units'
  /// order.
  template <class Gather, class Then>
  void gather_agents(Gather first, Then then) {
    this->shared->status->failure.listen(
        [planner = this->handle()](const std::exception_ptr&) { dismiss(planner); });
    this->ask(cells, std::move(first), [then](Gather& all) {
      std::vector<typename Tree::agent> agents(all.agents.size());
      for (auto& [unit_index, agent] : all.agents)
        agents.at(unit_index) = std::move(agent);
      then(std::move(agents), all);
    });
  }

  const problem_terms& task;
  const typename Tree::cell cells;
};

/// Lets others see the present plan, while the agents go on.
struct snapshot_hook {
  std::function<bool()> is_wanted = [] { return false; };
  std::function<void(negotiation_result)> show{};
};

} // namespace cohort::core
