#include "actors/remote/session.hpp"

#include "actors/negotiation.hpp"
#include "actors/remote/fleet_link.hpp"
#include "actors/remote/validation.hpp"
#include "actors/replan.hpp"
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

/// A process, and its units in one negotiation.
struct engaged_peer {
  std::string address;
  host_actor host;
  unit_range units;
  std::optional<resumed_part> resumed{};
};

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
        stats.add(piece->stats);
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

/// Each process gets its own units of the part, and numbers its agents by their places in it.
std::vector<engaged_peer> split(const fleet_link& link, const resumed_part& part) {
  std::vector<engaged_peer> peers;
  for (std::size_t i = 0; const auto& node : link.peers()) {
    const auto first = i;
    resumed_part own{.from = part.from, .asked = part.asked, .whole_task = part.whole_task};
    for (; i < part.units.size() && part.units[i] < node.units.end(); ++i) {
      own.units.push_back(part.units[i] - node.units.first);
      own.held.push_back(part.held[i]);
    }
    if (i > first)
      peers.push_back({node.address, node.host, {first, i - first}, std::move(own)});
  }
  return peers;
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
  result.stats.add(theirs);
  return result;
}

/// Throws for a node that is lost, or else what has made the run fail.
[[noreturn]] void give_up(fleet_link& link, const run& shared) {
  link.count_losses();
  link.require_all();
  shared.status->failure.rethrow();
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

fleet_answer linked_fleet::consult(resumed_part part, const auction& bidding, const options& how) {
  const auto shared =
      make_run({whole_, std::vector<unit>(part.units.size())}, how, {.stop = stop_});
  const auto spawn_root = [&](const auto& sites) {
    return spawn_auctioneer(link_.system(), shared,
                            spawn_tree<resumed_tree>(link_.system(), shared, sites));
  };
  attempt now(link_, shared, split(link_, part));
  auto end = now.engage({}, {}, {})
                 ? now.ask<consultation>(spawn_root, consultation{.said{.bidding = bidding}})
                 : std::nullopt;
  if (!end)
    give_up(link_, *shared);
  if (end->said.bidding.needs.size() != bidding.needs.size() ||
      !is_valid_answer(end->said, part, whole_.intervals))
    throw std::runtime_error("a node has sent an answer with wrong sizes or numbers");
  for (auto& index : end->said.bidding.joined)
    index = part.units[index];
  return std::move(end->said);
}

plan linked_fleet::negotiate(resumed_part part, const problem_terms& terms, const options& how) {
  auto rest = std::make_shared<problem>(problem{terms});
  for (const auto u : part.units) {
    const auto& who = whole_.units[u];
    auto& absent = rest->units.emplace_back(placeholder(terms, who.model->listed().has_value()));
    absent.name = who.name;
    absent.behind = who.behind;
    absent.start = std::make_shared<const unit_start>(); // Its node knows whether it must join.
  }
  part.whole_task = whole_;
  const negotiation talks(std::move(rest), how, {.stop = stop_, .is_valid = is_valid});
  if (auto result = try_to_plan(link_, split(link_, part), talks, {}))
    return std::move(*result);
  give_up(link_, *talks.shared());
}

std::vector<unit_review> linked_fleet::review(const plan& result) {
  resumed_part part{result.counted_from()};
  for (std::size_t u = 0; u < result.placements.size(); ++u) {
    part.units.push_back(u);
    part.held.push_back(
        {result.placements[u], result.revised ? result.revised->units[u] : unit_history{}});
  }
  options how;
  how.samples = 1; // A review draws none, and a long horizon has room for only a few.
  return consult(std::move(part), {}, how).reviews;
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
  give_up(link, *shared);
}

} // namespace cohort::core
