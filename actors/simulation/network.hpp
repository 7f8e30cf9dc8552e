#pragma once

#include "actors/runtime/ordered_dispatcher.hpp"
#include "models/random.hpp"

#include <map>

namespace cohort::core {

class run;

/// The simulated network between the agents, and its clock. It holds back the memories and tours
/// that go to an agent until that agent's turn, of which each has at most one in a tick. All else,
/// such as a probe, is part of a turn and arrives at once.
class network {
public:
  explicit network(run& of);

  /// Takes the letters that travel out of a wave. If none is left, the next turn begins.
  void sort(std::vector<envelope>& superstep);

private:
  struct turn {
    std::size_t tick = 0;
    std::uint64_t rank = 0; ///< Within the tick. Units drop out at rank 0.
    std::size_t unit_index = 0;

    auto operator<=>(const turn&) const = default;
  };

  struct parcel {
    envelope mail;
    bool lost = false; ///< Its sender finds out at this turn, and sends it again.
  };

  bool take(envelope& mail);
  void carry_gossip(envelope mail);
  void carry_tour(envelope mail);
  std::size_t arrival(const envelope& mail);
  turn turn_of(std::size_t unit_index, std::size_t tick) const;
  void begin_turn(std::vector<envelope>& superstep);
  void advance_to(std::size_t tick);

  run& shared_;
  random_stream order_;
  random_stream faults_;
  turn now_;
  std::map<turn, std::vector<parcel>> under_way_;
  std::vector<std::size_t> last_turns_; ///< For each unit, the tick.
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> last_arrivals_; ///< For each link.
};

} // namespace cohort::core
