#pragma once

#include "search/credit.hpp"

#include <memory>

namespace cohort::core {

/// COHDA's act, at both levels: sends the memory to the neighbours, if there is `news`, each
/// message with a share of the credit. What is left of the credit goes back to the root.
template <class Gossip, class Idle, class State, class Group, class Memory>
void act(State& sender, const std::shared_ptr<const Group>& among, std::size_t index,
         const Memory& memory, bool news, credit_pool& credits) {
  const auto& neighbours = among->links[index];
  auto shares = credits.split(news ? neighbours.size() : 0);
  if (news) {
    const auto copy = std::make_shared<const Memory>(memory);
    for (const auto neighbour : neighbours) {
      sender.tell(among->members[neighbour], Gossip{among, copy, shares.back()});
      shares.pop_back();
    }
  }
  if (!shares.empty())
    sender.tell(among->root, Idle{std::move(shares), memory.best});
}

} // namespace cohort::core
