#pragma once

#include "actors/runtime/actor_state.hpp"
#include "actors/runtime/wave_queue.hpp"

#include <caf/intrusive_ptr.hpp>

namespace cohort::core {

/// Delivers all messages of one COHDA on the calling thread, in the order that the ordered
/// dispatcher would give them. A trip through a mailbox takes longer than a decode, and a member is
/// sent five messages for each of those.
///
/// The members and their root run the typed handler that their mailbox would, `hear(message,
/// post)`. The post is the actor's own state there, and this object here.
template <class Member, class Root>
class local_group {
public:
  using gossip = typename Member::gossip;
  using memory = std::remove_const_t<typename decltype(gossip::memory)::element_type>;
  using member_handle = typename Member::interface;

  /// The root must be at work on this thread. The members must be actors of this process, to which
  /// nobody else sends anything.
  local_group(Root& root, std::size_t members) : root_(root), held_(members) {}

  /// Returns the number of messages.
  std::uint64_t run(const member_handle& first, gossip start, std::size_t width) {
    for (tell(first, std::move(start)); !held_.empty(); wave_.clear()) {
      held_.release(width, wave_);
      for (served_ = 0; served_ < wave_.size(); ++served_)
        wave_[served_].to->hear(wave_[served_].message, *this);
    }
    return messages_;
  }

  /// A copy that lasts until the gossip that is told before the next call has been heard.
  std::shared_ptr<const memory> lend(const memory& original) {
    lent_.reset(new loan{original});
    return {std::shared_ptr<void>{}, &lent_->copy};
  }

  void tell(const member_handle& whom, gossip message) {
    ++messages_;
    auto& member = from_state<Member>::state_behind(whom);
    const auto& best = message.memory->best->rated;
    held_.hold(member.index_in_group(), best, {&member, std::move(message), lent_});
  }

  template <class Message>
  void tell(const typename Root::interface& /*root*/, Message message) {
    ++messages_;
    root_.hear(message, *this);
  }

  bool has_mail() const {
    return served_ + 1 < wave_.size() && wave_[served_ + 1].to == wave_[served_].to;
  }

  static void catch_up(const auto& /*inbox*/, const auto& message, credit_pool& credits) {
    credits.add(message.credits());
  }

private:
  /// It stays on one thread, so its references are counted without atomic instructions.
  struct loan {
    memory copy;
    std::size_t references = 0;

    friend void intrusive_ptr_add_ref(loan* own) { ++own->references; }
    friend void intrusive_ptr_release(loan* own) {
      if (--own->references == 0)
        destroy(own);
    }

    /// If it is inlined, GCC 12 may warn wrongly of a use after free.
    [[gnu::noinline]] static void destroy(loan* own) { delete own; }
  };

  struct letter {
    Member* to;
    gossip message;
    caf::intrusive_ptr<loan> keeps_memory;
  };

  Root& root_;
  caf::intrusive_ptr<loan> lent_;
  wave_queue<letter> held_;
  std::vector<letter> wave_;
  std::size_t served_ = 0;
  std::uint64_t messages_ = 0;
};

} // namespace cohort::core
