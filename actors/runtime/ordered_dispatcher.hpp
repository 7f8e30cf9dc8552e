#pragma once

#include "actors/runtime/envelope.hpp"
#include "actors/runtime/wave_queue.hpp"

#include <atomic>
#include <functional>
#include <list>
#include <mutex>
#include <unordered_map>

namespace cohort::core {

class path_meter;

/// Delivers a run's messages in supersteps. All actors with mail take their turns side by side, and
/// what they send is held until the last has finished. So the order in each mailbox follows from
/// the run alone, on any number of threads.
///
/// A probe and its members hear only each other. A group that its probe does not run itself
/// (local_group) advances by a wave in each superstep.
class ordered_dispatcher : public std::enable_shared_from_this<ordered_dispatcher> {
public:
  /// May take envelopes out of a superstep that is about to begin, and add those it took before.
  using sorter = std::function<void(std::vector<envelope>&)>;

  /// With a `slicer`, it hands all work to that, one actor at a time. The meter may be null too.
  ordered_dispatcher(sorter sort, job_sink* slicer, path_meter* meter = nullptr)
      : sort_(std::move(sort)), slicer_(slicer), meter_(meter) {}

  void send(envelope mail);

private:
  class runner;

  /// One actor's part of a superstep, or that of some probes that are twins.
  struct turn {
    std::vector<envelope> mail;
    std::vector<envelope> outbox;
  };

  struct probe_group {
    const void* group = nullptr;
    std::size_t width = 0;
    wave_queue<envelope> queue{0};
  };

  /// Makes the next superstep ready, unless no mail is left. No actor may be at work.
  void begin_superstep(caf::actor_system& system, bool has_runner);
  void collect();
  void sort_out(envelope mail);
  void deal_turns();
  std::size_t open_turn();
  bool fall_idle();
  void call_runners(caf::actor_system& system, std::size_t turns, bool has_runner);

  /// Drops all mail, now and later. It keeps its actors alive, and they keep the dispatcher.
  void abandon();

  /// Null if every turn of the superstep is taken.
  turn* claim_turn();

  sorter sort_;
  job_sink* slicer_;
  path_meter* meter_;
  std::size_t workers_ = 0;       ///< Of the actor system. The first message tells which that is.
  double begun_at_ = 0;           ///< The superstep's start, on the critical path's clock.
  std::list<probe_group> groups_; ///< In the order of their first mail.
  std::unordered_map<const void*, probe_group*> group_at_;
  std::vector<envelope> superstep_;
  std::vector<turn> turns_; ///< Those beyond `turn_count_` only keep their room.
  std::size_t turn_count_ = 0;
  alignas(64) std::atomic<std::size_t> unclaimed_ = 0;
  std::atomic<std::size_t> unfinished_ = 0;
  std::atomic<std::size_t> runners_ = 0;
  std::atomic<bool> busy_ = false;
  alignas(64) std::mutex guard_;
  bool is_abandoned_ = false;
  std::vector<envelope> strays_; ///< Sent by no actor at work, such as the first message.
};

} // namespace cohort::core
