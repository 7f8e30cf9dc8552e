#include "actors/published/protocol.hpp"

namespace cohort::core::published {
namespace {

/// Wakes the first agent, and collects the credit that comes back.
class planner : public planner_base<planner_actor::extend<hears<outer_idle>>, cell_tree> {
public:
  planner(self_pointer actor, shared_run of, cell_tree::cell top, outer_memory first,
          snapshot_hook snapshots)
      : planner_base(actor, std::move(of), std::move(top)),
        first_(std::make_shared<const outer_memory>(std::move(first))), best_(first_->best),
        snapshots_(std::move(snapshots)) {}

  behavior make_behavior() {
    return {
        [this](start_negotiation) {
          result_ = make_promise<negotiation_result>();
          gather_agents(gather{}, [this](std::vector<agent_actor> agents, const gather&) {
            start(std::move(agents));
          });
          return result_;
        },
        [this](outer_idle& idle) { take_back(idle); },
    };
  }

  const std::shared_ptr<newest_mail<outer_idle>> inbox = make_inbox<outer_idle>();

private:
  /// The first agent gets a share of the credit, and so does each whose unit drops out.
  void start(std::vector<agent_actor> agents) {
    const random_stream random{shared->how.seed};
    auto links = make_overlay(agents.size(), shared->how.overlay, random.fork("overlay"));
    const auto among = std::make_shared<const outer_group>(
        outer_group{std::move(agents), std::move(links), handle()});
    const auto due = due_drop_outs(shared->how);
    const auto shares = split_whole_credit(due.size() + 1);
    for (std::size_t i = 0; const auto& [unit_index, tick] : due) {
      const auto& leaver = among->members[unit_index];
      ask(leaver, departure{tick},
          [this, leaver, waking = outer_gossip{among, first_, shares[i++]}](departed) {
            tell(leaver, waking);
          });
    }
    tell(among->members[random.fork("first").below(among->members.size())],
         outer_gossip{among, first_, shares.back()});
  }

  void take_back(outer_idle& idle) {
    if (credits_.whole())
      return;
    catch_up(inbox, idle, credits_);
    if (idle.best->rated.beats(best_->rated)) {
      best_ = idle.best;
      // Agents that have not decided yet stay out, if they may, and so do not change the value.
      const bool is_notice = idle.shares.empty() && !shared->task.membership_required;
      if (best_->rated.covered == shared->fleet_size || (is_notice && best_->rated.value < shown_))
        shared->report(shown_ = best_->rated.value);
    }
    if (credits_.whole())
      close(shared->cut_short().value_or(stop_reason::converged));
    else if (snapshots_.is_wanted() && !std::exchange(taking_snapshot_, true))
      ask(cells, finish{.is_snapshot = true, .best = best_}, [this](finish& back) {
        snapshots_.show({stop_reason::interrupted, {}, std::move(back.results)});
        taking_snapshot_ = false;
      });
  }

  void close(stop_reason reason) {
    ask(cells, finish{.best = best_}, [this, reason](finish& back) {
      result_.deliver(negotiation_result{reason, {}, std::move(back.results)});
      self->quit();
    });
  }

  std::shared_ptr<const outer_memory> first_;
  std::shared_ptr<const outer_candidate> best_;
  snapshot_hook snapshots_;
  promise<negotiation_result> result_;
  credit_pool credits_;
  double shown_ = std::numeric_limits<double>::infinity();
  bool taking_snapshot_ = false;
};

} // namespace

planner_actor spawn_planner(caf::actor_system& system, const shared_run& shared,
                            cell_tree::cell cells, outer_memory first, snapshot_hook snapshots) {
  return spawn<planner>(system, shared, shared->status->counted.of_tree(), std::move(cells),
                        std::move(first), std::move(snapshots));
}

} // namespace cohort::core::published
