#pragma once

// Options and problems for tests that run a whole negotiation.

#include "actors/runtime/sanitizer_hints.hpp"
#include "problem/plan.hpp"
#include "search/options.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

#include <algorithm>

namespace cohort::core::fleets {

/// A thread count. It is high only under ThreadSanitizer: under the other sanitizers, idle workers
/// that poll would starve the busy ones.
inline constexpr std::size_t many = sanitizer_hints::active ? 16 : 3;

/// Noise never meets a product exactly. This ends the search before its long last stages.
inline options roughly(options how, double tolerance) {
  how.tolerance = tolerance;
  return how;
}

inline options with(protocol_kind protocol, std::uint64_t seed = 1, std::size_t threads = many) {
  options how;
  how.protocol = protocol;
  how.seed = seed;
  how.threads = threads;
  return how;
}

inline options each_protocol(std::size_t threads = 1) {
  return with(GENERATE(protocol_kind::scalable, protocol_kind::published), 1, threads);
}

/// It also requires that no fault of the solver had to be covered.
inline bool complete_and_feasible(const problem& task, const plan& result) {
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (check_placement(task, task.units[u], result.placements.at(u)))
      return false;
  return result.stats.replaced_answers == 0 && result.stats.dropped_bounds == 0;
}

inline problem noisy_tables(std::size_t units, double kw_a_unit) {
  random_stream random{3};
  std::vector<shared_model> models(units);
  std::ranges::generate(models, [&] { return table(random_rows(30, 8, random)); });
  const double kw = kw_a_unit * static_cast<double>(units) / 2;
  return problem_of({block(0, 4, kw), block(4, 8, kw)}, models);
}

} // namespace cohort::core::fleets
