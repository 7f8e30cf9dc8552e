#pragma once

#include "actors/runtime/envelope.hpp"

namespace cohort::core::published {

/// Lets the agents of the published protocol decide one at a time, the last woken first. Agents
/// that decide side by side do so on memories that are about to be outdated, and their wasted
/// probes cost more than further threads bring.
class turn_taking {
public:
  /// Takes the agents' memories out of a superstep. If nothing else is left, one agent gets its
  /// own.
  void sort(std::vector<envelope>& superstep);

private:
  std::vector<std::vector<envelope>> held_; ///< For each agent that has mail, as they were woken.
};

} // namespace cohort::core::published
