#pragma once

#include "search/prices/price_taker.hpp"
#include "search/probes/probe_call.hpp"

namespace cohort::core {

/// A member of a group is to take this option, if it may.
struct option_change {
  std::size_t member = 0;
  option product = outside;
};

/// What an agent tries in a probe, and with whom.
struct group_move {
  std::vector<std::size_t> members{};   ///< By their places in the cell. The first is the agent.
  std::vector<option_change> changes{}; ///< Without any, the agent tries another pattern.
  bool is_scramble = false;             ///< Most members change at random.
  random_stream random{};
};

/// Draws the move of the agent at this place in its cell, if it has any to try. Its group has from
/// `group_size` to twice as many members.
std::optional<group_move> draw_move(const problem_terms& task, const flexibility& unit,
                                    const price_taker& own, std::size_t place,
                                    const probe_call& call, std::size_t group_size,
                                    random_stream random);

/// Enters what a probe has changed for the agent at this place into the round. Says whether that is
/// anything.
bool enter_change(const problem_terms& task, std::size_t place, const assignment& before,
                  const assignment& after, probe_call& call);

} // namespace cohort::core
