#pragma once

#include <cstddef>

namespace cohort::core {

/// The constants of the dispatch. A signal of 1 asks each unit for its full power.
struct dispatch_parameters {
  struct {
    /// Of the highest price, so that a flat one still has a scale.
    double least_spread = 0.02;
    /// A penalty is so many times all that ranks below it. Losses rarely multiply a price by more,
    /// and a larger one would cost digits.
    double rank_factor = 30;
    /// How often both penalties may be raised by that again.
    std::size_t most_raises = 2;
    /// No kW is worth more than so many times the highest price.
    double penalty_from = 10;
  } prices;

  struct {
    /// Equal stores all go from rest to a limit within this, so a longer first step overshoots.
    double first_radius = 1;
    /// The share of the fleet's mean lack that damps a block that is right by now.
    double fleet_damping = 0.02;
    /// The earlier rounds' share in the derivative. It keeps a step from falling off a kink again.
    double smoothing = 0.45;
    /// That share fades once a round leaves less than this share of the lack.
    double fading_from = 0.5;
    /// A store's stretch is forgotten once its weight in the derivative is below this share.
    double faded_share = 0.01;
    /// Each solve holds more prices at their kinks. Further ones save no rounds.
    std::size_t most_solves = 3;

    /// A rough pass ends when the squared lack is this share of how far the units have moved.
    double near_share = 0.02;
    /// An exact one uses this share of the rounding that a limit allows,
    double rounding_share = 0.25;
    /// this share of the deviation of a product that is too dear to meet,
    double gap_share = 1e-4;
    /// and a soft one this share of a product.
    double soft_share = 0.003;
    /// A Euclidean product is held to its target again when its prices fall below this share of its
    /// penalty.
    double least_giving_share = 0.3;
    double first_giving_share = 0.99; ///< It gives way from a pass's start if the last ended there.
    double tightening =
        4; ///< A higher power of their share would throw the prices past the penalty.
    /// Prices that have to go further than this signal follow a narrow valley, and crawl.
    double far_signal = 5;

    /// A pass has stalled after so many rounds that have not gained this share.
    std::size_t patience = 15;
    double least_gain = 0.1;
    std::size_t most_rounds = 100;
  } newton;

  struct {
    /// The signal for the prices' spread in the first pass. It moves each unit about once.
    double first_scale = 1;
    /// From pass to pass the scale grows by between these factors. Faster, and the last prices are
    /// no start any more.
    double least_growth = 3;
    double most_growth = 6;
    double free_growth = 30; ///< Where there are no prices to find.
    /// It shrinks by this where the prices have far to go, as to a penalty.
    double shrinkage = 10;
    std::size_t most_shrinkages = 8;
    /// Beyond this signal an answer's rounding would break a limit.
    double most_signal = 1e6;

    /// The estimate of what is left lies about so many times above the truth.
    double rest_factor = 20;
    double relaxed_rest_factor = 100; ///< Patterns lose more than that anyway.
    /// Each refinement leaves so many times less, and they end when one gains less than this share.
    double refinement = 4;
    double least_refinement_gain = 0.05;
    std::size_t most_refinements = 6;
    /// The share of the allowed gap that prices of limits with room to spare may cost.
    double waste_share = 0.1;

    std::size_t most_passes = 30;
    std::size_t most_setbacks = 5; ///< Passes that stall, each followed by one at a smaller scale.
  } passes;

  struct {
    /// Lighter schedules add only to the derivative's diagonal, so a long list stays cheap.
    double least_coupled_weight = 0.004;
  } blends;

  struct {
    /// Without money, a kW of change costs so little that it only breaks ties.
    double departure_price = 1e-3;
    /// Of the prices' spread: what convex units ask for making room.
    double first_stiffness = 0.3;
    /// A row gets stiffer by these where its price is a penalty, and where it is overloaded itself.
    double growth = 2;
    double overload_growth = 4;
    /// Prices under fixed patterns jump, so the guides follow them only by this share.
    double guide_share = 0.5;
    /// After a change of products, so many of the others adapt. All would take five times as long.
    double adapting_probability = 0.2;
    /// Enough for a stiffness to reach a penalty, and for the last tries from the incumbent.
    std::size_t most_tries = 24;
    std::size_t most_hard_tries = 6;
    std::size_t patience = 2;
    /// While a limit or a product is missed, the turns start over with random stiffness. They give
    /// up after so many starts without a gain, or when the starts times the units reach the budget.
    std::size_t restart_patience = 6;
    std::size_t restart_budget = 2000;
    double restart_scatter =
        4; ///< The largest factor on a row's stiffness, and its inverse the least.
    /// A binding limit is tightened by this factor times its share of the remaining violation.
    double room_factor = 1.5;
  } turns;

  struct {
    /// The share of the members that move falls from the first to the last in so many steps. Each
    /// unit can then move about three times.
    double first_share = 0.3;
    double last_share = 0.02;
    std::size_t steps = 30;
    double least_moves = 0.5;
    double scale = 5; ///< The signal for the prices' spread, at which one pass follows a step.
    /// The products' prices follow their miss only by this share, or they would swing with the
    /// moves.
    double anchor_share = 0.5;
    /// Units join for this multiple of the miss, as not all of their power fits.
    double repair_surplus = 1.5;
    std::size_t most_repairs = 6;
  } sorting;

  struct {
    /// Units never all move, since each counted on the others staying.
    double most_probability = 0.5;
    double least_moves = 1.5; ///< On average.
    /// The share of the gap that the moves aim at, and how it follows a win and a loss.
    double first_share = 1;
    double most_share = 4;
    double growth = 1.5;
    double shrinkage = 3;
    std::size_t most_tries = 100;
    std::size_t patience = 4; ///< Moves are random, so one may miss.
  } moves;

  /// Overloads and values within this share count as equal, since they are sums of rounded answers.
  double tie_share = 1e-6;
  /// A try has to lower an overload or a value by this share to be worth another,
  double least_gain = 1e-3;
  /// or the cost by this share of the gap. A loose bound counts only up to a share of the turnover.
  double tolerance_share = 0.05;
  double widest_gap = 0.02;
  /// A penalty counts as due if the gap is less than this share of it.
  double proven_share = 0.01;
  /// Below this a bound's allowance for rounding is in the way.
  double least_cost_gap = 1e-7;
  /// A fleet that hardly trades is measured against this share of an interval at full power.
  double least_turnover = 0.01;
};

inline constexpr dispatch_parameters dispatch_rules{};

} // namespace cohort::core
