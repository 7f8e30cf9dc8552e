#pragma once

#include <algorithm>
#include <cstddef>

namespace cohort::core {

/// A wave is a share of some number of agents, and at least one.
struct wave_share {
  std::size_t one_in = 1;
  std::size_t most = 1;

  std::size_t of(std::size_t agents) const {
    return std::clamp<std::size_t>(agents / one_in, 1, most);
  }
};

/// The constants of the search. What users choose stands in `options`.
struct search_parameters {
  struct {
    /// A relay within a cell is serial, so small cells keep many cores busy. Each still needs
    /// enough units of every type to supply its share of each product.
    std::size_t most_agents = 64;
    /// Bounds the sums that one cell merges in a row, at three levels for 100,000 units.
    std::size_t most_branches = 16;
    /// Up to so many cells, all agents sample at the start. A larger fleet has enough cells for
    /// every core, and may never need some of its agents.
    std::size_t most_prepared_early = 4;
  } cells;

  struct {
    /// A new inner candidate must gain this share of the value, over the group's size. A continuous
    /// search would never end otherwise.
    double least_inner_gain = 1e-3;
    /// It must also gain this share of the target, as less is rounding.
    double inner_rounding = 1e-12;
    /// The same for an outer candidate. Its choices are discrete, so it only excludes rounding.
    double least_outer_gain = 1e-6;
    /// Probes that an agent remembers for each product: those of its last few decisions.
    std::size_t recalled_probes = 16;
    /// Bounds their schedules too. A large coalition is hardly ever asked for twice.
    std::size_t recalled_members = 512;
  } cohda;

  /// How many agents of one COHDA decide side by side, in the fixed order. Those of one wave do not
  /// hear each other, so a wider wave keeps more cores busy and takes more decisions in all.
  struct {
    /// A smaller group's wave takes less time than handing it to other threads would.
    std::size_t least_large_group = 256;
    /// On one thread width gains nothing, but a single token would follow one line of search only.
    std::size_t small_width = 2;
    wave_share large_group{.one_in = 12, .most = 128};
    /// Of the outer decisions since the last that found a better candidate.
    wave_share fruitless{.one_in = 8, .most = 32};
    /// Among more turns than this, it hardly matters which starts last.
    std::size_t most_sorted_turns = 16;
  } waves;

  /// How a re-plan finds the few units that step in.
  struct {
    /// So many are asked for a bid at first, and then as many again. The best of them are nearly
    /// the fleet's best.
    std::size_t first_asked = 128;
    /// Bids overlap, so each counts as this much of itself.
    double trusted_share = 0.8;
    /// It takes a few to meet a gap exactly, however small it is.
    std::size_t least_joining = 3;
    /// A round that leaves more than this of what was missing has stalled.
    double most_left = 0.5;
    /// After so many stalls, all units negotiate.
    std::size_t patience = 4;
    /// No unit moves for less than this share of what is missing.
    double least_gain = 0.01;
    /// Nor for a hundredth of a cent.
    double least_gain_eur = 1e-4;
    /// A schedule is the natural one if the squares of their differences in kW add up to less.
    double least_departure = 1e-8;
    /// If units get nearer to their natural schedules by this share, something must have changed.
    double telling_share = 0.5;
  } repair;

  struct {
    /// A response or a move must gain this share, or rounding would keep agents changing.
    double least_gain = 1e-9;
    /// Bounds a probe, so that a turn tries many moves and not one for long.
    std::size_t decodes_for_each_member = 4;
    /// Many quick probes find more than a few thorough ones, but some patterns need those.
    double thorough_probability = 0.2;
    /// Beyond a gap of this many of the agent's own schedules the distance is nearly linear. The
    /// agents' best responses are then independent, and a probe can add nothing.
    double far_gap = 4;
    /// A restart needs only one probe and keeps the coalitions, so it is drawn most often.
    double restart_probability = 0.4;
    /// An exchange keeps both coalitions' sizes, and a plain join changes them. Both are needed.
    double exchange_probability = 0.5;
    /// Half of the joins open by overshooting the gap, so that the others have to make room.
    double overshoot_probability = 0.5;
    /// That target is so many times the agent's own schedule, which puts it out of reach.
    double overshoot = 2;
  } moves;

  struct {
    /// A relay across the cells is serial, and its memory grows with its route.
    std::size_t longest_route = 256;
    /// Each further route that runs side by side gets a smaller share of the gaps to work on.
    std::size_t most_routes = 64;
    /// Laps of a relay in a cell: one to choose, and one to adapt to the others' choices.
    std::size_t short_laps = 2;
    /// Laps of a relay that has to close the gaps, or to lower costs.
    std::size_t long_laps = 4;
    /// Laps of a relay that is mostly probes. It takes at most `short_laps` of the longest route.
    std::size_t probing_laps = 16;
    /// A relay ends after a lap that gains less than this share, as the next stage gains faster.
    double least_lap_gain = 0.05;
    /// The same in the cells and across them after the Lagrangian bound. An oversold fleet's value
    /// is mostly out of reach, so all gains are small shares of it.
    double least_polish_lap_gain = 0.01;
    double least_final_lap_gain = 0.001;
  } relays;

  /// A stage is repeated while a pass gains its share of the value. Later stages have fewer
  /// alternatives, so they settle for less.
  struct {
    double quick_gain = 0.5;
    double offer_gain = 0.1;
    std::size_t offer_patience = 2; ///< Offers are taken at random, so one pass may miss.
    double thorough_gain = 0.1;
    double cost_gain = 0.02;
    double probing_gain = 0.02;
    /// Looking a schedule up takes a hundredth of the time of searching a model.
    double probing_gain_of_lists = 0.004;
    /// Costs can always be lowered a little more, so they have to gain more than a gap.
    double probing_gain_with_costs = 0.1;
    /// Passes without a gain before probing ends. Its moves are random, so one pass may miss.
    std::size_t probing_patience = 4;
    /// In a fleet of up to so many cells every single move can lead uphill while a better plan
    /// exists, so it ends with threshold accepting.
    std::size_t most_cells_for_uphill = 2;
    /// The share of the value that an uphill move may lose at first.
    double acceptance_threshold = 0.3;
    std::size_t uphill_patience = 2;
    std::size_t uphill_patience_of_lists = 8; ///< Their passes are cheap.
  } stages;

  struct {
    /// A product that misses less than this share is not oversold, so one round is enough.
    double least_miss = 0.01;
    /// Rounds times units, which bounds the time, within the limits below.
    std::size_t most_answers = 300'000;
    std::size_t least_rounds = 30; ///< The recovered primal has to forget its first answers.
    std::size_t most_rounds = 300; ///< Supergradient steps gain little beyond this.
    /// An agent adopts an answer at least this often, so the recovered primal mixes about ten.
    double least_adoption_probability = 0.1;
    /// A rise or a duality gap below this share of the value does not count.
    double least_rise = 1e-4;
    /// Rounds without a rise before the step is halved (Held and Karp's rule).
    std::size_t patience = 4;
    double least_step_scale = 0.01; ///< Shorter steps no longer move the bound.
    /// The recovered primal is tried where the bound explains this share of the value.
    double oversold = 0.5;
    /// Intervals that miss less than this share of the worst one are not named as short.
    double least_shortage = 0.02;
  } bound;

  struct {
    /// An offer answers this signal, which switches a unit where the price is high and leaves the
    /// rest of its schedule alone. It is less where the gap is narrower than that.
    double signal = 2;
    /// A convex unit's schedule is fitted afterwards anyway, so it offers the most that it can
    /// earn.
    double convex_signal = 1000;
    /// Offers for this multiple of the gap are taken, so that the members end off their limits.
    double surplus = 2;
    /// At least so many are taken on average, as one may not be enough for a small gap.
    double least_taken = 2;
    /// Members never all take theirs, since each counted on the others staying.
    double most_probability = 0.5;
    /// Gaps below this share of the largest, and gains below this share of a unit, do not count.
    double trifle = 1e-3;
    /// Among more unmet products than this, a unit tries only about so many, drawn at random.
    double most_tried = 8;
  } offers;

  /// The agents aim a little below the tolerance, as the plan's sums are rounded in another order.
  double tolerance_margin = 0.99;
  /// Where all units are planned, the search for coalitions gets this share of a time limit.
  double coalitions_time_share = 0.5;

  /// Members step out at the end if all such together supply less than this share of an allowance.
  double idle_share = 1e-4;
};

inline constexpr search_parameters parameters{};

} // namespace cohort::core
