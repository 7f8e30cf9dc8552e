#include "actors/tree/agent.hpp"
#include "actors/settlement/protocol.hpp"
#include "actors/tree/cell.hpp"

namespace cohort::core::settling {
namespace {

/// Works out what its unit adds to groups of its coalition.
class agent : public agent_base<agent_actor> {
public:
  agent(self_pointer actor, shared_run of, std::size_t index, core::unit own,
        shared_schedule planned_kw)
      : agent_base(actor, std::move(of), index, std::move(own)),
        planned_kw_(std::move(planned_kw)) {}

  behavior make_behavior() {
    return {
        [this](gather& token) {
          token.agents.emplace_back(unit_index, handle());
          return pass_on(token, token.agents.size());
        },
        [this](survey& token) {
          if (!unit->products().empty())
            disclose(token);
          return pass_on(token, ++token.visited);
        },
        [this](warm_up) { prepare(); },
        [this](coalition_evaluation& trying) { return evaluate(std::move(trying)); },
        [this](order_memory& memory) { return join_order(std::move(memory)); },
        [this](hold_schedule& better) {
          auto& lane = lanes_.at(better.key.slot);
          lane.held = std::move(better.power_kw);
          lane.as_planned = better.key.version;
          return schedule_held{};
        },
        [](const ballot& vote) {
          return ballot_count{vote.circles == 0
                                  ? vote.game->exact_values()
                                  : vote.game->sampled_values(vote.circles, vote.random)};
        },
        [this](const join_probe& call) {
          return join(call, call.start ? held(*call.start) : unit->natural().power_kw);
        },
    };
  }

private:
  /// Its part in one of the orders that are under way.
  struct lane_record {
    shared_schedule held;
    std::size_t as_planned = 0; ///< The schedule is outdated once the order's count differs.
    double gain = 0;
  };

  /// A joining that awaits its probe.
  struct joining {
    order_memory memory;
    marginal_contribution entered;
    promise<order_memory> onward;
    std::size_t unconfirmed = 0;

    schedule_key key() const { return {memory.lane, memory.as_planned}; }
  };

  void disclose(survey& token) {
    const auto product = unit->products().front();
    if (!token.coalitions.empty())
      coalition_ = token.coalitions.at(product);
    auto& own = token.disclosures.emplace_back(disclosure{unit_index});
    lanes_.resize(most_lanes);
    for (auto& lane : lanes_)
      own.gain += std::exchange(lane, {}).gain;
    if (token.wants_weights && !is_cut_short())
      own.weights = weights_of(task(), *unit, product);
  }

  shared_schedule held(schedule_key key) const {
    const auto& lane = lanes_.at(key.slot);
    return lane.held && lane.as_planned == key.version ? lane.held : planned_kw_;
  }

  promise<subproblem_result> evaluate(coalition_evaluation trying) {
    auto reply = make_promise<subproblem_result>();
    auto opening = is_cut_short() ? unit->natural().power_kw : opening_of(task(), *unit, trying);
    trying.terms.openings.at(0) = std::move(opening);
    probe(std::move(trying.terms), *coalition_,
          [reply](subproblem_result& result) mutable { reply.deliver(std::move(result)); });
    return reply;
  }

  promise<order_memory> join_order(order_memory memory) {
    auto onward = make_promise<order_memory>();
    marginal_contribution entered(task(), *unit, planned_kw_, memory);
    probe_next(std::make_shared<joining>(joining{std::move(memory), std::move(entered), onward}));
    return onward;
  }

  void probe_next(const std::shared_ptr<joining>& turn) {
    const auto terms = is_cut_short() ? std::nullopt : turn->entered.next_probe(turn->memory);
    if (!terms)
      return pass_order_on(*turn);
    probe(*terms, *coalition_,
          [this, turn, members = terms->indices](subproblem_result& result) {
            conclude(turn, members, result);
          },
          {.start = turn->key()});
  }

  void conclude(const std::shared_ptr<joining>& turn, const std::vector<std::size_t>& members,
                const subproblem_result& result) {
    if (!turn->entered.hear(result, turn->memory) || members.size() == 1)
      return probe_next(turn);
    turn->unconfirmed = members.size() - 1;
    for (std::size_t k = 1; k < members.size(); ++k)
      ask(coalition_->at(members[k]), hold_schedule{turn->key(), result.choices[k]},
          [this, turn](schedule_held) {
            if (--turn->unconfirmed == 0)
              probe_next(turn);
          });
  }

  void pass_order_on(joining& turn) {
    auto& memory = turn.memory;
    lanes_.at(memory.lane) = {turn.entered.chosen(), memory.as_planned, turn.entered.gain()};
    if (is_cut_short() || memory.is_over(task())) {
      turn.onward.deliver(std::move(memory));
      return;
    }
    const auto next = coalition_->at((*memory.order)[memory.joined]);
    turn.onward.delegate(next, std::move(memory));
  }

  shared_schedule planned_kw_;
  route<agent_actor> coalition_; ///< Itself included.
  std::vector<lane_record> lanes_;
};

} // namespace

cell_tree::cell spawn_cells(caf::actor_system& system, const shared_run& shared,
                            const std::shared_ptr<const settled_fleet>& fleet,
                            std::vector<cell_units> leaves) {
  const auto spawn_agent = [shared, fleet](caf::actor_system& home, std::size_t u,
                                           const unit& /*whole*/) {
    return spawn<agent>(home, shared, shared->status->counted.of_unit(u), u, fleet->player(u),
                        fleet->planned_kw[u]);
  };
  return spawn_tree<cell_tree>(system, shared, {{fleet, &fleet->task}, spawn_agent},
                               std::move(leaves));
}

} // namespace cohort::core::settling
