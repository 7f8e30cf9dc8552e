#pragma once

#include "search/cohda/recalled_values.hpp"
#include "search/cohda/working_memory.hpp"
#include "search/flexibility.hpp"

// The outer COHDA of the published protocol: each agent chooses a product, or none.

namespace cohort::core {

/// Who would supply one product.
struct lineup {
  std::size_t product = 0;
  std::vector<std::size_t> members; ///< Units, ascending.

  bool operator==(const lineup&) const = default;

  /// A hash of the product and the members. It names the lineup where its value is recalled, and
  /// seeds the overlay of its probe.
  std::uint64_t fingerprint() const;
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

/// One agent's part in the outer COHDA. A decision is begun, and supplied with the probes that it
/// wants until it ends. Memories may be perceived at any time; they count from the next decision.
class outer_agent {
public:
  /// The candidate needs no more work if each product is within its allowance.
  outer_agent(const problem_terms& task, const flexibility& unit, std::size_t index,
              std::span<const double> allowances);

  void perceive(const outer_memory& heard) { news_ |= memory_.perceive(heard); }

  /// Takes the candidate if it is better than its own, and says so.
  bool consider(const std::shared_ptr<const outer_candidate>& other) {
    return memory_.consider(other);
  }

  /// Its unit has dropped out. From the next decision on it says so, and passes on what it hears.
  void depart() { departed_ = news_ = true; }
  bool has_news() const { return news_; }

  void begin_decision();

  /// Returns the lineups to probe next, side by side. Their values may spare others, so the caller
  /// asks again. No probe is wanted that cannot change the decision. When it returns none, the
  /// decision has ended: the agent has taken the option of the lowest value if that beats the
  /// candidate, and else its own part of the candidate.
  std::vector<const lineup*> continue_decision();

  /// Whether the probe of a wanted lineup is likely to become part of a candidate. Any other may
  /// leave out its schedules, and is wanted again if it wins.
  bool needs_schedules(const lineup& who) const;
  void learn(const shared_coalition& probed);

  /// Ends the decision now, among the options whose probes are done.
  void cut_decision_short() { end_decision(winner()); }

  const outer_memory& memory() const { return memory_; }

  /// Its part of a candidate.
  assignment assignment_in(const outer_candidate& best) const;

private:
  /// A lineup that the decision depends on.
  struct question {
    lineup who;
    bool with_self = false;
    std::optional<double> value{}; ///< It may be recalled, without the schedules.
    shared_coalition answer{};

    /// Whether the candidate for that option has this lineup.
    bool serves(option own) const { return with_self == (static_cast<option>(who.product) == own); }
  };

  struct rated_option {
    option own = outside;
    rating rated;
  };

  bool is_settled() const;
  void ask(lineup who, bool with_self);
  std::vector<option> options() const;
  bool may_gain(option own) const;
  /// The lineups whose values are wanted next.
  std::vector<const lineup*> wanted_values() const;
  std::vector<shared_coalition> coalitions_for(option own) const;
  std::optional<rating> rating_of(option own) const;

  /// Of the options whose values are all known, the best, if it improves on the candidate.
  std::optional<rated_option> winner() const;
  void end_decision(const std::optional<rated_option>& won);

  const problem_terms& task_;
  const flexibility& unit_;
  std::size_t index_;
  std::span<const double> allowances_;
  outer_memory memory_;
  bool news_ = false;
  bool departed_ = false;
  std::vector<option> believed_;    ///< When the decision began.
  std::vector<question> questions_; ///< Of the decision under way.
  rating breadth_;                  ///< The rating that all options share, but for the value.
  recalled_values recalled_;        ///< Of its latest probes.
};

} // namespace cohort::core
