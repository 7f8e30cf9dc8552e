#pragma once

#include "search/driver/exchange.hpp"
#include "search/driver/routine.hpp"
#include "search/prices/held_couplings.hpp"

namespace cohort::core {

/// Where the solver's rounds begin and end. The root holds the couplings of the coalitions'
/// products, and the agents of the connections hold all others.
class price_port {
public:
  /// For these products. The other arguments must outlive it.
  price_port(round_exchange& exchange, const problem_terms& terms,
             std::span<const double> allowances, std::span<const option> products,
             random_stream random);

  /// The couplings follow it at the start of the next round.
  void order(coupling_step step, double value = 0, std::size_t bound = 0) {
    next.orders.push_back({step, value, bound});
  }

  /// Between two passes, drops all other products.
  void keep_only(std::span<const option> products);

  /// Sends the orders and a question. The answers are then in `answered`.
  routine ask(call_kind question = call_kind::none);

  /// Has the units that switch take their turns. The call then holds the answers.
  routine take_turns(turn_call& turns);

  /// Sends a round of probes, and takes it back.
  routine carry_probes(probe_call& probes);

  /// For a probe, before its first round: goes on from the products' lent blocks.
  void start_from(std::span<const turn_block> lent) {
    next.orders.clear();
    products_.start_from(lent, levels.weights);
  }

  /// Rounds draw the same random numbers until this is called.
  void redraw() { random_ = random_.fork("next"); }

  /// Finds the stride at which a sample still has enough units of every coupling, or 1. That takes
  /// a survey if the trial has changed since it was last rated.
  routine find_stride(std::size_t& found);

  bool has_rows() const { return !task.connections.empty() || !task.products.empty(); }

  round_exchange& agents;
  const problem_terms& task;
  price_levels levels;
  double scale = 1; ///< The signal for a price of 1.
  answer_rules answers;
  bool has_thorough_turns = false;
  std::size_t units = 0;  ///< Of the fleet, where a sample of it may answer.
  std::size_t stride = 1; ///< As in a `price_call`.
  price_call next;        ///< It holds the orders that are still to be passed on.
  price_call answered;

private:
  held_couplings products_;
  random_stream random_;
  std::optional<std::size_t> fewest_units_; ///< As in `coupling_sums`, while the trial is rated.
};

/// The products that units can join.
std::vector<option> coalition_products(const problem_terms& task);

} // namespace cohort::core
