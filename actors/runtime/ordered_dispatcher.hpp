#pragma once

#include "actors/runtime/envelope.hpp"

#include <atomic>
#include <functional>
#include <mutex>

namespace cohort::core {

/// Delivers a run's messages in supersteps. All actors with mail work side by side, and what they
/// send is held until the last has finished. So the order in each mailbox follows from the run
/// alone, on any number of threads.
///
/// A probe and its members hear only each other, so they need not wait for a superstep. They take
/// turns on one thread, the last woken first, which takes far fewer decodes than lock step.
class ordered_dispatcher {
public:
  /// May take envelopes out of a superstep that is about to begin, and add those it took before.
  using sorter = std::function<void(std::vector<envelope>&)>;

  /// With a `slicer`, it hands all work to that, one actor's turn at a time.
  ordered_dispatcher(sorter sort, caf::execution_unit* slicer)
      : sort_(std::move(sort)), slicer_(slicer) {}

  void send(envelope mail);

  /// Lets an actor that a superstep has woken do its work. The last one starts the next superstep.
  caf::resumable::resume_result serve(addressee& actor, caf::execution_unit& worker);

private:
  void dispatch(caf::actor_system& system, caf::execution_unit* worker);
  std::vector<envelope> collect();
  bool fall_idle();

  sorter sort_;
  caf::execution_unit* slicer_;
  std::vector<envelope> woken_; ///< For each actor at work, the emptied envelope that woke it.
  std::atomic<std::size_t> working_ = 0;
  std::mutex guard_;
  std::vector<envelope> strays_; ///< Sent by no actor at work, such as the first message.
  bool busy_ = false;
};

} // namespace cohort::core
