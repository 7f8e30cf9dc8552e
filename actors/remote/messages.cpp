#include "actors/remote/messages.hpp"

#include "actors/published/messages.hpp"
#include "actors/replan.hpp"
#include "actors/scalable/messages.hpp"
#include "actors/settlement/messages.hpp"
#include "actors/tree/fields.hpp"

#include <caf/actor_system_config.hpp>

namespace cohort::core {

// A user's code is not sent, as a scenario with nodes refuses it.

inline auto fields(window& whole) {
  auto& [intervals, weights, distance, own] = whole;
  return std::tie(intervals, weights, distance);
}

inline auto fields(objective& whole) {
  auto& [cost_weight, own] = whole;
  return std::tie(cost_weight);
}

COHORT_FIELDS(statistics, messages, decodes, inner_negotiations, inner_actors, support_vector,
              replaced_answers, dropped_bounds, seconds)
COHORT_FIELDS(unit_fingerprint, rules, first_states, name)
COHORT_FIELDS(named_unit, name, type, behind, fingerprint)
COHORT_FIELDS(interval_range, first, count)
COHORT_FIELDS(connection, name, behind, import_kw, export_kw, base_kw, import_fee, export_fee,
              is_one_of_many, peak_charges)
COHORT_FIELDS(problem_terms, intervals, products, membership_required, goal, step_hours,
              market_eur_mwh, connections, keeps_targets)

COHORT_FIELDS(unit_history, present_from, member_from, failed_from)
COHORT_FIELDS(resumed_placement, placed, history)
COHORT_FIELDS(appeal, products, allowances, overloads)
COHORT_FIELDS(resumed_part, from, units, held, asked, whole_task)

// These have fields that are not sent. All are named, so a new one fails to compile here.

inline auto fields(peak_charge& whole) {
  auto& [price_eur_kw, floor_kw, of_export, periods, earlier_intervals, earlier_flow_kw,
         period_intervals, is_yearly, stated] = whole;
  return std::tie(price_eur_kw, floor_kw, of_export, periods, earlier_intervals, earlier_flow_kw);
}

inline auto fields(product& whole) {
  auto& [name, over, power_kw, price_eur_mwh, imbalance_eur_mwh, imbalance_price_eur_mwh, at] =
      whole;
  return std::tie(name, over, power_kw, at);
}

inline auto fields(options& whole) {
  auto& [seed, threads, time_limit_s, protocol, decoder, shape, group_size, samples, tolerance,
         simulate, simulation, gap, skipped, cost_gap, order] = whole;
  return std::tie(seed, protocol, decoder, shape.neighbours, shape.rewiring, group_size, samples,
                  tolerance, order);
}

COHORT_SERIALISE(inquiry, products)
COHORT_SERIALISE(introduction, horizon, intervals, units, are_lists, idle_unit, needs_connections)
COHORT_SERIALISE(name_list, from, units)
COHORT_SERIALISE(engagement, presence, coordinator, peers, task, how, all_units, first_unit,
                 memberships, histories, resumed, connections)
COHORT_SERIALISE(engaged, site, eligible)
COHORT_SERIALISE(collection, from, results, stats)
COHORT_SERIALISE_EMPTY(stop_request)
COHORT_SERIALISE(breakdown, unit, cause)

void add_message_types(caf::actor_system_config& config) {
  add_types<subproblem_result, join_probe, probe_member, inner_gossip, inner_idle>(config);
  add_types<scalable::gather, scalable::relay, scalable::offer_round, scalable::bound_round,
            scalable::price_round, scalable::turn_round, scalable::probe_round, scalable::finish>(
      config);
  add_types<published::gather, published::finish, published::outer_gossip, published::outer_idle>(
      config);
  add_types<settling::gather, settling::survey, coalition_evaluation, order_memory,
            settling::hold_schedule, settling::schedule_held, settling::ballot,
            settling::ballot_count>(config);
  add_types<inquiry, introduction, name_list, consultation, engagement, engaged, collection,
            stop_request, breakdown>(config);
}

} // namespace cohort::core
