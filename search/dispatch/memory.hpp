#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "models/price_answer.hpp"
#include "models/random.hpp"
#include "search/dispatch/balances.hpp"

// What goes to the agents in a round of the dispatch, and the sums that come back. Each agent holds
// its part of two plans: the trial, which the rounds work on, and the incumbent.

namespace cohort::core {

/// Prices times a scale, for each interval of the horizon.
struct price_signals {
  double cost_scale = 0;              ///< What a euro of a unit's own cost counts beside them.
  std::vector<schedule> behind{};     ///< For each connection, with the market's; last, for none.
  std::vector<schedule> in_product{}; ///< What members get on top.
};

/// The answers of the units that share a connection and a product.
struct group_sums {
  std::optional<std::size_t> behind{};
  option product = outside;
  price_sums sums{};
};

/// For each row, the sum of one of the series of all groups that count in it.
std::vector<double> sums_by_row(const balances& rows, std::span<const group_sums> groups,
                                std::vector<double> price_sums::*numbers);

struct fleet_totals {
  double own_cost_eur = 0;
  double turnover_eur = 0; ///< Without fees.

  // Of the first survey:
  double steepest_cost = 0;  ///< The largest own cost of a kW.
  double summed_costs = 0;   ///< The sum of those over the units.
  std::size_t switching = 0; ///< Units that are neither convex nor fixed,
  std::size_t relaxable = 0; ///< and those of them that have a convex relaxation.

  // Of a bound:
  double most_profit = 0;         ///< No unit can make more, whatever it joins.
  double most_profit_unbound = 0; ///< The same without the products' prices.
  double regret = 0;              ///< What units would make more in another product, or outside.
  double squared_regrets = 0;

  std::size_t members = 0;

  std::size_t moved = 0;

  void add(const fleet_totals& part);
};

/// Where the trial comes from.
enum class trial_source { kept, natural, negotiated, incumbent };

enum class dispatch_question {
  none,
  survey, ///< The trial's sums.
  answer, ///< The sums of the answers to the signals, around the trial, and their derivatives.
  keep,   ///< The same, and the answers become the trial.
  prove,  ///< The most that each can make at the signals.
};

/// Its steps are taken in the order of its fields.
struct dispatch_memory {
  bool adopts = false; ///< The trial becomes the incumbent.
  trial_source source = trial_source::kept;
  bool hands_back = false; ///< The incumbent becomes the agent's assignment.
  double move_rate = 0;    ///< The chance that a unit changes its product, over its regret.
  dispatch_question question = dispatch_question::none;

  std::shared_ptr<const price_signals> signals{};
  bool relaxes = false;         ///< Units that switch and stay out answer as if they were convex.
  effort level = effort::quick; ///< Of a bound.
  random_stream random{};
  std::size_t band = 1; ///< Of the last couplings, so that cells need not widen theirs.

  std::vector<group_sums> groups{}; ///< By rising connection and product.
  fleet_totals totals{};

  /// Whether the agents answer it even after the run is cut short.
  bool is_binding() const { return question <= dispatch_question::survey; }

  bool moves_centres() const {
    return question == dispatch_question::survey || question == dispatch_question::keep;
  }

  price_sums& sums_of(std::optional<std::size_t> behind, option product, std::size_t intervals);
  void add_answers(dispatch_memory& part);
};

/// A round in which the units that switch choose their schedules, one after the other.
struct turn_memory {
  bool counts_money = true;
  std::shared_ptr<const std::vector<balance>> rows{}; ///< With the prices that a turn is to see.
  std::vector<double> supplied_kw{};                  ///< For each row, as the turns change it.
  double probability = 1; ///< That a unit takes its turn, unless it has just changed products.
  random_stream random{};
  std::size_t changed = 0;
};

} // namespace cohort::core
