#pragma once

#include "search/prices/dual_ascent.hpp"

// The stages of the dispatch in which the agents change their patterns, or their products.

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

/// For products that are met. A coalition that can only just supply its product has many right
/// prices, and none of them shows who should replace whom. So the products may be missed for a
/// while, at prices that follow the miss, while fewer and fewer units move. Then units join until
/// they are met again.
routine sort_members(dual_ascent& solver);

/// Moves from the incumbent, each kept only if it wins. Together the units aim at a share of the
/// gap, which follows their success.
routine move_members(dual_ascent& solver);

} // namespace cohort::core
