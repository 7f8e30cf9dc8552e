#include "actors/scalable/rounds.hpp"

#include "actors/tree/snapshot.hpp"

#include <numeric>

namespace cohort::core {

rounds::rounds(actor_state<planner_actor>& planner, cell_actor cells,
               std::vector<agent_actor> agents, std::vector<site_link> sites,
               std::function<void(verdict)> close)
    : planner_(planner), shared_(*planner.shared), task_(shared_.task), cells_(std::move(cells)),
      agents_(std::move(agents), random_stream{shared_.how.seed}.fork("rounds")),
      sites_(std::move(sites)), close_(std::move(close)) {}

balance rounds::balance_of(per_product supplied_kw) const {
  balance books{std::move(supplied_kw), shared_.allowances};
  for (std::size_t j = 0; j < task_.products.size(); ++j)
    std::ranges::transform(task_.products[j].power_kw, books.gaps_kw[j], books.gaps_kw[j].begin(),
                           std::minus{});
  return books;
}

void rounds::start(per_product supplied_kw) {
  books_ = balance_of(std::move(supplied_kw));
  course_.emplace(task_);
  next();
}

void rounds::hear_of_departure() {
  --departures_ahead_;
  books_outdated_ = true;
  if (std::exchange(resting_, false))
    next();
}

void rounds::regroup() {
  const auto use = std::exchange(set_aside_, std::nullopt) ? spare_use::exchange : spare_use::none;
  books_outdated_ = false;
  prices_.reset();
  planner_.ask(cells_, census{nullptr, use, {}, zeros(task_)},
               [this](census& all) { start(std::move(all.supplied_kw)); });
}

void rounds::next() {
  if (books_outdated_)
    return regroup();
  const double value = books_.value(task_);
  if (set_aside_ && books_.objective(task_) < set_aside_->objective(task_))
    set_aside_.reset();
  if (!set_aside_)
    shared_.report(value);
  if (!is_glimpse_wanted(shared_))
    return start_round();
  verdict look;
  look.is = set_aside_ ? finality::look_at_spares : finality::look_at_stands;
  if (prices_)
    look.proven = prices_->proven();
  give_glimpse(planner_, cells_, std::move(look), [this] { start_round(); });
}

void rounds::start_round() {
  if (books_outdated_)
    return regroup();
  const double value = books_.value(task_);
  if (const auto reason = shared_.cut_short())
    return finish(*reason);
  const double allowed = std::reduce(books_.allowances.begin(), books_.allowances.end());
  if (task_.cost_weight == 0 && lower_bound() > 0 && value <= lower_bound() + allowed)
    return finish(stop_reason::bound);
  const auto step = course_->next(books_, lower_bound());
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
  case course_round::kind::cells:
    return relay_in_cells(*step);
  case course_round::kind::across:
    return relay_across(*step);
  }
}

relay rounds::start_relay(const course_round& step) {
  relay tour;
  tour.memory.books = books_;
  tour.memory.speed = step.speed;
  tour.memory.random = agents_.fresh_random();
  if (step.what == course_round::kind::across)
    tour.across = step;
  return tour;
}

void rounds::relay_in_cells(const course_round& step) {
  auto tour = start_relay(step);
  tour.reports = sites_.empty() && agents_.size() <= cell_size && !set_aside_;
  planner_.ask(cells_, std::move(tour), [this](relay& back) {
    books_ = std::move(back.memory.books);
    next();
  });
}

void rounds::relay_across(const course_round& step) {
  if (sites_.empty())
    return agents_.cross(planner_, books_, step, !set_aside_, [this](balance back) {
      books_ = std::move(back);
      next();
    });
  if (step.routes > 1) // Each site takes its share, as in a round of cells.
    return relay_in_cells(step);
  cross_sites(step, 0);
}

/// The whole gaps go from site to site.
void rounds::cross_sites(const course_round& step, std::size_t crossed) {
  if (crossed == sites_.size() || shared_.cut_short() ||
      (task_.cost_weight == 0 && books_.all_met(task_)))
    return next();
  planner_.ask(sites_[crossed].cell, start_relay(step), [this, step, crossed](relay& back) {
    books_ = std::move(back.memory.books);
    cross_sites(step, crossed + 1);
  });
}

void rounds::call_prices() {
  planner_.ask(cells_, price_call{nullptr, 0, prices_->call(agents_.fresh_random())},
               [this](price_call& back) {
                 // A round that was cut short has missed some units, and proves nothing.
                 if (shared_.cut_short() || books_outdated_)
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
  resting_ = departures_ahead_ > 0;
  if (resting_)
    return;
  verdict end;
  end.reason = reason;
  end.objective = books_.objective(task_);
  if (prices_)
    end.proven = prices_->proven();
  close_(std::move(end));
}

} // namespace cohort::core
