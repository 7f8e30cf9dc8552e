#include "actors/scalable/cross_relays.hpp"
#include "actors/scalable/protocol.hpp"
#include "search/driver/driver.hpp"
#include "search/parameters.hpp"

namespace cohort::core::scalable {
namespace {

/// The other side of the driver's port: carries each of its rounds to the agents and back.
class planner : public planner_base<planner_actor, cell_tree> {
public:
  planner(self_pointer actor, shared_run of, cell_tree::cell top,
          std::vector<cell_tree::cell> sites, snapshot_hook snapshots)
      : planner_base(actor, std::move(of), std::move(top)), sites_(std::move(sites)),
        snapshots_(std::move(snapshots)),
        driver_({task, shared->cost_weight, shared->how, shared->allowances,
                 [this](double value) { shared->report(value); }}) {}

  behavior make_behavior() {
    return {[this](start_negotiation) {
      result_ = make_promise<negotiation_result>();
      search_.start();
      send_round();
      return result_;
    }};
  }

private:
  void resume() {
    auto& port = driver_.port();
    port.cut_short = shared->cut_short();
    port.seconds = shared->status->stop.seconds();
    port.resume();
    if (search_.is_done())
      return deliver();
    const auto best = snapshots_.is_wanted() ? driver_.best_plan() : std::nullopt;
    if (!best)
      return send_round();
    ask(cells, finish{.snapshot = best}, [this](finish& back) {
      snapshots_.show({stop_reason::interrupted, driver_.result().proven, std::move(back.results)});
      send_round();
    });
  }

  void send_round() {
    std::visit([this](auto& call) { send(call); }, driver_.port().under_way());
  }

  template <class Token, class Call>
  void send_as(Call& call) {
    Token token;
    token.call = std::exchange(call, {});
    ask(cells, std::move(token), [this, &call](Token& back) {
      call = std::move(back.call);
      resume();
    });
  }

  void send(offer_call& call) { send_as<offer_round>(call); }
  void send(bound_call& call) { send_as<bound_round>(call); }
  void send(price_call& call) { send_as<price_round>(call); }
  void send(turn_call& call) { send_as<turn_round>(call); }
  void send(probe_call& call) { send_as<probe_round>(call); }

  void send(gather_call& call) {
    if (agents_)
      return send_as<gather>(call);
    gather_agents(gather{.call = call, .lists_agents = true},
                  [this, &call](std::vector<agent_actor> agents, gather& all) {
                    schedule_departures(agents);
                    agents_.emplace(std::move(agents),
                                    random_stream{shared->how.seed}.fork("rounds"));
                    call = std::move(all.call);
                    resume();
                  });
  }

  void send(relay_call& call) {
    const auto take_back = [this, &call](residuals left) {
      call.residual = std::move(left);
      resume();
    };
    if (call.routes.agents > 0 && sites_.empty())
      return agents_->cross(*this, call, take_back);
    if (call.routes.agents > 0 && call.routes.count == 1)
      return cross_sites(call, 0);
    // Each cell takes its share of the gaps, and so does each site.
    auto token = relay::of(call);
    token.reports =
        call.reports && sites_.empty() && shared->fleet_size <= parameters.cells.most_agents;
    ask(cells, std::move(token),
        [take_back](relay& back) { take_back(std::move(back.memory.residual)); });
  }

  /// The whole gaps go from site to site.
  void cross_sites(relay_call& call, std::size_t crossed) {
    if (crossed == sites_.size() || shared->cut_short() || call.residual.is_settled(task))
      return resume();
    call.random = call.random.fork(crossed);
    ask(sites_[crossed], relay::of(call), [this, &call, crossed](relay& back) {
      call.residual = std::move(back.memory.residual);
      cross_sites(call, crossed + 1);
    });
  }

  void send(departure_wait& rest) {
    rest.has_waited = is_resting_ = departures_ahead_ > 0 && !driver_.port().has_lost_unit;
    if (!is_resting_)
      resume();
  }

  void schedule_departures(const std::vector<agent_actor>& agents) {
    for (const auto& [unit_index, tick] : due_drop_outs(shared->how)) {
      ++departures_ahead_;
      ask(agents[unit_index], departure{tick}, [this](departed answer) {
        --departures_ahead_;
        if (answer.has_left)
          driver_.port().has_lost_unit = true;
        if ((answer.has_left || departures_ahead_ == 0) && std::exchange(is_resting_, false))
          resume();
      });
    }
  }

  void deliver() {
    ask(cells, finish{.rated = driver_.result().rated}, [this](finish& back) {
      auto [reason, proven, dispatched, rated] = driver_.result();
      if (dispatched && sites_.empty()) // The plan then has each unit's own.
        dispatched->own_cost_eur.reset();
      result_.deliver(negotiation_result{reason, std::move(proven), std::move(back.results),
                                         std::move(dispatched)});
      self->quit();
    });
  }

  std::vector<cell_tree::cell> sites_;
  snapshot_hook snapshots_;
  promise<negotiation_result> result_;
  std::optional<cross_relays> agents_;
  driver driver_;
  routine search_ = driver_.run();
  std::size_t departures_ahead_ = 0;
  bool is_resting_ = false; ///< The search has ended, but units are yet to drop out.
};

} // namespace

planner_actor spawn_planner(caf::actor_system& system, const shared_run& shared,
                            cell_tree::cell cells, std::vector<cell_tree::cell> sites,
                            snapshot_hook snapshots) {
  return spawn<planner>(system, shared, shared->status->counted.of_tree(), std::move(cells),
                        std::move(sites), std::move(snapshots));
}

} // namespace cohort::core::scalable
