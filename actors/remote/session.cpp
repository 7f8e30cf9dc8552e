#include "actors/remote/session.hpp"

#include "actors/negotiation.hpp"
#include "actors/remote/validation.hpp"
#include "actors/settle.hpp"
#include "actors/settlement/protocol.hpp"
#include "actors/tree/cell.hpp"

#include <fmt/core.h>

#include <numeric>

namespace cohort::core {
namespace {

/// Up to so many names are fetched first, so that a duplicate is refused at once. More come with
/// the schedules, unless their units' connections are needed.
constexpr std::size_t most_early_names = 1'000;

/// One negotiation with the peers as they are now. Its sites end when it goes.
class attempt {
public:
  attempt(fleet_link& link, shared_run shared, std::vector<engaged_peer> peers)
      : link_(link), peers_(std::move(peers)), shared_(std::move(shared)), self_(link.system()) {}
  attempt(const attempt&) = delete;
  attempt& operator=(const attempt&) = delete;

  ~attempt() {
    if (planner_)
      dismiss(planner_);
  }

  /// False if a peer has gone or refuses. Planners that share nodes take them in the same order, so
  /// that none holds what another waits for.
  bool engage(std::span<const placement> memberships, const std::stop_token& stop, holdings dealt,
              std::span<const unit_history> histories = {}) {
    const auto& peers = peers_;
    engagement terms{.presence = link_.presence(),
                     .coordinator = caf::actor_cast<caf::actor>(self_),
                     .peers = {},
                     .task = shared_->task,
                     .how = shared_->how,
                     .all_units = shared_->fleet_size,
                     .memberships = {}};
    terms.how.time_limit_s.reset();
    std::vector<std::size_t> order(peers.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t p) { return peers[p].host.node(); });
    for (const auto& node : peers)
      if (!node.address.empty() &&
          (!memberships.empty() || shared_->how.protocol == protocol_kind::published))
        terms.peers.push_back(caf::actor_cast<caf::actor>(node.host));
    sites_.resize(peers.size());
    eligible_.resize(peers.size());
    for (const auto p : order) {
      terms.first_unit = peers[p].units.first;
      terms.resumed = peers[p].resumed;
      terms.connections = dealt[{p, p + 1}].connections;
      terms.memberships.clear();
      for (auto u = terms.first_unit; u < peers[p].units.end() && !memberships.empty(); ++u)
        terms.memberships.push_back(memberships[u]);
      if (!histories.empty()) {
        const auto own = histories.subspan(terms.first_unit, peers[p].units.count);
        terms.histories.assign(own.begin(), own.end());
      }
      const auto answer = call<engaged>(link_.system(), peers[p].host, terms).await(stop);
      if (!answer || !is_valid(*answer, terms, peers[p].units.count))
        return fail(p, "it has refused the terms for wrong sizes or numbers");
      self_->monitor(sites_[p] = answer->site);
      eligible_[p] = answer->eligible;
    }
    return true;
  }

  /// None if anything has gone wrong.
  template <class Answer, class Spawn, class Request>
  std::optional<Answer> ask(Spawn spawn_planner, Request request) {
    std::vector<site_link<caf::actor>> links;
    for (std::size_t p = 0; p < sites_.size(); ++p)
      links.push_back({caf::actor_cast<caf::actor>(sites_[p]), eligible_[p]});
    shared_->status->stop.restart_clock();
    const auto root = spawn_planner(links);
    self_->monitor(planner_ = caf::actor_cast<caf::actor>(root));
    send_from(self_, root, std::move(request));
    std::optional<Answer> end;
    // The sites have no clock of their own. If one stopped early unnoticed, a bound would be wrong.
    for (bool waiting = true, told_to_stop = false; std::exchange(waiting, false);) {
      if (shared_->cut_short() && !std::exchange(told_to_stop, true))
        for (const auto& site : sites_)
          send_from(self_, site, stop_request{});
      self_->receive([&](Answer& answer) { end = std::move(answer); },
                     [&](const breakdown& told) { hear(told); }, [](const caf::down_msg&) {},
                     [](const caf::error&) {},
                     caf::after(std::chrono::milliseconds(10)) >> [&] { waiting = true; });
    }
    return end;
  }

  /// Adds each site's results and counts, piece by piece. False if one has gone.
  bool collect(std::vector<agent_result>& results, statistics& stats, bool has_results) {
    std::vector<std::size_t> open(sites_.size());
    std::iota(open.begin(), open.end(), 0);
    std::vector<bool> heard(shared_->fleet_size);
    const auto most = units_in_a_piece(shared_->task.intervals);
    for (std::size_t from = 0; !open.empty(); from += most) {
      std::vector<call<collection>> pieces;
      pieces.reserve(open.size());
      for (const auto p : open)
        pieces.emplace_back(link_.system(), sites_[p], collection{from});
      for (std::size_t k = 0; const auto p : std::exchange(open, {})) {
        auto piece = pieces[k++].await();
        const auto own = peers_[p].units;
        const auto due = has_results ? own.count - from : 0;
        if (!piece || piece->results.size() != std::min(most, due))
          return fail(p, "it has not sent its schedules");
        for (auto& held : piece->results) {
          if (!is_valid(*shared_, held) || held.unit_index - own.first >= own.count ||
              heard[held.unit_index])
            return fail(p, "it has sent a schedule with wrong sizes or numbers");
          heard[held.unit_index] = true;
          results.push_back(std::move(held));
        }
        stats.messages += piece->stats.messages;
        stats.inner_negotiations += piece->stats.inner_negotiations;
        stats.inner_actors += piece->stats.inner_actors;
        if (due > most)
          open.push_back(p);
      }
    }
    return true;
  }

private:
  bool fail(std::size_t p, std::string_view cause) {
    shared_->status->failure.set(fmt::format("node {}: {}", peers_[p].address, cause));
    return false;
  }

  void hear(const breakdown& told) {
    if (told.unit.empty())
      shared_->status->failure.set("at a node, " + told.cause);
    else
      shared_->status->failure.set(std::make_exception_ptr(unit_failure(told.unit, told.cause)));
  }

  fleet_link& link_;
  std::vector<engaged_peer> peers_;
  shared_run shared_;
  caf::scoped_actor self_;
  std::vector<site_actor> sites_;
  per_product eligible_;
  caf::actor planner_;
};

std::vector<engaged_peer> with_all_units(const fleet_link& link) {
  std::vector<engaged_peer> all;
  for (const auto& node : link.peers())
    all.push_back({node.address, node.host, node.units});
  return all;
}

std::optional<plan> try_to_plan(fleet_link& link, std::vector<engaged_peer> peers,
                                const negotiation& talks, const std::stop_token& stop) {
  std::vector<unit_range> ranges(peers.size());
  std::ranges::transform(peers, ranges.begin(), &engaged_peer::units);
  const auto dealt = talks.deal_connections(ranges);
  attempt now(link, talks.shared(), std::move(peers));
  if (!now.engage({}, stop, dealt))
    return std::nullopt;
  auto end = now.ask<negotiation_result>(
      [&](const auto& sites) { return talks.spawn_planner(link.system(), sites, dealt); },
      start_negotiation{});
  statistics theirs;
  if (!end || !now.collect(end->results, theirs, true))
    return std::nullopt;
  auto result = talks.draw_up(std::move(*end));
  result.stats.messages += theirs.messages;
  result.stats.inner_negotiations += theirs.inner_negotiations;
  result.stats.inner_actors += theirs.inner_actors;
  return result;
}

} // namespace

void require_distributable(const problem& task, const options& how) {
  const auto refuse = [](const char* cause) { throw input_error({"--node"}, cause); };
  if (how.simulate)
    refuse("a simulation runs in one process, and takes no nodes");
  if (how.protocol == protocol_kind::published && how.overlay.kind == overlay_kind::given)
    refuse("an overlay of given edges takes no nodes");
  if (how.protocol == protocol_kind::published && task.objective.counts_costs())
    refuse(
        "with a cost_weight, the published protocol would show single units' costs to other nodes; "
        "use the scalable one");
}

joint_plan negotiate(fleet_link& link, const options& how, const std::stop_token& stop,
                     const progress_listener& listener,
                     const std::shared_ptr<snapshot_channel>& snapshots) {
  for (;;) {
    if (link.units() == 0)
      link.require_all();
    if ((link.units() <= most_early_names || snapshots || link.has_connections()) &&
        !link.fetch_names() && link.count_losses())
      continue;
    const auto whole = link.whole();
    const negotiation talks({whole, &whole->task}, how,
                            {.stop = stop,
                             .listener = listener,
                             .snapshots = snapshots,
                             .source = whole,
                             .is_valid = is_valid});
    if (auto result = try_to_plan(link, with_all_units(link), talks, stop);
        result && link.fetch_names()) {
      for (const auto& part : whole->remote)
        result->nodes.push_back(part.address);
      result->lost_nodes = link.lost();
      return {link.whole(), std::move(*result)};
    }
    if (!link.count_losses())
      talks.shared()->status->failure.rethrow();
  }
}

plan negotiate_among(fleet_link& link, std::vector<engaged_peer> peers,
                     std::shared_ptr<const problem> part, const options& how,
                     const std::stop_token& stop) {
  const negotiation talks(std::move(part), how, {.stop = stop, .is_valid = is_valid});
  if (auto result = try_to_plan(link, std::move(peers), talks, {}))
    return std::move(*result);
  link.count_losses();
  link.require_all();
  talks.shared()->status->failure.rethrow();
}

shared_out share_surplus(fleet_link& link, const problem& task, const plan& result,
                         const options& how, const sharing_terms& terms,
                         const std::stop_token& stop, const progress_listener& listener) {
  link.require_names();
  if (!std::ranges::equal(link.whole()->task.units, task.units, {}, &unit::name, &unit::name))
    throw input_error({"--node"}, "the nodes no longer have the plan's units");

  const settled_fleet members(task, result.placements, histories_of(result));
  const auto shared = make_run(members.task, settling_options(how, terms),
                               {.stop = stop, .listener = listener, .is_valid = is_valid});
  const auto spawn_dealer = [&](const auto& sites) {
    return settling::spawn_dealer(link.system(), shared,
                                  spawn_tree<settling::cell_tree>(link.system(), shared, sites),
                                  members.coalitions());
  };
  attempt now(link, shared, with_all_units(link));
  if (now.engage(result.placements, stop, {}, histories_of(result)))
    if (auto end = now.ask<shared_out>(spawn_dealer, settling::share_out{terms})) {
      std::vector<agent_result> none;
      statistics unused;
      now.collect(none, unused, false); // so that the nodes know it to be finished
      return std::move(*end);
    }
  link.count_losses();
  link.require_all();
  shared->status->failure.rethrow();
}

} // namespace cohort::core
