#pragma once

#include <cstddef>

namespace cohort::core {

/// The constants of the prices. A signal of 1 asks each unit for its full power.
struct dispatch_parameters {
  struct {
    /// A penalty is so many times all that ranks below it. Losses rarely multiply a price by more,
    /// and a larger one would cost digits.
    double rank_factor = 30;
    /// No kW is worth more than so many times the highest price.
    double penalty_from = 10;
  } prices;

  struct {
    /// Equal stores all go from rest to a limit within this, so a longer first step overshoots.
    double first_radius = 1;
    /// A profile's first step may take a unit from one of its limits well past the other.
    double profile_radius = 3.5;
    /// The share of a coupling's mean lack that damps each of its rows, also one that is right.
    double shared_damping = 0.25;
    /// The share of the fleet's mean lack that damps a coupling that is right by now.
    double fleet_damping = 0.02;
    /// A step that used less than this share of its radius is not blamed on the radius.
    double felt_radius = 0.25;
    /// The earlier rounds' share in the derivative, which keeps a step from falling off a kink
    /// again. It fades once a round leaves less than half of the lack.
    double smoothing = 0.45;
    /// An outer product with less weight than this is left out of a derivative.
    double least_weight = 0.01;
    /// A step that has lost is shortened by at least this share, and to at least this share.
    double least_backtrack = 0.05;
    /// A rough pass ends when the squared lack is this share of how far the units have moved.
    double near_share = 0.02;
    /// An exact one leaves this share of the deviation of a product that is too dear to meet.
    double gap_share = 1e-4;
    /// A Euclidean product is held to its target again when its prices fall below this share of its
    /// penalty.
    double least_giving_share = 0.3;
    /// Until then it gives way by this power of that share. A higher one would overshoot.
    double tightening = 4;
    /// Prices that have to go further than this signal follow a narrow valley, and crawl.
    double far_signal = 5;
    /// A pass has stalled after so many rounds that have not gained this share.
    std::size_t patience = 15;
    double least_gain = 0.1;
  } newton;

  struct {
    /// From pass to pass the scale grows by this factor or up to twice that. Faster, and the last
    /// prices are no start any more.
    double growth = 3;
    double free_growth = 30; ///< Where there are no prices to find.
    /// Beyond this signal an answer's rounding would break a limit.
    double most_signal = 1e6;
    /// The estimate of what is left lies about so many times above the truth.
    double rest_factor = 20;
    double relaxed_rest_factor = 100; ///< Patterns lose more than that anyway.
    /// The share of the gap that is not worth another round or another try.
    double gap_share = 0.05;
  } passes;

  struct {
    /// Without money, a kW of change costs so little that it only breaks ties.
    double departure_price = 1e-3;
    /// Of the prices' spread: what convex units ask for making room.
    double first_stiffness = 0.3;
    /// After a change of products, so many of the others adapt. All would take five times as long.
    double adapting_probability = 0.2;
    /// Restarts times the units that switch, which bounds their time.
    std::size_t restart_budget = 2000;
  } turns;

  struct {
    /// The share of the members that move falls from the first to the last while they are sorted.
    /// Each unit can then move about three times.
    double first_share = 0.3;
    double last_share = 0.02;
    double sorting_scale =
        5; ///< The signal for the prices' spread, at which one pass follows a move.
    /// Units never all move, since each counted on the others staying.
    double most_probability = 0.5;
    double least_moves = 1; ///< On average.
  } moves;

  /// Units join, and limits make room, for this multiple of what is missing, as not all of it fits.
  double surplus = 1.5;

  std::size_t patience = 2;      ///< Tries without a gain, after which a stage ends.
  std::size_t most_tries = 6;    ///< Of any remedy: a smaller scale, a restart, a repair.
  std::size_t most_steps = 30;   ///< Of any stage: its solves, passes, turns or moves.
  std::size_t most_rounds = 100; ///< Of a pass.

  /// Overloads and values within this share count as equal, since they are sums of rounded answers.
  double tie_share = 1e-6;
  /// A try has to lower an overload or a value by this share to be worth another.
  double least_gain = 1e-3;
  /// A loose bound counts only up to this share of the turnover.
  double widest_gap = 0.02;
  /// A penalty counts as due if the gap is less than this share of it.
  double proven_share = 0.01;
  /// Flat prices still have this share of the highest one as their spread, and a fleet that hardly
  /// trades this share of an interval at full power as its turnover.
  double least_scale = 0.02;
};

inline constexpr dispatch_parameters dispatch_rules{};

} // namespace cohort::core
