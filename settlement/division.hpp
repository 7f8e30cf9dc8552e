#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace cohort::core {

enum class game_kind { coverage, voting };

/// How the coalitions' shares are worked out.
struct sharing_terms {
  game_kind game = game_kind::coverage;
  double precision = 0.01; ///< Sampling ends once a product's standard errors add up to this.
  std::optional<double> time_limit_s{};
  double quota = 0.5;     ///< Voting: the part of each criterion's total weight that wins.
  bool stratified = true; ///< Coverage: else every order is drawn on its own, for comparison.
};

enum class division_kind {
  empty,   ///< There are no members.
  equal,   ///< The coalition has no worth, so no member has brought more than another.
  exact,   ///< Every subset of the members was evaluated.
  sampled, ///< Orders of joining were.
  planned, ///< The time limit came before any estimate, so only the plan's schedules count.
};

/// How one product's surplus is divided among its members, which are in ascending order.
struct division {
  division_kind kind = division_kind::empty;
  std::vector<double> shares{}; ///< None is negative, and they add up to 1.
  std::vector<double> standard_errors{};
  std::size_t orders = 0; ///< That were sampled.

  double summed_error() const;
};

struct shared_out {
  /// For each product. None, if the run was interrupted before every product had an estimate.
  std::vector<division> divisions;
  bool interrupted = false;
};

} // namespace cohort::core
