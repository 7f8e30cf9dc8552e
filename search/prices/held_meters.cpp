#include "search/prices/held_meters.hpp"

#include <cmath>
#include <utility>

namespace cohort::core {
namespace {

bool has_squared_overloads(const price_block& block) {
  return block.cost->rows.front().compliance != 0;
}

} // namespace

/// A store's answer has no place for the squared overloads of a relief.
bool held_meters::meter::can_lend(const price_block& block) const {
  return store_kw > 0 && !has_squared_overloads(block);
}

void held_meters::meter::set_rows(const price_block& block, double most_penalty) {
  if (!rows_penalty || (has_limits && *rows_penalty != most_penalty))
    has_limits = set_meter(block.cost->rows, store_kw, most_penalty, rows);
  rows_penalty = most_penalty;
}

void held_meters::meter::take_units(std::size_t count, double size_kw) {
  is_empty = count == 0;
  size_kw = count == 1 ? size_kw : 0;
  if (std::exchange(store_kw, size_kw) != size_kw)
    rows_penalty.reset();
}

held_meters::held_meters(const held_tree& tree) {
  meters_.reserve(tree.size());
  for (std::size_t b = 0; b < tree.size(); ++b)
    meters_.emplace_back(meter{tree.id(b), tree.outer(b)});
  for (std::size_t b = 0; b < tree.size(); ++b)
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

bool held_meters::begin_pass(std::size_t b, price_block& block) {
  auto* own = meter_of(meters_, b);
  if (own == nullptr)
    return false;
  own->is_lent = own->can_lend(block);
  const bool rests = own->is_empty && !has_squared_overloads(block);
  if (own->is_lent)
    own->set_rows(block, HUGE_VAL);
  else if (rests)
    block.price_at_rest();
  return own->is_lent || rests;
}

void held_meters::pass_down(price_call& round) const {
  for (const auto& own : meters_)
    if (own && (round.question == call_kind::survey || (round.has_prices() && own->is_lent)))
      round.meters.push_back({own->id, own->outer, &own->rows});
}

/// A meter's limits count in the bound at no more than their highest price, like all others.
void held_meters::lend_to_bound(std::size_t b, const price_block& block, const coupling_sums& term,
                                price_call& round) {
  auto* own = meter_of(meters_, b);
  if (own == nullptr || !own->can_lend(block))
    return;
  own->set_rows(block, term.highest_price);
  round.meters.push_back(
      {own->id, own->outer, &own->rows,
       term[tally::limits_dual] - cost_at_rest_eur(block.cost->rows, term.highest_price)});
}

void held_meters::pass_up(price_call& round, std::span<price_block> blocks) {
  for (std::size_t b = 0; b < meters_.size(); ++b) {
    auto* const own = meter_of(meters_, b);
    auto* const back = own != nullptr ? round.meter_at(own->id) : nullptr;
    if (back == nullptr)
      continue;
    if (round.question == call_kind::survey)
      own->take_units(back->units, back->store_kw);
    else if (!back->prices.empty())
      blocks[b].now.prices = std::move(back->prices);
  }
  round.meters.clear();
}

} // namespace cohort::core
