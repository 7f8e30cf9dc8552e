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
  template <class T>
  struct piece_of {
    T origin_kw;
    T slope; ///< Positive.
    T least_kw;
    T most_kw;
    T kwh_per_kw; ///< Positive.
  };
  using piece = piece_of<double>;

  /// Steps that share one value of stored energy.
  struct stretch {
    std::size_t first = 0;
    std::size_t end = 0;
    double value = 0;
    bool is_tight = false; ///< Its energy is fixed. Else it ends the horizon, and its value is 0.
    double steepness = 0;  ///< What it would store more for each unit of value.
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

  /// The calling thread's own, with room for so many steps from interval `first` on. Its contents
  /// are those of its last use.
  static store_chain& scratch(std::size_t first, std::size_t steps, std::size_t pieces_a_step);

  /// The k-th pieces of all steps. Each list has room for a last vector that reaches past its end.
  piece_of<double*> pieces(std::size_t k) {
    double* const own = &table_[5 * k * stride_];
    return {own, own + stride_, own + 2 * stride_, own + 3 * stride_, own + 4 * stride_};
  }

  void set(std::size_t step, std::size_t k, const piece& own) {
    const auto all = pieces(k);
    all.origin_kw[step] = own.origin_kw;
    all.slope[step] = own.slope;
    all.least_kw[step] = own.least_kw;
    all.most_kw[step] = own.most_kw;
    all.kwh_per_kw[step] = own.kwh_per_kw;
  }

  piece at(std::size_t step, std::size_t k) const {
    const double* const own = &table_[5 * k * stride_ + step];
    return {own[0], own[stride_], own[2 * stride_], own[3 * stride_], own[4 * stride_]};
  }

  /// What a kWh after this step counts. A store that loses energy counts all of it as of the
  /// chain's start, where a later kWh stands for more.
  double worth_at(std::size_t step) const { return has_losses ? worth[step] : 1; }

  /// Sets each step's worth from the share of the store that outlasts a step.
  void set_losses(double keep);

  /// Turns pieces that count plain kWh into those that count their worth. It also takes `value`,
  /// which is what a kWh earns that is left at the end, into their origins. A stretch's value then
  /// counts from that.
  void weigh_pieces(double value);

  /// What the solution has stored in all.
  double all_stored_kwh() const;

  /// The limits must be feasible. The search starts at `hint`, which gets the value that it found
  /// first. `store_kwh` sets the precision.
  void solve(double store_kwh, double& hint);

  /// The same with soft floors, by rising step. It raises the floors to the levels that pay.
  void solve(double store_kwh, double& hint, std::span<const soft_floor> soft);

  /// Adds the solution as the answer of a unit whose power is `sign` times its load. Each piece's
  /// slope must be its `kwh_per_kw`, and its origin must follow the signal by `size_kw`.
  void add_answer(const price_question& asked, double sign, double size_kw, double cost_per_kw,
                  price_sums& sums);

  /// Writes the solution's power into a schedule of the whole horizon.
  void write(double sign, schedule& power_kw) const;

  std::size_t first_interval = 0;
  std::size_t steps = 0;
  std::size_t pieces_a_step = 1;
  /// The limits on what the pieces have stored in all, after each step.
  std::vector<double> floor_kwh;
  std::vector<double> ceiling_kwh;
  bool only_last_limits = false; ///< The others cannot bind, and need not be set.
  bool has_losses = false;
  std::vector<double> worth; ///< Only set with losses.
  double final_value = 0;    ///< As given to `weigh_pieces`.

  // The solution:
  std::vector<double> load_kw;    ///< For each step,
  std::vector<double> stored_kwh; ///< what that stores,
  std::vector<double> free_rate;  ///< and the `kwh_per_kw` of a piece that is off its limits, or 0.
  std::vector<stretch> stretches; ///< In their order.
  double lack_cost = 0;           ///< Below soft floors.

  /// A level that the solver has fixed, and the value of the range in which it did so.
  struct touch {
    std::size_t end = 0; ///< The step after it, or 0 if there is none.
    double level_kwh = 0;
    double guess = 0;
  };
  std::vector<touch> touches; ///< These two are the solver's own.
  std::vector<double> workspace;

private:
  std::vector<double> table_;
  std::size_t stride_ = 0;
  double worth_keep_ = 1; ///< What `worth` was last set for. Many stores have the same loss.
  std::size_t worth_steps_ = 0;
};

} // namespace cohort::core
