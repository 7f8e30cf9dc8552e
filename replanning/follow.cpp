#include "problem/plan_order.hpp"
#include "replanning/repair_state.hpp"
#include "search/parameters.hpp"

namespace cohort::core {
namespace {

/// Whether no product can be the reason why a unit leaves its natural schedule outside a window.
bool is_free_outside_windows(const repair_state& state, std::size_t u) {
  return !state.held.supplies_a_product(u) || (state.is_convex[u] && !state.has_store[u]);
}

/// A plan must be better even where differences below the least gain count as none, and no worse
/// where only those within the search's own gaps do.
bool is_better(const repair_state& state, const draft_score& after, double added_cost,
               double tolerance) {
  const double weight = state.held.task.objective.cost_weight;
  const auto compare = [&](double overload_share, double value_share) {
    const auto rank = [&](const draft_score& own, double cost) {
      return plan_rank{own.overload_kwh, weight > 0 ? own.value : own.unmet, 0, cost,
                       own.lacking_kwh};
    };
    return plan_order{weight, overload_share, weight > 0 ? 0 : value_share, tolerance}.compare(
        rank(after, added_cost), rank(state.now, 0));
  };
  return std::is_lt(compare(parameters.repair.least_gain, parameters.repair.least_gain)) &&
         std::is_lteq(compare(state.how.cost_gap, state.how.gap));
}

/// Says whether the units have found a better plan. A lower cost counts beyond `doubt_eur`.
bool lower_cost(repair_state& state, const unit_list& free, double doubt_eur) {
  if (free.empty() || state.is_planned_by_all() || state.cut_short())
    return false;
  return state.negotiate(
      free, true, change_cause::followed, [&](const plan& part, const draft_score& after) {
        const double cost_eur = part.total_cost_eur();
        // The fees are those of all connections, so they are no measure of these units.
        double own_turnover_eur = part.turnover_eur;
        for (const auto& use : part.connections)
          own_turnover_eur -= use.fee_turnover_eur;
        const double gap_eur = state.how.cost_gap * own_turnover_eur;
        return is_better(state, after, cost_eur - part.natural_cost_eur.value_or(cost_eur),
                         std::max({rounding * part.turnover_eur, gap_eur, doubt_eur}));
      });
}

/// The same without money. The units' departure from their natural schedules then takes the place
/// of the cost, and must fall by this share.
bool return_to_natural(repair_state& state, const unit_list& free, double share) {
  if (free.empty() || state.cut_short())
    return false;
  auto& held = state.held;
  auto asked = free;
  std::erase_if(asked, [&](std::size_t u) { return !is_free_outside_windows(state, u); });
  const auto said = state.review_from_past(asked);
  const auto summed_departure = [&] {
    double squares = 0;
    for (std::size_t i = 0; i < asked.size(); ++i)
      squares += held.departure(asked[i], said[i].rest_kw);
    return squares;
  };
  const double departure = summed_departure();
  if (departure == 0 && state.now.unmet == 0 && state.now.overload_kwh == 0 &&
      state.now.lacking_kwh == 0)
    return false;
  auto before = held.part_of(asked);
  for (std::size_t i = 0; i < asked.size(); ++i)
    held.set_rest(asked[i], said[i].rest_kw);
  const bool is_kept = state.negotiate(
      free, true, change_cause::followed, [&](const plan& /*part*/, const draft_score& after) {
        return is_better(state, after, summed_departure() - departure, share * departure);
      });
  if (!is_kept)
    held.restore(std::move(before));
  return is_kept;
}

/// Where nothing tells of a change, a gain may. But units that switch can gain by a further
/// search alone, so they take part only where the earlier plan's bound says by how much.
bool gains_beyond_doubt(repair_state& state) {
  const auto convex = state.working_where([&](std::size_t u) { return state.is_convex[u]; });
  if (!state.held.task.counts_money())
    return return_to_natural(state, convex, parameters.repair.trusted_share);
  const auto& record = state.held.record;
  const double least_eur = parameters.repair.least_gain * record.turnover_eur.value_or(0);
  const double gap_eur = record.cost_eur.value_or(0) + record.energy_cost_eur.value_or(0) +
                         record.fees_eur.value_or(0) - record.cost_bound_eur.value_or(-HUGE_VAL);
  return lower_cost(state, convex, std::min(gap_eur, least_eur)) ||
         (record.cost_bound_eur && convex.size() < state.working.size() &&
          state.now.unmet + state.now.overload_kwh == 0 &&
          lower_cost(state, state.working, gap_eur));
}

} // namespace

void restart_changed_units(repair_state& state) {
  auto& held = state.held;
  const bool is_known = state.heard.is_complete();
  const bool is_for_money = held.task.plans_all_units() && held.task.counts_money();
  const auto asked = state.working_where([&](std::size_t u) {
    return is_known
               ? state.heard.has_new_rules(u)
               : !is_for_money && !held.task.units[u].behind && is_free_outside_windows(state, u);
  });
  for (std::size_t i = 0; const auto& said : state.review_from_past(asked))
    if (const auto u = asked[i++]; is_known || held.departure(u, said.rest_kw) > 0) {
      held.set_rest(u, said.rest_kw);
      held.motives[u] = change_cause::followed;
    }
}

void follow_news(repair_state& state) {
  const bool counts_money = state.held.task.counts_money();
  if (!counts_money && state.held.task.connections.empty())
    return;
  const auto [near, coupled] = state.heard.reach_with(state.now.flows_kw);
  if (!state.heard.is_complete() && coupled.empty() && !gains_beyond_doubt(state))
    return;
  const auto improve = [&](const unit_list& free) {
    return counts_money ? lower_cost(state, free, 0)
                        : return_to_natural(state, free, parameters.repair.least_gain);
  };
  // The nearest go first, as one home's gain is lost in the cost_gap of a whole town.
  const auto& all = state.heard.is_complete() ? coupled : state.working;
  if (near.size() < all.size())
    improve(near);
  improve(all);
}

} // namespace cohort::core
