#include "actors/tree/agent.hpp"
#include "actors/runtime/round_handlers.hpp"
#include "actors/scalable/probe_turn.hpp"
#include "actors/scalable/protocol.hpp"
#include "actors/scalable/relay_turn.hpp"
#include "actors/tree/cell.hpp"
#include "search/driver/participant.hpp"

namespace cohort::core::scalable {
namespace {

class agent : public agent_base<agent_actor> {
public:
  agent(self_pointer actor, shared_run of, std::size_t index, core::unit own, presence shown)
      : agent_base(actor, std::move(of), index, std::move(own)), presence_(std::move(shown)),
        side_(task(), shared->profile_terms, *unit, index) {
    presence_.show(side_.own);
  }

  behavior make_behavior() {
    return {
        rounds_.of<gather>(),
        [this](relay& token) {
          auto onward = make_promise<relay>();
          turn_ =
              std::make_unique<relay_turn>(*this, side_.own, presence_, std::move(token), onward);
          if (std::exchange(unreported_, false))
            turn_->break_off();
          else
            turn_->take();
          return onward;
        },
        rounds_.of<offer_round>(),
        rounds_.of<bound_round>(),
        rounds_.of<price_round>(),
        rounds_.of<turn_round>(),
        [this](probe_round& token) { return take_turn(token); },
        rounds_.of<finish>(),
        [this](warm_up) { prepare(); },
        [this](const release_request& request) {
          return release{!presence_.is_gone && unit->may_take(request.instead),
                         side_.own.chosen.power_kw,
                         request.summed_cost - side_.own.chosen.weighted_cost};
        },
        [this](const adoption& won) {
          if (won.is_trial)
            side_.adopt_trial(won.product, won.power_kw);
          else
            side_.adopt(won.product, won.power_kw);
          presence_.show(side_.own);
          return adopted{};
        },
        [this](const join_probe& call) { return join(call, side_.own.chosen.power_kw); },
        [this](join_group call) {
          const auto present = side_.trial();
          return group_seat{
              spawn_group_member(system(), shared, counted(), unit, call.place, present), present};
        },
        [this](departure) {
          if (!is_cut_short())
            depart();
          return departed{presence_.is_gone};
        },
    };
  }

private:
  friend round_handlers<agent>;

  void add_footprint(footprint& read, const auto& token) const {
    read.add_head(presence_);
    side_.add_footprint(read, token.call);
  }

  void answer(auto& token) {
    side_.answer(token.call, is_cut_short());
    presence_.show(side_.own);
  }

  void answer(gather& token) {
    answer<>(token);
    unreported_ = false;
    if (token.lists_agents)
      token.agents.emplace_back(unit_index, handle());
  }

  void answer(finish& end) {
    const auto taken =
        unless_idle(*shared, *unit, side_.part_of(end.snapshot.value_or(plan_source::assignment)));
    if (!end.snapshot)
      presence_.show(side_.own = taken);
    end.results.reserve(end.along->size());
    end.results.push_back(
        result_of(*shared, *unit, unit_index, presence_.is_gone ? nullptr : &taken));
    end.results.back().rated = end.rated;
    if (!end.snapshot)
      side_.forget_plans(); // The next agent's result takes their room.
  }

  promise<probe_round> take_turn(probe_round& token) {
    auto onward = make_promise<probe_round>();
    const auto agents = token.along->size();
    std::optional<group_move> move;
    if (token.visited < agents)
      token.call.mates.push_back(side_.as_mate());
    else if (!is_cut_short())
      move = side_.draw_move(token.visited - agents, token.call, shared->how.group_size);
    if (move) {
      probe_turn_ = std::make_unique<probe_turn>(*this, std::move(token), onward);
      probe_turn_->take(std::move(*move));
    } else {
      scalable::pass_on(token, onward);
    }
    return onward;
  }

  void depart() {
    presence_.is_gone = unreported_ = true;
    side_.drop_out();
    presence_.show(side_.own);
  }

  presence presence_;
  participant side_;
  bool unreported_ = false; ///< It has dropped out, but the residuals still count on it.
  std::unique_ptr<relay_turn> turn_;
  std::unique_ptr<probe_turn> probe_turn_;
  round_handlers<agent> rounds_{*this};
};

} // namespace

cell_tree::cell spawn_cells(caf::actor_system& system, const shared_run& shared,
                            std::shared_ptr<const problem> fleet, std::vector<cell_units> leaves,
                            std::span<const std::size_t> connections,
                            std::shared_ptr<observer> watcher) {
  const auto spawn_agent = [shared, watcher = std::move(watcher)](caf::actor_system& home,
                                                                  std::size_t u, const unit& own) {
    return spawn<agent>(home, shared, shared->status->counted.of_unit(u), u, own,
                        presence{watcher, u});
  };
  auto guard = connection_agents(
      shared, deal_connections(*fleet, connections, leaves, parameters.cells.most_branches));
  return spawn_tree<cell_tree>(
      system, shared,
      {std::move(fleet), spawn_agent, from_state<agent>::end, false, std::move(guard)},
      std::move(leaves));
}

/// A token is the only copy of its call, so it must not get lost.
bool simulate_link(network& between, envelope& mail) {
  const auto content = mail.content();
  const auto* prices = content.get_if<price_round>();
  if (content.get_if<relay>() == nullptr && content.get_if<offer_round>() == nullptr &&
      content.get_if<bound_round>() == nullptr &&
      (prices == nullptr || !prices->call.is_for_units()) &&
      content.get_if<turn_round>() == nullptr && content.get_if<probe_round>() == nullptr)
    return false;
  between.carry_reliably(std::move(mail));
  return true;
}

} // namespace cohort::core::scalable
