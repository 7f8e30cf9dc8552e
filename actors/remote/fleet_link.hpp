#pragma once

#include "actors/remote/messages.hpp"
#include "actors/runtime/endpoint.hpp"
#include "config/scenario.hpp"
#include "problem/problem.hpp"

#include <cohort/errors.hpp>

#include <caf/scoped_actor.hpp>

#include <unordered_map>

namespace cohort::core {

/// A process that hosts units: a node, or the planner itself.
struct peer {
  std::string address; ///< Empty for the planner.
  host_actor host{};
  introduction self{};
  unit_range units{};
  std::vector<named_unit> names{};
};

/// A question that is under way.
template <class Answer>
class call {
public:
  template <class Handle, class Question>
  call(caf::actor_system& system, const Handle& whom, Question question)
      : caller_(std::make_unique<caf::scoped_actor>(system)) {
    (*caller_)->monitor(whom);
    send_from(*caller_, whom, std::move(question));
  }

  /// None if the other side has gone. Throws `cancelled` on a request to stop.
  std::optional<Answer> await(const std::stop_token& stop = {}) {
    std::optional<Answer> got;
    for (bool waiting = true; std::exchange(waiting, false);) {
      (*caller_)->receive([&](Answer& answer) { got = std::move(answer); },
                          [](const caf::down_msg&) {}, [](const caf::error&) {},
                          caf::after(std::chrono::milliseconds(50)) >> [&] { waiting = true; });
      if (waiting && stop.stop_requested())
        throw cancelled("interrupted while waiting for a node");
    }
    return got;
  }

private:
  std::unique_ptr<caf::scoped_actor> caller_;
};

/// A planner's connections to the processes that host its fleet. What is wrong with a node throws
/// input_error, and one that does not answer is lost.
class fleet_link {
public:
  fleet_link(std::shared_ptr<const scenario> own, const std::vector<std::string>& nodes,
             const node_access& access, std::size_t threads, const std::stop_token& stop);

  caf::actor_system& system() { return endpoint_.system(); }
  const caf::actor& presence() const { return actors_.presence; }
  const std::vector<peer>& peers() const { return peers_; }
  const std::vector<lost_node>& lost() const { return lost_; }
  std::size_t units() const { return peers_.empty() ? 0 : peers_.back().units.end(); }

  /// Whether units name connections, so that no plan can be made before fetch_names.
  bool has_connections() const;

  /// Finds the peers that have gone, and says whether there were any.
  bool count_losses();

  /// Fetches the units' names, and refuses one that is used twice or a connection that is unknown.
  /// False, if a peer has gone.
  bool fetch_names();

  /// The scenario with a placeholder for each unit of a node, which has its name and connection if
  /// the names have been fetched.
  std::shared_ptr<scenario> whole() const;

  /// Throws std::runtime_error for the first node that is lost.
  void require_all() const;

  /// Fetches the names, and then requires all nodes.
  void require_names();

private:
  /// They end after the connections, also if the link's constructor throws.
  struct own_actors {
    explicit own_actors(endpoint& on);
    own_actors(const own_actors&) = delete;
    own_actors& operator=(const own_actors&) = delete;
    ~own_actors();

    endpoint& network;
    caf::actor presence;
    host_actor host;
  };

  void connect(const std::vector<address>& nodes,
               const std::vector<std::vector<std::string>>& numeric, double timeout_s,
               const std::stop_token& stop);
  void greet(const std::stop_token& stop);
  void admit(const peer& node) const;
  void admit_connections(const peer& node) const;
  void drop_silent(std::string_view cause);

  std::shared_ptr<const scenario> own_;
  std::unordered_map<std::string_view, std::size_t> connections_; ///< By name.
  endpoint endpoint_;
  own_actors actors_;
  std::vector<peer> peers_;
  std::vector<lost_node> lost_;
};

/// Holds the place of a unit that lives in another process. It has no name yet, may join every
/// product, keeps every rule and costs nothing. Only its own process has its model.
unit placeholder(const problem_terms& task, bool is_list);

} // namespace cohort::core
