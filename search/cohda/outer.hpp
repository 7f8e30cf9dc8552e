#pragma once

#include "search/cohda/working_memory.hpp"
#include "search/flexibility.hpp"

#include <deque>

// The outer COHDA of the published protocol: each agent chooses a product, or none.

namespace cohort::core {

/// Who would supply one product.
struct lineup {
  std::size_t product = 0;
  std::vector<std::size_t> members; ///< Units, ascending.

  bool operator==(const lineup&) const = default;
};

/// A lineup that has been probed. An inner COHDA is a heuristic, so this keeps the schedules that
/// earned its value.
struct coalition {
  lineup who;
  std::vector<shared_schedule> schedules; ///< One for each member.
  double value = 0;
};

using shared_coalition = std::shared_ptr<const coalition>;

struct outer_candidate {
  rating rated;
  std::vector<option> choices;              ///< `undecided` for a unit that it does not cover.
  std::vector<shared_coalition> coalitions; ///< One for each product.

  /// Of a unit that it puts into a product.
  const shared_schedule& schedule_of(std::size_t unit_index) const;
};

using outer_memory = working_memory<option, outer_candidate>;

/// The memory that the first agent is given. It knows only the units that have no choice of
/// product, so that one required product makes a single, plain COHDA.
outer_memory first_memory(const problem& task);

/// One agent's part in the outer COHDA. A decision is begun, supplied with the probes that it
/// wants, and finished. Memories may be perceived at any time; they count from the next decision.
class outer_agent {
public:
  /// The candidate needs no more work if each product is within its allowance.
  outer_agent(const problem_terms& task, const flexibility& unit, std::size_t index,
              std::span<const double> allowances)
      : task_(task), unit_(unit), index_(index), allowances_(allowances) {}

  void perceive(const outer_memory& heard) { news_ |= memory_.perceive(heard); }

  /// Takes the candidate if it is better than its own, and says so.
  bool consider(const std::shared_ptr<const outer_candidate>& other) {
    return memory_.consider(other);
  }

  /// Its unit has dropped out. From the next decision on it says so, and passes on what it hears.
  void depart() { departed_ = news_ = true; }
  bool has_news() const { return news_; }

  void begin_decision();

  /// The lineups that still have to be probed. No probe depends on another.
  std::vector<const lineup*> wanted_probes() const;
  void learn(const shared_coalition& probed);

  /// Takes the option of the lowest value, among those whose probes are done, if it beats the
  /// candidate; else adopts its own part of the candidate.
  void finish_decision();

  const outer_memory& memory() const { return memory_; }

  /// Its part of a candidate.
  assignment assignment_in(const outer_candidate& best) const;

private:
  /// A lineup that the decision depends on.
  struct question {
    lineup who;
    bool with_self = false;
    shared_coalition answer;
  };

  bool may_take(option own) const;
  bool is_settled() const;
  void ask(lineup who, bool with_self);
  std::optional<outer_candidate> candidate_for(option own) const;

  const problem_terms& task_;
  const flexibility& unit_;
  std::size_t index_;
  std::span<const double> allowances_;
  outer_memory memory_;
  bool news_ = false;
  bool departed_ = false;
  std::vector<option> believed_;          ///< When the decision began.
  std::vector<question> questions_;       ///< Of the decision under way.
  std::deque<shared_coalition> recalled_; ///< The latest probes, and no more than a few decisions'.
  std::size_t recalled_members_ = 0;
};

} // namespace cohort::core
