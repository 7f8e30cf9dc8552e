#pragma once

#include <caf/actor_control_block.hpp>
#include <caf/mailbox_element.hpp>
#include <caf/resumable.hpp>

#include <optional>
#include <vector>

namespace cohort::core {

/// A message of any type.
class message_view {
public:
  explicit message_view(caf::mailbox_element& message) : content_(message.content()) {}

  /// Null if it has another type.
  template <class Message>
  const Message* get_if() const {
    return content_.match_elements<Message>() ? &content_.get_as<Message>(0) : nullptr;
  }

  template <class Message>
  Message* change_if() {
    return content_.match_elements<Message>() ? &content_.get_mutable_as<Message>(0) : nullptr;
  }

private:
  caf::type_erased_tuple& content_;
};

class addressee;
struct worker_share;

/// A message that has been sent, and is not in its mailbox yet.
struct envelope {
  caf::strong_actor_ptr keep; ///< The addressee, which lives as long as it has mail.
  addressee* to = nullptr;
  caf::mailbox_element_ptr message;
  std::optional<std::size_t> from_unit{}; ///< If an agent has sent it.

  message_view content() const { return message_view(*message); }
};

/// An actor as the ordered dispatcher sees it.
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
  std::shared_ptr<worker_share> unfinished_; ///< Between two slices of time.
};

} // namespace cohort::core
