#include "actors/rounds.hpp"

#include <numeric>

namespace cohort {

rounds::rounds(actor_state<planner_actor>& planner, cell_actor cells,
               std::vector<agent_actor> agents, std::function<void(verdict)> close)
    : planner_(planner), shared_(*planner.shared), task_(shared_.task), cells_(std::move(cells)),
      agents_(std::move(agents)), close_(std::move(close)),
      random_(random_stream{shared_.how.seed}.fork("rounds")), course_(task_) {}

balance rounds::balance_of(per_product supplied_kw) const {
  balance books{std::move(supplied_kw), shared_.allowances};
  for (std::size_t j = 0; j < task_.products.size(); ++j)
    std::ranges::transform(task_.products[j].power_kw, books.gaps_kw[j], books.gaps_kw[j].begin(),
                           std::minus{});
  return books;
}

void rounds::start(per_product supplied_kw) {
  books_ = balance_of(std::move(supplied_kw));
  next();
}

void rounds::next() {
  const double value = books_.value(task_);
  if (set_aside_ && books_.objective(task_) < set_aside_->objective(task_))
    set_aside_.reset();
  if (!set_aside_)
    shared_.report(value);

  if (const auto reason = shared_.cut_short())
    return finish(*reason);
  const double allowed = std::reduce(books_.allowances.begin(), books_.allowances.end());
  if (task_.cost_weight == 0 && lower_bound() > 0 && value <= lower_bound() + allowed)
    return finish(stop_reason::bound);
  const auto step = course_.next(books_, lower_bound());
  if (!step)
    return finish(stop_reason::converged);
  switch (step->what) {
  case course_round::kind::prices:
    prices_.emplace(task_, books_);
    return call_prices();
  case course_round::kind::keep:
    return set_aside(spare_use::copy);
  case course_round::kind::review:
    return set_aside_ ? bring_back() : next();
  default:
    return run_relay(*step);
  }
}

void rounds::run_relay(const course_round& step) {
  relay tour;
  tour.memory.books = books_;
  tour.memory.speed = step.speed;
  tour.memory.random = fresh_random();
  const bool in_shares = step.what == course_round::kind::cells && agents_.size() > cell_size;
  tour.reports = !in_shares && !set_aside_;
  const auto then = [this](relay& back) {
    books_ = std::move(back.memory.books);
    next();
  };
  if (step.what == course_round::kind::cells)
    return planner_.ask(cells_, std::move(tour), then);
  tour.along = draw_route(step.seats);
  tour.memory.begin(task_, step.seats);
  const auto first = tour.along->front();
  planner_.ask(first, std::move(tour), then);
}

route rounds::draw_route(std::size_t seats) {
  auto drawn = std::make_shared<std::vector<agent_actor>>();
  for (std::size_t seat = 0; seat < seats; ++seat) {
    agents_[seat].swap(agents_[seat + random_.below(agents_.size() - seat)]);
    drawn->push_back(agents_[seat]);
  }
  return drawn;
}

void rounds::call_prices() {
  planner_.ask(cells_, price_call{nullptr, 0, prices_->call(fresh_random())},
               [this](price_call& back) {
                 // A round that was cut short has missed some units, and proves nothing.
                 if (shared_.cut_short())
                   return next();
                 if (prices_->learn(back.memory))
                   return call_prices();
                 // Prices know nothing of costs, and they steer only a fleet that is oversold.
                 const bool oversold = lower_bound() > 0.5 * books_.value(task_);
                 if (task_.cost_weight == 0 && oversold && prices_->rounds() > 1)
                   return set_aside(spare_use::exchange);
                 next();
               });
}

void rounds::set_aside(spare_use use) {
  planner_.ask(cells_, census{nullptr, use, {}, zeros(task_)}, [this, use](census& all) {
    set_aside_ = books_;
    if (use == spare_use::exchange)
      books_ = balance_of(std::move(all.supplied_kw));
    next();
  });
}

void rounds::bring_back() {
  planner_.ask(cells_, census{nullptr, spare_use::exchange, {}, zeros(task_)}, [this](census&) {
    books_ = *std::exchange(set_aside_, std::nullopt);
    next();
  });
}

void rounds::finish(stop_reason reason) {
  if (set_aside_)
    return bring_back();
  verdict end;
  end.reason = reason;
  end.objective = books_.objective(task_);
  if (prices_)
    end.proven = prices_->proven();
  close_(std::move(end));
}

} // namespace cohort
