#pragma once

#include "decoders/decoder.hpp"
#include "problem/problem.hpp"
#include "problem/revision.hpp"

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>

namespace cohort::core {

/// A unit's product and schedule in a plan.
struct placement {
  std::optional<std::size_t> product{};
  schedule power_kw{};
  bool dropped = false;   ///< Out of a simulation. It has no product and no schedule.
  double lacking_kwh = 0; ///< Of its targets, which have given way to a limit.
};

/// Intervals in which a product is proven to want more than the fleet can supply. The amounts are
/// sums of kW over the intervals.
struct shortage {
  int sign = 1; ///< 1 where generation is lacking, and -1 where consumption is.
  std::vector<std::size_t> intervals{};
  double alone_kw = 0;    ///< Even if every unit that may join it did.
  double together_kw = 0; ///< Over all products' shortages of this sign, which share the units.
};

/// How well one product is supplied.
struct delivery {
  /// Units, ascending. Of a product at a connection, they are all that are behind it.
  std::vector<std::size_t> members;
  std::vector<double> supplied_kw; ///< One for each interval of the window.
  double deviation = 0;
  double mape = 0; ///< In percent, over the intervals that want something; 0 if none does.
  bool met = false;
  double out_of_reach = 0; ///< The deviation is proven to be this much even with every unit's help.
  std::vector<shortage> shortages{};
  /// For each interval of the window, what a kW more of the product would have added to the cost.
  /// NaN where a miss leaves that without meaning. Empty if the plan has no such prices.
  std::vector<double> price_eur_per_kw{};
};

enum class stop_reason {
  tolerance,   ///< Every product is met.
  bound,       ///< The value is at the proven lower bound.
  gap,         ///< It is within the stated gap of that, or the cost within that of its bound.
  converged,   ///< The agents found nothing better.
  time_limit,  ///< The best plan so far.
  interrupted, ///< The best plan so far.
  tick_limit,  ///< The best plan so far.
  stalled,     ///< No message is under way any more, but some were lost.
};

std::string_view to_string(stop_reason reason);

/// Counted as they happen.
struct statistics {
  std::uint64_t messages = 0;
  std::uint64_t decodes = 0;
  std::uint64_t inner_negotiations = 0;
  std::uint64_t inner_actors = 0;
  answer_counts support_vector;
  // These two count faults of the solver that the plan was guarded against.
  std::uint64_t replaced_answers = 0; ///< Answers to prices that broke their unit's rules.
  std::uint64_t dropped_bounds = 0;   ///< Bounds on the cost that lay above it.
  double seconds = 0;

  /// Adds all counts.
  void add(const statistics& part);
};

struct progress {
  double value = 0; ///< Of the best plan so far.
  double seconds = 0;
};

/// What the observer of a simulation sees at the end of a tick. Tick 0 is before any message.
struct tick_record {
  double value = 0;
  double mape = 0;            ///< In percent, over all products' intervals that want something.
  std::uint64_t messages = 0; ///< Since the start.
};

/// A process whose units are not in the plan.
struct lost_node {
  std::string address;
  std::string cause;
};

struct plan {
  std::vector<placement> placements; ///< In the order of the problem's units.
  std::vector<delivery> deliveries;  ///< In the order of its products.
  double value = 0;                  ///< The sum of the deviations, or a user's objective.
  double mape = 0; ///< In percent, over all products' intervals that want something.
  double lower_bound = 0;
  double cost_eur = 0;        ///< The units' own costs, summed.
  double energy_cost_eur = 0; ///< At the market. Income is negative.
  double fixed_cost_eur = 0;  ///< The same for the connections' fixed power.
  double fees_eur = 0;
  /// The size against which a cost counts as large or small: all units' purchases, sales and own
  /// costs and the fees, without their signs.
  double turnover_eur = 0;
  /// No plan with at most this one's overload and deviations has a lower total cost.
  std::optional<double> cost_bound_eur;
  std::optional<double> natural_cost_eur; ///< The total cost if all ran their natural schedules.
  /// Against those, less the worth of the stored energy that this plan uses up beyond them. None
  /// unless both keep every limit and meet every target.
  std::optional<double> saving_eur;
  std::vector<connection_use> connections; ///< In the order of the problem's.
  /// With so much more at all of these together, every limit and target would have been kept.
  std::vector<missing_room> missing;
  bool is_overload_least = false; ///< No plan has less, but for rounding.
  bool is_lack_least = false;     ///< The same for what its units lack.
  stop_reason reason = stop_reason::converged;
  std::uint64_t seed = 0;
  statistics stats;
  std::vector<progress> convergence; ///< How the value fell, in at most a few hundred points.
  std::vector<tick_record> trace;    ///< One for each tick of a simulation, from tick 0.
  std::vector<std::string> nodes;    ///< The addresses of those whose units it has.
  std::vector<lost_node> lost_nodes;
  /// Of a re-plan. Its deviations, MAPEs and value then count from the revision's time on.
  std::optional<revision> revised;
  /// In place of the problem's fingerprints: those of a plan that was read, whose scenario may have
  /// changed since, or those that a re-plan keeps because it was cut short.
  std::optional<std::string> stored_fingerprints;

  double total_cost_eur() const { return cost_eur + energy_cost_eur + fees_eur; }
  double bill_eur() const { return energy_cost_eur + fixed_cost_eur + fees_eur; }
  std::size_t counted_from() const { return revised ? revised->from : 0; }
  bool is_cut_short() const {
    using enum stop_reason;
    return reason == time_limit || reason == interrupted || reason == tick_limit;
  }
  bool is_overloaded() const;
  double lacking_kwh() const;
  /// Whether it has had to break a limit, or to leave a target unmet for one.
  bool is_short() const { return is_overloaded() || lacking_kwh() > 0; }
};

/// A schedule has a finite number for each interval.
std::optional<violation> check_numbers(const problem_terms& task, std::span<const double> power_kw);

/// The first of a model's rules that a schedule breaks, if its targets may lack so much.
std::optional<violation> check_lacking(const std::shared_ptr<const unit_model>& model,
                                       std::span<const double> power_kw, double allowed_kwh);

/// The first rule that a placement breaks: the horizon's length, finite numbers, the products that
/// the unit may join, required membership, or the unit's own rules.
std::optional<violation> check_placement(const problem_terms& task, const unit& who,
                                         const placement& placed);

/// A plan without units: how well these sums supply the products.
plan rate_supply(const problem_terms& task, per_product supplied_kw, double tolerance);

/// A plan without deliveries: the placements with their flows and their costs.
plan account_for(const problem& task, std::vector<placement> placements,
                 const std::function<double(std::size_t unit, const schedule&)>& own_cost_eur);

/// Sets the sums of the products at connections to such a plan's flows.
void supply_from_flows(const problem_terms& task, const plan& accounts, per_product& supplied_kw);

/// Gives such a plan the deliveries, the value and the MAPE of another, and names the members.
void add_deliveries(const problem& task, plan rated, plan& result);

/// Works out the deliveries, the value, the flows and the costs of placements that pass
/// check_placement.
plan assess(const problem& task, std::vector<placement> placements, double tolerance);

/// For each product, the deviation up to which it counts as met.
std::vector<double> allowances(const std::vector<product>& products, double tolerance);

/// What the connections' fixed loads cost at the market. Fixed generation earns.
double fixed_energy_cost_eur(const problem_terms& task);

/// What it would cost to bring a unit's store from where a schedule leaves it to where its natural
/// schedule does: electricity at the mean price that its meter pays, and the unit's own cost.
/// It is 0 for a unit without a store.
double used_up_eur(const problem_terms& task, const unit& who, std::span<const double> power_kw);

} // namespace cohort::core
