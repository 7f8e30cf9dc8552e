#pragma once

#include "models/price_answer.hpp"

namespace cohort::core {

/// A separable convex problem over the loads that fill a store, solved exactly.
///
/// At a value v of stored energy each step's best load is a sum of pieces, each of which is
/// clamp(origin + slope v, least, most). The optimum has one value for each stretch between two
/// touches of the store's limits. So it finds the value that balances a range of steps, fixes the
/// level where a limit is broken most, which is tight at the optimum, and goes on in both halves.
/// That takes about n log n for n steps.
class store_chain {
public:
  /// Each list has the pieces of the first step, then those of the second, and so on.
  struct piece_table {
    std::vector<double> origin_kw;
    std::vector<double> slope; ///< Positive.
    std::vector<double> least_kw;
    std::vector<double> most_kw;
    std::vector<double> kwh_per_kw; ///< Positive.
    std::vector<double> load_kw;    ///< The solution.
    std::vector<double> free_rate;  ///< Its `kwh_per_kw` where that is off its limits, and else 0.
  };

  /// Steps that share one value of stored energy.
  struct stretch {
    std::size_t first = 0;
    std::size_t end = 0;
    double value = 0;
    bool is_tight = false; ///< Its energy is fixed. Else it ends the horizon, and its value is 0.
    double give = 0; ///< It ends below a soft floor, and so many kWh lower for each unit of value.
  };

  /// A level that a step may end below, at a price.
  struct soft_floor {
    std::size_t step = 0;
    double floor_kwh = 0;
    double value = 0; ///< Of the first kWh that is lacking,
    double slope = 0; ///< and what each kWh adds to that. Positive.

    /// For a target whose kWh each count `worth` times in the chain.
    static soft_floor of(const soft_targets& soft, const store_target& target, double size_kw,
                         std::size_t step, double floor_kwh, double worth = 1);
  };

  /// The calling thread's own, with room for so many steps of up to three pieces, from interval
  /// `first` on. Its contents are those of its last use.
  static store_chain& scratch(std::size_t first, std::size_t steps, std::size_t pieces_a_step);

  void set(std::size_t piece, double origin_kw, double slope, double least_kw, double most_kw,
           double kwh_per_kw) {
    pieces.origin_kw[piece] = origin_kw;
    pieces.slope[piece] = slope;
    pieces.least_kw[piece] = least_kw;
    pieces.most_kw[piece] = most_kw;
    pieces.kwh_per_kw[piece] = kwh_per_kw;
  }

  /// The limits must be feasible. The search starts at `hint`, which gets the value that it found
  /// first. `store_kwh` sets the precision.
  void solve(double store_kwh, double& hint);

  /// The same with soft floors, by rising step. It raises the floors to the levels that pay.
  void solve(double store_kwh, double& hint, std::span<const soft_floor> soft);

  double load_kw(std::size_t step) const {
    double sum = pieces.load_kw[step * pieces_a_step];
    for (std::size_t k = 1; k < pieces_a_step; ++k)
      sum += pieces.load_kw[step * pieces_a_step + k];
    return sum;
  }

  /// Adds the solution as the answer of a unit whose power is `sign` times its load. Each piece's
  /// slope must be its `kwh_per_kw`, and its origin must follow the signal by `size_kw`. A step may
  /// have one piece or two.
  void add_answer(const price_question& asked, double sign, double size_kw, double cost_per_kw,
                  price_sums& sums);

  /// Writes the solution's power into a schedule of the whole horizon.
  void write(double sign, schedule& power_kw) const;

  std::size_t first_interval = 0;
  std::size_t steps = 0;
  std::size_t pieces_a_step = 1;
  piece_table pieces;
  /// The limits on what the pieces have stored in all, after each step.
  std::vector<double> floor_kwh;
  std::vector<double> ceiling_kwh;
  bool only_last_limits = false; ///< The others cannot bind, and need not be set.
  std::vector<stretch> stretches;
  double lack_cost = 0;          ///< Of the solution, below soft floors.
  std::vector<double> level_kwh; ///< These two are the solver's own.
  std::vector<double> workspace;
};

} // namespace cohort::core
