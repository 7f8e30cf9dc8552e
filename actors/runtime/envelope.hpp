#pragma once

#include "actors/runtime/scheduling.hpp"
#include "search/rating.hpp"

#include <caf/actor_control_block.hpp>
#include <caf/mailbox_element.hpp>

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
  decltype(std::declval<caf::mailbox_element&>().content()) content_;
};

class addressee;

/// What the order of delivery goes by, for a message that brings a working memory.
struct gossip_tag {
  const void* group = nullptr; ///< Null for any other message.
  std::size_t index = 0;       ///< The addressee's, in the group.
  rating best{};
  std::size_t width = 0; ///< Of a probe's waves, and 0 in the outer COHDA.
};

/// The same for the request that starts a probe.
struct probe_tag {
  /// The probes of one product follow each other, while its samples are in the processor's cache.
  std::size_t product = 0;
  /// Unless it is 0, probes with the same key share a turn, so that only the first has work to do.
  std::uint64_t twin_key = 0;
};

/// A message that has been sent, and is not in its mailbox yet.
struct envelope {
  caf::strong_actor_ptr keep; ///< The addressee, which lives as long as it has mail.
  addressee* to = nullptr;
  caf::mailbox_element_ptr message;
  gossip_tag gossip{};
  probe_tag probe{};
  std::optional<std::size_t> from_unit{}; ///< If an agent has sent it.

  message_view content() const { return message_view(*message); }
};

/// An actor as the ordered dispatcher sees it.
class addressee {
public:
  virtual ~addressee() = default;

  /// Puts a message into the mailbox. If that wakes the actor, it is handed to `worker`.
  virtual void receive(caf::mailbox_element_ptr message, worker_context& worker) = 0;

  /// Handles all that is in the mailbox.
  virtual void work(worker_context& worker) = 0;

  std::optional<std::size_t> unit_index; ///< Of an agent.

private:
  friend class ordered_dispatcher;
  std::size_t turn_ = 0; ///< Its place in the latest superstep that it had mail in.
};

} // namespace cohort::core
