#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <tuple>
#include <vector>

namespace cohort::core {

/// What candidates are ranked by. The order is total, so all agents end on the same one.
struct rating {
  std::size_t covered = 0; ///< How many agents have a part in it.
  double value = std::numeric_limits<double>::infinity();
  std::size_t author = 0;
  std::size_t departures = 0; ///< How many units it knows to be gone. That comes before all else.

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
/// for each agent, one of its `choices`.
template <class Choice, class Candidate>
struct working_memory {
  struct belief {
    Choice choice;
    std::uint32_t counter = 0; ///< Raised by its owner with each change; 0 while nothing is known.
  };

  std::vector<belief> beliefs;           ///< One for each agent.
  std::shared_ptr<const Candidate> best; ///< Null until the first memory is heard.

  /// Takes the newer choices and the better candidate. Says whether anything was new.
  bool perceive(const working_memory& heard) {
    if (beliefs.empty())
      beliefs = heard.beliefs;
    bool news = consider(heard.best);
    for (std::size_t index = 0; index < beliefs.size(); ++index)
      if (heard.beliefs[index].counter > beliefs[index].counter) {
        beliefs[index] = heard.beliefs[index];
        news = true;
      }
    return news;
  }

  bool consider(const std::shared_ptr<const Candidate>& other) {
    if (best && !other->rated.beats(best->rated))
      return false;
    best = other;
    return true;
  }

  /// Says whether that is a change.
  bool choose(std::size_t index, const Choice& choice) {
    auto& own = beliefs[index];
    if (own.counter > 0 && own.choice == choice)
      return false;
    own = {choice, own.counter + 1};
    return true;
  }

  std::vector<Choice> believed_choices() const {
    std::vector<Choice> choices;
    choices.reserve(beliefs.size());
    for (const auto& held : beliefs)
      choices.push_back(held.choice);
    return choices;
  }
};

} // namespace cohort::core
