#pragma once

// What a typed interface and its messages are declared with.

#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/exit_reason.hpp>
#include <caf/fwd.hpp>
#include <caf/send.hpp>
#include <caf/type_id.hpp>
#include <caf/typed_actor.hpp>

// NOLINTBEGIN(bugprone-macro-parentheses)

/// Gives a message its type id. Within a process it may share immutable values. Between processes
/// it is serialised by COHORT_SERIALISE.
#define COHORT_MESSAGE(block, space, name)                                                         \
  CAF_ADD_TYPE_ID(block, (space::name))                                                            \
  namespace space {                                                                                \
  caf::error inspect(caf::serializer&, struct name&);                                              \
  caf::error inspect(caf::deserializer&, struct name&);                                            \
  }

/// The same for one that never leaves its process.
#define COHORT_LOCAL_MESSAGE(block, space, name)                                                   \
  CAF_ADD_TYPE_ID(block, (space::name))                                                            \
  CAF_ALLOW_UNSAFE_MESSAGE_TYPE(space::name)

// NOLINTEND(bugprone-macro-parentheses)

namespace cohort::core {

template <class Message, class Reply>
using answers = typename caf::replies_to<Message>::template with<Reply>;

template <class Message>
using hears = caf::reacts_to<Message>;

template <class Reply>
using promise = caf::typed_response_promise<Reply>;

template <class Handle>
void dismiss(const Handle& actor) {
  caf::anon_send_exit(actor, caf::exit_reason::user_shutdown);
}

template <class Handle, class Message>
void send_anonymously(const Handle& actor, Message&& message) {
  caf::anon_send(actor, std::forward<Message>(message));
}

} // namespace cohort::core
