#pragma once

#include "search/belief_tree.hpp"

#include <compare>
#include <cstddef>
#include <limits>
#include <memory>
#include <tuple>

namespace cohort::core {

/// What candidates are ranked by. The order is total, so all agents end on the same one.
struct rating {
  std::size_t covered = 0; ///< How many agents have a part in it.
  double value = std::numeric_limits<double>::infinity();
  std::size_t author = 0;
  std::size_t departures = 0; ///< How many units it knows to be gone. That comes before all else.

  bool operator==(const rating&) const = default;

  bool beats(const rating& other) const {
    return std::tie(other.departures, other.covered, value, author) <
           std::tie(departures, covered, other.value, other.author);
  }

  /// A new candidate must gain something worth telling, or a continuous search would never end.
  bool improves_on(const rating& other, double least_gain) const {
    const auto breadth =
        std::tie(departures, covered) <=> std::tie(other.departures, other.covered);
    return std::is_neq(breadth) ? std::is_gt(breadth) : value < other.value - least_gain;
  }
};

/// COHDA's working memory, for the inner level and the outer one. A Candidate has its `rated` and,
/// for each agent, one of its `choices`. One COHDA always uses the same tally.
template <class Choice, class Candidate>
struct working_memory {
  belief_tree<Choice> beliefs;
  std::shared_ptr<const Candidate> best; ///< Null until the first memory is heard.

  /// Takes the newer choices and the better candidate. Says whether anything was new.
  template <class Tally = no_tally>
  bool perceive(const working_memory& heard, const Tally& tally = {}) {
    const bool is_better = consider(heard.best);
    return beliefs.merge(heard.beliefs, tally) || is_better;
  }

  bool consider(const std::shared_ptr<const Candidate>& other) {
    if (best && (best == other || !other->rated.beats(best->rated)))
      return false;
    best = other;
    return true;
  }

  template <class Tally = no_tally>
  void choose(std::size_t index, const Choice& choice, const Tally& tally = {}) {
    if (const auto& own = beliefs[index]; own.counter == 0 || own.choice != choice)
      beliefs.set(index, {choice, own.counter + 1}, tally);
  }
};

} // namespace cohort::core
