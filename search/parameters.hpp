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
  } bound;

  struct {
    /// An offer answers this signal, which switches a unit where the price is high and leaves the
    /// rest of its schedule alone. It is less where the gap is narrower than that.
    double signal = 2;
    /// Among more unmet products than this, a unit tries only about so many, drawn at random.
    double most_tried = 8;
  } offers;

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
