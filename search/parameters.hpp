#pragma once

#include <algorithm>
#include <cstddef>

namespace cohort::core {

/// The constants of the search. What users choose stands in `options`.
struct search_parameters {
  struct {
    /// A relay within a cell is serial, so small cells keep many cores busy. Each still needs
    /// enough units of every type to supply its share of each product.
    std::size_t most_agents = 64;
    /// Bounds the sums that one cell merges in a row, at three levels for 100,000 units.
    std::size_t most_branches = 16;
  } cells;

  struct {
    /// A new inner candidate must gain this share of the value, over the group's size. A continuous
    /// search would never end otherwise.
    double least_inner_gain = 1e-3;
    /// An agent recalls the values of so many probes for each product: its last few decisions'.
    std::size_t recalled_probes = 16;
    /// Lineups without the agent that it probes side by side. Two poor ones rule out every option.
    std::size_t first_probes = 2;
  } cohda;

  /// How many agents of one COHDA decide side by side, in the fixed order. Those of one wave do not
  /// hear each other, so a wider wave keeps more cores busy and takes more decisions in all.
  struct {
    /// A smaller group's wave takes less time than handing it to other threads would.
    std::size_t least_large_group = 256;
    /// On one thread width gains nothing, but a single token would follow one line of search only.
    std::size_t small_width = 2;
    /// Any other wave is a share of its group, or of the outer decisions since the last that found
    /// a better candidate.
    std::size_t one_in = 12;
    std::size_t widest = 128;

    std::size_t width_for(std::size_t agents) const {
      return std::clamp<std::size_t>(agents / one_in, 1, widest);
    }
  } waves;

  /// How a re-plan finds the few units that step in.
  struct {
    /// So many are asked to bid at first. The best of them are nearly the fleet's best.
    double first_asked = 128;
    /// Bids overlap, so each counts as this share of itself. A gain of this share is a clear one.
    double trusted_share = 0.8;
    /// After so many rounds without a clear gain, all units negotiate.
    std::size_t patience = 4;
    /// No unit moves for less than this share of what is missing.
    double least_gain = 0.01;
  } repair;

  struct {
    /// Bounds a probe, so that a turn tries many moves and not one for long.
    std::size_t decodes_for_each_member = 4;
    /// Many quick probes find more than a few thorough ones, but some patterns need those.
    double thorough_probability = 0.2;
    /// A gap of this many of the agent's own schedules is out of its reach. The distance is nearly
    /// linear beyond it, so the agents' best responses are independent and a probe can add nothing.
    double far_gap = 2;
    /// A move is drawn by coin flips: restart or change, exchange or join, overshoot or not.
    double variant_probability = 0.5;
  } moves;

  struct {
    /// A relay across the cells is serial, and its memory grows with its route. A fleet that one
    /// route covers counts as small.
    std::size_t longest_route = 256;
    /// One lap to choose, and one to adapt to the others' choices.
    std::size_t laps = 2;
    /// Laps of a relay that is mostly probes. It takes at most `laps` of the longest route.
    std::size_t probing_laps = 16;
  } relays;

  /// A stage is repeated while a pass gains its share of the value. Later stages have fewer
  /// alternatives, so they settle for less.
  struct {
    double quick_gain = 0.5;
    double gain = 0.1; ///< Also of a relay's lap.
    double last_gain = 0.02;
    /// Offers, probes and supergradient steps may miss, so they get this many tries without a gain.
    std::size_t patience = 3;
    /// A list's probes are cheap, so they get this multiple of the patience, for as much less gain.
    std::size_t list_effort = 3;
    /// The share of the value that an uphill move may lose at first.
    double acceptance_threshold = 0.3;
  } stages;

  struct {
    std::size_t most_rounds = 60; ///< Supergradient steps gain little beyond this.
    double least_rise = 1e-4;     ///< A rise below this share of the value does not count.
    std::size_t mixed_bids = 10;  ///< About so many of the last rounds are in the recovered primal.
  } bound;

  struct {
    /// An offer answers this signal, which switches a unit where the price is high and leaves the
    /// rest of its schedule alone. It is less where the gap is narrower than that.
    double signal = 2;
    /// Among more unmet products than this, a unit tries only about so many, drawn at random.
    double most_tried = 8;
  } offers;

  /// A signal of 1 asks each unit for its full power.
  struct {
    /// A penalty is so many times all that ranks below it. Losses rarely multiply a price by more,
    /// and a larger one would cost digits.
    double rank_factor = 30;
    /// No kW is worth more than so many times the highest price.
    double penalty_from = 10;

    struct {
      /// Equal stores all go from rest to a limit within this, so a longer first step overshoots.
      double first_radius = 1;
      /// A profile's first step may take a unit from one of its limits well past the other.
      double profile_radius = 4;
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
      /// A Euclidean product is held to its target again when its prices fall below this share of
      /// its penalty.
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
      /// The size of a peak charge's level, as a share of that of the units behind it. A smaller
      /// level would hold them back, and a larger one would swing.
      double level_share = 0.1;
      /// The same for the lack that does not count. A peak that is passed is only paid for.
      double tolerance_share = 1e-7;
      /// In a turn, the way from the aimed level to the incumbent's is so many steps long. The last
      /// of three begins just below that level, so that matching it is already dear.
      double steps = 2.5;
      double steepening = 4;    ///< Of each step, and of a period that has held the peak up.
      double tried_share = 0.1; ///< A try aims up to this share below the incumbent's level.
      /// So many tries of a whole small fleet may gain nothing in a row. There are none within this
      /// share of the turnover from the bound.
      std::size_t patience = 12;
      double least_gap = 5e-3;
    } peaks;

    /// A large fleet finds the prices of a rough pass on a sample. Its squared error is about twice
    /// how far the units move, over the sample's units, and so well below `near_share`.
    struct {
      std::size_t units = 1024;
      std::size_t least_stride = 3; ///< A larger sample would save too little.
      std::size_t most_rounds = 15; ///< A sample that needs more is unlike its fleet.
      /// In place of `near_share` for a profile. Nearer, the sample would fit its own few units in
      /// the rows that want next to nothing.
      double profile_share = 6e-4;
      double growth = 2; ///< The scale grows so much faster, as only a pass's end asks all units.
    } sample;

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
      double switching_gap_share = 0.5; ///< Of a pass, where patterns lose more than that anyway.
    } passes;

    struct {
      /// Without money, a kW of change costs so little that it only breaks ties.
      double departure_price = 1e-3;
      /// Of the prices' spread: what convex units ask for making room.
      double first_stiffness = 0.3;
      /// After a change of products, so many of the others adapt. All would take five times as
      /// long.
      double adapting_probability = 0.2;
      /// A round of turns has to gain so many times the allowed gap, as calm may cost more anyway.
      double least_gain = 3;
      double overload_factor = 1e4; ///< Of a limit's penalty in the last turns, while it is passed.
    } turns;

    struct {
      /// Members are sorted in so many rounds over the root of the narrowest coupling's units,
      /// since its prices learn only from their turns.
      double sorting_width = 150;
      double least_rounds = 5;
      double most_rounds = 24;
      /// The signal for the prices' spread grows from the first to that times the same root. A unit
      /// that moves further than the prices have been learnt for chooses wrongly.
      double first_signal = 3;
      double least_last_signal = 20;
      double most_signal = 81;
      double running_share = 0.3; ///< The signal that a mean unit's full power moves a row's by.
      /// The same for the largest unit. Far beyond it, the prices would swing ever wider.
      double most_running_signal = 3;
      std::size_t most_sorts = 4;
      double sorted_gap = 10;      ///< So many times the allowed gap is not worth another.
      double finishing_signal = 9; ///< Of the exact pass that follows.
      /// Units never all move, since each counted on the others staying.
      double most_probability = 0.5;
      double least_moves = 1; ///< On average.
    } moves;

    /// Units join, and limits make room, for this multiple of what is missing, as not all of it
    /// fits.
    double surplus = 1.5;

    std::size_t patience = 2;      ///< Tries without a gain, after which a stage ends.
    std::size_t most_tries = 6;    ///< Of any remedy: a smaller scale, a restart, a repair.
    std::size_t most_steps = 30;   ///< Of any stage: its solves, passes, turns or moves.
    std::size_t most_rounds = 100; ///< Of a pass.

    /// Overloads and values within this share count as equal, since they are sums of rounded
    /// answers.
    double tie_share = 1e-6;
    /// A try has to lower an overload or a value by this share to be worth another.
    double least_gain = 1e-3;
    /// A loose bound counts only up to this share of the turnover.
    double widest_gap = 0.02;
    /// A penalty counts as due if the gap is less than this share of it.
    double proven_share = 0.01;
    /// Flat prices still have this share of the highest one as their spread, and a fleet that
    /// hardly trades this share of an interval at full power as its turnover.
    double least_scale = 0.02;
  } prices;

  /// Where the limits cannot be kept with every target met. The dearest lack has the price 1.
  struct {
    /// The last kWh of a need costs this share more than the first. That evens the shares, and is
    /// less than a store loses by passing energy on, so the least is lacking in all.
    double steepness = 0.05;
    /// A priority's price is so many times the next lower one's, which is more than any losses.
    double priority_factor = 10;
    double widest_prices = 100; ///< Many priorities share this range, as more would cost digits.
    double limit_price = 100;   ///< Of passing a limit that is to be kept.
    /// The passes end at this signal for the least difference between prices that matters.
    double last_signal = 100;
    double flat_signal = 3000; ///< The same for a connection's whole flow as its overload.
    double growth = 5;         ///< Of the scale, from pass to pass.
    /// An overload below this share of the flow is what the passes have left, and is not due.
    double least_overload = 1e-5;
    double tie_share = 3e-6;     ///< Overloads or lacks within this share count as equal.
    std::size_t most_depths = 8; ///< A deeper grid is flattened in so many bands of depths.
    /// In a turn, a kW over counts so many times that of the connection which it is behind.
    double inner_factor = 4;
    /// With more units that switch, those that can pause get no dynamic programming.
    std::size_t most_thorough = 256;
    /// With fewer, turns are so quick that they need not first be shown to be in vain.
    std::size_t least_tested = 32;
    /// These two are tries times the units that switch, which bounds their time.
    std::size_t shaking_budget = 600;
    std::size_t evening_budget = 10'000;
    std::size_t shaking_patience = 15;
    double even_share = 0.01; ///< A unit that is within this share of its need is at its goal.
  } relief;

  /// The probes of the dispatch.
  struct {
    /// A fleet gets at most so many. That falls with the square of its units beyond a small fleet,
    /// and with its intervals beyond a short horizon.
    double most = 1400;
    double small_fleet = 32;
    double short_horizon = 12;
    /// So many probes for each unit may gain nothing in a row, from the full gap on. The gap is a
    /// share of the turnover, and below the least there are no probes.
    double patience = 3;
    double overload_factor = 4; ///< Before targets give way to a limit.
    double least_gap = 1e-3;
    double full_gap = 0.05;
    /// A mate's chance to be in a group is 1 for each connection that it shares with the agent, and
    /// this for a product that the move touches,
    double member_weight = 3;
    double outsider_weight = 0.5; ///< or this if it could join one.
    /// Of a move that changes much at once. Such moves seldom win, but find what no other does.
    double wide_probability = 0.25;
    /// While a product is missed or the gap is full, so many rounds look only for a clear gain, for
    /// each that takes any. They solve hardly a move, and so count as one together. A clear gain is
    /// a share of the value, or half of that share of the group's turnover.
    std::size_t seeking_rounds = 4;
    double clear_gain = 0.02;
    double push = 5;                ///< Times the highest price, which no unit resists.
    double doublings = 3;           ///< By which stiffnesses and noise are scattered.
    std::size_t laps = 4;           ///< Of turns, in one probe.
    std::size_t glance_rounds = 10; ///< Prices reach their size within so many,
    double glance_signal = 5;       ///< at this signal for their spread.
  } probes;

  struct {
    double start_share = 1e-3; ///< Of its turnover: what a unit may pay for fewer starts.
    /// A start is priced as if only one in so many could be spared, and then as if all could.
    double start_step = 4;
    double gap_share = 0.25;  ///< Of `cost_gap`: what a round that breaks ties may cost.
    double kink_share = 1e-4; ///< A flow within this share of a unit's power is at a kink.
    /// With this signal a store takes a roof's share and its own in one pass. The scale, over that
    /// of the prices' spread, is so large that it only breaks ties.
    double hoarding_signal = 16;
    double hoarding_scale = 4000;
  } calm;

  /// A change must gain this share of what it is measured against, as less may be rounding.
  double least_gain = 1e-9;
  /// A gap below this share of the product or of its largest gap does not count, and neither does
  /// an offer that gains less than this share of its unit's size.
  double negligible_share = 0.01;
  /// The agents leave this share of the tolerance unused. The plan's sums are rounded in another
  /// order, and members that supply next to nothing step out at the end.
  double tolerance_margin = 0.01;
  /// Where all units are planned, the search for coalitions gets this share of a time limit.
  double coalitions_time_share = 0.5;
};

inline constexpr search_parameters parameters{};

} // namespace cohort::core
