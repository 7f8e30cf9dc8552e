#pragma once

#include "search/prices/dual_ascent.hpp"

// The part of the dispatch in which the agents change products. Each takes the option in which it
// would make most at the present prices, with a chance that grows with its regret.

namespace cohort::core {

/// For products that are met. A coalition that can only just supply its product has many right
/// prices, and none of them shows who should replace whom. So the products may be missed for a
/// while, at prices that follow the miss, while fewer and fewer units move. Then units join until
/// they are met again.
routine sort_members(dual_ascent& solver);

/// Moves from the incumbent, each kept only if it wins. Together the units aim at a share of the
/// gap, which follows their success.
routine move_members(dual_ascent& solver);

} // namespace cohort::core
