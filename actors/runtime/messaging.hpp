#pragma once

// What a typed interface and its messages are declared and sent with, in CAF 0.17 and 1.1.

#include "actors/runtime/message_types.hpp"

#include <caf/exit_reason.hpp>
#include <caf/send.hpp>
#include <caf/typed_actor.hpp>

#if CAF_MAJOR_VERSION >= 1
#include <caf/anon_mail.hpp>
#endif

namespace cohort::core {

template <class Reply>
using promise = caf::typed_response_promise<Reply>;

template <class Handle>
void dismiss(const Handle& actor) {
  caf::anon_send_exit(actor, caf::exit_reason::user_shutdown);
}

#if CAF_MAJOR_VERSION >= 1

template <class Message, class Reply>
using answers = caf::result<Reply>(Message);

template <class Message>
using hears = caf::result<void>(Message);

template <class Handle, class Message>
void send_anonymously(const Handle& actor, Message&& message) {
  caf::anon_mail(std::forward<Message>(message)).send(actor);
}

template <class Self, class Handle, class... Parts>
void send_from(const Self& self, const Handle& whom, Parts&&... parts) {
  self->mail(std::forward<Parts>(parts)...).send(whom);
}

/// It has no timeout. Go on with `then`, or in a blocking actor with `receive`.
template <class Self, class Handle, class... Parts>
auto request_from(const Self& self, const Handle& whom, Parts&&... parts) {
  return self->mail(std::forward<Parts>(parts)...).request(whom, caf::infinite);
}

#else

template <class Message, class Reply>
using answers = typename caf::replies_to<Message>::template with<Reply>;

template <class Message>
using hears = caf::reacts_to<Message>;

template <class Handle, class Message>
void send_anonymously(const Handle& actor, Message&& message) {
  caf::anon_send(actor, std::forward<Message>(message));
}

template <class Self, class Handle, class... Parts>
void send_from(const Self& self, const Handle& whom, Parts&&... parts) {
  self->send(whom, std::forward<Parts>(parts)...);
}

template <class Self, class Handle, class... Parts>
auto request_from(const Self& self, const Handle& whom, Parts&&... parts) {
  return self->request(whom, caf::infinite, std::forward<Parts>(parts)...);
}

#endif

} // namespace cohort::core
