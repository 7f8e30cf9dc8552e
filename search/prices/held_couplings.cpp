#include "search/prices/held_couplings.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <ranges>

namespace cohort::core {
namespace {

void add_to(schedule& sum, std::span<const double> part) {
  std::ranges::transform(sum, part, sum.begin(), std::plus{});
}

/// `skipped` numbers of the series come before the block's first row.
void add_to(price_block& block, const schedule& supplied_kw, const schedule& free_kw,
            double size_kw, std::size_t skipped = 0) {
  add_to(block.now.supplied_kw, std::span{supplied_kw}.subspan(skipped));
  add_to(block.free_kw, std::span{free_kw}.subspan(skipped));
  block.size_kw += size_kw;
}

void set_limits(const coupling_order& order, const penalties& weights, price_block& block) {
  using enum coupling_step;
  auto rule = order.step == true_limits ? limit_rule::true_ones : limit_rule::at_point;
  if (order.step == soften_limits || order.step == widen_limits) {
    const auto depth = block.cost->depth();
    if (depth > order.bound)
      return;
    rule = static_cast<double>(depth) < order.value ? limit_rule::ignored
           : order.step == soften_limits            ? limit_rule::squared
                                                    : limit_rule::widened;
  }
  block.cost->set_limits(rule, block.now);
  block.cost->weigh(weights);
}

} // namespace

coupling_maker limits_of(const problem_terms& task) {
  const auto& grid = task.connections;
  return [&task, fixed_kw = std::make_shared<const std::vector<schedule>>(
                     flows_of(grid, std::vector(grid.size(), schedule(task.intervals))))](
             coupling_id id) { return limit_coupling(task, id, (*fixed_kw)[id]); };
}

coupling_maker targets_of(const problem_terms& task, std::span<const double> allowances) {
  return [&task, allowances](coupling_id id) {
    const auto j = id - product_id(task, 0);
    return target_coupling(task.products[j], allowances[j]);
  };
}

void held_couplings::keep_only(std::vector<coupling_id> ids) {
  held_tree rest(tree_.task(), std::move(ids));
  std::vector<price_block> kept;
  kept.reserve(rest.size());
  for (std::size_t b = 0; b < rest.size(); ++b)
    kept.push_back(std::move(blocks_.at(tree_.find(rest.id(b)).value())));
  tree_ = std::move(rest);
  blocks_ = std::move(kept);
}

void held_couplings::pass_down(price_call& round) {
  sums_ = {};
  eliminates_ = false;
  round.band = std::max(round.band, band_);
  const bool is_new = blocks_.size() < tree_.size();
  while (blocks_.size() < tree_.size())
    blocks_.emplace_back(make_(tree_.id(blocks_.size())));
  if (std::exchange(weights_, round.levels.weights) != weights_ || is_new)
    for (auto& block : blocks_)
      block.cost->weigh(weights_);
  for (const auto& order : round.orders)
    follow(order, round);

  if (round.question == call_kind::prove) {
    const auto& prices = bound_prices_.at(bound_prices_.size() - 1);
    tree_.add_layer(round.signals, [&](std::size_t b) {
      blocks_[b].cost->add_bound(prices[b], sums_);
      return prices[b];
    });
  } else if (round.has_prices()) {
    tree_.add_layer(round.signals, [&](std::size_t b) {
      auto signals = blocks_[b].now.prices;
      for (double& signal : signals)
        signal *= round.scale;
      return signals;
    });
  }
}

void held_couplings::follow(const coupling_order& order, price_call& round) {
  using enum coupling_step;
  if (order.step == smooth)
    return smooth_derivatives(order.value);
  if (order.step == coupling_step::linearise)
    return this->linearise(order.value, round);
  if (order.step == coupling_step::substitute)
    return this->substitute(round);
  if (order.step == open)
    bound_prices_.clear();
  if (order.step == guide_turns)
    guides_.clear();
  if (order.step == bound_at_trial || order.step == bound_again || order.step == bound_at_best)
    bound_prices_.emplace_back();
  for (std::size_t b = 0; b < blocks_.size(); ++b)
    follow(order, round, b);
}

void held_couplings::follow(const coupling_order& order, const price_call& round, std::size_t b) {
  using enum coupling_step;
  auto& block = blocks_[b];
  const auto& rules = parameters.prices.newton;
  const double radius = round.answers.is_profile ? rules.profile_radius : rules.first_radius;
  const auto bound_prices = [&]() -> const schedule& {
    return bound_prices_.at(order.bound).at(b);
  };
  switch (order.step) {
  case open:
    return block.limit_prices(0);
  case adopt:
    block.best = block.now;
    return;
  case adopt_prices:
    block.best.prices = block.now.prices;
    return;
  case adopt_sums:
    block.best.supplied_kw = block.now.supplied_kw;
    return;
  case revert:
    block.now = block.best;
    return;
  case limit_prices:
    return block.limit_prices(order.value);
  case begin_pass:
    block.cost->begin_pass(block.now.prices, order.value);
    return block.begin_pass(radius);
  case restart_pass:
    block.return_to_base();
    return block.begin_pass(radius);
  case return_to_base:
    return block.return_to_base();
  case accept:
    return block.accept(round.scale, sums_);
  case backtrack:
    return block.backtrack(round.scale, order.value);
  case ascend:
    return block.ascend(round.scale);
  case bound_at_trial:
    return bound_prices_.back().push_back(block.now.prices);
  case bound_again:
    return bound_prices_.back().push_back(bound_prices());
  case bound_at_best:
    for (double& price : bound_prices_.back().emplace_back(block.best.prices))
      price = std::abs(price) > order.value ? 0 : price;
    return;
  case guide_turns:
    guides_.emplace_back(block, round.levels);
    return;
  case scatter_turns:
    return guides_.at(b).scatter(round.random.fork("scatter").fork(tree_.id(b)));
  case learn_turns:
    return guides_.at(b).learn(order.value > 0, sums_);
  case harden_turns:
    return guides_.at(b).harden(tree_.is_connection(b) ? std::max(order.value, 1.0) : 1);
  case soften_limits:
  case widen_limits:
  case true_limits:
  case trial_limits:
    return set_limits(order, weights_, block);
  case note_prices:
    block.noted.prices = block.now.prices;
    return;
  case note_flows:
    block.noted.supplied_kw = block.now.supplied_kw;
    return;
  case mark_short:
    return block.cost->mark_short(block.best);
  case tell_missing:
    return block.cost->add_missing(block.best, sums_);
  case tell_best_prices:
    return block.cost->add_limit_prices(block.best, block.best.prices, order.value, sums_);
  case tell_bound_prices:
    return block.cost->add_limit_prices(block.best, bound_prices(), order.value, sums_);
  default:
    return;
  }
}

void held_couplings::smooth_derivatives(double kept_share) {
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

void held_couplings::linearise(double fleet_share, price_call& round) {
  std::vector<block_equations> equations;
  equations.reserve(blocks_.size());
  for (auto& block : blocks_)
    equations.push_back(block.linearise(round.scale, fleet_share));
  system_.emplace(tree_, std::move(equations), smoothed_, round.signals);
  eliminates_ = true;
}

void held_couplings::substitute(price_call& round) {
  auto& system = system_.value();
  eliminates_ = true;
  for (std::size_t b = 0; const auto& signals : system.substitute(round.signals)) {
    const auto hold = [&](std::size_t row, double signal) { system.hold(b, row, signal); };
    blocks_[b].step(round.scale, signals, hold, sums_);
    ++b;
  }
}

void held_couplings::pass_up(price_call& round) {
  using enum call_kind;
  round.signals = {};
  if (eliminates_)
    round.fronts = system_.value().eliminate(round.fronts);
  if (round.question == answer || round.rates_plan()) {
    sum_up(round);
    for (auto& block : blocks_)
      if (round.question == answer)
        block.measure_step(round.scale, sums_);
      else
        block.add_score(round.levels, sums_);
  }
  round.sums.add(std::move(sums_));
}

void held_couplings::sum_up(price_call& round) {
  const auto& task = tree_.task();
  for (auto& block : blocks_) {
    std::ranges::fill(block.now.supplied_kw, 0);
    std::ranges::fill(block.free_kw, 0);
    block.size_kw = 0;
  }
  answered_.clear();
  if (round.question == call_kind::answer)
    band_ = round.groups.size() == 1 ? round.groups[0].sums.coupling.summed.band : 1;
  for (auto& group : std::exchange(round.groups, {})) {
    const auto& [key, sums] = group;
    bool counts = false;
    const auto count_in = [&](coupling_id id) {
      if (const auto b = tree_.find(id)) {
        add_to(blocks_[*b], group.sums.supplied_kw, group.sums.free_kw, group.sums.size_kw,
               range_of(task, id).first - priced_range(task, group.key.taken).first);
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
    round.sums_of(task, {tree_.port(key.behind), key.taken, true}).add_without_coupling(sums);
    if (!key.is_inner)
      answered_.push_back(std::move(group));
  }
  for (const auto b : tree_.outermost_first() | std::views::reverse)
    if (const auto outer = tree_.find(tree_.outer(b)))
      add_to(blocks_[*outer], blocks_[b].now.supplied_kw, blocks_[b].free_kw, blocks_[b].size_kw);
}

void held_couplings::pass_down(turn_call& turns) const {
  const auto above = std::ssize(turns.blocks);
  for (std::size_t b = 0; b < blocks_.size(); ++b)
    if (const auto& rows = blocks_[b].cost->rows; turns.calm)
      turns.blocks.push_back({tree_.id(b), {rows.begin(), rows.end()}, blocks_[b].now.supplied_kw});
    else if (!turns.is_sweep())
      turns.blocks.push_back(
          {tree_.id(b), guides_.at(b).softened_rows(turns.room_kw), blocks_[b].now.supplied_kw});
    else if (tree_.is_connection(b))
      turns.blocks.push_back(
          {tree_.id(b),
           blocks_[b].swept_rows(turns.sweep.is_random
                                     ? std::optional(turns.random.fork(tree_.id(b)))
                                     : std::nullopt),
           blocks_[b].now.supplied_kw});
  std::ranges::inplace_merge(turns.blocks, turns.blocks.begin() + above, {}, &turn_block::id);
}

void held_couplings::pass_up(turn_call& turns) const {
  take_back(turns.blocks);
}

void held_couplings::pass_down(probe_call& probes) const {
  const auto above = std::ssize(probes.blocks);
  for (std::size_t b = 0; const auto& block : blocks_)
    probes.blocks.push_back({tree_.id(b++),
                             {block.cost->rows.begin(), block.cost->rows.end()},
                             block.now.supplied_kw,
                             block.now.prices});
  std::ranges::inplace_merge(probes.blocks, probes.blocks.begin() + above, {}, &turn_block::id);
}

void held_couplings::take_back(std::vector<turn_block>& lent) const {
  std::erase_if(lent, [&](const turn_block& own) { return tree_.find(own.id); });
}

void held_couplings::start_from(std::span<const turn_block> lent, const penalties& weights) {
  weights_ = weights;
  for (const auto& [id, rows, still_kw, prices] : lent) {
    if (!tree_.find(id))
      continue;
    auto& block = blocks_.emplace_back(make_(id));
    for (std::size_t row = 0; row < rows.size(); ++row)
      std::ranges::transform(
          rows[row].kinks_kw, block.cost->rows[row].kinks_kw.begin(),
          [&, still = still_kw[row]](double kink_kw) { return kink_kw - still; });
    block.cost->weigh(weights);
    block.now.prices = prices;
  }
}

} // namespace cohort::core
