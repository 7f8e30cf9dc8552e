#pragma once

#include "actors/scalable/messages.hpp"

namespace cohort::core::scalable {

/// Sends relays across some agents, on routes that it draws.
class cross_relays {
public:
  cross_relays(std::vector<agent_actor> agents, random_stream random)
      : agents_(std::move(agents)), random_(random) {}

  /// Goes on with `then` on the residuals that come back. One round is under way at a time.
  template <class State, class Then>
  void cross(State& sender, const relay_call& call, Then then) {
    const auto& task = sender.shared->task;
    const auto [agents, count] = call.routes;
    const std::vector parts(task.products.size(), 1 / static_cast<double>(count));
    shares_.assign(count, {});
    missing_ = count;
    for (std::size_t r = 0; r < count; ++r) {
      auto token = relay::of(call);
      if (count > 1) {
        token.memory.residual = call.residual.share(parts);
        token.memory.random = call.random.fork(r);
      }
      token.reports = call.reports && count == 1;
      token.along = draw_route(r * agents, agents);
      token.begin(task);
      const auto first = token.along->front();
      sender.ask(
          first, std::move(token),
          [this, r, &task, then, weighted_cost = call.residual.weighted_cost](relay& back) mutable {
            shares_[r] = std::move(back.memory.residual);
            if (--missing_ == 0)
              then(merged(task, weighted_cost));
          });
    }
    allowances_ = call.residual.allowances;
  }

private:
  /// The agents before `taken` are on other routes of this round.
  route<agent_actor> draw_route(std::size_t taken, std::size_t agents) {
    auto drawn = std::make_shared<std::vector<agent_actor>>();
    for (auto at = taken; at < taken + agents; ++at) {
      agents_[at].swap(agents_[at + random_.below(agents_.size() - at)]);
      drawn->push_back(agents_[at]);
    }
    return drawn;
  }

  residuals merged(const problem_terms& task, double weighted_cost) {
    if (shares_.size() == 1)
      return std::move(shares_.front());
    residuals residual{zeros(task), allowances_, weighted_cost};
    for (const auto& share : shares_)
      residual.take_back(share);
    return residual;
  }

  std::vector<agent_actor> agents_;
  random_stream random_;
  std::vector<double> allowances_; ///< Of the undivided gaps.
  std::vector<residuals> shares_;  ///< What each route has left.
  std::size_t missing_ = 0;
};

} // namespace cohort::core::scalable
