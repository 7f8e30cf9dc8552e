// The fields of every message that agents send between processes.

#include "actors/published/messages.hpp"
#include "actors/replan.hpp"
#include "actors/scalable/messages.hpp"
#include "actors/settlement/messages.hpp"
#include "actors/tree/fields.hpp"

namespace cohort::core {

COHORT_FIELDS(residuals, gaps_kw, allowances, weighted_cost)
COHORT_FIELDS(relay_budget, level, most_turns, ends_early, probes, threshold)
COHORT_FIELDS(relay_routes, agents, count)
COHORT_FIELDS(relay_memory, residual, budget, random, products, turn, last_change, lap_rating)
COHORT_FIELDS(bound_call, multipliers, adoption_probability, random, bid_kw, most_earned,
              most_earned_in, level)
COHORT_FIELDS(fleet_outline, units, are_lists, convex, switched, choosing)
COHORT_FIELDS(gather_call, incumbent, supplied_kw, weighted_cost, fleet)
COHORT_FIELDS(band_matrix, size, band, lower)

/// A site has folded the list, whose entries are those of single units.
inline auto fields(outer_sum& whole) {
  auto& [summed, listed] = whole;
  return std::tie(summed);
}

COHORT_FIELDS(price_sums, supplied_kw, free_kw, coupling, departure, scaled_cost, size_kw, units,
              can_cycle)
COHORT_FIELDS(offer_call, multipliers, widest_gaps_kw, level, move_rates, random, gains,
              squared_gains, supplied_kw)
COHORT_FIELDS(fleet_totals, own_cost_eur, turnover_eur, steepest_cost, summed_costs, switching,
              relaxable, lowered, priorities, rigid, lack, most_profit, most_profit_unbound, regret,
              squared_regrets, members, moved)
COHORT_FIELDS(commitment, product)
COHORT_FIELDS(group_key, behind, taken, is_inner)
COHORT_FIELDS(group_sums, key, sums)
COHORT_FIELDS(signal_layer, ids, series)
COHORT_FIELDS(signal_layers, layers)
COHORT_FIELDS(penalties, overload, deviation, ignores_fees)
COHORT_FIELDS(price_levels, counts_money, highest, spread, peaks, weights)
COHORT_FIELDS(coupling_order, step, value, bound)
COHORT_FIELDS(missing_room, connection, import_kw, export_kw)
COHORT_FIELDS(coupling_sums, tallies, highest_price, fewest_units, by_product, told_prices, missing)
COHORT_FIELDS(front_keys, own, outer, lengths)
COHORT_FIELDS(front, at, keys, matrix, right, levels)
COHORT_FIELDS(answer_rules, is_profile, is_frugal, fixes_sides, counts_lack, keeps_rigid, relaxes,
              hoards)
COHORT_FIELDS(row_cost, prices, kinks_kw)
COHORT_FIELDS(turn_block, id, rows, supplied_kw, prices, mean_prices, turns, is_folded)
COHORT_FIELDS(running_prices, signal_per_kw, blocks)

/// Its meters stay within a leaf.
inline auto fields(price_call& whole) {
  auto& [levels, scale, orders, hands_back_in, adopts, source, targets, priorities, hands_back,
         move_rate, question, signals, answers, level, random, band, meters, running, stride,
         weight, groups, totals, sums, fronts] = whole;
  return std::tie(levels, scale, orders, hands_back_in, adopts, source, targets, priorities,
                  hands_back, move_rate, question, signals, answers, level, random, band, running,
                  stride, weight, groups, totals, sums, fronts);
}

COHORT_FIELDS(folded_level, merged, over_shares)
COHORT_FIELDS(folded_limits, levels)
COHORT_FIELDS(sweep_order, kind, is_thorough, is_last, least_priority, most_priority, is_random)
COHORT_FIELDS(calm_order, spares_starts, sweeps_up, tie_share, scale, spent_eur, curtailing,
              storing)
COHORT_FIELDS(turn_call, counts_money, room_kw, probability, random, blocks, folded, changed,
              is_thorough, sweep, calm)
COHORT_FIELDS(cellmate, behind, product, switches, relaxes, follows, chooses)
COHORT_FIELDS(probe_call, levels, probability, most_value, tolerance_eur, only_keeps_limits, seeks,
              random, blocks, mates, tried, won)
COHORT_FIELDS(rating, covered, value, author, departures)
COHORT_FIELDS(lineup, product, members)
COHORT_FIELDS(coalition, who, schedules, value)
COHORT_FIELDS(outer_candidate, rated, choices, coalitions)
COHORT_FIELDS(belief<option>, choice, counter)
COHORT_FIELDS(outer_memory, beliefs, best)
COHORT_FIELDS(published::outer_group, members, links, root)
COHORT_FIELDS(inner_task, product, target_kw, allowance, level, most_decodes, may_abstain)
COHORT_FIELDS(inner_candidate, rated, choices, weighted_cost)
COHORT_FIELDS(belief<shared_schedule>, choice, counter)
COHORT_FIELDS(inner_memory, beliefs, best)
COHORT_FIELDS(schedule_key, slot, version)
COHORT_FIELDS(subproblem, goal, indices, warm_from, openings)
COHORT_FIELDS(voting_game, weights, quota)
COHORT_FIELDS(violation, rule, interval, cause)
COHORT_FIELDS(unit_review, rest_kw, broken, past, waived, has_left_first_state, last_overrun,
              is_convex, has_store, lacking_kwh)
COHORT_FIELDS(auction, needs, vacancies, threshold, summed_bids, squared_bids, joined)
COHORT_FIELDS(fleet_answer, reviews, bidding)

inline auto fields(inner_group& whole) {
  return std::tie(whole.members, whole.links, whole.root, whole.goal);
}

COHORT_SERIALISE(subproblem_result, choices, deviation, weighted_cost, gap_kw)
COHORT_SERIALISE(join_probe, index, start)
COHORT_SERIALISE(probe_member, member, power_kw)
COHORT_SERIALISE(inner_gossip, among, memory, share)
COHORT_SERIALISE(inner_idle, shares, best)
COHORT_SERIALISE(consultation, along, visited, said)
COHORT_SERIALISE(coalition_evaluation, terms, luck)
COHORT_SERIALISE(order_memory, order, lane, goal, planned_gap_kw, random, joined, as_planned,
                 patience, unprobed, unprobed_gain)

namespace scalable {

COHORT_SERIALISE(gather, along, visited, call, lists_agents, agents)
COHORT_SERIALISE(relay, along, memory, reports, routes)
COHORT_SERIALISE(offer_round, along, visited, call)
COHORT_SERIALISE(bound_round, along, visited, call)
COHORT_SERIALISE(price_round, along, visited, call)
COHORT_SERIALISE(turn_round, along, visited, call)
COHORT_SERIALISE(probe_round, along, visited, call)
COHORT_SERIALISE(finish, along, visited, snapshot, rated, results)

} // namespace scalable

namespace published {

COHORT_SERIALISE(gather, along, agents)
COHORT_SERIALISE(finish, along, is_snapshot, best, results)
COHORT_SERIALISE(outer_gossip, among, memory, share)
COHORT_SERIALISE(outer_idle, shares, best)

} // namespace published

namespace settling {

COHORT_FIELDS(disclosure, unit_index, gain, weights)

COHORT_SERIALISE(gather, along, agents)
COHORT_SERIALISE(survey, along, visited, coalitions, wants_weights, disclosures)
COHORT_SERIALISE(hold_schedule, key, power_kw)
COHORT_SERIALISE_EMPTY(schedule_held)
COHORT_SERIALISE(ballot, game, circles, random)
COHORT_SERIALISE(ballot_count, values)

} // namespace settling
} // namespace cohort::core
