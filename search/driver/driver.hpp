#pragma once

#include "search/driver/dispatch.hpp"

namespace cohort::core {

/// What a search knows beyond the agents' schedules.
struct search_result {
  stop_reason reason = stop_reason::converged;
  proven_bounds proven{};
  std::optional<dispatch_outcome> dispatched{};
  double rated = 0; ///< The plan, by its residuals.
};

/// The order of all rounds of the scalable protocol, as one coroutine. It sees only sums, and
/// chooses nothing for any unit.
class driver {
public:
  explicit driver(search_terms terms);
  driver(const driver&) = delete;
  driver& operator=(const driver&) = delete;

  /// The whole search. At its end the agents' assignments are the best plan, also if the run has
  /// been cut short.
  routine run();

  round_exchange& port() { return port_; }
  const search_result& result() const { return result_; }

  /// For a snapshot before the round under way is sent. There is none if that round is needed to
  /// put the best plan in its place.
  std::optional<plan_source> best_plan();

private:
  /// A loop that goes on while it pays.
  struct stage {
    double least_gain = 0;        ///< The share of the value that has to be gained ...
    std::size_t patience = 1;     ///< ... within this many passes.
    std::optional<double> mark{}; ///< The rating at the last gain.
    std::size_t idle_passes = 0;
  };

  routine plan();
  routine plan_with_dispatch();
  routine dispatch(bool& is_complete);

  routine search_coalitions();
  routine run_stages();
  routine relay_quickly();
  routine follow_prices();
  routine fit_to_products(bool is_frugal);
  routine offer(effort level);
  routine bound(effort level);
  routine recover();
  routine probe();
  routine relay_laps(effort level, relay_routes routes = {});
  routine relay(relay_budget budget, relay_routes routes = {});

  routine gather(incumbent_use use);
  routine keep_incumbent();
  routine restore_incumbent();
  void note_progress();

  std::optional<stop_reason> ending() const;
  bool is_over() const { return port_.has_lost_unit || ending(); }
  bool runs(search_stage kind) const { return terms_.how.runs(kind) && !is_over(); }
  bool repeats(stage& loop) const;
  bool has_prices() const;
  std::size_t cell_size() const;
  std::size_t route_size() const;
  random_stream fresh_random() { return random_.fork(++draws_); }

  search_terms terms_;
  const problem_terms& task_;
  round_exchange port_;
  random_stream random_;
  std::uint64_t draws_ = 0;
  fleet_outline fleet_;
  residuals residual_;              ///< Of the agents' assignments.
  std::optional<double> incumbent_; ///< The best plan's rating, while the assignments are worse.
  std::optional<dispatch_search> dispatch_;
  bool is_dispatching_ = false;
  search_result result_;
};

} // namespace cohort::core
