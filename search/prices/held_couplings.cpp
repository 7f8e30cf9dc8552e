#include "search/prices/held_couplings.hpp"

#include "search/parameters.hpp"

#include <algorithm>

namespace cohort::core {
namespace {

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

std::vector<coupling_id> with_attached(const problem_terms& task, std::vector<coupling_id> ids) {
  add_attached(task, ids);
  return ids;
}

} // namespace

coupling_maker couplings_with_loads(const problem_terms& task, std::span<const double> allowances) {
  const auto& grid = task.connections;
  return [&task, allowances,
          fixed_kw = std::make_shared<const std::vector<schedule>>(
              flows_of(grid, std::vector(grid.size(), schedule(task.intervals))))](coupling_id id) {
    return make_coupling(task, id, (*fixed_kw)[attached_to(task, id).value_or(id)], allowances);
  };
}

coupling_maker bare_couplings(const problem_terms& task, std::span<const double> allowances) {
  return [&task, allowances](coupling_id id) {
    return make_coupling(task, id, schedule(task.intervals), allowances);
  };
}

held_couplings::held_couplings(const problem_terms& task, std::vector<coupling_id> ids,
                               coupling_maker make, bool is_at_leaf)
    : tree_(task, with_attached(task, std::move(ids))), make_(std::move(make)),
      meters_(is_at_leaf ? held_meters(tree_) : held_meters()) {}

void held_couplings::keep_only(std::vector<coupling_id> ids) {
  held_tree rest(tree_.task(), std::move(ids));
  std::vector<price_block> kept;
  kept.reserve(rest.size());
  for (std::size_t b = 0; b < rest.size(); ++b)
    kept.push_back(std::move(blocks_.at(tree_.find(rest.id(b)).value())));
  search_.reset();
  tree_ = std::move(rest);
  blocks_ = std::move(kept);
}

void held_couplings::pass_down(price_call& round) {
  sums_ = {};
  const bool is_new = blocks_.size() < tree_.size();
  blocks_.reserve(tree_.size());
  while (blocks_.size() < tree_.size())
    blocks_.emplace_back(make_(tree_.id(blocks_.size())));
  if (std::exchange(weights_, round.levels.weights) != weights_ || is_new) {
    for (auto& block : blocks_)
      block.cost->weigh(weights_);
    meters_.forget_rows();
  }
  for (const auto& order : round.orders)
    follow(order, round);

  if (round.question == call_kind::prove)
    return prove(round);
  if (round.has_prices())
    search().add_signals(round);
  meters_.pass_down(round);
}

void held_couplings::prove(price_call& round) {
  const auto& prices = bound_prices_.at(bound_prices_.size() - 1);
  for (std::size_t b = 0; b < blocks_.size(); ++b) {
    coupling_sums term;
    blocks_[b].cost->add_bound(prices[b], term);
    meters_.lend_to_bound(b, blocks_, prices, term, round);
    sums_.add(std::move(term));
  }
  tree_.add_layer(round.signals, [&](std::size_t b) { return prices[b]; });
}

void held_couplings::lend_meters() {
  std::vector<coupling_id> ids;
  std::vector<price_block*> searched;
  for (std::size_t b = 0; b < blocks_.size(); ++b)
    if (!meters_.begin_pass(b, blocks_)) {
      ids.push_back(tree_.id(b));
      searched.push_back(&blocks_[b]);
    }
  if (!search_ || !search_->is_of(searched))
    search_.emplace(tree_.task(), std::move(ids), std::move(searched));
}

price_search& held_couplings::search() {
  if (!search_)
    lend_meters();
  return search_.value();
}

void held_couplings::follow(const coupling_order& order, price_call& round) {
  using enum coupling_step;
  switch (order.step) {
  case begin_pass:
    lend_meters();
    [[fallthrough]];
  case restart_pass:
  case abandon_sample:
  case return_to_base:
  case smooth:
  case accept:
  case backtrack:
  case rest_fees:
  case linearise:
  case substitute:
  case ascend:
    return search().follow(order, round, sums_);
  case soften_limits:
  case widen_limits:
  case true_limits:
  case trial_limits:
    meters_.forget_rows();
    break;
  case open:
    bound_prices_.clear();
    break;
  case guide_turns:
    guides_.clear();
    break;
  case bound_at_trial:
  case bound_again:
  case bound_at_best:
    bound_prices_.emplace_back();
    break;
  default:
    break;
  }
  for (std::size_t b = 0; b < blocks_.size(); ++b)
    follow(order, round, b);
}

void held_couplings::follow(const coupling_order& order, const price_call& round, std::size_t b) {
  using enum coupling_step;
  auto& block = blocks_[b];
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
  case bound_at_trial:
    return bound_prices_.back().push_back(block.bounding(block.now.prices));
  case bound_again:
    return bound_prices_.back().push_back(bound_prices());
  case bound_at_best:
    for (double& price : bound_prices_.back().emplace_back(block.best.prices))
      price = std::abs(price) > order.value ? 0 : price;
    bound_prices_.back().back() = block.bounding(std::move(bound_prices_.back().back()));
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
    return block.cost->tell_prices(block.best, block.best.prices, order.value, sums_);
  case tell_bound_prices: // Above its floor, other patterns may lower a peak for far less.
    if (!block.cost->level ||
        bound_prices().back() > parameters.calm.kink_share * block.cost->level->price)
      block.cost->tell_prices(block.best, bound_prices(), order.value, sums_);
    return;
  default:
    return;
  }
}

void held_couplings::pass_up(price_call& round) {
  if (!round.running) // A serial round still needs the market's prices in the next cells.
    round.signals = {};
  meters_.pass_up(round, blocks_);
  if (search_)
    search_->pass_up(round, sums_);
  if (round.rates_plan())
    score(round);
  round.sums.add(std::move(sums_));
}

void held_couplings::score(price_call& round) {
  std::vector<price_block*> all;
  all.reserve(blocks_.size());
  for (auto& block : blocks_)
    all.push_back(&block);
  sum_up(tree_, all, round);
  for (std::size_t b = 0; b < blocks_.size(); ++b) {
    const auto& block = blocks_[b];
    block.add_score(round.levels, sums_);
    if (block.units > 0 && !meters_.can_lend(b, block))
      sums_.fewest_units = std::min(sums_.fewest_units, block.units);
  }
}

void held_couplings::pass_down(turn_call& turns) const {
  const auto above = std::ssize(turns.blocks);
  for (std::size_t b = 0; b < blocks_.size(); ++b)
    if (turns.calm)
      turns.blocks.push_back({tree_.id(b), blocks_[b].standing_rows(), blocks_[b].now.supplied_kw});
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
  for (const auto& own : lent) {
    if (!tree_.find(own.id))
      continue;
    auto& block = blocks_.emplace_back(make_(own.id));
    for (std::size_t row = 0; row < own.rows.size(); ++row)
      std::ranges::transform(own.rows[row].kinks_kw, block.cost->rows[row].kinks_kw.begin(),
                             [&](double kink_kw) { return kink_kw - own.supplied_kw[row]; });
    block.cost->weigh(weights);
    block.now.prices = own.prices;
  }
}

} // namespace cohort::core
