#pragma once

#include <coroutine>
#include <memory>
#include <span>
#include <utility>
#include <variant>

#include "search/dispatch/memory.hpp"

namespace cohort::core {

/// Where the dispatch's routines leave a round for the agents, and find it again with its answers.
class round_exchange {
public:
  using round = std::variant<dispatch_memory, turn_memory>;

  explicit round_exchange(random_stream random) : random_(random) {}

  /// The next round, which already holds the orders that are still to be passed on.
  dispatch_memory next;

  /// To be awaited. The answers are then in `answered()` or `turned()`.
  auto ask(dispatch_question question) {
    next.question = question;
    next.band = band_;
    next.random = random_;
    under_way_.emplace<dispatch_memory>(std::exchange(next, {}));
    return answers{{}, *this};
  }
  auto ask(turn_memory turns) {
    redraw();
    turns.random = random_;
    under_way_.emplace<turn_memory>(std::move(turns));
    return answers{{}, *this};
  }
  dispatch_memory& answered() { return std::get<dispatch_memory>(under_way_); }
  const turn_memory& turned() const { return std::get<turn_memory>(under_way_); }

  /// Rounds draw the same random numbers until this is called.
  void redraw() { random_ = random_.fork("next"); }

  random_stream random() const { return random_; }

  /// The other side sends this round to the agents, and then resumes with what has come back.
  round& under_way() { return under_way_; }
  void resume(round back) {
    under_way_ = std::move(back);
    if (const auto* memory = std::get_if<dispatch_memory>(&under_way_);
        memory != nullptr && memory->groups.size() == 1 &&
        memory->question == dispatch_question::answer)
      band_ = memory->groups.front().sums.coupling.summed.band;
    waiting_.resume();
  }

private:
  struct answers : std::suspend_always {
    round_exchange& at;
    void await_suspend(std::coroutine_handle<> asker) const { at.waiting_ = asker; }
  };

  round under_way_;
  std::coroutine_handle<> waiting_;
  random_stream random_;
  std::size_t band_ = 1;
};

} // namespace cohort::core
