#pragma once

#include "models/price_answer.hpp"
#include "problem/problem.hpp"

#include <optional>

namespace cohort::core {

/// Searches the signal at which one product's members supply it, or come as near as they can.
///
/// It maximises the dual of "meet the product, and depart least from the centres" by Newton steps
/// with the members' summed curvature. Each interval has a trust radius of its own, because the
/// curvature is 0 wherever all members are at a limit.
///
/// Where the product is out of reach the signal would grow for ever. It is then held at a limit,
/// which makes a pass one step of the proximal method of multipliers on the product's distance.
class newton_search {
public:
  newton_search(const product& wanted, double allowance);

  /// For each interval from the window's first to its last.
  const std::vector<double>& signal() const { return signal_; }

  /// Takes the answers to `signal()`, and says whether the pass goes on.
  bool learn(price_sums answered);

  /// Begins another pass, after the centres have moved to the answers to the best signal.
  void recentre();

  /// Whether the last round has brought no gain.
  bool has_had_setback() const { return idle_rounds_ > 0 && best_deviation_ > allowance_; }

  /// Of this pass.
  const std::vector<double>& best_signal() const { return best_signal_; }
  double best_deviation() const { return best_deviation_; }

  /// What these answers leave of the product, for each interval of its window.
  std::vector<double> gap_after(const price_sums& answered) const;

private:
  /// A signal that has been answered. Its gap is 0 outside the window.
  struct point {
    std::vector<double> signal;
    std::vector<double> gap_kw;
    std::vector<double> free_kw;
    band_matrix coupling;
    double departure = 0;
    double deviation = 0;
  };

  double dual(const point& at) const;
  double gradient(const point& at, std::size_t i) const;
  bool is_held(const point& at, std::size_t i) const;
  bool has_converged(const point& at) const;
  bool note_progress(const point& now);
  bool backtrack(const point& now);
  void adapt_radii(const point& now, bool may_grow);
  void step(double size_kw);

  const product& wanted_;
  double allowance_;
  bool is_manhattan_;
  std::vector<double> weights_; ///< Over the largest; 0 outside the window.
  std::vector<double> signal_;
  std::vector<double> radii_;
  std::optional<point> base_; ///< Where the step under way began.
  bool has_backtracked_ = false;
  double pull_kw_ = 0; ///< Under the Euclidean distance, the gap that a signal of 1 may leave.
  std::vector<double> best_signal_;
  double best_deviation_ = std::numeric_limits<double>::infinity();
  double mark_ = std::numeric_limits<double>::infinity(); ///< The deviation at the last gain.
  std::size_t idle_rounds_ = 0;
};

} // namespace cohort::core
