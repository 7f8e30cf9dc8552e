#pragma once

#include "actors/runtime/envelope.hpp"

namespace cohort::core {

/// Holds back the memories of one COHDA, and lets its agents have them in waves. Those that have
/// been sent the best candidate go first, and among them those that have waited longest since they
/// last decided. An agent that has only outdated news waits until better news overtakes it, which
/// spares most of the decisions that any blind order takes.
class wave_queue {
public:
  /// The envelope must have a `gossip` tag.
  void hold(envelope mail);

  bool empty() const { return waiting_.empty(); }

  /// The best candidate that is waiting, and how many agents it is waiting for.
  std::pair<rating, std::size_t> best_news() const;

  /// Appends all the mail of up to `width` agents, one agent's after the other's.
  void release(std::size_t width, std::vector<envelope>& wave);

  /// For another COHDA. It must be empty.
  void restart() { waves_at_start_ = waves_; }

private:
  struct seat {
    std::vector<envelope> mail;
    std::size_t last_wave = 0;
    std::size_t place = 0; ///< In `waiting_`, while it has mail.
  };

  struct claim {
    rating best;
    std::size_t last_wave = 0;
    std::size_t index = 0;
  };

  std::vector<seat> seats_;
  std::vector<claim> waiting_;
  std::size_t waves_ = 0;
  std::size_t waves_at_start_ = 0;
};

} // namespace cohort::core
