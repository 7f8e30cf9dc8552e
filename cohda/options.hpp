#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

namespace cohort {

enum class protocol_kind { scalable, published };

/// A Watts-Strogatz graph: a ring lattice, some of whose edges lead to a random agent instead.
struct overlay_shape {
  std::size_t neighbours = 4; ///< The mean degree: even, and at least 2.
  double rewiring = 0.2;      ///< The chance that an edge is moved, 0 to 1.
};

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
};

} // namespace cohort
