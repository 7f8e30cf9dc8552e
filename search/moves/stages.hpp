#pragma once

#include "search/prices/dual_ascent.hpp"

// The stages of the dispatch in which the agents change their patterns, or their products.

namespace cohort::core {

/// Turns and solves in alternation, from the trial on, while that pays. The trial is then the
/// incumbent.
routine switch_patterns(dual_ascent& solver, bool scatters = false);

/// A probe's group cannot lower a peak that all others fill up to. So in a small fleet all units
/// take turns again, each time under a level that is drawn below the best plan's.
routine lower_peaks(dual_ascent& solver);

/// A limit that is kept at a penalty stands in the way of some other row. So it is tightened by a
/// multiple of its share of the remaining violation.
double room_kw(const plan_score& trial);

/// The next turns count every limit in full. While the best plan overloads, they count far more
/// than that, as a large unit may have to switch for a few watts.
void harden_turns(dual_ascent& solver);

/// One round of turns for the units that have just changed products, and for a random part of the
/// others. With `is_hard` it counts every limit in full.
routine adapt_patterns(dual_ascent& solver, bool is_hard, std::size_t& changed);

/// For products that are met. A coalition that can only just supply its product has many right
/// prices, and none of them shows who should replace whom. So for some rounds the units choose
/// their products one after the other, at prices that follow what the rows lack. A solve then makes
/// the rows hold again, and units join where it cannot.
routine sort_members(dual_ascent& solver);

/// For products that the incumbent misses: units join and leave by their regrets, while that gains.
routine recruit_members(dual_ascent& solver);

/// Rounds of probes from the incumbent, while they gain. A large fleet is nearly convex, and gets
/// few probes or none.
routine probe_groups(dual_ascent& solver, std::size_t units);

/// Each unit takes a calmer schedule at nearly the same cost: fewer starts, early charging, steady
/// power and no dust. Where roofs are curtailed, a pass in between lets the stores take that
/// energy.
routine calm_down(dual_ascent& solver);

} // namespace cohort::core
