#include "actors/runtime/round_handlers.hpp"
#include "actors/scalable/protocol.hpp"
#include "actors/scalable/relay_turn.hpp"
#include "actors/tree/agent_result.hpp"
#include "actors/tree/cell.hpp"
#include "search/dispatch/dispatched_unit.hpp"

namespace cohort::core::scalable {
namespace {

class agent : public agent_base<agent_actor> {
public:
  agent(self_pointer actor, shared_run of, std::size_t index, core::unit own, presence shown)
      : agent_base(actor, std::move(of), index, std::move(own)),
        own_(unit->first_assignment(index)), presence_(std::move(shown)) {
    presence_.show(own_);
  }

  behavior make_behavior() {
    return {
        rounds_.of<gather>(),
        [this](relay& token) {
          auto onward = make_promise<relay>();
          turn_ = std::make_unique<relay_turn>(*this, own_, presence_, std::move(token), onward);
          if (std::exchange(unreported_, false))
            turn_->break_off();
          else
            turn_->take();
          return onward;
        },
        rounds_.of<price_round>(),
        rounds_.of<offer_round>(),
        rounds_.of<bound_round>(),
        rounds_.of<dispatch_round>(),
        rounds_.of<turn_round>(),
        rounds_.of<finish>(),
        [this](warm_up) { prepare(); },
        [this](const release_request& request) {
          return release{!presence_.is_gone && unit->may_take(request.instead),
                         own_.chosen.power_kw, request.summed_cost - own_.chosen.weighted_cost};
        },
        [this](const adoption& won) {
          if (!presence_.is_gone)
            adopt(won);
          return adopted{};
        },
        [this](const join_probe& call) { return join(call, own_.chosen.power_kw); },
        [this](departure) {
          if (!is_cut_short())
            depart();
          return departed{presence_.is_gone};
        },
    };
  }

private:
  friend round_handlers<agent>;

  void add_footprint(footprint& read, const price_round& /*token*/) const {
    prices_.add_footprint(read, *unit);
  }

  void add_footprint(footprint& read, const dispatch_round& /*token*/) const {
    dispatched_.add_footprint(read, *unit);
  }

  void answer(price_round& token) {
    if (token.memory.changes_plan() || !is_cut_short())
      prices_.answer(task(), *unit, unit_index, own_, token.memory);
    presence_.show(own_);
  }

  void answer(offer_round& token) {
    if (!presence_.is_gone && (!token.memory.probabilities.empty() || !is_cut_short()))
      offers_.answer(task(), *unit, unit_index, own_, token.memory);
    presence_.show(own_);
  }

  void answer(bound_round& token) {
    if (!is_cut_short() && !presence_.is_gone)
      answer_multipliers(task(), *unit, unit_index, second_, token.memory);
  }

  void answer(dispatch_round& token) {
    auto& memory = token.memory;
    if (presence_.is_gone)
      return;
    dispatched_.follow_orders(task(), *unit, unit_index, own_, memory);
    if (memory.hands_back)
      presence_.show(own_);
    if (memory.is_binding() || !is_cut_short())
      dispatched_.answer(task(), *unit, unit_index, memory);
  }

  void answer(turn_round& token) {
    if (!is_cut_short() && !presence_.is_gone)
      dispatched_.take_turn(task(), *unit, unit_index, token.memory);
  }

  void answer(finish& token) { token.results.push_back(result_for(token)); }

  void answer(gather& token) {
    if (token.incumbent == incumbent_use::copy)
      second_ = own_;
    if (token.incumbent == incumbent_use::exchange)
      std::swap(own_, second_);
    presence_.show(own_);
    unreported_ = false;
    token.agents.emplace_back(unit_index, handle());
    token.fleet.add(*unit);
    if (own_.product != outside) {
      const auto j = static_cast<std::size_t>(own_.product);
      task().products[j].over.withdraw(token.supplied_kw[j], *own_.chosen.power_kw);
    }
  }

  void adopt(const adoption& won) {
    own_ = {won.product, won.power_kw ? offer{won.power_kw, unit->weighted_cost(*won.power_kw)}
                                      : unit->natural()};
    presence_.show(own_);
  }

  void depart() {
    presence_.is_gone = unreported_ = true;
    own_ = second_ = {outside, unit->natural()};
    presence_.show(own_);
  }

  agent_result result_for(const finish& end) {
    const auto taken = unless_idle(*shared, *unit,
                                   end.is == finality::snapshot_of_incumbent ? second_
                                   : end.is == finality::snapshot_of_dispatch
                                       ? dispatched_.incumbent_or(*unit, own_)
                                       : own_);
    if (end.is == finality::final)
      presence_.show(own_ = taken);
    auto result = result_of(*shared, *unit, unit_index, presence_.is_gone ? nullptr : &taken);
    result.rated = end.rated;
    return result;
  }

  assignment own_;
  assignment second_; ///< Its part of the recovered primal, or of the incumbent.
  price_taker prices_;
  offer_maker offers_;
  dispatched_unit dispatched_;
  presence presence_;
  bool unreported_ = false; ///< It has dropped out, but the residuals still count on it.
  std::unique_ptr<relay_turn> turn_;
  round_handlers<agent> rounds_{*this};
};

} // namespace

cell_tree::cell spawn_cells(caf::actor_system& system, const shared_run& shared,
                            std::shared_ptr<const problem> fleet, std::vector<cell_units> leaves,
                            std::shared_ptr<observer> watcher) {
  const auto spawn_agent = [shared, watcher = std::move(watcher)](caf::actor_system& home,
                                                                  std::size_t u, const unit& own) {
    return spawn<agent>(home, shared, shared->status->counted.of_unit(u), u, own,
                        presence{watcher, u});
  };
  return spawn_tree<cell_tree>(
      system, shared, {std::move(fleet), spawn_agent, from_state<agent>::end}, std::move(leaves));
}

/// A token is the only copy of its memory, so it must not get lost.
bool simulate_link(network& between, envelope& mail) {
  const auto content = mail.content();
  if (content.get_if<relay>() == nullptr && content.get_if<price_round>() == nullptr &&
      content.get_if<offer_round>() == nullptr && content.get_if<bound_round>() == nullptr &&
      content.get_if<dispatch_round>() == nullptr && content.get_if<turn_round>() == nullptr)
    return false;
  between.carry_reliably(std::move(mail));
  return true;
}

} // namespace cohort::core::scalable
