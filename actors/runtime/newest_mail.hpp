#pragma once

#include "actors/runtime/envelope.hpp"
#include "search/credit.hpp"

#include <mutex>
#include <optional>
#include <unordered_map>
#include <utility>

namespace cohort::core {

/// Sees the messages for an actor, on their senders' threads, before they go into its mailbox.
class mail_filter {
public:
  virtual ~mail_filter() = default;

  /// Says whether it has kept the message, which then must not go into the mailbox.
  virtual bool keeps(const void* sender, const message_view& mail) = 0;

  /// The actor has ended. What is kept may hold a handle to it.
  virtual void close() = 0;
};

/// Bounds a mailbox whose messages nothing orders, at one `Message` from each sender. A memory only
/// gains, so a later one says all that an earlier one does. While a sender has a message waiting,
/// only its newest and the credit of all are kept here.
template <class Message>
class newest_mail final : public mail_filter {
public:
  bool keeps(const void* sender, const message_view& mail) override {
    const auto* message = mail.get_if<Message>();
    if (message == nullptr)
      return false;
    const std::scoped_lock lock{guard_};
    if (closed_)
      return false;
    const auto [at, is_first] = senders_.try_emplace(sender);
    if (is_first)
      return false;
    at->second.credits.add(message->credits());
    at->second.newest = *message;
    return true;
  }

  /// For a message from the mailbox: adds its credit and that of its sender's later ones to the
  /// pool, and puts the newest in its place.
  void catch_up(const void* sender, Message& message, credit_pool& credits) {
    credits.add(message.credits());
    std::unique_lock lock{guard_};
    auto later = senders_.extract(sender);
    lock.unlock();
    if (!later || !later.mapped().newest)
      return;
    credits.add(later.mapped().credits.take_all());
    message = std::move(*later.mapped().newest);
  }

  void close() override {
    std::unique_lock lock{guard_};
    closed_ = true;
    const auto dropped = std::exchange(senders_, {});
    lock.unlock();
  }

private:
  struct overtaken {
    std::optional<Message> newest;
    credit_pool credits;
  };

  std::mutex guard_;
  std::unordered_map<const void*, overtaken> senders_; ///< Those that have a message waiting.
  bool closed_ = false;
};

} // namespace cohort::core
