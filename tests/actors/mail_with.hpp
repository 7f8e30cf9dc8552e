#pragma once

#include <caf/config.hpp>
#include <caf/mailbox_element.hpp>

namespace cohort::core {

/// What a mailbox takes, without a sender.
template <class Message>
caf::mailbox_element_ptr mail_with(Message message) {
#if CAF_MAJOR_VERSION >= 1
  return caf::make_mailbox_element(nullptr, caf::make_message_id(), std::move(message));
#else
  return caf::make_mailbox_element(nullptr, caf::make_message_id(), {}, std::move(message));
#endif
}

} // namespace cohort::core
