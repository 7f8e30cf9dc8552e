#include "actors/remote/host.hpp"

#include "actors/remote/validation.hpp"
#include "actors/runtime/endpoint.hpp"
#include "actors/runtime/supervision.hpp"
#include "io/lists.hpp"
#include "io/plan/schedule_rows.hpp"

#include <caf/typed_event_based_actor.hpp>
#include <fmt/core.h>

#include <deque>
#include <numeric>

namespace cohort::core {
namespace {

/// Turns the products that a unit may join in its own scenario into those of a planner.
class translation {
public:
  translation(const problem& fleet, const std::vector<std::string>& products) {
    const auto index_of = [&](const std::string& name) {
      return static_cast<std::size_t>(std::ranges::find(fleet.products, name, &product::name) -
                                      fleet.products.begin());
    };
    for (const auto& name : products)
      own_.push_back(name.empty() ? fleet.products.size()
                                  : index_of(index_of(name) < fleet.products.size() ? name : ""));
  }

  std::vector<std::size_t> of(const unit& who) const {
    std::vector<std::size_t> allowed;
    for (std::size_t j = 0; j < own_.size(); ++j)
      if (std::ranges::binary_search(who.products, own_[j]))
        allowed.push_back(j);
    return allowed;
  }

private:
  std::vector<std::size_t> own_;
};

/// For each connection that a fleet's units name, the planner's of that name if it has one. The
/// planner has refused any other by the time that it engages a node.
std::vector<std::optional<std::size_t>> connections_among(const problem& fleet,
                                                          const problem_terms& task) {
  const auto theirs = positions_by_name(task.connections);
  std::vector<std::optional<std::size_t>> found(fleet.connections.size());
  for (std::size_t c = 0; c < found.size(); ++c)
    if (const auto known = theirs.find(fleet.connections[c].name); known != theirs.end())
      found[c] = known->second;
  return found;
}

class host final : public host_actor::base {
public:
  host(caf::actor_config& config, std::shared_ptr<const scenario> fleet, node_log log)
      : host_actor::base(config), fleet_(std::move(fleet)), units_(fleet_->task.units),
        log_(std::move(log)) {}

  behavior_type make_behavior() override { return tolerant(*this, handlers()); }

  void on_exit() override {
    waiting_.clear();
    if (const auto site = caf::actor_cast<caf::actor>(site_))
      dismiss(site);
  }

private:
  behavior_type handlers() {
    return {
        [](std::uint32_t) { return protocol_version; },
        [this](const inquiry& asked) { return introduce(*fleet_, asked.products); },
        [this](name_list& call) {
          call.units.clear();
          for (auto u = call.from; u < units_.size() && call.units.size() < units_in_a_piece(1);
               ++u)
            call.units.push_back(named(units_[u]));
          return std::move(call);
        },
        [this](engagement& terms) {
          auto reply = make_response_promise<promise<engaged>>();
          if (!is_valid(terms, units_.size(), fleet_->task.intervals))
            reply.deliver(caf::make_error(caf::sec::invalid_argument));
          else if (!terms.consults() && serving_ && serving_.node() != terms.presence.node())
            waiting_.emplace_back(std::move(terms), reply);
          else
            serve(terms, reply);
          return reply;
        },
    };
  }

  named_unit named(const unit& who) const {
    return {who.name, who.type, who.behind ? fleet_->task.connections[*who.behind].name : "",
            who.fingerprint};
  }

  /// Some of its units, with a planner's products and connections.
  std::vector<unit> translated(const problem_terms& task, std::span<const std::size_t> some) const {
    const translation allowed(fleet_->task, product_names(task));
    const auto connections = connections_among(fleet_->task, task);
    std::vector<unit> own;
    own.reserve(some.size());
    for (const auto u : some) {
      auto& who = own.emplace_back(units_[u]);
      who.products = allowed.of(who);
      who.behind = who.behind ? connections[*who.behind] : std::nullopt;
    }
    return own;
  }

  std::vector<unit> units_under(const engagement& terms) const {
    const auto& part = terms.resumed;
    if (!part) {
      std::vector<std::size_t> all(units_.size());
      std::iota(all.begin(), all.end(), 0);
      return translated(terms.task, all);
    }
    auto own = translated(part->whole_task ? *part->whole_task : terms.task, part->units);
    for (std::size_t i = 0; part->whole_task && i < own.size(); ++i)
      own[i] = core::resume(*part->whole_task, own[i], part->held[i], part->from);
    return own;
  }

  void serve(const engagement& terms, promise<engaged> reply) {
    if (!serving_ && !terms.consults())
      watch_end(*this, serving_ = terms.presence, [this](const caf::actor_addr&) { serve_next(); });
    for (const auto& other : terms.peers)
      peers_.insert(other.node());
    std::vector<unit> own;
    try {
      own = units_under(terms);
    } catch (const std::exception& failure) {
      if (log_)
        log_(fmt::format("A re-plan has failed ({})", failure.what()));
      reply.deliver(caf::make_error(caf::sec::runtime_error));
      return;
    }
    std::vector<double> eligible(terms.task.products.size());
    for (const auto& who : own)
      for (const auto j : who.products)
        ++eligible[j];
    const auto site = spawn_site(system(), terms, std::move(own), log_);
    if (!terms.consults())
      site_ = site.address();
    reply.deliver(engaged{site, std::move(eligible)});
  }

  /// Messages to other nodes go by way of the planner, so it takes the next only when this one's
  /// connection has gone.
  void serve_next() {
    serving_ = nullptr;
    for (const auto& other : std::exchange(peers_, {}))
      forget_node(system(), other);
    if (waiting_.empty())
      return;
    auto [terms, reply] = std::move(waiting_.front());
    waiting_.pop_front();
    serve(terms, reply);
  }

  std::shared_ptr<const scenario> fleet_;
  const std::vector<unit>& units_;
  node_log log_;
  caf::actor serving_; ///< The planner's presence.
  caf::actor_addr site_;
  std::set<caf::node_id> peers_;
  std::deque<std::pair<engagement, promise<engaged>>> waiting_;
};

} // namespace

std::vector<std::string> product_names(const problem_terms& task) {
  return vector_of(task.products,
                   [](const product& wanted) { return wanted.at ? "" : wanted.name; });
}

introduction introduce(const scenario& fleet, const std::vector<std::string>& products) {
  const auto& over = fleet.over;
  const auto steps =
      fmt::format("{} intervals of {} minutes", over.intervals(), over.step_minutes());
  introduction self{
      over.dated() ? steps + " from " + over.label(std::size_t{0}) : steps + " without a date",
      fmt::format("{} {} {}", steps, over.dated(), over.start(0).time_since_epoch().count()),
      fleet.task.units.size(),
      true,
      {},
      fleet.needs_connections};
  const translation allowed(fleet.task, products);
  for (const auto& who : fleet.task.units) {
    if (allowed.of(who).empty() && self.idle_unit.empty())
      self.idle_unit = who.name;
    self.are_lists = self.are_lists && who.model->listed();
  }
  return self;
}

host_actor spawn_host(caf::actor_system& system, std::shared_ptr<const scenario> fleet,
                      node_log log) {
  return system.spawn<host>(std::move(fleet), std::move(log));
}

} // namespace cohort::core
