#pragma once

#include "search/credit.hpp"

#include <memory>

namespace cohort::core {

/// A copy for the sender's next messages.
template <class State, class Memory>
std::shared_ptr<const Memory> copy_to_send(State& sender, const Memory& memory) {
  if constexpr (requires { sender.lend(memory); })
    return sender.lend(memory);
  else
    return std::make_shared<const Memory>(memory);
}

/// COHDA's act, at both levels: sends the memory to the neighbours, if there is `news`, each
/// message with a share of the credit. What is left of the credit goes back to the root.
template <class Gossip, class Idle, class State, class Group, class Memory>
void act(State& sender, const std::shared_ptr<const Group>& among, std::size_t index,
         const Memory& memory, bool news, credit_pool& credits) {
  if (news) {
    const auto copy = copy_to_send(sender, memory);
    for (auto left = among->links[index].size(); const auto neighbour : among->links[index])
      sender.tell(among->members[neighbour], Gossip{among, copy, credits.take(--left == 0)});
  }
  if (!credits.empty())
    sender.tell(among->root, Idle{credits.take_all(), memory.best});
}

} // namespace cohort::core
