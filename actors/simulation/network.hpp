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
          std::shared_ptr<observer> watcher, std::shared_ptr<probed_values> probed);

  /// Takes the envelopes that travel out of a superstep. If none is left, the next turn begins.
  void sort(std::vector<envelope>& superstep);

  /// These two draw a fault of the link.
  bool loses(const envelope& mail) { return happens(terms_.loss, mail); }
  bool doubles(const envelope& mail) { return happens(terms_.duplication, mail); }

  /// Delivers what an agent sends in the next tick at the earliest, so that all agents take their
  /// turns of a tick side by side.
  void carry(envelope mail);

  /// Delivers a token over a link that repeats what is lost, and discards what is doubled. The
  /// agents take their turns one by one as it reaches them, so it can make a whole lap in a tick.
  void carry_reliably(envelope mail);

private:
  struct turn {
    std::size_t tick = 0;
    std::uint64_t rank = 0; ///< Turns of one rank go side by side. Units drop out at rank 0.

    auto operator<=>(const turn&) const = default;
  };

  struct packet {
    envelope mail;
    bool lost = false; ///< Its sender finds out at this turn, and sends it again.
  };

  /// Each draws its own faults, so those do not depend on the order in which the agents have sent.
  struct link {
    random_stream faults;
    std::size_t last_arrival = 0;
  };

  link& link_of(const envelope& mail);
  bool happens(double chance, const envelope& mail);
  bool is_cut_short() const { return status_->stop.reason().has_value(); }
  bool take(envelope& mail);
  std::size_t arrival(const envelope& mail, std::size_t earliest);
  turn turn_of(std::size_t unit_index, std::size_t tick) const;
  void begin_turn(std::vector<envelope>& superstep);
  void advance_to(std::size_t tick);

  simulation_terms terms_;
  router route_;
  std::shared_ptr<run_status> status_;
  std::shared_ptr<observer> watcher_;
  std::shared_ptr<probed_values> probed_; ///< It may be null.
  random_stream order_;
  random_stream faults_;
  turn now_;
  std::map<turn, std::vector<packet>> under_way_;
  std::vector<std::size_t> last_turns_; ///< For each unit, the tick.
  /// By sender and receiver. Mail that no agent has sent has no sender.
  std::map<std::pair<std::optional<std::size_t>, std::size_t>, link> links_;
};

} // namespace cohort::core
