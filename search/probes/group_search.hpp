#pragma once

#include "search/prices/dual_ascent.hpp"
#include "search/probes/group_member.hpp"

namespace cohort::core {

/// The probe's side of a move. It holds the couplings that its group counts in, with all others'
/// power fixed, and plans for the group as the dispatch does for the fleet.
class group_search {
public:
  /// `present` has each member's part of the plan. The terms' references must outlive it.
  group_search(search_terms terms, const probe_call& call, group_move move,
               std::span<const assignment> present);
  group_search(const group_search&) = delete;

  /// Goes on until the members have to answer a round, which they do in place before the next call.
  /// At the end there is none, and they hold the best plan that it has found.
  using round = std::variant<std::monostate, price_call*, group_turn*>;
  round advance(std::optional<stop_reason> cut_short);

  /// Whether that plan may take the place of the one that they came with, and whether it is clearly
  /// better.
  bool is_kept() const { return is_kept_; }
  bool has_won() const { return has_won_; }

private:
  routine run();
  routine try_move(dual_ascent& solver);
  routine unscramble(dual_ascent& solver);
  routine change_patterns(dual_ascent& solver, bool shakes, random_stream random);
  routine mend_coalitions(dual_ascent& solver, bool relaxes, std::size_t most, bool& may_win);
  routine take_turns(group_turn orders, std::size_t& changed);
  routine send(group_turn orders);

  search_terms terms_;
  probe_call call_; ///< With the group's mates and blocks alone.
  group_move move_;
  round_exchange exchange_;
  price_port port_;
  held_couplings connections_;
  group_turn turn_; ///< Goes to the members in place of the exchange's round of turns.
  bool has_begun_ = false;
  bool is_kept_ = false;
  bool has_won_ = false;
  routine steps_ = run();
};

} // namespace cohort::core
