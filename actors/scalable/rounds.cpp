#include "actors/scalable/rounds.hpp"

#include "actors/tree/snapshot.hpp"

#include <numeric>

namespace cohort::core {

rounds::rounds(actor_state<planner_actor>& planner, cell_actor cells,
               std::vector<agent_actor> agents, std::vector<site_link> sites,
               std::function<void(finish_call)> close)
    : planner_(planner), shared_(*planner.shared), task_(shared_.task), cells_(std::move(cells)),
      agents_(std::move(agents), random_stream{shared_.how.seed}.fork("rounds")),
      sites_(std::move(sites)), close_(std::move(close)) {}

residuals rounds::residuals_of(per_product supplied_kw) const {
  residuals residual{std::move(supplied_kw), shared_.allowances};
  for (std::size_t j = 0; j < task_.products.size(); ++j)
    std::ranges::transform(task_.products[j].power_kw, residual.gaps_kw[j],
                           residual.gaps_kw[j].begin(), std::minus{});
  return residual;
}

void rounds::start(per_product supplied_kw) {
  residual_ = residuals_of(std::move(supplied_kw));
  search_schedule_.emplace(task_);
  next();
}

void rounds::hear_of_departure() {
  --departures_ahead_;
  residual_outdated_ = true;
  if (std::exchange(resting_, false))
    next();
}

void rounds::regroup() {
  const auto use =
      std::exchange(set_aside_, std::nullopt) ? incumbent_use::exchange : incumbent_use::none;
  residual_outdated_ = false;
  multipliers_.reset();
  planner_.ask(cells_, gathering_call{nullptr, use, {}, zeros(task_)},
               [this](gathering_call& all) { start(std::move(all.supplied_kw)); });
}

void rounds::next() {
  if (residual_outdated_)
    return regroup();
  const double value = residual_.value(task_);
  if (set_aside_ && residual_.objective(task_) < set_aside_->objective(task_))
    set_aside_.reset();
  if (!set_aside_)
    shared_.report(value);
  if (!is_snapshot_wanted(shared_))
    return start_round();
  finish_call look;
  look.is = set_aside_ ? finality::snapshot_of_incumbent : finality::snapshot_of_current;
  if (multipliers_)
    look.proven = multipliers_->proven();
  take_snapshot(planner_, cells_, std::move(look), [this] { start_round(); });
}

void rounds::start_round() {
  if (residual_outdated_)
    return regroup();
  const double value = residual_.value(task_);
  if (const auto reason = shared_.cut_short())
    return finish(*reason);
  const double allowed = std::reduce(residual_.allowances.begin(), residual_.allowances.end());
  if (task_.cost_weight == 0 && lower_bound() > 0 && value <= lower_bound() + allowed)
    return finish(stop_reason::bound);
  const auto step = search_schedule_->next(residual_, lower_bound());
  if (!step)
    return finish(stop_reason::converged);
  switch (step->what) {
  case search_round::kind::multipliers:
    multipliers_.emplace(task_, residual_);
    return call_multipliers();
  case search_round::kind::keep:
    return set_aside(incumbent_use::copy);
  case search_round::kind::review:
    return set_aside_ ? bring_back() : next();
  case search_round::kind::cells:
    return relay_in_cells(*step);
  case search_round::kind::across:
    return relay_across(*step);
  }
}

relay rounds::start_relay(const search_round& step) {
  relay token;
  token.memory.residual = residual_;
  token.memory.budget = step.budget;
  token.memory.random = agents_.fresh_random();
  if (step.what == search_round::kind::across)
    token.across = step;
  return token;
}

void rounds::relay_in_cells(const search_round& step) {
  auto token = start_relay(step);
  token.reports = sites_.empty() && agents_.size() <= cell_size && !set_aside_;
  planner_.ask(cells_, std::move(token), [this](relay& back) {
    residual_ = std::move(back.memory.residual);
    next();
  });
}

void rounds::relay_across(const search_round& step) {
  if (sites_.empty())
    return agents_.cross(planner_, residual_, step, !set_aside_, [this](residuals back) {
      residual_ = std::move(back);
      next();
    });
  if (step.routes > 1) // Each site takes its share, as in a round of cells.
    return relay_in_cells(step);
  cross_sites(step, 0);
}

/// The whole gaps go from site to site.
void rounds::cross_sites(const search_round& step, std::size_t crossed) {
  if (crossed == sites_.size() || shared_.cut_short() ||
      (task_.cost_weight == 0 && residual_.all_met(task_)))
    return next();
  planner_.ask(sites_[crossed].cell, start_relay(step), [this, step, crossed](relay& back) {
    residual_ = std::move(back.memory.residual);
    cross_sites(step, crossed + 1);
  });
}

void rounds::call_multipliers() {
  planner_.ask(cells_, multiplier_call{nullptr, 0, multipliers_->call(agents_.fresh_random())},
               [this](multiplier_call& back) {
                 // A round that was cut short has missed some units, and proves nothing.
                 if (shared_.cut_short() || residual_outdated_)
                   return next();
                 if (multipliers_->learn(back.memory))
                   return call_multipliers();
                 // Prices know nothing of costs, and they steer only a fleet that is oversold.
                 const bool oversold = lower_bound() > 0.5 * residual_.value(task_);
                 if (task_.cost_weight == 0 && oversold && multipliers_->rounds() > 1)
                   return set_aside(incumbent_use::exchange);
                 next();
               });
}

void rounds::set_aside(incumbent_use use) {
  planner_.ask(cells_, gathering_call{nullptr, use, {}, zeros(task_)},
               [this, use](gathering_call& all) {
                 set_aside_ = residual_;
                 if (use == incumbent_use::exchange)
                   residual_ = residuals_of(std::move(all.supplied_kw));
                 next();
               });
}

void rounds::bring_back() {
  planner_.ask(cells_, gathering_call{nullptr, incumbent_use::exchange, {}, zeros(task_)},
               [this](gathering_call&) {
                 residual_ = *std::exchange(set_aside_, std::nullopt);
                 next();
               });
}

void rounds::finish(stop_reason reason) {
  if (set_aside_)
    return bring_back();
  resting_ = departures_ahead_ > 0;
  if (resting_)
    return;
  finish_call end;
  end.reason = reason;
  end.objective = residual_.objective(task_);
  if (multipliers_)
    end.proven = multipliers_->proven();
  close_(std::move(end));
}

} // namespace cohort::core
