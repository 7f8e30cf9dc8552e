#pragma once

#include "search/prices/dual_ascent.hpp"

// The part of the dispatch in which the units that switch choose their patterns, or their rows.

namespace cohort::core {

/// Turns and solves in alternation, from the trial on, while that pays. The trial is then the
/// incumbent.
routine switch_patterns(dual_ascent& solver);

/// The same again and again from the incumbent, while it misses a limit or a product that it might
/// keep. A large fleet is nearly convex, and gets few such starts or none.
routine restart_patterns(dual_ascent& solver);

/// One round of turns for the units that have just changed products, and for a random part of the
/// others. With `is_hard` it counts every limit in full.
routine adapt_patterns(dual_ascent& solver, bool is_hard, std::size_t& changed);

} // namespace cohort::core
