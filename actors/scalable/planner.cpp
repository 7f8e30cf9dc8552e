#include "actors/scalable/cross_relays.hpp"
#include "actors/scalable/dispatch_rounds.hpp"
#include "actors/scalable/protocol.hpp"
#include "search/dual/shortages.hpp"
#include "search/parameters.hpp"

#include <numeric>

namespace cohort::core::scalable {
namespace {

/// Starts each round of the search schedule, and keeps the residuals that come back.
class planner : public planner_base<planner_actor, cell_tree> {
public:
  planner(self_pointer actor, shared_run of, cell_tree::cell top,
          std::vector<cell_tree::cell> sites, snapshot_hook snapshots)
      : planner_base(actor, std::move(of), std::move(top)), sites_(std::move(sites)),
        snapshots_(std::move(snapshots)) {}

  behavior make_behavior() {
    return {[this](start_negotiation) {
      result_ = make_promise<negotiation_result>();
      gather_agents(
          gather_with(incumbent_use::none), [this](std::vector<agent_actor> agents, gather& all) {
            schedule_departures(agents);
            agents_.emplace(std::move(agents), random_stream{shared->how.seed}.fork("rounds"));
            start(all);
          });
      return result_;
    }};
  }

private:
  gather gather_with(incumbent_use use) const {
    return {.incumbent = use, .supplied_kw = zeros(task)};
  }

  residuals residuals_of(per_product supplied_kw) const {
    residuals left{std::move(supplied_kw), shared->allowances};
    for (std::size_t j = 0; j < task.products.size(); ++j)
      std::ranges::transform(task.products[j].power_kw, left.gaps_kw[j], left.gaps_kw[j].begin(),
                             std::minus{});
    return left;
  }

  proven_bounds proven() const { return bound_ ? bound_->proven() : proven_bounds{}; }
  double lower_bound() const { return bound_ ? bound_->proven().lower_bound : 0; }

  /// After a unit has dropped out, the search begins anew as soon as the round under way is back.
  void schedule_departures(const std::vector<agent_actor>& agents) {
    for (const auto& [unit_index, tick] : due_drop_outs(shared->how)) {
      ++departures_ahead_;
      ask(agents[unit_index], departure{tick}, [this](departed answer) {
        --departures_ahead_;
        is_outdated_ = is_outdated_ || answer.has_left;
        if (std::exchange(resting_, false))
          next();
      });
    }
  }

  void start(gather& all) {
    residual_ = residuals_of(std::move(all.supplied_kw));
    fleet_ = all.fleet;
    schedule_.emplace(task, fleet_, shared->how);
    const bool resumes = dispatch_.has_value();
    dispatch_.reset();
    is_dispatched_ = false;
    const bool has_prices =
        fleet_.convex + fleet_.switched > 0 && shared->how.runs(search_stage::prices);
    if (!task.plans_all_units() && !(task.objective.counts_costs() && has_prices))
      return next();

    const auto pause = [this](const std::function<void()>& then) {
      snapshots_.is_wanted() ? take_snapshot(then) : then();
    };
    dispatch_.emplace(*this, fleet_, pause, is_outdated_);
    is_dispatching_ = true;
    dispatch_->open(resumes, [this] {
      is_dispatching_ = false;
      // Taking turns lowers the costs of convex units only slowly, so prices are tried first.
      if (task.products.empty() || (!task.plans_all_units() && 2 * fleet_.convex > fleet_.units))
        return dispatch(std::nullopt);
      next();
    });
  }

  /// `searched` is why the search for coalitions has ended, if there has been one.
  void dispatch(std::optional<stop_reason> searched) {
    is_dispatching_ = true;
    dispatch_->improve([this, searched] {
      is_dispatching_ = false;
      if (task.products.empty())
        return after_dispatch(stop_reason::converged);
      ask(cells, gather_with(incumbent_use::none), [this, searched](gather& all) {
        residual_ = residuals_of(std::move(all.supplied_kw));
        // Relays and probes would gain little in a large fleet that prices suit, and take long.
        const auto& solver = dispatch_->search().solver();
        const bool suits_prices =
            solver.traits.switching == 0 && fleet_.units > parameters.relays.longest_route;
        if (!searched && (solver.best->unmet > 0 || !(suits_prices || solver.is_closed())))
          return next();
        after_dispatch(searched.value_or(stop_reason::converged));
      });
    });
  }

  void after_dispatch(stop_reason searched) {
    if (is_outdated_)
      return regroup();
    is_dispatched_ = true;
    note_progress();
    const auto& solver = dispatch_->search().solver();
    if (!dispatch_->is_complete())
      return close(shared->cut_short().value_or(searched));
    if (searched == stop_reason::time_limit || !task.plans_all_units() ||
        !solver.levels.counts_money)
      return close(searched);
    close(solver.is_closed() ? stop_reason::gap : stop_reason::converged);
  }

  void regroup() {
    const auto use =
        std::exchange(incumbent_, std::nullopt) ? incumbent_use::exchange : incumbent_use::none;
    is_outdated_ = false;
    bound_.reset();
    ask(cells, gather_with(use), [this](gather& all) { start(all); });
  }

  void next() {
    if (is_outdated_)
      return regroup();
    note_progress();
    if (snapshots_.is_wanted())
      return take_snapshot([this] { start_round(); });
    start_round();
  }

  void note_progress() {
    if (incumbent_ && objective::prefers(residual_.scored(task), incumbent_->scored(task)))
      incumbent_.reset();
    if (!incumbent_)
      shared->report(residual_.value(task));
  }

  void take_snapshot(std::function<void()> then) {
    // The search for coalitions knows no connection.
    const auto source = is_dispatching_ || !task.connections.empty()
                            ? finality::snapshot_of_dispatch
                        : incumbent_ ? finality::snapshot_of_incumbent
                                     : finality::snapshot;
    ask(cells, finish{.is = source}, [this, then = std::move(then)](finish& back) {
      snapshots_.show({stop_reason::interrupted, proven(), std::move(back.results)});
      then();
    });
  }

  void start_round() {
    if (is_outdated_)
      return regroup();
    if (const auto reason = shared->cut_short())
      return close(*reason);
    if (const auto limit_s = shared->how.time_limit_s;
        limit_s && task.plans_all_units() &&
        shared->status->stop.seconds() > parameters.coalitions_time_share * *limit_s)
      return close(stop_reason::time_limit);
    const double allowed = std::reduce(residual_.allowances.begin(), residual_.allowances.end());
    const double above = residual_.rated(task) - task.objective.least_rating(lower_bound());
    if (lower_bound() > 0 && above <= std::max(allowed, shared->how.gap * lower_bound()))
      return close(above <= allowed ? stop_reason::bound : stop_reason::gap);
    const auto step = schedule_->next(residual_, lower_bound());
    if (!step)
      return close(stop_reason::converged);
    switch (step->what) {
    case search_round::kind::prices:
      prices_.emplace(task, residual_, step->budget.level == effort::frugal);
      return call_prices();
    case search_round::kind::offers:
    case search_round::kind::joins:
      return collect_offers(*step);
    case search_round::kind::bound:
    case search_round::kind::recover:
      bound_.emplace(task, residual_, fleet_.units, proven());
      if (step->budget.level == effort::thorough && fleet_.switched > 0)
        bound_->end_thoroughly();
      return raise_bound(step->what == search_round::kind::recover);
    case search_round::kind::keep:
      return incumbent_ ? next() : keep_incumbent(incumbent_use::copy);
    case search_round::kind::review:
      return incumbent_ ? restore_incumbent() : next();
    case search_round::kind::cells:
      return relay_in_cells(*step);
    case search_round::kind::across:
      return relay_across(*step);
    }
  }

  relay start_relay(const search_round& step) {
    relay token;
    token.memory.residual = residual_;
    token.memory.budget = step.budget;
    token.memory.random = agents_->fresh_random();
    if (step.what == search_round::kind::across)
      token.across = step;
    return token;
  }

  void relay_in_cells(const search_round& step) {
    auto token = start_relay(step);
    token.reports = sites_.empty() && fleet_.units <= parameters.cells.most_agents && !incumbent_;
    ask(cells, std::move(token), [this](relay& back) {
      residual_ = std::move(back.memory.residual);
      next();
    });
  }

  void relay_across(const search_round& step) {
    if (sites_.empty())
      return agents_->cross(*this, residual_, step, !incumbent_, [this](residuals back) {
        residual_ = std::move(back);
        next();
      });
    if (step.routes > 1) // Each site takes its share, as in a round of cells.
      return relay_in_cells(step);
    cross_sites(step, 0);
  }

  /// The whole gaps go from site to site.
  void cross_sites(const search_round& step, std::size_t crossed) {
    if (crossed == sites_.size() || shared->cut_short() || residual_.is_settled(task))
      return next();
    ask(sites_[crossed], start_relay(step), [this, step, crossed](relay& back) {
      residual_ = std::move(back.memory.residual);
      cross_sites(step, crossed + 1);
    });
  }

  void call_prices() {
    if (snapshots_.is_wanted())
      return take_snapshot([this] { start_price_round(); });
    start_price_round();
  }

  void start_price_round() {
    if (shared->cut_short())
      prices_->wind_up(residual_);
    auto memory = prices_->call();
    if (!memory || is_outdated_)
      return next();
    ask(cells, price_round{{.memory = std::move(*memory)}}, [this](price_round& back) {
      // A round that was cut short has missed some units, unless all had to answer.
      const bool changes_plan = back.memory.changes_plan();
      if (changes_plan || !shared->cut_short())
        prices_->learn(std::move(back.memory), residual_);
      if (changes_plan && !is_outdated_)
        note_progress();
      call_prices();
    });
  }

  void collect_offers(const search_round& step) {
    auto call = offer_memory::collecting(task, residual_, step.budget.level);
    call.only_joins = step.what == search_round::kind::joins;
    call.random = random_stream{shared->how.seed}.fork("offers").fork(offer_rounds_++);
    ask(cells, offer_round{{.memory = std::move(call)}}, [this](offer_round& collected) {
      auto memory = collected.memory.taking(task, residual_, agents_->fresh_random());
      if (!memory || shared->cut_short() || is_outdated_)
        return next();
      ask(cells, offer_round{{.memory = std::move(*memory)}}, [this](offer_round& taken) {
        residual_ = residuals_of(std::move(taken.memory.supplied_kw));
        next();
      });
    });
  }

  void raise_bound(bool recovers) {
    ask(cells, bound_round{{.memory = bound_->call(agents_->fresh_random())}},
        [this, recovers](bound_round& back) {
          // A round that was cut short has missed some units, and proves nothing.
          if (shared->cut_short() || is_outdated_)
            return next();
          if (bound_->learn(back.memory))
            return raise_bound(recovers);
          const bool oversold = task.objective.least_rating(lower_bound()) >
                                parameters.bound.oversold * residual_.rated(task);
          if (recovers && oversold && bound_->rounds() > 1)
            return keep_incumbent(incumbent_use::exchange);
          next();
        });
  }

  void keep_incumbent(incumbent_use use) {
    ask(cells, gather_with(use), [this, use](gather& all) {
      incumbent_ = residual_;
      if (use == incumbent_use::exchange)
        residual_ = residuals_of(std::move(all.supplied_kw));
      next();
    });
  }

  void restore_incumbent() {
    ask(cells, gather_with(incumbent_use::exchange), [this](gather&) {
      residual_ = *std::exchange(incumbent_, std::nullopt);
      next();
    });
  }

  void close(stop_reason reason) {
    if (incumbent_)
      return restore_incumbent();
    if (dispatch_ && !is_dispatched_)
      return dispatch(reason);
    resting_ = departures_ahead_ > 0;
    if (resting_)
      return;
    shortages_.emplace(task, residual_);
    find_shortages(reason);
  }

  void find_shortages(stop_reason reason) {
    auto asked = lower_bound() > 0 && !shared->cut_short() ? shortages_->call() : std::nullopt;
    if (!asked)
      return deliver(reason);
    ask(cells, bound_round{{.memory = std::move(*asked)}}, [this, reason](bound_round& back) {
      if (!shared->cut_short())
        shortages_->learn(back.memory);
      find_shortages(reason);
    });
  }

  void deliver(stop_reason reason) {
    auto known = proven();
    known.shortages = shortages_->found();
    negotiation_result end{reason, std::move(known)};
    if (dispatch_) {
      end.dispatched = dispatch_->search().outcome();
      if (sites_.empty()) // The plan then has each unit's own.
        end.dispatched->own_cost_eur.reset();
    }
    ask(cells, finish{.rated = residual_.rated(task)},
        [this, end = std::move(end)](finish& back) mutable {
          end.results = std::move(back.results);
          result_.deliver(std::move(end));
          self->quit();
        });
  }

  std::vector<cell_tree::cell> sites_;
  fleet_outline fleet_;
  snapshot_hook snapshots_;
  promise<negotiation_result> result_;
  std::optional<cross_relays> agents_;
  std::optional<search_schedule> schedule_;
  residuals residual_;
  std::optional<price_search> prices_;
  std::optional<dispatch_rounds> dispatch_;
  bool is_dispatching_ = false;
  bool is_dispatched_ = false; ///< The dispatch has had the last word.
  std::optional<shortage_search> shortages_;
  std::optional<supergradient_search> bound_;
  std::optional<residuals> incumbent_; ///< Those of the best plan, while the search is worse.
  std::size_t offer_rounds_ = 0;
  std::size_t departures_ahead_ = 0;
  bool is_outdated_ = false; ///< A unit has dropped out since the last gather.
  bool resting_ = false;     ///< The search has ended, but units are yet to drop out.
};

} // namespace

planner_actor spawn_planner(caf::actor_system& system, const shared_run& shared,
                            cell_tree::cell cells, std::vector<cell_tree::cell> sites,
                            snapshot_hook snapshots) {
  return spawn<planner>(system, shared, shared->status->counted.of_tree(), std::move(cells),
                        std::move(sites), std::move(snapshots));
}

} // namespace cohort::core::scalable
