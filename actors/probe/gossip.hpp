#pragma once

#include "search/credit.hpp"

#include <memory>

namespace cohort::core {

/// COHDA's act, at both levels: sends the memory to the neighbours, if there is `news`, each
/// message with a share of the credit. What is left of the credit goes back to the root.
template <class Gossip, class Idle, class State, class Group, class Memory>
void act(State& sender, const std::shared_ptr<const Group>& among, std::size_t index,
         const Memory& memory, bool news, credit_pool& credits) {
  if (news) {
    const auto copy = std::make_shared<const Memory>(memory);
    for (auto left = among->links[index].size(); const auto neighbour : among->links[index])
      sender.tell(among->members[neighbour], Gossip{among, copy, credits.take(--left == 0)});
  }
  if (!credits.empty())
    sender.tell(among->root, Idle{credits.split(0), memory.best});
}

} // namespace cohort::core
