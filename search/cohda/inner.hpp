#pragma once

#include "search/cohda/working_memory.hpp"
#include "search/flexibility.hpp"

#include <forward_list>

// The inner COHDA: a fixed group chooses schedules for one product.

namespace cohort::core {

struct inner_task {
  std::size_t product = 0;
  std::vector<double> target_kw; ///< What the group is to supply over the product's window.
  double allowance = 0;          ///< A deviation that needs no more work.
  effort level = effort::thorough;
  std::size_t most_decodes = std::numeric_limits<std::size_t>::max(); ///< For each member.
  bool may_abstain = false; ///< A member may also supply nothing, whatever its rules say.
};

struct inner_candidate {
  rating rated;                         ///< Its value is the deviation plus the weighted cost.
  belief_tree<shared_schedule> choices; ///< Null for a member that it does not cover.
  double weighted_cost = 0;             ///< Summed over the group.
};

using inner_memory = working_memory<shared_schedule, inner_candidate>;

/// What the choices leave of the target.
std::vector<double> gap_after(const window& over, const inner_task& goal,
                              std::span<const shared_schedule> choices);

/// The memory that a group starts from. A member without a choice starts cold, as all do in the
/// paper.
inner_memory first_memory(const window& over, const inner_task& goal,
                          std::span<const shared_schedule> choices);

/// Whether memories own a member's schedules, or only point to them. One that is lent is valid as
/// long as its member, and needs no counting of references.
enum class schedule_use { shared, lent };

/// A schedule that is lent becomes a copy.
inline shared_schedule owned(shared_schedule power_kw) {
  return !power_kw || power_kw.use_count() > 0 ? std::move(power_kw)
                                               : std::make_shared<schedule>(*power_kw);
}

/// One unit's part in an inner COHDA.
class inner_member {
public:
  inner_member(const problem_terms& task, const flexibility& unit, std::size_t index)
      : task_(task), unit_(unit), index_(index) {}

  void perceive(const inner_task& goal, const inner_memory& heard);

  /// Decodes the gap that the others leave, and keeps the result if it beats the candidate; else
  /// adopts its own part of the candidate. Says whether the neighbours need to hear the memory.
  bool decide(const inner_task& goal, schedule_use use = schedule_use::shared);

  const inner_memory& memory() const { return memory_; }

private:
  void try_to_improve(const inner_task& goal, schedule_use use);
  shared_schedule lend(shared_schedule power_kw);

  const problem_terms& task_;
  const flexibility& unit_;
  std::size_t index_;
  inner_memory memory_;
  bool news_ = false;
  std::size_t decodes_ = 0;
  std::vector<double> last_gap_kw_;
  offer last_answer_;
  double last_deviation_ = 0; ///< What that answer leaves of that gap.
  std::forward_list<shared_schedule> lent_;
  std::optional<double> target_length_; ///< Measured once, as a user's distance may be slow.
};

/// What a probe solves: one product, by a few agents, while the rest of the coalition holds still.
struct subproblem {
  /// Its target is the gap that is left while the warm members run their present schedules.
  inner_task goal;
  std::vector<std::size_t> indices; ///< Of its members, among the agents that the caller knows.
  std::size_t warm_from = 0; ///< Members from this one on start from their present schedules.
  std::vector<shared_schedule> openings{}; ///< What the first members start from.
};

struct subproblem_result {
  std::vector<shared_schedule> choices; ///< One for each member.
  double deviation = 0;
  double weighted_cost = 0;   ///< Summed over the group.
  std::vector<double> gap_kw; ///< What it leaves of the product.
};

} // namespace cohort::core
