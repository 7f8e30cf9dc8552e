#pragma once

#include "search/cohda/inner.hpp"
#include "settlement/shapley.hpp"

// The coverage game of a small coalition. The worth of a subset is the size of the product less the
// least deviation that these members can reach, each of whom may also stay out.

namespace cohort::core {

inline constexpr std::size_t most_enumerated_members = 10;

/// One try at a subset: its first member joins the best that the others have found without it.
struct coalition_evaluation {
  subproblem terms; ///< Its indices are those of members. The first has no opening yet.
  std::optional<random_stream> luck{}; ///< To open with a random schedule, not the best response.
};

/// The schedule with which the first member joins, whatever that does. The others have to make
/// room.
shared_schedule opening_of(const problem_terms& task, const flexibility& unit,
                           const coalition_evaluation& trying);

/// The best known schedules of every subset, which are found size by size.
class subset_table {
public:
  /// It starts from what each subset supplies with the members' planned schedules.
  subset_table(const problem_terms& task, std::size_t product,
               std::span<const shared_schedule> planned, double allowance);

  /// The tries at the subsets of one size, once all smaller ones have been learnt. Each
  /// gets one, and so many `restarts` more for each of its members.
  std::vector<coalition_evaluation> tries(std::size_t size, std::size_t restarts,
                                          random_stream random) const;

  /// What a try has found holds for every subset that has the members who supply something. So no
  /// worth falls when a member joins, and a member who can supply nothing adds nothing.
  void learn(const subproblem& terms, const subproblem_result& result);

  std::vector<double> worths() const;

private:
  struct solution {
    double deviation = 0;
    std::vector<shared_schedule> schedules; ///< For each member.
  };

  const solution& without(std::size_t member, subset all) const {
    return best_[all & ~(subset{1} << member)];
  }
  void record(std::span<const std::size_t> members, std::span<const shared_schedule> choices);
  coalition_evaluation joining(std::size_t member, subset all) const;

  /// Makes it a restart. In manner 0 the others start as they were, in 1 cold, and in 2 each from
  /// its schedule in some other subset.
  void scatter(coalition_evaluation& trying, std::size_t manner, random_stream random) const;

  const product& wanted_;
  inner_task goal_;
  std::vector<solution> best_;
};

} // namespace cohort::core
