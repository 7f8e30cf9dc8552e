#pragma once

#include "actors/runtime/run.hpp"
#include "actors/snapshot_channel.hpp"
#include "actors/tree/messages.hpp"
#include "search/relays/cells.hpp"

namespace cohort::core {

class observer;
struct snapshot_hook;

/// A run's listeners, and the actor system and delivery that it uses.
struct hosting {
  std::stop_token stop{};
  progress_listener listener{};
  std::shared_ptr<snapshot_channel> snapshots{};
  std::shared_ptr<const void> source{}; ///< Goes with each snapshot.
  caf::actor_system* host = nullptr;    ///< Its own actors get their turns between the agents'.
  path_meter* meter = nullptr;
  message_check is_valid = nullptr;
  std::shared_ptr<child_registry> members{};
};

/// Chooses the delivery policy. A simulation needs its observer.
shared_run make_run(const problem& fleet, const options& how, const hosting& where,
                    const std::shared_ptr<observer>& watcher = nullptr);

/// The units of each leaf cell, for a run in one process.
std::vector<cell_units> deal_fleet(const problem& fleet, const options& how);

/// One negotiation, as its caller sees it. The actors keep alive what they need of it.
class negotiation {
public:
  negotiation(std::shared_ptr<const problem> fleet, const options& how, const hosting& where = {});

  const shared_run& shared() const { return shared_; }

  /// Which connections each site is to hold, for sites with these units. The cell over all sites
  /// holds the others.
  holdings deal_connections(std::span<const unit_range> sites) const;

  /// Without sites it spawns an agent for every unit.
  planner_actor spawn_planner(caf::actor_system& system,
                              const std::vector<site_link<caf::actor>>& sites = {},
                              const holdings& dealt = {}) const;

  /// Runs it in an actor system of its own, of which nothing is left afterwards.
  negotiation_result await() const;

  plan draw_up(negotiation_result end) const;

private:
  plan assess_results(negotiation_result end) const;
  snapshot_hook hook() const;

  std::shared_ptr<const problem> fleet_;
  std::shared_ptr<observer> watcher_;
  shared_run shared_;
  std::shared_ptr<snapshot_channel> snapshots_;
  std::shared_ptr<const void> source_;
};

} // namespace cohort::core
