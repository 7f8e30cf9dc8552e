#pragma once

#include <cstddef>
#include <vector>

#include "models/random.hpp"
#include "search/prices/folded_limits.hpp"
#include "search/prices/metered_peak.hpp"
#include "search/prices/running_prices.hpp"

// What goes to the agents in a round of the dispatch, and the sums that come back. Each agent holds
// its part of two plans: the trial, which the rounds work on, and the incumbent.

namespace cohort::core {

struct fleet_totals {
  double own_cost_eur = 0;
  double turnover_eur = 0; ///< Without fees.

  // Of the first survey:
  double steepest_cost = 0;  ///< The largest own cost of a kW.
  double summed_costs = 0;   ///< The sum of those over the units.
  std::size_t switching = 0; ///< Units that are neither convex nor fixed,
  std::size_t relaxable = 0; ///< and those of them that have a convex relaxation.
  std::size_t lowered = 0;   ///< Units whose targets have given way before.

  // In a relief:
  std::vector<double> priorities{}; ///< Of the units that have targets: each once, ascending.
  std::size_t rigid = 0;            ///< Units that switch and cannot pause.
  double lack = 0;                  ///< What the trial lacks of soft targets, at their prices.

  // Of a bound:
  double most_profit = 0;         ///< No unit can make more, whatever it joins.
  double most_profit_unbound = 0; ///< The same without the products' prices.
  double regret = 0;              ///< What units would make more in another product, or outside.
  double squared_regrets = 0;

  std::size_t members = 0;

  std::size_t moved = 0;

  void add(const fleet_totals& part);
  void add_priority(double priority);
};

/// Where the trial comes from.
enum class trial_source {
  kept,
  natural,
  negotiated,
  centres, ///< The natural schedule of a convex unit, and the negotiated one of any other.
  incumbent,
};

/// What the units do with their targets; see `relief`.
enum class target_step {
  none,
  list,    ///< A survey names their priorities.
  restore, ///< All hold again.
  soften,  ///< They may be missed.
  aim,     ///< What the trial reaches of them becomes the goal of the sweeps.
  lower,   ///< They hold again, at what the trial reaches.
};

enum class call_kind {
  none,
  survey, ///< The trial's sums.
  answer, ///< The sums of the answers to the signals, around the trial, and their derivatives.
  keep,   ///< The same, and the answers become the trial.
  prove,  ///< The most that each can make at the signals.
};

/// What the driver has every coupling do. The comments say what the order's value is.
enum class coupling_step : std::uint8_t {
  open,         ///< All prices become 0.
  adopt,        ///< The trial becomes the incumbent,
  adopt_prices, ///< or only its prices do,
  adopt_sums,   ///< or only its sums.
  revert,       ///< The incumbent becomes the trial.
  limit_prices, ///< The largest price to keep.

  // A pass; see `price_block`.
  begin_pass,
  restart_pass,   ///< From its base point,
  abandon_sample, ///< or from its first prices.
  return_to_base,
  smooth, ///< The earlier rounds' share in the derivative.
  accept,
  backtrack,  ///< The part of the step to keep.
  rest_fees,  ///< Connections whose limits have no say take no part in the next step.
  linearise,  ///< The couplings' mean lack over their sizes. They then eliminate their rows.
  substitute, ///< They then eliminate again, as far as rows have been held.
  ascend,

  // The prices of a new bound.
  bound_at_trial,
  bound_again,
  bound_at_best, ///< Larger prices become 0.

  // See `turn_guide`.
  guide_turns,
  scatter_turns,
  learn_turns,  ///< 1 if the guides are to follow the prices.
  harden_turns, ///< How many times the limits' penalties count, or 0.

  // See `relief`. The first two are for the connections at the depths from the value to the bound.
  soften_limits, ///< Their overloads count squared, and those further out not at all.
  widen_limits,  ///< They hold again, at the trial's flows where those are clearly beyond them.
  true_limits,
  trial_limits, ///< All hold at the trial's flows, or else at their true limits.
  note_prices,  ///< They guide the rigid units' sweeps.
  note_flows,   ///< Before the cars withdraw.
  mark_short,   ///< The rows that have a price in the incumbent stand in the way of a target.
  tell_missing, ///< By how much the incumbent passes the true limits.

  // The prices for the result, with the size from which a price is a penalty.
  tell_best_prices,
  tell_bound_prices,
};

struct coupling_order {
  coupling_step step = coupling_step::open;
  double value = 0;
  std::size_t bound = 0; ///< The number of an earlier bound, where the step needs one.
};

/// How the units answer signals.
struct answer_rules {
  /// The round is about the `profile_terms`, and only for the products that have a signal.
  bool is_profile = false;
  bool is_frugal = false; ///< These two are as in a `price_question`.
  bool fixes_sides = false;
  bool counts_lack = false; ///< Else soft targets do not count at all.
  bool keeps_rigid = false; ///< Units that cannot pause are not relaxed.
  bool relaxes = false;     ///< Units that switch answer as if they were convex.
  bool hoards = false;      ///< Batteries and cars take what roofs would curtail.
};

/// A connection that has no other behind it. While a store is its only unit, that store takes the
/// connection's rows into its answers, and the connection has no prices to search for. This goes
/// only from a leaf's connection agent to the leaf's units and back, so it never leaves a process.
struct meter_call {
  coupling_id id = 0;
  coupling_id outer = 0;            ///< What it is behind.
  const meter_rows* rows = nullptr; ///< With prices. They do not change until the round is back.
  /// In a bound: by how much the connection's own term lies above its cost with the store at rest.
  double bound_eur = 0;
  const metered_peak* peak = nullptr; ///< Its peak charge, if it has one. It stays as the rows do.
  peak_hint peak_start{};             ///< It comes back for the next round.
  /// That charge's price in each interval: given in a bound, and answered with the rows' prices.
  schedule peak_prices{};

  // The answers:
  std::size_t units = 0; ///< These two are of a survey: the units behind it,
  double store_kw = 0;   ///< and the largest power of one that takes a meter, or 0.
  schedule prices{};     ///< That are right for its rows, when the answers become the trial.
};

/// Its steps are taken in the order of its fields.
struct price_call {
  // For the couplings:
  price_levels levels{};
  double scale = 1; ///< The signal for a price of 1.
  std::vector<coupling_order> orders{};

  // For the units:
  std::vector<option> hands_back_in{}; ///< The trial of their members becomes the assignment.
  bool adopts = false;                 ///< The trial becomes the incumbent.
  trial_source source = trial_source::kept;
  target_step targets = target_step::none;
  std::vector<double> priorities{}; ///< The fleet's, where targets become soft.
  bool hands_back = false;          ///< The incumbent becomes the agent's assignment.
  double move_rate = 0; ///< The chance that a unit changes its product, over its regret.
  call_kind question = call_kind::none;

  signal_layers signals{};
  answer_rules answers{};
  effort level = effort::quick; ///< Of a bound.
  random_stream random{};
  std::size_t band = 1; ///< Of the last derivatives, so that cells need not widen theirs.
  std::vector<meter_call> meters{};        ///< By rising id.
  std::optional<running_prices> running{}; ///< In place of the couplings' signals.
  /// Only one leaf in so many answers.
  std::size_t stride = 1;

  // The answers:
  double weight = 1;                ///< How many times a leaf's groups are to count.
  std::vector<group_sums> groups{}; ///< By rising key.
  fleet_totals totals{};
  coupling_sums sums{};
  std::vector<shared_front> fronts{};

  /// Else it is only for the couplings.
  bool is_for_units() const {
    return question != call_kind::none || adopts || source != trial_source::kept || hands_back ||
           !hands_back_in.empty() || targets != target_step::none;
  }

  /// Whether the agents answer it even after the run is cut short.
  bool is_binding() const { return question == call_kind::none || rates_plan(); }
  bool has_prices() const { return question > call_kind::survey; }

  /// Whether a sample says only how far its units would move from the trial, which is less noisy.
  /// A profile lies far from its trial, and that noise could ask a row for more than any unit has.
  bool sums_moves() const { return stride > 1 && !answers.is_profile; }

  bool moves_centres() const { return source == trial_source::centres || rates_plan(); }
  bool rates_plan() const { return question == call_kind::survey || question == call_kind::keep; }

  /// Whether any of the leaves from `first` up to `end` is asked, in a tree of so many. A
  /// single leaf gets its weight.
  bool enter_leaves(std::size_t first, std::size_t end, std::size_t leaves);

  /// Null if the round has none with this id.
  meter_call* meter_at(coupling_id id) {
    const auto found = std::ranges::lower_bound(meters, id, {}, &meter_call::id);
    return found != meters.end() && found->id == id ? &*found : nullptr;
  }

  price_sums& sums_of(const problem_terms& task, const group_key& key);
  void add_group(group_sums group);
  void add_answers(price_call& part);
};

/// What the units do in a sweep: a round of turns that knows only the limits and the targets.
enum class sweep_kind {
  none,
  rigid,    ///< Those that switch and cannot pause choose their schedules.
  to_goals, ///< Those that can pause charge up to their goals, within the room that is left.
  to_targets,
  shrink,   ///< Those at their goals go down to their least load, and sit the next sweep out.
  withdraw, ///< Cars charge no more than their other rules need.
  cut,      ///< Each takes all of the overload off its load. That leaves relaxed schedules,
  thin,     ///< and so does this, in which each takes its share off.
};

struct sweep_order {
  sweep_kind kind = sweep_kind::none;
  bool is_thorough = false;               ///< Those that can pause also try dynamic programming.
  bool is_last = false;                   ///< The run is cut short, so nobody does.
  double least_priority = store_priority; ///< Only the units between these two take part.
  double most_priority = std::numeric_limits<double>::max();
  bool is_random = false; ///< Half of those that can pause do, and the noted prices are scattered.
};

/// Turns in which each unit takes a calmer schedule, at the rows as they are.
struct calm_order {
  bool spares_starts = false;
  bool sweeps_up = false; ///< Dust goes, whatever that costs.
  double tie_share = 0;   ///< Of its turnover: what a unit may lose by breaking ties.
  double scale = 0;       ///< As in a `calm_question`.

  // The answers:
  double spent_eur = 0;       ///< On fewer starts.
  std::size_t curtailing = 0; ///< These two count the units that are behind a connection.
  std::size_t storing = 0;
};

/// A round in which the units that switch choose their schedules, one after the other.
struct turn_call {
  bool counts_money = true;
  double room_kw = 0;     ///< A limit that is kept only at a penalty is tightened by this.
  double probability = 1; ///< That a unit takes its turn, unless it has just changed products.
  random_stream random{};
  std::vector<turn_block> blocks{};
  folded_limits folded{}; ///< Only in a sweep that `is_last`.
  std::size_t changed = 0;
  bool is_thorough = false; ///< As in a `tariff_question`.
  sweep_order sweep{};
  std::optional<calm_order> calm{};

  bool is_sweep() const { return sweep.kind != sweep_kind::none; }
  bool is_binding() const { return sweep.is_last; }
  void add_answers(const turn_call& part) {
    changed += part.changed;
    if (calm && part.calm) {
      calm->spent_eur += part.calm->spent_eur;
      calm->curtailing += part.calm->curtailing;
      calm->storing += part.calm->storing;
    }
  }
};

} // namespace cohort::core
