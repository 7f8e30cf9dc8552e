// A unit's side of a round of turns.

#include "search/parameters.hpp"
#include "search/prices/price_taker.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace cohort::core {
namespace {

/// The couplings that a unit counts in.
std::vector<turn_block*> blocks_of(const problem_terms& task, const group_key& key,
                                   turn_call& call) {
  std::vector<turn_block*> found;
  const auto add = [&](coupling_id id) {
    const auto at = std::ranges::lower_bound(call.blocks, id, {}, &turn_block::id);
    if (at == call.blocks.end() || at->id != id)
      throw std::out_of_range("a turn has come without the rows of a connection or a product");
    found.push_back(&*at);
  };
  for (auto id = key.behind; id != market_id(task);
       id = id_behind(task, task.connections[id].behind))
    add(id);
  for (const auto product : key.taken.products())
    add(product_id(task, product));
  return found;
}

/// What its power costs the whole plan, while all others hold still. The blocks' sums are without
/// it.
tariff tariff_for(const problem_terms& task, const flexibility& unit, const schedule& present_kw,
                  std::span<turn_block* const> blocks, bool counts_money) {
  const auto band = unit.described().model->limits();
  tariff rates;
  for (std::size_t t = 0; t < task.intervals; ++t) {
    rates.open(band ? band->least_kw[t] : -HUGE_VAL, band ? band->most_kw[t] : HUGE_VAL,
               task.market_eur_mwh.empty() ? 0 : -task.eur_per_kw(task.market_eur_mwh[t]));
    if (!counts_money) {
      rates.add(-parameters.prices.turns.departure_price);
      rates.add({present_kw[t], 2 * parameters.prices.turns.departure_price});
    }
    for (const auto* block : blocks) {
      const auto row = t - range_of(task, block->id).first; // It wraps around before the first.
      if (row >= block->rows.size())
        continue;
      const auto& [prices, kinks_kw] = block->rows[row];
      rates.add(-prices.front());
      for (std::size_t k = 0; k < kinks_kw.size(); ++k)
        rates.add({kinks_kw[k] - block->supplied_kw[row], prices[k] - prices[k + 1]});
    }
  }
  return rates;
}

} // namespace

void price_taker::take_turn(const problem_terms& task, const flexibility& unit,
                            std::size_t unit_index, turn_call& call) {
  if (!unit.switches() || !trial_.power_kw || stays_natural(task, trial_.product))
    return;
  if (!std::exchange(has_moved_, false) && !call.random.fork(unit_index).chance(call.probability))
    return;
  blend_.reset();
  const auto blocks = blocks_of(task, key_of(task, unit, trial_.product), call);
  const auto add_trial = [&](double times) {
    for (auto* block : blocks)
      for (auto t = range_of(task, block->id).first; double& sum_kw : block->supplied_kw)
        sum_kw += times * (*trial_.power_kw)[t++];
  };
  add_trial(-1);
  const auto& present = (trial_.is_relaxed ? incumbent_ : trial_).power_kw;
  auto chosen = unit.cheapest_at(tariff_for(task, unit, *present, blocks, call.counts_money),
                                 present, call.counts_money);
  call.changed += chosen != trial_.power_kw ? 1 : 0;
  trial_ = {trial_.product, std::move(chosen)};
  add_trial(1);
}

} // namespace cohort::core
