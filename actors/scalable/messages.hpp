#pragma once

// The scalable protocol: relays and their moves, price rounds, the Lagrangian bound, and the
// dispatch.

#include "actors/probe/messages.hpp"
#include "actors/scalable/group.hpp"
#include "actors/simulation/messages.hpp"
#include "actors/tree/messages.hpp"
#include "search/driver/rounds.hpp"
#include "search/moves/offers.hpp"
#include "search/prices/price_call.hpp"
#include "search/relays/move.hpp"

namespace cohort::core::scalable {

struct gather;
struct relay;
struct offer_round;
struct bound_round;
struct price_round;
struct turn_round;
struct probe_round;
struct finish;

/// Asks a move's partner whether it would leave its product for this option.
struct release_request {
  option instead = outside;
  double summed_cost = 0;
};

/// An agent's new assignment, after a move has won.
struct adoption {
  option product = outside;
  shared_schedule power_kw;
  bool is_trial = false; ///< Of the dispatch.
};

struct adopted {};

using agent_actor = caf::typed_actor<
    answers<gather, gather>, answers<relay, relay>, answers<offer_round, offer_round>,
    answers<bound_round, bound_round>, answers<price_round, price_round>,
    answers<turn_round, turn_round>, answers<probe_round, probe_round>, answers<finish, finish>,
    hears<warm_up>, answers<release_request, release>,
    answers<adoption, adopted>>::extend_with<probe_host, group_host, simulated_unit>;

using cell_tree = tree<agent_actor, gather, relay, offer_round, bound_round, price_round,
                       turn_round, probe_round, finish>;

/// The first one also collects the agents.
struct gather {
  route<agent_actor> along{};
  std::size_t visited = 0;
  gather_call call{};
  bool lists_agents = false;
  roster<agent_actor> agents{};

  void merge(gather& part) {
    append(agents, part.agents);
    call.add_answers(part.call);
  }
};

/// A share of the gaps, for the agents of its route to lower in turn.
struct relay {
  route<agent_actor> along{};
  relay_memory memory{};
  bool reports = false;  ///< Its residuals are those of the best plan, so each gain is progress.
  relay_routes routes{}; ///< A site may have to send it across its agents, and not its cells.

  static relay of(const relay_call& call) {
    return {.memory = {call.residual, call.budget, call.random, {}}, .routes = call.routes};
  }

  void begin(const problem_terms& task) { memory.begin(task, along->size()); }

  /// Hands all of its gaps to the parts.
  std::vector<relay> split(const std::vector<std::vector<double>>& shares) {
    std::vector parts(shares.size(), *this);
    for (std::size_t b = 0; b < parts.size(); ++b) {
      parts[b].memory.residual = memory.residual.share(shares[b]);
      parts[b].memory.random = memory.random.fork(b);
    }
    for (auto& gap_kw : memory.residual.gaps_kw)
      std::ranges::fill(gap_kw, 0);
    return parts;
  }

  void merge(relay& part) { memory.residual.take_back(part.memory.residual); }
};

/// A question that each agent answers on its own. Only the answers' sums come back.
template <class Call>
struct summed_round {
  route<agent_actor> along{};
  std::size_t visited = 0;
  Call call{};

  void merge(summed_round& part) { call.add_answers(part.call); }
};

struct offer_round : summed_round<offer_call> {};
struct bound_round : summed_round<bound_call> {};

/// Running prices visit one cell after the other.
struct price_round : summed_round<price_call> {
  bool is_serial() const { return call.running.has_value(); }
};

/// Where the units share a connection or a product, it visits one cell after the other.
struct turn_round {
  route<agent_actor> along{};
  std::size_t visited = 0;
  turn_call call{};

  bool is_serial() const { return !call.blocks.empty(); }
  void merge(turn_round& part) { call.add_answers(part.call); }
};

/// The same holds for this one.
struct probe_round {
  route<agent_actor> along{};
  std::size_t visited = 0;
  probe_call call{};

  bool is_serial() const { return !call.blocks.empty(); }
  void merge(probe_round& part) { call.add_answers(part.call); }
};

/// Brings the agents' schedules. After a snapshot they go on.
struct finish {
  route<agent_actor> along{};
  std::size_t visited = 0;
  std::optional<plan_source> snapshot{};
  double rated = 0; ///< The plan, by its residuals.
  std::vector<agent_result> results{};

  void merge(finish& part) { append(results, part.results); }
};

} // namespace cohort::core::scalable

CAF_BEGIN_TYPE_ID_BLOCK(cohort_scalable, 47'400)
COHORT_MESSAGE(cohort_scalable, cohort::core::scalable, gather)
COHORT_MESSAGE(cohort_scalable, cohort::core::scalable, relay)
COHORT_MESSAGE(cohort_scalable, cohort::core::scalable, offer_round)
COHORT_MESSAGE(cohort_scalable, cohort::core::scalable, bound_round)
COHORT_MESSAGE(cohort_scalable, cohort::core::scalable, price_round)
COHORT_MESSAGE(cohort_scalable, cohort::core::scalable, turn_round)
COHORT_MESSAGE(cohort_scalable, cohort::core::scalable, probe_round)
COHORT_MESSAGE(cohort_scalable, cohort::core::scalable, finish)
COHORT_LOCAL_MESSAGE(cohort_scalable, cohort::core::scalable, release_request)
COHORT_LOCAL_MESSAGE(cohort_scalable, cohort::core, release)
COHORT_LOCAL_MESSAGE(cohort_scalable, cohort::core::scalable, adoption)
COHORT_LOCAL_MESSAGE(cohort_scalable, cohort::core::scalable, adopted)
COHORT_END_MESSAGES(cohort_scalable)
