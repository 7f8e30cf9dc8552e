#include "search/prices/held_meters.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace cohort::core {
namespace {

bool has_squared_overloads(const price_block& block) {
  return block.cost->rows.front().compliance != 0;
}

bool can_be_metered(const peak_charge* charge) {
  return charge != nullptr && !charge->of_export && charge->earlier_intervals == 0 &&
         std::ranges::all_of(*charge->periods, [](interval_range own) { return own.count == 1; });
}

} // namespace

/// A store's answer has no place for the squared overloads of a relief.
bool held_meters::meter::can_lend(const price_block& block) const {
  return store_kw > 0 && is_lendable && !has_squared_overloads(block);
}

void held_meters::meter::set_rows(const price_block& block, double most_penalty) {
  if (!rows_penalty || (has_limits && *rows_penalty != most_penalty))
    has_limits = set_meter(block.cost->rows, store_kw, most_penalty, rows);
  rows_penalty = most_penalty;
}

void held_meters::meter::set_peak(const price_block& charge) {
  auto& [floors_kw, price] = peak->terms;
  price = charge.cost->level->price;
  if (!floors_kw.empty())
    return;
  floors_kw.assign(rows.intervals, -HUGE_VAL);
  for (std::size_t row = 0; row + 1 < peak->layout.size(); ++row)
    floors_kw[peak->layout[row].first] = charge.cost->rows[row].kinks_kw[1];
}

void held_meters::meter::take_units(std::size_t count, double size_kw) {
  is_empty = count == 0;
  size_kw = count == 1 ? size_kw : 0;
  if (std::exchange(store_kw, size_kw) != size_kw)
    rows_penalty.reset();
}

held_meters::held_meters(const held_tree& tree) : is_settled_(tree.size()) {
  const auto count = tree.outermost_first().size();
  meters_.reserve(count);
  for (std::size_t b = 0; b < count; ++b) {
    auto& own = meters_.emplace_back().emplace(meter{tree.id(b), tree.outer(b)});
    const auto attached = tree.attached(b);
    own.attached.assign(attached.begin(), attached.end());
    if (attached.size() == 1 && can_be_metered(charge_of(tree.task(), tree.id(attached[0]))))
      own.peak =
          std::make_unique<held_peak>(held_peak{attached[0], {tree.task(), tree.id(attached[0])}});
    own.is_lendable = attached.empty() || own.peak;
  }
  for (std::size_t b = 0; b < count; ++b)
    if (const auto outer = tree.find(tree.outer(b)))
      meters_[*outer].reset();
}

void held_meters::forget_rows() {
  for (auto& own : meters_)
    if (own)
      own->rows_penalty.reset();
}

bool held_meters::can_lend(std::size_t b, const price_block& block) const {
  const auto* own = meter_of(meters_, b);
  return own != nullptr && own->can_lend(block);
}

bool held_meters::begin_pass(std::size_t b, std::span<price_block> blocks) {
  auto* own = meter_of(meters_, b);
  if (own == nullptr)
    return b < is_settled_.size() && is_settled_[b];
  auto& block = blocks[b];
  own->is_lent = own->can_lend(block);
  const bool rests = own->is_empty && !has_squared_overloads(block) &&
                     std::ranges::all_of(own->attached, [&](std::size_t other) {
                       return blocks[other].cost->level != nullptr;
                     });
  if (own->is_lent)
    own->set_rows(block, HUGE_VAL);
  else if (rests)
    block.price_at_rest();
  for (const auto other : own->attached) {
    is_settled_[other] = own->is_lent || rests;
    if (own->is_lent)
      own->set_peak(blocks[other]);
    else if (rests)
      blocks[other].price_at_rest();
  }
  return own->is_lent || rests;
}

void held_meters::pass_down(price_call& round) const {
  for (const auto& own : meters_) {
    if (!own || (round.question != call_kind::survey && (!round.has_prices() || !own->is_lent)))
      continue;
    round.meters.push_back({own->id, own->outer, &own->rows});
    if (own->peak && own->peak->terms.price > 0) {
      round.meters.back().peak = &own->peak->terms;
      round.meters.back().peak_start = own->peak->start;
    }
  }
}

/// A meter's limits count in the bound at no more than their highest price, like all others.
void held_meters::lend_to_bound(std::size_t b, std::span<const price_block> blocks,
                                std::span<const schedule> prices, const coupling_sums& term,
                                price_call& round) {
  const auto& block = blocks[b];
  auto* own = meter_of(meters_, b);
  if (own == nullptr || !own->can_lend(block))
    return;
  own->set_rows(block, term.highest_price);
  round.meters.push_back(
      {own->id, own->outer, &own->rows,
       term[tally::limits_dual] - cost_at_rest_eur(block.cost->rows, term.highest_price)});
  if (const auto& peak = own->peak) {
    round.meters.back().peak_prices.resize(own->rows.intervals);
    peak->layout.spread(prices[peak->block], 1, round.meters.back().peak_prices);
  }
}

void held_meters::pass_up(price_call& round, std::span<price_block> blocks) {
  for (std::size_t b = 0; b < meters_.size(); ++b) {
    auto* const own = meter_of(meters_, b);
    auto* const back = own != nullptr ? round.meter_at(own->id) : nullptr;
    if (back == nullptr)
      continue;
    if (round.question == call_kind::survey)
      own->take_units(back->units, back->store_kw);
    if (back->peak != nullptr)
      own->peak->start = back->peak_start;
    if (back->prices.empty())
      continue;
    blocks[b].now.prices = std::move(back->prices);
    if (back->peak != nullptr) {
      auto& prices = blocks[own->peak->block].now.prices;
      std::ranges::fill(prices, 0);
      own->peak->layout.gather(back->peak_prices, 1, prices);
      prices.back() = std::max(0.0, back->peak->price - std::reduce(prices.begin(), prices.end()));
    }
  }
  round.meters.clear();
}

} // namespace cohort::core
