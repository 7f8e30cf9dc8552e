#pragma once

#include "search/dispatch/exchange.hpp"
#include "search/dispatch/held_couplings.hpp"
#include "search/dispatch/routine.hpp"

namespace cohort::core {

/// Where the solver's rounds begin and end. The root holds the products' couplings, and the agents
/// of the connections hold all others.
class price_port {
public:
  /// For these products. The other arguments must outlive it.
  price_port(round_exchange& exchange, const problem_terms& terms,
             std::span<const double> allowances, std::span<const option> products);

  /// The couplings follow it at the start of the next round.
  void order(coupling_step step, double value = 0, std::size_t bound = 0) {
    orders_.push_back({step, value, bound});
  }

  /// Between two passes, drops all other products.
  void keep_only(std::span<const option> products);

  /// Sends the orders and a question. The answers are then in `answered`.
  routine ask(dispatch_question question = dispatch_question::none);

  /// Has the units that switch take their turns, and adds how many have changed their schedules.
  routine take_turns(turn_memory turns, std::size_t& changed);

  bool has_rows() const { return !task.connections.empty() || !task.products.empty(); }

  round_exchange& agents;
  const problem_terms& task;
  price_levels levels;
  double scale = 1; ///< The signal for a price of 1.
  answer_rules answers;
  dispatch_memory answered;

private:
  held_couplings products_;
  std::vector<coupling_order> orders_{{coupling_step::open}};
};

} // namespace cohort::core
