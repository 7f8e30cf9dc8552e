#pragma once

#include "models/random.hpp"
#include "search/options.hpp"

#include <vector>

namespace cohort::core {

/// For each agent, the agents that it sends its memory to.
using overlay = std::vector<std::vector<std::size_t>>;

/// A Watts-Strogatz graph that is always connected. Every edge goes both ways.
overlay small_world(std::size_t agents, const overlay_shape& shape, random_stream random);

/// The overlay of any kind. Every edge goes both ways.
overlay make_overlay(std::size_t agents, const overlay_shape& shape, random_stream random);

/// Each agent sends only to the next. One memory is then under way at a time, so the outcome does
/// not depend on the order in which actors run.
overlay one_way_ring(std::size_t agents);

/// The agents, ascending, that are not in the largest part that hangs together.
std::vector<std::size_t> cut_off(const overlay& links);

} // namespace cohort::core
