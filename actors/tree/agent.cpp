#include "actors/tree/agent.hpp"

#include <cohort/errors.hpp>

namespace cohort::core {
namespace {

class agent_state : public agent_core {
public:
  using agent_core::agent_core;

  behavior make_behavior() {
    return {
        [this](gathering_call& token) {
          if (token.incumbent == incumbent_use::copy)
            incumbent_ = own;
          if (token.incumbent == incumbent_use::exchange)
            std::swap(own, incumbent_);
          show();
          unreported_ = false;
          token.agents.emplace_back(unit_index, handle());
          if (own.product != outside) {
            const auto j = static_cast<std::size_t>(own.product);
            shared->task.products[j].over.withdraw(token.supplied_kw[j], *own.chosen.power_kw);
          }
          return pass_on(token, token.agents.size());
        },
        [this](relay& token) {
          auto onward = make_promise<relay>();
          turn_.emplace(*this, std::move(token), onward);
          if (std::exchange(unreported_, false))
            turn_->break_off();
          else
            turn_->take();
          return onward;
        },
        [this](multiplier_call& token) {
          if (!shared->cut_short() && !is_gone)
            answer_multipliers(shared->task, *unit, unit_index, incumbent_, token.memory);
          return pass_on(token, ++token.visited);
        },
        [this](finish_call& token) {
          token.results.push_back(result_for(token));
          return pass_on(token, token.results.size());
        },
        [this](warm_up) {
          if (!shared->cut_short())
            unit->prepare();
        },
        [this](const release_request& request) {
          return release{!is_gone && unit->may_take(request.instead), own.chosen.power_kw,
                         request.summed_cost - own.chosen.weighted_cost};
        },
        [this](const adoption& won) {
          if (won.lane)
            holding().hold(*won.lane, won.power_kw);
          if (won.lane || is_gone)
            return adopted{};
          own = {won.product, won.power_kw ? offer{won.power_kw, unit->weighted_cost(*won.power_kw)}
                                           : unit->natural()};
          show();
          return adopted{};
        },
        [this](outer_gossip& heard) { outer().perceive(std::move(heard)); },
        [this](time_to_decide) { outer().decide(); },
        [this](departure) {
          if (!shared->cut_short())
            depart();
          return departed{};
        },
        [this](survey& token) {
          if (!unit->products().empty())
            holding().answer(token);
          return pass_on(token, ++token.visited);
        },
        [this](coalition_evaluation& trying) { return holding().evaluate(std::move(trying)); },
        [this](order_memory& memory) { return holding().join(std::move(memory)); },
        [](const ballot& vote) {
          return ballot_count{vote.circles == 0
                                  ? vote.game->exact_values()
                                  : vote.game->sampled_values(vote.circles, vote.random)};
        },
        [this](const join_probe& call) {
          return probe_member{
              spawn_member(self->system(), shared, shared->tally_of(unit_index), unit, call.index),
              call.lane ? holding().held(*call.lane) : own.chosen.power_kw};
        },
    };
  }

private:
  /// Hands a tour to the next agent of its route. The last one answers whoever began it.
  template <class Token>
  promise<Token> pass_on(Token& token, std::size_t visited) {
    auto onward = make_promise<Token>();
    if (visited == token.along->size())
      return onward.deliver(std::move(token));
    const auto next = token.along->at(visited);
    return onward.delegate(next, std::move(token));
  }

  deliberation& outer() {
    if (!deliberation_)
      deliberation_ = std::make_unique<deliberation>(*this);
    return *deliberation_;
  }

  settlement_role& holding() {
    if (!settlement_role_)
      settlement_role_ = std::make_unique<settlement_role>(*this);
    return *settlement_role_;
  }

  bool is_published() const { return shared->how.protocol == protocol_kind::published; }

  void depart() {
    is_gone = unreported_ = true;
    own = incumbent_ = {outside, unit->natural()};
    if (is_published())
      outer().depart();
    else
      show();
  }

  /// Whether it is a member in name only. All such together supply less than rounding could hide.
  bool is_idle(const assignment& held) const {
    if (held.product == outside || !unit->may_take(outside) || held.chosen.weighted_cost < 0)
      return false;
    const auto j = static_cast<std::size_t>(held.product);
    return shared->task.products[j].over.size_of(*held.chosen.power_kw) *
               static_cast<double>(shared->task.units.size()) <=
           1e-4 * shared->allowances[j];
  }

  agent_result result_for(const finish_call& end) {
    agent_result held{.unit_index = unit_index, .objective = end.objective};
    const bool is_final = end.is == finality::final;
    if (is_final && is_published())
      outer().close(end, held);
    auto taken = end.is == finality::snapshot_of_incumbent ? incumbent_ : own;
    if (!is_final && is_published())
      taken = outer().assignment_in(*end.best);
    if (is_gone || is_idle(taken))
      taken = {outside, unit->natural()};
    if (is_final) {
      own = taken;
      show();
    }
    held.placed = is_gone ? placement{.dropped = true} : checked_placement(taken);
    held.decodes = unit->decodes();
    held.counts = unit->counts();
    return held;
  }

  placement checked_placement(const assignment& taken) const {
    placement placed{std::nullopt, *taken.chosen.power_kw};
    if (taken.product != outside)
      placed.product = static_cast<std::size_t>(taken.product);
    if (const auto broken = check_placement(shared->task, unit_index, placed))
      throw unit_failure(shared->task.units[unit_index].name,
                         "its schedule breaks " + broken->rule + ": " + broken->cause);
    return placed;
  }

  assignment incumbent_;
  bool unreported_ = false; ///< It is gone, and no census has come by since.
  std::optional<relay_turn> turn_;
  std::unique_ptr<deliberation> deliberation_;
  std::unique_ptr<settlement_role> settlement_role_;
};

} // namespace

agent_actor spawn_agent(caf::actor_system& system, const shared_run& shared,
                        std::size_t unit_index) {
  return spawn<agent_state>(system, shared, shared->tally_of(unit_index), unit_index);
}

} // namespace cohort::core
