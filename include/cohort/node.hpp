#pragma once

#include <cohort/scenario.hpp>

#include <functional>

namespace cohort {

/// Hosts a scenario's units for plans that are made elsewhere, one after the other, until it is
/// destroyed. Their rules and costs stay in this process. Beside a scenario's file it keeps the
/// secret for its fingerprints, as cohort-node.secret.
class node {
public:
  /// Listens at HOST:PORT, where port 0 picks a free one. Of the options it takes `seed`, `threads`
  /// and `access`. `log` gets a line for each plan and each fault of a connection, on any thread
  /// but one at a time, and what it throws is ignored. Throws input_error.
  node(const scenario& units, std::string_view listen, const options& how = {},
       std::function<void(const std::string&)> log = {});
  ~node();

  /// HOST:PORT, with the port that it has got.
  const std::string& address() const;

  /// Of its scenario.
  const std::vector<std::string>& notes() const;

private:
  struct state;
  std::unique_ptr<state> state_;
};

} // namespace cohort
