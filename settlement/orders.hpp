#pragma once

#include "search/cohda/inner.hpp"

// The coverage game of a large coalition: its members join one by one, in many random orders, and
// each notes by how much it lowered the deviation.

namespace cohort::core {

/// The orders of a batch run side by side, each in a lane of its own.
inline constexpr std::size_t most_lanes = 32;

using joining_order = std::vector<std::uint32_t>; ///< Of members.

/// Each order is uniformly random. If they are `stratified`, they go round one circle of the
/// members from evenly spaced starts and in both directions, so each member comes as often early
/// as late.
std::vector<joining_order> draw_orders(std::size_t members, bool stratified, random_stream random);

/// What goes from member to member along an order. Each keeps its schedule for the lane itself.
struct order_memory {
  std::shared_ptr<const joining_order> order;
  std::size_t lane = 0;
  inner_task goal;                    ///< Its target is the gap that is left.
  std::vector<double> planned_gap_kw; ///< What is left if all so far run the plan's schedules.
  random_stream random;
  std::size_t joined = 0;
  std::size_t as_planned = 0; ///< The plan's schedules last took over when so many had joined.
  std::size_t patience = 1;   ///< How many members join between two probes, while the gap is wide.
  std::size_t unprobed = 0;   ///< How many have since the last,
  double unprobed_gain = 0;   ///< and what they have gained.

  bool is_over(const problem_terms& task) const;
};

/// One member's joining. It takes its best response to the gap, or all go back to the plan's
/// schedules if those are better. Then earlier members may adapt to it in probes. The deviation
/// never rises.
class marginal_contribution {
public:
  marginal_contribution(const problem_terms& task, const flexibility& unit, shared_schedule planned,
                        order_memory& memory);

  /// The next probe that it wants, if any. Its indices are those of members.
  std::optional<subproblem> next_probe(order_memory& memory);

  /// Says whether the members are to take the result's schedules.
  bool hear(const subproblem_result& result, order_memory& memory);

  const shared_schedule& chosen() const { return chosen_; }
  double gain() const { return gain_; }

private:
  void take(shared_schedule power_kw, std::vector<double> gap_kw, order_memory& memory);

  const flexibility& unit_;
  const window& over_;
  double without_; ///< The least deviation that is known without this member.
  shared_schedule chosen_;
  double gain_ = 0;
  std::size_t probes_ = 0;
};

} // namespace cohort::core
