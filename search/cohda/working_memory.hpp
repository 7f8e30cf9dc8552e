#pragma once

#include "search/belief_tree.hpp"
#include "search/rating.hpp"

#include <memory>

namespace cohort::core {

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
