#include "actors/remote/host.hpp"
#include "actors/remote/node_secret.hpp"
#include "actors/runtime/endpoint.hpp"
#include "api/access.hpp"

#include <cohort/node.hpp>

namespace cohort {

namespace {

core::node_log never_throwing(core::node_log log) {
  return [log = std::move(log), guard = std::make_shared<std::mutex>()](const std::string& line) {
    try {
      const std::scoped_lock lock{*guard};
      if (log)
        log(line);
    } catch (...) { // A line that cannot be logged is no reason to end a service.
    }
  };
}

} // namespace

struct node::state {
  state(const core::prepared& ready, core::node_log log)
      : fleet(ready.loaded), network(ready.access, ready.how.threads, core::add_message_types, log),
        host(spawn_host(network.system(), fleet, std::move(log))) {}
  state(const state&) = delete;
  state& operator=(const state&) = delete;
  ~state() { core::dismiss(host); }

  std::shared_ptr<const core::scenario> fleet;
  core::endpoint network;
  core::host_actor host;
  std::string address;
};

node::node(const scenario& units, std::string_view listen, const options& how,
           std::function<void(const std::string&)> log) {
  core::address where(listen, "--listen");
  const auto numeric = where.resolve();
  if (numeric.empty())
    throw core::input_error({"--listen"}, "there is no host '" + where.host + "'");
  core::validate(how.access);
  require_protection(where, numeric, how.access, "--listen");
  auto ready = core::access::prepare(units, how, true);
  ready.loaded = std::make_shared<const core::scenario>(
      with_keyed_fingerprints(*ready.loaded, core::access::file_of(units)));
  state_ = std::make_unique<state>(ready, never_throwing(std::move(log)));
  where.port = state_->network.publish(caf::actor_cast<caf::actor>(state_->host), numeric.front(),
                                       where.port);
  state_->address = where.as_text();
}

node::~node() = default;

const std::string& node::address() const {
  return state_->address;
}

const std::vector<std::string>& node::notes() const {
  return state_->fleet->notes;
}

} // namespace cohort
