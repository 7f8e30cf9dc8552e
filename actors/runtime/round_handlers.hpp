#pragma once

#include "actors/runtime/actor_state.hpp"

namespace cohort::core {

/// Makes an actor's typed handlers for the tokens that go along a route, and that each actor on it
/// answers on its own. `State::answer(token)` is all that such a handler does for its actor.
///
/// A trip through a mailbox takes several times as long as a car's answer to prices. So while the
/// next actors of the route are idle, the token is delivered to them on the calling thread.
template <class State>
class round_handlers {
public:
  /// The state must own this object.
  explicit round_handlers(State& own) : own_(own) {}

  template <class Token>
  auto of() {
    return [this](Token& token) {
      own_.answer(token);
      const auto first = ++token.visited;
      while (token.visited < token.along->size() && try_deliver(token))
        ++token.visited;
      count(own_.shared->status->counted.of_tree().messages, token.visited - first);
      return own_.pass_on(token, token.visited);
    };
  }

private:
  static constexpr std::size_t lead = 2; ///< Memory takes longer to come than one answer does.

  template <class Token>
  bool try_deliver(Token& token) {
    auto* next = from_state<State>::behind((*token.along)[token.visited]);
    return next != nullptr && next->try_hand_over([&](State& other) {
      if (token.visited + lead < footprints_.size())
        footprints_[token.visited + lead].prefetch();
      other.answer(token);
      if constexpr (requires { token.call.moves_centres(); })
        if (token.call.moves_centres()) {
          footprints_.resize(token.along->size());
          auto& read = footprints_[token.visited] = {};
          next->add_footprint(read);
          other.add_footprint(read, token);
        }
    });
  }

  State& own_;
  std::vector<footprint>
      footprints_; ///< What each actor of the route will read in its next answer.
};

} // namespace cohort::core
