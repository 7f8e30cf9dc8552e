#include "actors/runtime/wire.hpp"

namespace cohort::core {

COHORT_FIELDS(balance, gaps_kw, allowances, burden)
COHORT_FIELDS(pace, level, most_turns, least_lap_gain, probes, leeway)
COHORT_FIELDS(course_round, what, speed, seats, routes)
COHORT_FIELDS(relay_memory, books, speed, random, products, turn, last_change, lap_objective)
COHORT_FIELDS(price_memory, prices, sway, random, bid_kw, most_earned, most_earned_in)
COHORT_FIELDS(proof, lower_bound, out_of_reach)
COHORT_FIELDS(rating, covered, value, author, departures)
COHORT_FIELDS(lineup, product, members)
COHORT_FIELDS(coalition, who, schedules, value)
COHORT_FIELDS(outer_candidate, rated, choices, coalitions)
COHORT_FIELDS(outer_memory::belief, choice, counter)
COHORT_FIELDS(outer_memory, beliefs, best)
COHORT_FIELDS(outer_circle, seats, links, root)
COHORT_FIELDS(inner_task, product, target_kw, allowance, level, most_decodes, may_abstain)
COHORT_FIELDS(inner_candidate, rated, choices, burden)
COHORT_FIELDS(inner_memory::belief, choice, counter)
COHORT_FIELDS(inner_memory, beliefs, best)
COHORT_FIELDS(lane_mark, lane, as_planned)
COHORT_FIELDS(leg, goal, seats, warm_from, openings, lane)
COHORT_FIELDS(disclosure, unit_index, gain, weights)
COHORT_FIELDS(voting_game, weights, quota)

inline auto fields(inner_circle& whole) {
  return std::tie(whole.seats, whole.links, whole.root, whole.goal);
}

COHORT_FIELDS(census, along, spare, agents, supplied_kw, wants_agents)
COHORT_FIELDS(relay, along, memory, reports, across)
COHORT_FIELDS(price_call, along, visited, memory)
COHORT_FIELDS(verdict, along, is, reason, objective, proven, best, testimonies)
COHORT_FIELDS(adoption, product, power_kw, lane)
COHORT_FIELDS(outer_gossip, among, memory, share)
COHORT_FIELDS(outer_idle, shares, best)
COHORT_FIELDS(leg_result, best, gap_kw)
COHORT_FIELDS(enlistment, seat, lane)
COHORT_FIELDS(recruit, member, power_kw)
COHORT_FIELDS(inner_gossip, among, memory, share)
COHORT_FIELDS(inner_idle, shares, best)
COHORT_FIELDS(survey, along, visited, coalitions, wants_weights, disclosures)
COHORT_FIELDS(appraisal, terms, luck)
COHORT_FIELDS(order_memory, order, lane, goal, planned_gap_kw, random, joined, as_planned, patience,
              unprobed, unprobed_gain)
COHORT_FIELDS(ballot, game, circles, random)
COHORT_FIELDS(ballot_count, values)

inline auto fields(adopted& /*whole*/) {
  return std::tie();
}

COHORT_SPELL(census)
COHORT_SPELL(relay)
COHORT_SPELL(price_call)
COHORT_SPELL(verdict)
COHORT_SPELL(adoption)
COHORT_SPELL(adopted)
COHORT_SPELL(outer_gossip)
COHORT_SPELL(outer_idle)
COHORT_SPELL(leg_result)
COHORT_SPELL(enlistment)
COHORT_SPELL(recruit)
COHORT_SPELL(inner_gossip)
COHORT_SPELL(inner_idle)
COHORT_SPELL(survey)
COHORT_SPELL(appraisal)
COHORT_SPELL(order_memory)
COHORT_SPELL(ballot)
COHORT_SPELL(ballot_count)

} // namespace cohort::core
