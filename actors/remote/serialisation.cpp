#include "actors/runtime/wire.hpp"

namespace cohort::core {

COHORT_FIELDS(residuals, gaps_kw, allowances, weighted_cost)
COHORT_FIELDS(relay_budget, level, most_turns, least_lap_gain, probes, threshold)
COHORT_FIELDS(search_round, what, budget, indices, routes)
COHORT_FIELDS(relay_memory, residual, budget, random, products, turn, last_change, lap_objective)
COHORT_FIELDS(multiplier_memory, multipliers, adoption_probability, random, bid_kw, most_earned,
              most_earned_in)
COHORT_FIELDS(proven_bounds, lower_bound, out_of_reach)
COHORT_FIELDS(rating, covered, value, author, departures)
COHORT_FIELDS(lineup, product, members)
COHORT_FIELDS(coalition, who, schedules, value)
COHORT_FIELDS(outer_candidate, rated, choices, coalitions)
COHORT_FIELDS(outer_memory::belief, choice, counter)
COHORT_FIELDS(outer_memory, beliefs, best)
COHORT_FIELDS(outer_circle, indices, links, root)
COHORT_FIELDS(inner_task, product, target_kw, allowance, level, most_decodes, may_abstain)
COHORT_FIELDS(inner_candidate, rated, choices, weighted_cost)
COHORT_FIELDS(inner_memory::belief, choice, counter)
COHORT_FIELDS(inner_memory, beliefs, best)
COHORT_FIELDS(lane_mark, lane, as_planned)
COHORT_FIELDS(subproblem, goal, indices, warm_from, openings, lane)
COHORT_FIELDS(disclosure, unit_index, gain, weights)
COHORT_FIELDS(voting_game, weights, quota)

inline auto fields(inner_circle& whole) {
  return std::tie(whole.indices, whole.links, whole.root, whole.goal);
}

COHORT_FIELDS(gathering_call, along, incumbent, agents, supplied_kw, wants_agents)
COHORT_FIELDS(relay, along, memory, reports, across)
COHORT_FIELDS(multiplier_call, along, visited, memory)
COHORT_FIELDS(finish_call, along, is, reason, objective, proven, best, results)
COHORT_FIELDS(adoption, product, power_kw, lane)
COHORT_FIELDS(outer_gossip, among, memory, share)
COHORT_FIELDS(outer_idle, shares, best)
COHORT_FIELDS(subproblem_result, best, gap_kw)
COHORT_FIELDS(join_probe, index, lane)
COHORT_FIELDS(probe_member, member, power_kw)
COHORT_FIELDS(inner_gossip, among, memory, share)
COHORT_FIELDS(inner_idle, shares, best)
COHORT_FIELDS(survey, along, visited, coalitions, wants_weights, disclosures)
COHORT_FIELDS(coalition_evaluation, terms, luck)
COHORT_FIELDS(order_memory, order, lane, goal, planned_gap_kw, random, joined, as_planned, patience,
              unprobed, unprobed_gain)
COHORT_FIELDS(ballot, game, circles, random)
COHORT_FIELDS(ballot_count, values)

inline auto fields(adopted& /*whole*/) {
  return std::tie();
}

COHORT_SERIALISE(gathering_call)
COHORT_SERIALISE(relay)
COHORT_SERIALISE(multiplier_call)
COHORT_SERIALISE(finish_call)
COHORT_SERIALISE(adoption)
COHORT_SERIALISE(adopted)
COHORT_SERIALISE(outer_gossip)
COHORT_SERIALISE(outer_idle)
COHORT_SERIALISE(subproblem_result)
COHORT_SERIALISE(join_probe)
COHORT_SERIALISE(probe_member)
COHORT_SERIALISE(inner_gossip)
COHORT_SERIALISE(inner_idle)
COHORT_SERIALISE(survey)
COHORT_SERIALISE(coalition_evaluation)
COHORT_SERIALISE(order_memory)
COHORT_SERIALISE(ballot)
COHORT_SERIALISE(ballot_count)

} // namespace cohort::core
