#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace cohort::core {

enum class protocol_kind { scalable, published };

/// Whether the messages of the published protocol arrive in an order that repeats, or as they come.
enum class message_order { fixed, free };

enum class overlay_kind { small_world, ring, complete, given };

/// Who sends to whom under the published protocol. A small world is a Watts-Strogatz graph: a ring
/// lattice, some of whose edges lead to a random agent instead.
struct overlay_shape {
  std::size_t neighbours = 4; ///< A small world's mean degree: even, and at least 2.
  double rewiring = 0.2;      ///< The chance that one of its edges is moved, 0 to 1.
  overlay_kind kind = overlay_kind::small_world;
  /// If the kind is `given`: pairs of units, which connect them all.
  std::vector<std::pair<std::size_t, std::size_t>> edges{};
};

struct drop_out {
  std::size_t unit_index = 0;
  std::size_t tick = 0;
};

/// What happens to the messages between agents, and to the units, in a simulation.
struct simulation_terms {
  std::size_t max_ticks = 100'000;
  std::size_t delay = 0;  ///< A message takes from 0 to this many ticks.
  double duplication = 0; ///< The chance that it arrives twice.
  double reordering = 0;  ///< The chance that it is held back, so that later ones overtake it.
  double loss = 0;        ///< The chance that it does not arrive.
  std::vector<drop_out> drop_outs{}; ///< No unit twice, and not every unit.
};

/// The parts of the scalable protocol that can be switched off.
enum class search_stage { relays, prices, offers, bound, probes };

/// How a problem is negotiated.
struct options {
  std::uint64_t seed = 1;
  std::size_t threads = 0; ///< 0 takes every core.
  std::optional<double> time_limit_s;
  protocol_kind protocol = protocol_kind::scalable;
  std::string decoder = "auto"; ///< One of decoder_names().
  overlay_shape overlay;
  std::size_t group_size = 6; ///< The most members in a probe of the scalable protocol, from 2.
  std::size_t samples = 2000; ///< Schedules drawn for a unit whose decoder works on samples.
  double tolerance = 1e-6;    ///< A product is met when at most this share of its size is missing.
  bool simulate = false;      ///< Run in ticks, and record a trace.
  simulation_terms simulation;
  double gap = 1e-3; ///< The search ends when the value is within this share of its lower bound.
  std::vector<search_stage> skipped{};
  /// The search for a lower cost ends within this share of the turnover from its bound.
  double cost_gap = 1e-4;
  message_order order = message_order::fixed;

  bool runs(search_stage stage) const { return std::ranges::count(skipped, stage) == 0; }
};

} // namespace cohort::core
