#pragma once

#include <caf/actor_control_block.hpp>
#include <caf/mailbox_element.hpp>
#include <caf/resumable.hpp>

#include <atomic>
#include <functional>
#include <mutex>
#include <optional>
#include <vector>

namespace cohort::core {

class addressee;
struct shift;

/// A message that has been sent, and is not in its mailbox yet.
struct envelope {
  caf::strong_actor_ptr keep; ///< The addressee, which lives as long as it has mail.
  addressee* to = nullptr;
  caf::mailbox_element_ptr message;
  std::optional<std::size_t> from_unit{}; ///< If an agent has sent it.
};

/// An actor as the post sees it.
class addressee {
public:
  virtual ~addressee() = default;

  /// Puts a message into the mailbox. If that wakes the actor, it is handed to `worker`.
  virtual void receive(caf::mailbox_element_ptr message, caf::execution_unit& worker) = 0;

  /// Handles all that is in the mailbox.
  virtual caf::resumable::resume_result work(caf::execution_unit& worker) = 0;

  std::optional<std::size_t> unit_index; ///< Of an agent.
  bool is_child = false;                 ///< A probe, or a member of one.

private:
  friend class ordered_dispatcher;
  std::vector<envelope> outbox_;
  std::shared_ptr<shift> unfinished_; ///< Between two slices of time.
};

/// Delivers a run's messages in waves. All actors with mail work side by side, and what they send
/// is held until the last has finished. So the order in each mailbox follows from the run alone,
/// on any number of threads.
///
/// A probe and its members hear only each other, so they need not wait for a wave. They take turns
/// on one thread, the last woken first, which takes far fewer decodes than lock step.
class ordered_dispatcher {
public:
  /// May take letters out of a wave that is about to go, and add those that it took before.
  using sorter = std::function<void(std::vector<envelope>&)>;

  explicit ordered_dispatcher(sorter sort = {}) : sort_(std::move(sort)) {}

  /// From now on it hands all work to the slicer, one actor's turn at a time.
  void slice_time(caf::execution_unit& slicer) { slicer_ = &slicer; }

  void send(envelope mail);

  /// Lets an actor that a wave has woken do its work. The last one starts the next wave.
  caf::resumable::resume_result serve(addressee& actor, caf::execution_unit& worker);

private:
  void dispatch(caf::actor_system& system, caf::execution_unit* worker);
  std::vector<envelope> collect();
  bool fall_idle();

  sorter sort_;
  caf::execution_unit* slicer_ = nullptr;
  std::vector<envelope> woken_; ///< For each actor of the wave the letter that woke it, now empty.
  std::atomic<std::size_t> working_ = 0;
  std::mutex guard_;
  std::vector<envelope> strays_; ///< Sent by no actor at work: the kickoff, and some last words.
  bool busy_ = false;
};

} // namespace cohort::core
