#pragma once

#include "search/flexibility.hpp"

#include <array>

// The voting game: some members win if together they meet the quota of every criterion.

namespace cohort::core {

inline constexpr std::size_t most_enumerated_voters = 20;

/// Energy, upward flexibility, downward flexibility and fineness of control. Each is a sum of kW
/// over the intervals, and none is negative.
using voting_weights = std::array<double, 4>;

/// What a unit publishes of itself, over a product's window.
voting_weights weights_of(const problem_terms& task, const flexibility& unit, std::size_t product);

struct voting_game {
  std::vector<voting_weights> weights; ///< For each member.
  double quota = 0.5;                  ///< The part of each criterion's total; above 0, at most 1.

  /// The Shapley values, by trying every subset. All are 0 where nobody has any weight.
  std::vector<double> exact_values() const;

  /// How often each member is pivotal. The members are put on random circles, and each order starts
  /// at one of the members, so a circle gives as many orders as there are members in linear time.
  std::vector<double> sampled_values(std::size_t circles, random_stream random) const;
};

} // namespace cohort::core
