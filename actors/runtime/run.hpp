#pragma once

#include "actors/negotiate.hpp"
#include "actors/runtime/path_meter.hpp"
#include "actors/simulation/observer.hpp"

#include <atomic>
#include <chrono>
#include <mutex>

namespace caf {
class actor_system;
class type_erased_tuple;
} // namespace caf

namespace cohort::core {

class child_registry;
class snapshot_channel;
class ordered_dispatcher;
class time_slicer;

/// The counters of one agent and its children, on a cache line of their own.
struct alignas(64) tally {
  std::atomic<std::uint64_t> messages{0};
  std::atomic<std::uint64_t> inner_negotiations{0};
  std::atomic<std::uint64_t> inner_actors{0};
};

inline void count(std::atomic<std::uint64_t>& counter) {
  counter.fetch_add(1, std::memory_order_relaxed);
}

/// What all actors of one negotiation share: its terms, its clock and its counters. No choice and
/// no result reaches an agent through it.
class run {
public:
  /// The problem must outlive it.
  run(const problem& to_solve, options chosen, std::stop_token stop, progress_listener listener);
  ~run();

  const problem& task;
  const options how;

  /// For each product, the deviation that the agents work down to.
  const std::vector<double> allowances;

  /// Set before the run starts, to have it measured.
  std::optional<path_meter> meter;

  /// Orders the messages of a simulation and of the published protocol. The scalable protocol has
  /// one memory under way at a time, and needs none.
  std::unique_ptr<ordered_dispatcher> mail;

  /// Set before the run starts, to let its actors share a host's workers.
  void slice_time(caf::actor_system& host);
  std::shared_ptr<time_slicer> slicer;

  /// Set before the run starts, to have a look at the plan now and then.
  std::shared_ptr<snapshot_channel> snapshots;

  /// Set before the run starts, if nobody else waits for the last actor before the problem goes.
  std::shared_ptr<const void> keep_alive;

  /// Set before the run starts, if it spans processes. `is_sound` then sees every message first.
  std::shared_ptr<child_registry> members;
  bool (*is_valid)(const problem&, const caf::type_erased_tuple&) = nullptr;

  std::optional<observer> watcher; ///< Of a simulation.

  /// Before the run starts, if it has had to wait.
  void start_clock() { started_ = std::chrono::steady_clock::now(); }
  double seconds() const;

  /// Why the agents have to stop deciding, if they do.
  std::optional<stop_reason> cut_short() const;

  /// Tells of the best plan so far. One actor at a time does.
  void report(double value);
  const std::vector<progress>& convergence() const { return convergence_; }

  /// The simulation's clock calls these, while no actor is at work.
  void close_tick();
  void reach_tick_limit() { at_tick_limit_ = true; }

  tally& tally_of(std::size_t unit_index) { return tallies_[unit_index]; }
  tally& planner_tally() { return tallies_.back(); }
  void add_tallies(statistics& sum) const;

  /// An actor has died of an exception. The first cause is kept, and `on_failure` is called.
  void fail(const std::exception_ptr& cause);
  void fail(const std::string& cause);
  using failure_listener = std::function<void(const std::exception_ptr&)>;
  void on_failure(failure_listener abandon);
  bool has_failed() const;
  [[noreturn]] void throw_failure() const;

private:
  std::stop_token stop_;
  progress_listener listener_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  std::vector<tally> tallies_;
  std::vector<progress> convergence_;
  bool at_tick_limit_ = false;
  mutable std::mutex failing_;
  std::exception_ptr failure_;
  failure_listener abandon_;
};

using shared_run = std::shared_ptr<run>;

/// Negotiates in an actor system of its own.
plan negotiate(const shared_run& shared);

} // namespace cohort::core
