#include "actors/remote/messages.hpp"

#include "actors/runtime/wire.hpp"

namespace cohort::core {

COHORT_FIELDS(window, intervals, weights, distance)
COHORT_FIELDS(statistics, messages, decodes, inner_negotiations, inner_actors, support_vector,
              seconds)

// These three have fields that stay at home. No unit can be spelt at all.

inline auto fields(product& whole) {
  return std::tie(whole.name, whole.over, whole.power_kw);
}

inline auto fields(problem& whole) {
  return std::tie(whole.intervals, whole.products, whole.membership_required, whole.cost_weight);
}

inline auto fields(options& whole) {
  return std::tie(whole.seed, whole.protocol, whole.decoder, whole.overlay.neighbours,
                  whole.overlay.rewiring, whole.group_size, whole.samples, whole.tolerance);
}

COHORT_FIELDS(inquiry, products)
COHORT_FIELDS(introduction, horizon, intervals, units, are_lists, eligible, idle_unit)
COHORT_FIELDS(roll_call, from, units)
COHORT_FIELDS(inspection, products, from, placements, broken)
COHORT_FIELDS(engagement, presence, coordinator, fellows, task, how, all_units, first_unit,
              memberships)
COHORT_FIELDS(engaged, site)
COHORT_FIELDS(collection, from, results, stats)
COHORT_FIELDS(breakdown, unit, cause)

inline auto fields(hurry& /*whole*/) {
  return std::tie();
}

COHORT_SERIALISE(inquiry)
COHORT_SERIALISE(introduction)
COHORT_SERIALISE(roll_call)
COHORT_SERIALISE(inspection)
COHORT_SERIALISE(engagement)
COHORT_SERIALISE(engaged)
COHORT_SERIALISE(collection)
COHORT_SERIALISE(hurry)
COHORT_SERIALISE(breakdown)

void add_message_types(caf::actor_system_config& config) {
  config.add_message_type<gathering_call>("cohort::census");
  config.add_message_type<relay>("cohort::relay");
  config.add_message_type<multiplier_call>("cohort::price_call");
  config.add_message_type<finish_call>("cohort::verdict");
  config.add_message_type<adoption>("cohort::adoption");
  config.add_message_type<adopted>("cohort::adopted");
  config.add_message_type<outer_gossip>("cohort::outer_gossip");
  config.add_message_type<outer_idle>("cohort::outer_idle");
  config.add_message_type<subproblem_result>("cohort::leg_result");
  config.add_message_type<join_probe>("cohort::enlistment");
  config.add_message_type<probe_member>("cohort::recruit");
  config.add_message_type<inner_gossip>("cohort::inner_gossip");
  config.add_message_type<inner_idle>("cohort::inner_idle");
  config.add_message_type<survey>("cohort::survey");
  config.add_message_type<coalition_evaluation>("cohort::appraisal");
  config.add_message_type<order_memory>("cohort::order_memory");
  config.add_message_type<ballot>("cohort::ballot");
  config.add_message_type<ballot_count>("cohort::ballot_count");
  config.add_message_type<inquiry>("cohort::inquiry");
  config.add_message_type<introduction>("cohort::introduction");
  config.add_message_type<roll_call>("cohort::roll_call");
  config.add_message_type<inspection>("cohort::inspection");
  config.add_message_type<engagement>("cohort::engagement");
  config.add_message_type<engaged>("cohort::engaged");
  config.add_message_type<collection>("cohort::collection");
  config.add_message_type<hurry>("cohort::hurry");
  config.add_message_type<breakdown>("cohort::breakdown");
}

} // namespace cohort::core
