#pragma once

// One level of a nested linear system, whose matrix is a diagonal less a few outer products:
//
//   X (s + d) + S d = right + lack,   with X = diag(f) + sum of c v v', and S = diag(stiffness).
//
// The unknown is d, and s is the sum of the unknowns of the levels above. Eliminating d leaves a
// matrix of the same form for s. With R = 1 / (f + S) and G = S R, Woodbury's identity gives
//
//   X' = diag(f G) + sum of w (G u) (G u)',
//
// where the u and w come from the v and c by Gram-Schmidt under the inner product R. That takes
// time in proportion to the vectors' length, and to the square of how many of them overlap.

#include "numerics/outer_sum.hpp"

namespace cohort::core {

/// X and `right` of one level. The factors of its terms are negative, and X is positive
/// semidefinite.
struct low_rank_system {
  std::vector<double> diagonal{};
  std::vector<outer_product> terms{};
  std::vector<double> right{};
};

class low_rank_elimination {
public:
  /// The stiffness is positive. Where it is infinite, d is 0.
  low_rank_elimination(low_rank_system own, std::span<const double> stiffness,
                       std::span<const double> lack);

  /// Adds what is left for s to the level above.
  void add_to(low_rank_system& above) const;

  /// Sets d from s.
  void solve(std::span<const double> above, std::span<double> own) const;

private:
  std::vector<double> diagonal_;
  std::vector<double> right_;
  std::vector<double> inverse_;      ///< R
  std::vector<double> passed_;       ///< G
  std::vector<double> first_guess_;  ///< R (right + lack), which is d if X has no terms and s is 0.
  std::vector<outer_product> terms_; ///< w u u'
};

} // namespace cohort::core
