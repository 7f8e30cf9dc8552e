#pragma once

#include "actors/runtime/counters.hpp"
#include "actors/runtime/failure_latch.hpp"
#include "search/options.hpp"
#include "search/progress_log.hpp"
#include "search/stop_signal.hpp"

namespace cohort::core {

class child_registry;
class message_view;
class ordered_dispatcher;
class path_meter;
class probed_values;
class time_slicer;
struct run;

using message_check = bool (*)(const run&, const message_view&);

/// How a run's messages reach their actors. With nothing set, CAF delivers them as they are sent.
struct delivery_policy {
  std::shared_ptr<time_slicer> slicer{};       ///< The actors share a host's workers.
  std::shared_ptr<ordered_dispatcher> order{}; ///< Messages arrive in an order that repeats.
  path_meter* meter = nullptr;                 ///< Measures each actor's steps.
  message_check is_valid = nullptr;            ///< Sees each message first, and may fail the run.
  std::shared_ptr<child_registry> members{};   ///< Set where probes' members cross the network.
  std::shared_ptr<probed_values> probed{};     ///< Set where equal probes run only once.
  bool keeps_newest = false; ///< A memory that waits is replaced by its sender's next.
  bool hands_over = false;   ///< An idle actor may be run on the thread of its sender.
  bool runs_groups = false;  ///< A probe may run its members on its own thread.
};

/// What changes while a run goes on. No choice and no result reaches an agent through it.
struct run_status {
  run_status(std::size_t units, stop_signal signal, progress_listener listener)
      : stop(std::move(signal)), counted(units), progress(std::move(listener)) {}

  stop_signal stop;
  counter_table counted;
  progress_log progress;
  failure_latch failure;
};

/// What all actors of one negotiation or settlement share. It holds no unit.
struct run {
  problem_terms task;
  options how;
  std::size_t fleet_size = 0;
  std::vector<double> allowances; ///< For each product, the deviation that needs no more work.
  delivery_policy delivery;
  std::shared_ptr<run_status> status;
  /// The scenario's. Where all units are planned, only the dispatch counts costs, so `task` has
  /// none.
  double cost_weight = 0;
  problem_terms profile_terms = task.profile_terms();

  std::optional<stop_reason> cut_short() const { return status->stop.reason(); }

  /// Tells of the best plan so far.
  void report(double value) const { status->progress.add({value, status->stop.seconds()}); }
};

using shared_run = std::shared_ptr<const run>;

} // namespace cohort::core
