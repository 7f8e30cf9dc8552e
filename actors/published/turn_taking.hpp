#pragma once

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
  wave_queue held_;
  rating best_;
  std::size_t fruitless_ = 0; ///< The decisions since that was found.
};

} // namespace cohort::core::published
