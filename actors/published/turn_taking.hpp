#pragma once

#include "actors/runtime/envelope.hpp"
#include "actors/runtime/wave_queue.hpp"

namespace cohort::core::published {

/// Lets the agents of the published protocol decide a wave at a time, each wave after the probes of
/// the one before. While decisions keep finding better candidates a wave is one agent, as a second
/// would probe coalitions that are about to change. The longer none is found, the wider the waves.
class turn_taking {
public:
  /// Takes the agents' memories out of a superstep. If nothing else is left, the next wave begins.
  void sort(std::vector<envelope>& superstep);

private:
  /// In this order hardly an agent falls idle before the end, so the planner would have nothing to
  /// show. It hears of the best candidate now and then, by count, so that a run repeats.
  void keep_planner_informed(const envelope& mail);

  wave_queue<envelope> held_{0};
  rating best_;
  std::size_t fruitless_ = 0; ///< The decisions since that was found.
  std::size_t memories_ = 0;
};

} // namespace cohort::core::published
