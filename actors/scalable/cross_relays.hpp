#pragma once

#include "actors/interfaces.hpp"

namespace cohort::core {

/// Sends relays across some agents, on routes that it draws.
class crossing {
public:
  crossing(std::vector<agent_actor> agents, random_stream random)
      : agents_(std::move(agents)), random_(random) {}

  std::size_t size() const { return agents_.size(); }
  random_stream fresh_random() { return random_.fork(++count_); }

  /// Goes on with `then` on the books that come back. One round is under way at a time.
  template <class State, class Then>
  void cross(State& sender, const balance& books, const course_round& step, bool reports,
             Then then) {
    const auto& task = sender.shared->task;
    const std::vector parts(task.products.size(), 1 / static_cast<double>(step.routes));
    shares_.assign(step.routes, {});
    missing_ = step.routes;
    for (std::size_t r = 0; r < step.routes; ++r) {
      relay tour;
      tour.memory.books = step.routes > 1 ? books.share(parts) : books;
      tour.memory.speed = step.speed;
      tour.memory.random = fresh_random();
      tour.memory.begin(task, step.seats);
      tour.reports = reports && step.routes == 1;
      tour.along = draw_route(r * step.seats, step.seats);
      const auto first = tour.along->front();
      sender.ask(first, std::move(tour),
                 [this, r, &task, then, burden = books.burden](relay& back) mutable {
                   shares_[r] = std::move(back.memory.books);
                   if (--missing_ == 0)
                     then(merged(task, burden));
                 });
    }
    allowances_ = books.allowances;
  }

private:
  /// The agents before `taken` are on other routes of this round.
  route draw_route(std::size_t taken, std::size_t seats) {
    auto drawn = std::make_shared<std::vector<agent_actor>>();
    for (auto at = taken; at < taken + seats; ++at) {
      agents_[at].swap(agents_[at + random_.below(agents_.size() - at)]);
      drawn->push_back(agents_[at]);
    }
    return drawn;
  }

  balance merged(const problem& task, double burden) {
    if (shares_.size() == 1)
      return std::move(shares_.front());
    balance books{zeros(task), allowances_, burden};
    for (const auto& share : shares_)
      books.take_back(share);
    return books;
  }

  std::vector<agent_actor> agents_;
  random_stream random_;
  std::uint64_t count_ = 0;
  std::vector<double> allowances_; ///< Of the whole.
  std::vector<balance> shares_;    ///< As they come back.
  std::size_t missing_ = 0;
};

} // namespace cohort::core
