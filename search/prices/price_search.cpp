#include "search/prices/price_search.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <functional>
#include <ranges>

namespace cohort::core {

void price_search::follow(const coupling_order& order, price_call& round, coupling_sums& sums) {
  using enum coupling_step;
  const auto& rules = parameters.prices.newton;
  const double radius = round.answers.is_profile ? rules.profile_radius : rules.first_radius;
  const auto each = [&](auto step, auto&&... arguments) {
    for (auto* block : blocks_)
      std::invoke(step, block, arguments...);
  };
  switch (order.step) {
  case begin_pass:
    each(&price_block::recentre);
    return each(&price_block::begin_pass, radius);
  case restart_pass:
    each(&price_block::return_to_base);
    return each(&price_block::begin_pass, radius);
  case abandon_sample:
    each(&price_block::return_to_start);
    return each(&price_block::begin_pass, radius);
  case return_to_base:
    return each(&price_block::return_to_base);
  case smooth:
    return smooth_derivatives(order.value);
  case accept:
    return each(&price_block::accept, round.scale, sums);
  case backtrack:
    return each(&price_block::backtrack, round.scale, order.value);
  case rest_fees:
    return each(&price_block::rest_fees);
  case coupling_step::linearise:
    return this->linearise(order.value, round);
  case coupling_step::substitute:
    return this->substitute(round, sums);
  case ascend:
    return each(&price_block::ascend, round.scale);
  default:
    return;
  }
}

void price_search::add_signals(price_call& round) const {
  if (round.running) {
    auto& lent = round.running->blocks;
    const auto above = std::ssize(lent);
    for (std::size_t b = 0; const auto* block : blocks_) {
      const auto& [prices, supplied_kw] = block->now;
      lent.push_back({tree_.id(b++), block->standing_rows(), supplied_kw, prices, prices});
    }
    std::ranges::inplace_merge(lent, lent.begin() + above, {}, &turn_block::id);
    return;
  }
  round.band = std::max(round.band, band_);
  tree_.add_layer(round.signals, [&](std::size_t b) {
    auto signals = blocks_[b]->now.prices;
    for (double& signal : signals)
      signal *= round.scale;
    return signals;
  });
}

void price_search::smooth_derivatives(double kept_share) {
  system_.reset();
  if (!(kept_share > 0) ||
      !std::ranges::equal(smoothed_, answered_, {}, &group_sums::key, &group_sums::key)) {
    smoothed_ = std::exchange(answered_, {});
    return;
  }
  for (std::size_t g = 0; g < smoothed_.size(); ++g)
    smoothed_[g].sums.smooth_derivative(answered_[g].sums, kept_share,
                                        parameters.prices.newton.least_weight);
}

void price_search::linearise(double fleet_share, price_call& round) {
  std::vector<block_equations> equations;
  equations.reserve(blocks_.size());
  for (auto* block : blocks_)
    equations.push_back(block->linearise(round.scale, fleet_share));
  system_.emplace(tree_, std::move(equations), smoothed_, round.signals);
  eliminates_ = true;
}

void price_search::substitute(price_call& round, coupling_sums& sums) {
  auto& system = system_.value();
  eliminates_ = true;
  for (std::size_t b = 0; const auto& signals : system.substitute(round.signals)) {
    const auto hold = [&](std::size_t row, double signal) { system.hold(b, row, signal); };
    blocks_[b]->step(round.scale, signals, hold, sums);
    ++b;
  }
}

void price_search::pass_up(price_call& round, coupling_sums& sums) {
  if (std::exchange(eliminates_, false))
    round.fronts = system_.value().eliminate(round.fronts);
  if (round.running) {
    for (std::size_t b = 0; b < blocks_.size(); ++b)
      blocks_[b]->now.prices = block_of(tree_.id(b), round.running->blocks).mean_prices;
    std::erase_if(round.running->blocks, [&](const turn_block& own) { return tree_.find(own.id); });
  }
  if (round.question != call_kind::answer)
    return;
  band_ = round.groups.size() == 1 ? round.groups[0].sums.coupling.summed.band : 1;
  answered_ = sum_up(tree_, blocks_, round);
  for (auto* block : blocks_) {
    if (round.sums_moves())
      block->add_first_sums();
    block->measure_step(round.scale, sums);
  }
}

std::vector<group_sums> sum_up(const held_tree& tree, std::span<price_block* const> blocks,
                               price_call& round) {
  const auto& task = tree.task();
  for (auto* block : blocks)
    block->forget_answers();
  std::vector<group_sums> taken;
  taken.reserve(round.groups.size());
  for (auto& group : std::exchange(round.groups, {})) {
    const auto& [key, sums] = group;
    bool counts = false;
    const auto count_in = [&](coupling_id id) {
      if (const auto b = tree.find(id)) {
        blocks[*b]->add_answers(group.sums, range_of(task, id).first -
                                                priced_range(task, group.key.taken).first);
        counts = true;
      }
    };
    count_in(key.behind);
    for (const auto product : key.taken.products())
      count_in(product_id(task, product));
    if (!counts) {
      round.add_group(std::move(group));
      continue;
    }
    round.sums_of(task, {tree.port(key.behind), key.taken, true}).add_without_coupling(sums);
    if (!key.is_inner)
      taken.push_back(std::move(group));
  }
  for (const auto b : tree.outermost_first() | std::views::reverse) {
    for (const auto other : tree.attached(b))
      blocks[other]->take_answers(*blocks[b], {task, tree.id(other)});
    if (const auto outer = tree.find(tree.outer(b)))
      blocks[*outer]->add_answers(*blocks[b]);
  }
  return taken;
}

} // namespace cohort::core
