#include "actors/negotiation.hpp"

#include "actors/negotiate.hpp"
#include "actors/published/protocol.hpp"
#include "actors/published/turn_taking.hpp"
#include "actors/runtime/await_planner.hpp"
#include "actors/runtime/probed_values.hpp"
#include "actors/scalable/protocol.hpp"
#include "actors/tree/cell.hpp"

#include <numeric>

namespace cohort::core {
namespace {

/// None where a limit or a target is missed. The natural schedules serve no product.
std::optional<double> saving_of(const dispatch_outcome& known, std::span<const agent_result> units,
                                const plan& result) {
  if (known.is_natural_overloaded || result.is_overloaded() || !result.deliveries.empty())
    return std::nullopt;
  // The units' order, and not that of their answers, so that one seed gives one sum.
  std::vector<double> used_up_eur(result.placements.size());
  for (const auto& held : units) {
    if (!held.used_up_eur)
      return std::nullopt;
    used_up_eur.at(held.unit_index) = *held.used_up_eur;
  }
  return known.natural_cost_eur - result.total_cost_eur() -
         std::accumulate(used_up_eur.begin(), used_up_eur.end(), 0.0);
}

void add_prices(const problem_terms& task, coupling_id id, schedule prices, plan& result) {
  if (id < market_id(task))
    result.connections[id].price_eur_per_kw = std::move(prices);
  else if (const auto peak = place_of_peak(task, id))
    result.connections[peak->first].peaks.at(peak->second).lowering_eur_kw = prices.at(0);
  else if (task.has_bill())
    result.deliveries.at(id - product_id(task, 0)).price_eur_per_kw = std::move(prices);
}

void add_outcome(const problem_terms& task, dispatch_outcome known,
                 std::span<const agent_result> units, plan& result) {
  if (known.own_cost_eur) {
    result.turnover_eur += std::abs(*known.own_cost_eur - result.cost_eur);
    result.cost_eur = *known.own_cost_eur;
  }
  result.natural_cost_eur = known.natural_cost_eur;
  result.saving_eur = saving_of(known, units, result);
  result.missing = std::move(known.missing);
  result.is_overload_least = known.is_overload_least;
  result.is_lack_least = known.is_lack_least;
  // The plan's sums are rounded in another order, and its idle members have stepped out.
  if (known.bound_eur > result.total_cost_eur() + 1e-6 * (1 + result.turnover_eur))
    ++result.stats.dropped_bounds;
  else if (known.bound_eur)
    result.cost_bound_eur = std::min(*known.bound_eur, result.total_cost_eur());
  for (auto& [id, prices] : known.prices)
    add_prices(task, id, std::move(prices), result);
}

stop_reason reason_for(const problem& task, const negotiation_result& end, const plan& result) {
  if (end.reason != stop_reason::converged)
    return end.reason;
  if (!result.deliveries.empty() && !task.objective.is_own() &&
      !(end.dispatched && end.dispatched->ends_by_cost) && !result.is_short() &&
      std::ranges::all_of(result.deliveries, &delivery::met))
    return stop_reason::tolerance;
  return std::ranges::all_of(end.results, &agent_result::informed) ? stop_reason::converged
                                                                   : stop_reason::stalled;
}

} // namespace

shared_run make_run(const problem& fleet, const options& how, const hosting& where,
                    const std::shared_ptr<observer>& watcher) {
  const auto units = fleet.units.size();
  const auto status = std::make_shared<run_status>(units, stop_signal{where.stop, how.time_limit_s},
                                                   where.listener);
  delivery_policy policy{
      .meter = where.meter, .is_valid = where.is_valid, .members = where.members};
  if (where.host != nullptr)
    policy.slicer = std::make_shared<time_slicer>(*where.host, how.threads);

  policy.runs_groups = !policy.slicer && !where.members;
  const bool is_published = how.protocol == protocol_kind::published;
  if (watcher && is_published && policy.runs_groups && !fleet.objective.is_own())
    policy.probed = std::make_shared<probed_values>();

  // The scalable protocol has one memory under way in each relay, and needs no order.
  const auto order_by = [&](const auto& sorter) {
    policy.order = std::make_shared<ordered_dispatcher>(
        [sorter](std::vector<envelope>& superstep) { sorter->sort(superstep); },
        policy.slicer.get(), std::exchange(policy.meter, nullptr));
  };
  if (watcher)
    order_by(std::make_shared<network>(
        how, units, is_published ? published::simulate_link : scalable::simulate_link, status,
        watcher, policy.probed));
  else if (is_published && how.order == message_order::fixed)
    order_by(std::make_shared<published::turn_taking>());
  policy.keeps_newest = is_published && !policy.order;

  // A host's own actors must not wait for a whole cell, but a node has none.
  policy.hands_over = !policy.order && where.meter == nullptr && (!policy.slicer || where.members);

  run shared{fleet,
             how,
             units,
             allowances(fleet.products, (1 - parameters.tolerance_margin) * how.tolerance),
             std::move(policy),
             status,
             fleet.objective.cost_weight};
  if (fleet.plans_all_units())
    shared.task.objective = {};
  return std::make_shared<const run>(std::move(shared));
}

std::vector<cell_units> deal_fleet(const problem& fleet, const options& how) {
  return deal_cells(fleet, {0, fleet.units.size()}, random_stream{how.seed}.fork("cells"));
}

negotiation::negotiation(std::shared_ptr<const problem> fleet, const options& how,
                         const hosting& where)
    : fleet_(std::move(fleet)),
      watcher_(how.simulate ? std::make_shared<observer>(*fleet_) : nullptr),
      shared_(make_run(*fleet_, how, where, watcher_)), snapshots_(where.snapshots),
      source_(where.source) {}

holdings negotiation::deal_connections(std::span<const unit_range> sites) const {
  std::vector<cell_units> units;
  for (const auto& own : sites) {
    auto& listed = units.emplace_back(own.count);
    std::iota(listed.begin(), listed.end(), own.first);
  }
  return core::deal_connections(*fleet_, innermost_first(fleet_->connections), units, units.size());
}

planner_actor negotiation::spawn_planner(caf::actor_system& system,
                                         const std::vector<site_link<caf::actor>>& sites,
                                         const holdings& dealt) const {
  const auto& how = shared_->how;
  if (how.protocol == protocol_kind::published)
    return published::spawn_planner(
        system, shared_,
        sites.empty()
            ? published::spawn_cells(system, shared_, fleet_, deal_fleet(*fleet_, how), watcher_)
            : spawn_tree<published::cell_tree>(system, shared_, sites),
        first_memory(*fleet_), hook());
  if (sites.empty())
    return scalable::spawn_planner(
        system, shared_,
        scalable::spawn_cells(system, shared_, fleet_, deal_fleet(*fleet_, how),
                              innermost_first(fleet_->connections), watcher_),
        {}, hook());
  std::vector<scalable::cell_tree::cell> site_cells;
  site_cells.reserve(sites.size());
  for (const auto& site : sites)
    site_cells.push_back(caf::actor_cast<scalable::cell_tree::cell>(site.cell));
  auto top = spawn_tree<scalable::cell_tree>(system, shared_, sites);
  if (sites.size() > 1)
    top = scalable::connection_agents(shared_, dealt)(system, {0, sites.size()}, top);
  return scalable::spawn_planner(system, shared_, top, std::move(site_cells), hook());
}

snapshot_hook negotiation::hook() const {
  if (!snapshots_)
    return {};
  return {[channel = snapshots_] { return channel->is_wanted(); },
          [own = *this](negotiation_result now) {
            own.snapshots_->show({{own.assess_results(std::move(now)), own.source_}});
          }};
}

negotiation_result negotiation::await() const {
  return await_planner<negotiation_result>(
      *shared_, [this](caf::actor_system& system) { return spawn_planner(system); },
      start_negotiation{});
}

plan negotiation::assess_results(negotiation_result end) const {
  const auto& status = *shared_->status;
  auto stats = status.counted.summed();
  std::vector<placement> placements(fleet_->units.size());
  for (auto& held : end.results) {
    placements[held.unit_index] = std::move(held.placed);
    stats.decodes += held.decodes;
    stats.replaced_answers += held.replaced_answers;
    stats.support_vector.raw_feasible += held.counts.raw_feasible;
    stats.support_vector.repaired += held.counts.repaired;
    stats.support_vector.fallen_back += held.counts.fallen_back;
  }
  auto result = assess(*fleet_, std::move(placements), shared_->how.tolerance);
  result.reason = reason_for(*fleet_, end, result);
  result.lower_bound = end.proven.lower_bound;
  for (std::size_t j = 0; j < end.proven.out_of_reach.size(); ++j)
    result.deliveries[j].out_of_reach = end.proven.out_of_reach[j];
  for (std::size_t j = 0; j < end.proven.shortages.size(); ++j)
    result.deliveries[j].shortages = std::move(end.proven.shortages[j]);
  result.stats = stats;
  if (end.dispatched)
    add_outcome(*fleet_, std::move(*end.dispatched), end.results, result);
  result.seed = shared_->how.seed;
  result.stats.seconds = status.stop.seconds();
  result.convergence = status.progress.points();
  result.convergence.push_back({result.value, result.stats.seconds});
  return result;
}

plan negotiation::draw_up(negotiation_result end) const {
  auto result = assess_results(std::move(end));
  if (watcher_) {
    watcher_->close_tick(result.stats.messages);
    result.trace = watcher_->trace();
  }
  return result;
}

plan negotiate(const problem& task, const options& how, std::stop_token stop,
               progress_listener listener) {
  // No actor outlives this call, so nobody has to own the problem.
  const negotiation own({std::shared_ptr<void>{}, &task}, how,
                        {.stop = std::move(stop), .listener = std::move(listener)});
  return own.draw_up(own.await());
}

} // namespace cohort::core
