#pragma once

#include "actors/runtime/envelope.hpp"
#include "actors/runtime/run.hpp"
#include "actors/simulation/observer.hpp"

#include <map>

namespace cohort::core {

/// The simulated network between the agents, and its clock. It holds back the memories and tokens
/// that go to an agent until that agent's turn, of which each has at most one in a tick. All else,
/// such as a probe, is part of a turn and arrives at once.
class network {
public:
  /// A protocol's rule: hands the network a message that travels, or says that it does not.
  using router = bool (*)(network&, envelope&);

  network(const options& how, std::size_t units, router route, std::shared_ptr<run_status> status,
          std::shared_ptr<observer> watcher);

  /// Takes the envelopes that travel out of a superstep. If none is left, the next turn begins.
  void sort(std::vector<envelope>& superstep);

  /// These two draw a fault of the link.
  bool loses(const envelope& mail) { return mail.from_unit && faults_.chance(terms_.loss); }
  bool doubles(const envelope& mail) {
    return mail.from_unit && faults_.chance(terms_.duplication);
  }

  /// Delivers it after a delay.
  void carry(envelope mail);

  /// The same over a link that repeats what is lost, and discards what is doubled. The agents take
  /// their turns in the order in which it reaches them.
  void carry_reliably(envelope mail);

private:
  struct turn {
    std::size_t tick = 0;
    std::uint64_t rank = 0; ///< Within the tick. Units drop out at rank 0.
    std::size_t unit_index = 0;

    auto operator<=>(const turn&) const = default;
  };

  struct packet {
    envelope mail;
    bool lost = false; ///< Its sender finds out at this turn, and sends it again.
  };

  bool is_cut_short() const { return status_->stop.reason().has_value(); }
  bool take(envelope& mail);
  std::size_t arrival(const envelope& mail);
  turn turn_of(std::size_t unit_index, std::size_t tick) const;
  void begin_turn(std::vector<envelope>& superstep);
  void advance_to(std::size_t tick);

  simulation_terms terms_;
  router route_;
  std::shared_ptr<run_status> status_;
  std::shared_ptr<observer> watcher_;
  random_stream order_;
  random_stream faults_;
  turn now_;
  std::map<turn, std::vector<packet>> under_way_;
  std::vector<std::size_t> last_turns_; ///< For each unit, the tick.
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> last_arrivals_; ///< For each link.
};

} // namespace cohort::core
