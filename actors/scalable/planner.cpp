#include "actors/scalable/cross_relays.hpp"
#include "actors/scalable/protocol.hpp"
#include "search/parameters.hpp"

#include <numeric>

namespace cohort::core::scalable {
namespace {

/// Starts each round of the search schedule, and keeps the residuals that come back.
class planner : public planner_base<planner_actor, cell_tree> {
public:
  planner(self_pointer actor, shared_run of, cell_tree::cell top,
          std::vector<cell_tree::cell> sites, fleet_outline fleet, snapshot_hook snapshots)
      : planner_base(actor, std::move(of), std::move(top)), sites_(std::move(sites)), fleet_(fleet),
        snapshots_(std::move(snapshots)) {}

  behavior make_behavior() {
    return {[this](start_negotiation) {
      result_ = make_promise<negotiation_result>();
      gather_agents(
          gather_with(incumbent_use::none), [this](std::vector<agent_actor> agents, gather& all) {
            schedule_departures(agents);
            agents_.emplace(std::move(agents), random_stream{shared->how.seed}.fork("rounds"));
            start(std::move(all.supplied_kw));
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

  /// After each, once the round under way is back, the search begins anew with those that remain.
  void schedule_departures(const std::vector<agent_actor>& agents) {
    for (const auto& [unit_index, tick] : due_drop_outs(shared->how)) {
      ++departures_ahead_;
      ask(agents[unit_index], departure{tick}, [this](departed) {
        --departures_ahead_;
        is_outdated_ = true;
        if (std::exchange(resting_, false))
          next();
      });
    }
  }

  void start(per_product supplied_kw) {
    residual_ = residuals_of(std::move(supplied_kw));
    schedule_.emplace(task, fleet_);
    next();
  }

  void regroup() {
    const auto use =
        std::exchange(incumbent_, std::nullopt) ? incumbent_use::exchange : incumbent_use::none;
    is_outdated_ = false;
    bound_.reset();
    ask(cells, gather_with(use), [this](gather& all) { start(std::move(all.supplied_kw)); });
  }

  void next() {
    if (is_outdated_)
      return regroup();
    if (incumbent_ && objective::prefers(residual_.scored(task), incumbent_->scored(task)))
      incumbent_.reset();
    if (!incumbent_)
      shared->report(residual_.value(task));
    if (!snapshots_.is_wanted())
      return start_round();
    ask(cells, finish{.is = incumbent_ ? finality::snapshot_of_incumbent : finality::snapshot},
        [this](finish& back) {
          snapshots_.show({stop_reason::interrupted, proven(), std::move(back.results)});
          start_round();
        });
  }

  void start_round() {
    if (is_outdated_)
      return regroup();
    if (const auto reason = shared->cut_short())
      return close(*reason);
    const double allowed = std::reduce(residual_.allowances.begin(), residual_.allowances.end());
    if (lower_bound() > 0 &&
        residual_.rated(task) <= task.objective.least_rating(lower_bound()) + allowed)
      return close(stop_reason::bound);
    const auto step = schedule_->next(residual_, lower_bound());
    if (!step)
      return close(stop_reason::converged);
    switch (step->what) {
    case search_round::kind::bound:
      bound_.emplace(task, residual_, fleet_.units);
      return raise_bound();
    case search_round::kind::keep:
      return keep_incumbent(incumbent_use::copy);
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

  void raise_bound() {
    ask(cells, bound_round{.memory = bound_->call(agents_->fresh_random())},
        [this](bound_round& back) {
          // A round that was cut short has missed some units, and proves nothing.
          if (shared->cut_short() || is_outdated_)
            return next();
          if (bound_->learn(back.memory))
            return raise_bound();
          const bool oversold = task.objective.least_rating(lower_bound()) >
                                parameters.bound.oversold * residual_.rated(task);
          if (oversold && bound_->rounds() > 1)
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
    resting_ = departures_ahead_ > 0;
    if (resting_)
      return;
    ask(cells, finish{.rated = residual_.rated(task)}, [this, reason](finish& back) {
      result_.deliver(negotiation_result{reason, proven(), std::move(back.results)});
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
  std::optional<supergradient_search> bound_;
  std::optional<residuals> incumbent_; ///< Of a plan that the agents keep until they beat it.
  std::size_t departures_ahead_ = 0;
  bool is_outdated_ = false; ///< A unit has dropped out since the last gather.
  bool resting_ = false;     ///< It would end, but for the departures ahead.
};

} // namespace

planner_actor spawn_planner(caf::actor_system& system, const shared_run& shared,
                            cell_tree::cell cells, std::vector<cell_tree::cell> sites,
                            fleet_outline fleet, snapshot_hook snapshots) {
  return spawn<planner>(system, shared, shared->status->counted.of_tree(), std::move(cells),
                        std::move(sites), fleet, std::move(snapshots));
}

} // namespace cohort::core::scalable
