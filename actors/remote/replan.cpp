#include "actors/remote/replan.hpp"

#include "actors/remote/placeholder.hpp"
#include "actors/remote/session.hpp"
#include "actors/remote/validation.hpp"

#include <fmt/core.h>

#include <numeric>

namespace cohort::core {
namespace {

/// A whole fleet's placements in a re-plan.
struct resumed_whole {
  const problem_terms& task;
  std::size_t from = 0;
  std::span<const resumed_placement> held;

  resumed_part part_for(const peer& node, std::span<const std::size_t> units) const {
    resumed_part part{task, from};
    for (const auto u : units) {
      part.units.push_back(u - node.units.first);
      part.held.push_back(held[u]);
    }
    return part;
  }
};

std::span<const std::size_t> those_at(const peer& node, std::span<const std::size_t> units) {
  return {std::ranges::lower_bound(units, node.units.first),
          std::ranges::lower_bound(units, node.units.end())};
}

/// Asks all nodes side by side, each for one piece at a time, and joins their answers.
consultation consult(fleet_link& link, const resumed_whole& fleet,
                     std::span<const std::size_t> units, consultation question) {
  const auto& peers = link.peers();
  const auto most = units_in_a_piece(fleet.task.intervals);
  consultation all{.verdicts = std::vector<verdict>(units.size()),
                   .bids = std::vector<bid>(units.size())};
  for (std::size_t done = 0;; done += most) {
    std::vector<std::tuple<const peer*, std::span<const std::size_t>, call<consultation>>> pieces;
    for (const auto& node : peers)
      if (const auto own = those_at(node, units); own.size() > done) {
        const auto piece = own.subspan(done, std::min(most, own.size() - done));
        question.part = fleet.part_for(node, piece);
        pieces.emplace_back(&node, piece, call<consultation>(link.system(), node.host, question));
      }
    if (pieces.empty())
      return all;
    for (auto& [node, piece, asked] : pieces) {
      auto answer = asked.await();
      if (!answer || !is_valid_answer(*answer, question, piece.size())) {
        link.count_losses();
        link.require_all();
        throw std::runtime_error(fmt::format("{}: a unit could not go on from its past",
                                             node->address.empty() ? "in the plan's scenario"
                                                                   : "node " + node->address));
      }
      const auto first = piece.data() - units.data();
      std::ranges::move(answer->verdicts, all.verdicts.begin() + first);
      std::ranges::move(answer->bids, all.bids.begin() + first);
    }
  }
}

} // namespace

std::vector<verdict> linked_fleet::review(const draft& held, std::span<const std::size_t> units) {
  return consult(link_, {held.task, held.from, held.units}, units, {}).verdicts;
}

std::vector<bid> linked_fleet::collect_bids(const draft& held, std::span<const std::size_t> units,
                                            const appeal& asked, const options& how) {
  return consult(link_, {held.task, held.from, held.units}, units, {.asked = asked, .how = how})
      .bids;
}

plan linked_fleet::negotiate(const draft& held, std::span<const std::size_t> units,
                             const problem_terms& terms, const options& how) {
  const resumed_whole fleet{held.task, held.from, held.units};
  std::vector<engaged_peer> parts;
  std::size_t first = 0;
  for (const auto& node : link_.peers())
    if (const auto own = those_at(node, units); !own.empty()) {
      parts.push_back({node.address, node.host, {first, own.size()}, fleet.part_for(node, own)});
      first += own.size();
    }
  auto part = std::make_shared<problem>(problem{terms});
  for (const auto u : units) {
    const auto& who = held.task.units[u];
    auto& absent = part->units.emplace_back(
        placeholder(terms.products.size(), who.model->listed().has_value()));
    absent.name = who.name;
    absent.behind = who.behind;
    absent.start = std::make_shared<const unit_start>(); // Its node knows whether it must join.
  }
  return negotiate_among(link_, std::move(parts), std::move(part), how, stop_);
}

std::vector<std::pair<std::size_t, std::string>>
inspect_revised(fleet_link& link, const problem& task, const plan& result) {
  const auto& revised = result.revised.value();
  std::vector<resumed_placement> held;
  held.reserve(task.units.size());
  for (const auto& placed : result.placements)
    held.push_back({placed, revised.units[held.size()]});
  std::vector<std::size_t> all(held.size());
  std::iota(all.begin(), all.end(), 0);
  const auto verdicts = consult(link, {task, revised.from, held}, all, {}).verdicts;
  std::vector<std::pair<std::size_t, std::string>> broken;
  for (const auto u : all)
    if (const auto& rule = verdicts[u].broken)
      broken.emplace_back(u, rule->rule);
  return broken;
}

} // namespace cohort::core
