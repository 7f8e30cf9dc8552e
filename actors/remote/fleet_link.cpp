#include "actors/remote/fleet_link.hpp"

#include "actors/remote/host.hpp"
#include "config/connection_names.hpp"
#include "config/scenario_limits.hpp"
#include "io/plan/schedule_rows.hpp"
#include "io/text.hpp"

#include <caf/event_based_actor.hpp>
#include <fmt/core.h>

#include <future>
#include <unordered_map>

namespace cohort::core {
namespace {

constexpr std::string_view gone_silent = "its connection has closed or fallen silent";

[[noreturn]] void refuse(const peer& node, const std::string& cause) {
  throw input_error({"node " + node.address}, cause);
}

/// The first address at which something listens, or else why there is none.
std::pair<std::string, std::string> reach(const std::vector<std::string>& numeric,
                                          std::uint16_t port, double timeout_s) {
  std::string cause = "its host's name is unknown";
  for (const auto& one : numeric)
    if (const auto shut = knock(one, port, timeout_s / static_cast<double>(numeric.size())))
      cause = *shut;
    else
      return {one, {}};
  return {{}, cause};
}

const node_access& validated(const node_access& access) {
  validate(access);
  return access;
}

/// An idle actor that others monitor, to learn when its process has gone.
struct bystander final : caf::event_based_actor {
  using event_based_actor::event_based_actor;
  caf::behavior make_behavior() override {
    return {[](const stop_request&) {}};
  }
};

} // namespace

fleet_link::fleet_link(std::shared_ptr<const scenario> own, const std::vector<std::string>& nodes,
                       const node_access& access, std::size_t threads, const std::stop_token& stop)
    : own_(std::move(own)), connections_(positions_by_name(own_->task.connections)),
      endpoint_(validated(access), threads, add_message_types), actors_(endpoint_) {
  std::vector<address> addresses;
  std::vector<std::vector<std::string>> numeric;
  for (const auto& text : nodes) {
    const auto& where = addresses.emplace_back(text, "--node");
    require_protection(where, numeric.emplace_back(where.resolve()), access, "--node");
  }
  if (!own_->task.units.empty())
    peers_.push_back({{}, actors_.host = spawn_host(system(), own_, nullptr)});
  connect(addresses, numeric, access.timeout_s, stop);
  greet(stop);
}

fleet_link::own_actors::own_actors(endpoint& on)
    : network(on), presence(on.system().spawn<bystander>()) {}

fleet_link::own_actors::~own_actors() {
  network.hang_up();
  dismiss(presence);
  if (host)
    dismiss(host);
}

void fleet_link::connect(const std::vector<address>& nodes,
                         const std::vector<std::vector<std::string>>& numeric, double timeout_s,
                         const std::stop_token& stop) {
  using clock = std::chrono::steady_clock;
  const auto deadline = clock::now() + std::chrono::duration<double>(timeout_s);
  using found_host = std::pair<caf::strong_actor_ptr, std::string>;
  const auto shake_hands = [&](std::size_t n) -> found_host {
    const auto reached = reach(numeric[n], nodes[n].port, timeout_s);
    const auto& host = reached.first;
    if (host.empty())
      return {nullptr, reached.second};
    const caf::scoped_actor caller{system()};
    send_from(caller, endpoint_.gateway(), caf::connect_atom_v, host, nodes[n].port);
    std::optional<found_host> found;
    while (!found && clock::now() < deadline && !stop.stop_requested())
      caller->receive(
          [&](const caf::node_id&, const caf::strong_actor_ptr& published,
              const std::set<std::string>&) {
            found.emplace(published, "it is no node of Cohort");
          },
          [&](const caf::error&) {
            const auto known = endpoint_.refusal_by(host, nodes[n].port);
            if (known && known->has_other_caf)
              refuse({nodes[n].as_text()}, known->cause);
            if (clock::now() < deadline)
              found.emplace(nullptr, known ? known->cause
                                           : "it broke off the handshake; both sides need TLS with "
                                             "the same CA, or neither");
          },
          caf::after(std::chrono::milliseconds(50)) >> [] {});
    return found.value_or(
        found_host{nullptr, fmt::format("it did not answer within {:g} s", timeout_s)});
  };
  std::vector<std::future<found_host>> shaking;
  for (std::size_t n = 0; n < nodes.size(); ++n)
    shaking.push_back(std::async(std::launch::async, shake_hands, n));
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    auto [published, cause] = shaking[n].get();
    const peer node{nodes[n].as_text(), caf::actor_cast<host_actor>(published)};
    if (const auto twin = std::ranges::find(peers_, node.host, &peer::host); twin != peers_.end())
      refuse(node, "it is given twice, the first time as " + twin->address);
    if (node.host)
      peers_.push_back(node);
    else
      lost_.push_back({node.address, std::move(cause)});
  }
  if (stop.stop_requested())
    throw cancelled("interrupted while connecting to the nodes");
}

void fleet_link::greet(const std::stop_token& stop) {
  std::vector<call<std::uint32_t>> versions;
  versions.reserve(peers_.size());
  for (const auto& node : peers_)
    versions.emplace_back(system(), node.host, protocol_version);
  const inquiry asked{product_names(own_->task)};
  std::vector<call<introduction>> introductions;
  for (std::size_t p = 0; p < peers_.size(); ++p) {
    if (const auto version = versions[p].await(stop); version && *version != protocol_version)
      refuse(peers_[p], fmt::format("it speaks protocol version {}, but this program speaks {}",
                                    *version & 0xFFFFU, protocol_version & 0xFFFFU));
    introductions.emplace_back(system(), peers_[p].host, asked);
  }
  for (std::size_t p = 0; p < peers_.size(); ++p)
    if (auto self = introductions[p].await(stop)) {
      peers_[p].self = std::move(*self);
      admit(peers_[p]);
    } else {
      peers_[p].host = nullptr;
    }
  drop_silent(gone_silent);
  const auto& task = own_->task;
  if (units() >
      std::min(most_units, most_plan_numbers / std::max(task.intervals, task.products.size())))
    throw input_error(
        {"--node"},
        fmt::format("the nodes make {} units, which is more than a scenario may have", units()));
}

void fleet_link::admit(const peer& node) const {
  const auto& self = node.self;
  const auto ours = introduce(scenario{own_->over, {}}, {});
  if (self.intervals != ours.intervals)
    refuse(node,
           fmt::format("its horizon is {}, but the plan's is {}", self.horizon, ours.horizon));
  if (self.units == 0 || self.units > most_units)
    refuse(node, "what it says of its units has wrong sizes or numbers");
  if (own_->task.membership_required && !self.idle_unit.empty())
    refuse(node, fmt::format("unit {} may join none of the products, but membership is required",
                             in_quotes(self.idle_unit)));
}

void fleet_link::admit_connections(const peer& node) const {
  if (connections_.empty() && !node.self.needs_connections)
    return;
  for (const auto& [name, type, behind, fingerprint] : node.names)
    if (!behind.empty() && !connections_.contains(behind))
      refuse(node, fmt::format("unit '{}': in the plan's scenario, behind {}", name,
                               no_such_connection(behind, own_->task.connections)));
}

bool fleet_link::has_connections() const {
  return !connections_.empty() ||
         std::ranges::any_of(peers_, [](const peer& node) { return node.self.needs_connections; });
}

/// Those whose host has been cleared. The others' units then follow each other.
void fleet_link::drop_silent(std::string_view cause) {
  for (const auto& node : peers_)
    if (!node.host)
      lost_.push_back({node.address, std::string(cause)});
  std::erase_if(peers_, [](const peer& node) { return !node.host; });
  for (std::size_t first = 0; auto& node : peers_)
    first = (node.units = {first, node.self.units}).end();
}

bool fleet_link::count_losses() {
  std::vector<call<std::uint32_t>> pings;
  pings.reserve(peers_.size());
  for (const auto& node : peers_)
    pings.emplace_back(system(), node.host, protocol_version);
  for (std::size_t p = 0; p < peers_.size(); ++p)
    if (!pings[p].await())
      peers_[p].host = nullptr;
  const auto before = lost_.size();
  drop_silent(gone_silent);
  return lost_.size() > before;
}

bool fleet_link::fetch_names() {
  for (bool more = true; std::exchange(more, false);) {
    std::vector<std::pair<peer*, call<name_list>>> pieces;
    for (auto& node : peers_)
      if (node.names.size() < node.units.count)
        pieces.emplace_back(&node,
                            call<name_list>(system(), node.host, name_list{node.names.size()}));
    for (auto& [node, asked] : pieces) {
      const auto piece = asked.await();
      if (!piece)
        return false;
      if (piece->units.empty() || node->names.size() + piece->units.size() > node->units.count)
        refuse(*node, "it names another number of units than it has");
      node->names.insert(node->names.end(), piece->units.begin(), piece->units.end());
      more = true;
    }
  }
  std::unordered_map<std::string_view, const peer*> homes;
  for (const auto& node : peers_) {
    const std::filesystem::path origin = "node " + node.address;
    for (const auto& [name, type, behind, fingerprint] : node.names) {
      for (const auto& text : {name, type}) {
        const yaml_node given{.is = yaml_node::shape::scalar, .text = text};
        field(given, origin, "a unit's name or type").name();
      }
      if (const auto [home, is_new] = homes.emplace(name, &node); !is_new)
        refuse(node,
               fmt::format("unit '{}': the name is already used {}", name,
                           home->second->address.empty() ? "in the plan's scenario"
                                                         : "by node " + home->second->address));
    }
    admit_connections(node);
  }
  return true;
}

std::shared_ptr<scenario> fleet_link::whole() const {
  auto all = std::make_shared<scenario>(*own_);
  auto& units = all->task.units;
  for (const auto& node : peers_) {
    if (node.address.empty())
      continue;
    all->remote.push_back({node.address, node.units});
    units.resize(node.units.end(), placeholder(all->task, node.self.are_lists));
    for (auto u = node.units.first; const auto& [name, type, behind, fingerprint] : node.names) {
      units[u].name = name;
      units[u].fingerprint = fingerprint;
      if (const auto known = connections_.find(behind); known != connections_.end())
        units[u].behind = known->second;
      units[u++].type = type;
    }
  }
  return all;
}

void fleet_link::require_all() const {
  if (!lost_.empty())
    throw std::runtime_error(
        fmt::format("node {} is lost: {}", lost_.front().address, lost_.front().cause));
}

void fleet_link::require_names() {
  if (!fetch_names())
    count_losses();
  require_all();
}

} // namespace cohort::core
