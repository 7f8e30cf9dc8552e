#pragma once

#include <functional>
#include <optional>
#include <utility>
#include <variant>

#include "actors/scalable/messages.hpp"
#include "actors/tree/planner.hpp"
#include "search/dispatch/dispatch.hpp"

namespace cohort::core::scalable {

/// Carries the rounds of one dispatch to the agents and back.
class dispatch_rounds {
public:
  using sender = planner_base<planner_actor, cell_tree>;
  using then = std::function<void()>;

  /// `pause` is called between rounds, and goes on with its argument. `is_outdated` says whether
  /// a unit has dropped out.
  dispatch_rounds(sender& planner, const fleet_outline& fleet, std::function<void(then)> pause,
                  const bool& is_outdated)
      : planner_(planner), pause_(std::move(pause)), is_outdated_(is_outdated),
        search_({planner.task, planner.shared->cost_weight, planner.shared->how,
                 planner.shared->allowances, fleet.units, fleet.choosing}) {}

  const dispatch_search& search() const { return search_; }

  /// The agents' assignments stay as they are.
  void open(bool resumes, then next) { start(search_.open(resumes), std::move(next)); }

  /// The agents end with the best plan, also if the run is cut short.
  void improve(then next) {
    start(search_.improve(), [this, next = std::move(next)] {
      planner_.ask(planner_.cells, dispatch_round{{.memory = search_.hand_back()}},
                   [next](dispatch_round&) { next(); });
    });
  }

  /// Whether the last routine has run to its end.
  bool is_complete() const { return is_complete_; }

private:
  void start(routine steps, then next) {
    running_.emplace(std::move(steps));
    next_ = std::move(next);
    running_->start();
    go_on();
  }

  /// A round that is not binding may then have missed some units.
  bool must_stop() const { return is_outdated_ || planner_.shared->cut_short(); }

  void go_on() {
    if (running_->is_done())
      return end();
    const auto send_round = [this] {
      std::visit([this](auto& memory) { send(memory); }, search_.agents().under_way());
    };
    // Until such a round is back, the agents' incumbent is not the best plan.
    const auto* memory = std::get_if<dispatch_memory>(&search_.agents().under_way());
    if (memory != nullptr && (memory->adopts || memory->question == dispatch_question::survey))
      return send_round();
    pause_(send_round);
  }

  void send(dispatch_memory& memory) {
    if (!memory.is_binding() && must_stop())
      return abandon();
    planner_.ask(planner_.cells, dispatch_round{{.memory = std::exchange(memory, {})}},
                 [this](dispatch_round& back) {
                   if (!back.memory.is_binding() && must_stop())
                     return end();

                   search_.agents().resume(std::move(back.memory));
                   go_on();
                 });
  }

  void send(turn_memory& memory) {
    if (must_stop())
      return end();
    planner_.ask(planner_.cells, turn_round{.memory = std::move(memory)}, [this](turn_round& back) {
      if (must_stop())
        return end();
      search_.agents().resume(std::move(back.memory));
      go_on();
    });
  }

  /// The round under way is not sent, but its order to adopt the trial still holds.
  void abandon() {
    auto& agents = search_.agents();
    agents.next.adopts = std::get<dispatch_memory>(agents.under_way()).adopts;
    end();
  }

  void end() {
    is_complete_ = running_->is_done();
    running_.reset();
    std::exchange(next_, {})();
  }

  sender& planner_;
  std::function<void(then)> pause_;
  const bool& is_outdated_;
  dispatch_search search_;
  std::optional<routine> running_;
  then next_;
  bool is_complete_ = false;
};

} // namespace cohort::core::scalable
