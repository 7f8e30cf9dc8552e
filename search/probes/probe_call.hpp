#pragma once

#include "search/prices/price_call.hpp"

// A round of probes goes from agent to agent. Each may try a move of its own, around which a group
// from its cell plans anew, while all others hold still.

namespace cohort::core {

/// What the others of its cell know of an agent, to draw their groups.
struct cellmate {
  coupling_id behind = 0;
  option product = outside;
  bool switches = false;
  bool relaxes = false;
  bool follows = false; ///< Its schedule follows prices.
  bool chooses = false; ///< It has more than one option.

  bool is_movable() const { return switches || follows || chooses; }
};

struct probe_call {
  price_levels levels{};
  double probability = 1;   ///< That an agent takes its turn.
  double most_value = 0;    ///< No probe may leave the products further off, unless for a limit.
  double tolerance_eur = 0; ///< A smaller gain is no win.
  bool only_keeps_limits = false;
  bool seeks = false; ///< Only a clearly lower value or cost is worth a solve.
  random_stream random{};
  /// Of the couplings above the cell that it is in, by their ids, with their rows as they are.
  std::vector<turn_block> blocks{};
  std::vector<cellmate> mates{}; ///< Of that cell, in the order of their turns.

  std::size_t tried = 0;
  std::size_t won = 0;

  static bool is_binding() { return false; }
  void add_answers(const probe_call& part) {
    tried += part.tried;
    won += part.won;
  }
};

} // namespace cohort::core
