#pragma once

#include <coroutine>
#include <optional>
#include <utility>
#include <variant>

#include "search/driver/rounds.hpp"
#include "search/driver/routine.hpp"
#include "search/moves/offers.hpp"
#include "search/prices/lagrangian_bound.hpp"
#include "search/prices/price_call.hpp"
#include "search/probes/probe_call.hpp"

namespace cohort::core {

/// The search's port. A routine leaves a round here and is suspended. The other side, which is the
/// tree of actors or a plain loop, has the agents answer the round in place, and then resumes it.
class round_exchange {
public:
  using round = std::variant<gather_call, relay_call, offer_call, bound_call, price_call, turn_call,
                             probe_call, departure_wait>;

  // For the routines:

  /// To be awaited. The call then holds the answers.
  template <class Call>
  auto carry(Call& call) {
    struct filled : std::suspend_always {
      round_exchange* at;
      Call* into;
      void await_suspend(std::coroutine_handle<> asker) const { at->waiting_ = asker; }
      void await_resume() const { *into = std::move(std::get<Call>(at->under_way_)); }
    };
    under_way_.emplace<Call>(std::exchange(call, {}));
    return filled{{}, this, &call};
  }

  /// To be awaited. It runs the steps, and gives whether they have reached their end. Once the
  /// search must stop, they are abandoned at the first round that is not binding, because some
  /// units may not have answered that one.
  auto until_stopped(const routine& steps) { return attempt{{}, this, &steps, on_stop_}; }
  bool must_stop() const { return cut_short || has_lost_unit; }

  // For the other side, which keeps these three up to date:

  std::optional<stop_reason> cut_short;
  double seconds = 0;         ///< Since the run began.
  bool has_lost_unit = false; ///< A unit has dropped out since the search last began.

  round& under_way() { return under_way_; }

  void resume() {
    const auto is_binding = [](const auto& call) {
      if constexpr (requires { call.is_binding(); })
        return call.is_binding();
      else
        return true;
    };
    (on_stop_ && must_stop() && !std::visit(is_binding, under_way_) ? on_stop_ : waiting_).resume();
  }

private:
  struct attempt : std::suspend_always {
    round_exchange* at;
    const routine* steps;
    std::coroutine_handle<> outer;

    std::coroutine_handle<> await_suspend(std::coroutine_handle<> caller) const {
      at->on_stop_ = caller;
      return steps->await_suspend(caller);
    }
    bool await_resume() const {
      at->on_stop_ = outer;
      return steps->is_done();
    }
  };

  round under_way_;
  std::coroutine_handle<> waiting_;
  std::coroutine_handle<> on_stop_; ///< Awaits the innermost steps that may be abandoned.
};

} // namespace cohort::core
