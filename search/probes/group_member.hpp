#pragma once

#include "search/probes/group_move.hpp"

namespace cohort::core {

/// A round in which the members of a group act one after the other. They do the first of these that
/// is given, and else take their turns.
struct group_turn {
  std::vector<option_change> changes{};

  /// For each of the last few sets of prices that the members have weighed their options at: by how
  /// much it shows the present coalitions to be worse than the best plan. A member changes if that
  /// lowers the largest excess by `least_share` of it.
  std::vector<double> excesses_eur{};
  double least_share = 0;

  turn_call turns{};
  double shaking_price = 0; ///< Unless 0, the first member is driven out of its pattern.
  double choosing = 0;      ///< The chance that a member chooses its option in its turn as well.
};

/// A unit's side of one probe. The first member is that of the agent whose move is tried.
class group_member {
public:
  /// The terms and the unit must outlive it.
  group_member(const problem_terms& task, const flexibility& unit, std::size_t place,
               assignment present)
      : own(std::move(present)), task_(task), unit_(unit), place_(place), options_(unit.choices()) {
  }

  void answer(price_call& call, bool is_cut_short);
  void answer(group_turn& call, bool is_cut_short);

  assignment own; ///< What it came with, and at the end its part of the group's best plan.

private:
  void weigh_options(price_call& call);
  void choose(group_turn& call);
  bool has_moved() const;

  const problem_terms& task_;
  const flexibility& unit_;
  std::size_t place_;
  std::vector<option> options_;
  price_taker prices_;
  bool is_pinned_ = false;                   ///< Its option is the move that is tried.
  std::vector<std::vector<double>> profits_; ///< For each set of prices and option.
};

} // namespace cohort::core
