// A unit's side of a round of turns.

#include "search/parameters.hpp"
#include "search/prices/price_taker.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cohort::core {
namespace {

/// A coupling's rows as they concern single intervals of one unit, whose power is not in the sums.
/// Where a row has several intervals, they share the room that the present schedule leaves evenly.
class interval_rows {
public:
  interval_rows(const problem_terms& task, const turn_block& block, const schedule& present_kw)
      : block_(&block), layout_(task, block.id), present_kw_(&present_kw) {}

  void add_to(tariff& rates, std::size_t t) const {
    const auto row = layout_.row_at(t);
    if (!row)
      return;
    const auto [first, count] = layout_[*row];
    const auto own_kw = std::span{*present_kw_}.subspan(first, count);
    const auto length = static_cast<double>(count);
    const double above_mean_kw =
        (*present_kw_)[t] - std::reduce(own_kw.begin(), own_kw.end()) / length;
    const auto& [prices, kinks_kw] = block_->rows[*row];
    rates.add(-prices.front());
    for (std::size_t k = 0; k < kinks_kw.size(); ++k)
      rates.add({(kinks_kw[k] - block_->supplied_kw[*row]) / length + above_mean_kw,
                 prices[k] - prices[k + 1]});
  }

private:
  const turn_block* block_;
  row_layout layout_;
  const schedule* present_kw_;
};

/// What its power costs the whole plan, while all others hold still. The blocks' sums are without
/// it.
tariff tariff_for(const problem_terms& task, const flexibility& unit, option product,
                  const schedule& present_kw, std::span<const double> added_prices,
                  turn_call& call) {
  std::vector<interval_rows> blocks;
  for (const auto id : couplings_of(task, key_of(task, unit, product)))
    blocks.emplace_back(task, block_of(id, call.blocks), present_kw);
  const auto band = unit.described().model->limits();
  tariff rates;
  for (std::size_t t = 0; t < task.intervals; ++t) {
    rates.open(band ? band->least_kw[t] : -HUGE_VAL, band ? band->most_kw[t] : HUGE_VAL,
               task.market_eur_mwh.empty() ? 0 : -task.eur_per_kw(task.market_eur_mwh[t]));
    if (!added_prices.empty())
      rates.add(added_prices[t]);
    if (!call.counts_money) {
      rates.add(-parameters.prices.turns.departure_price);
      rates.add({present_kw[t], 2 * parameters.prices.turns.departure_price});
    }
    for (const auto& rows : blocks)
      rows.add_to(rates, t);
  }
  return rates;
}

} // namespace

void price_taker::take_turn(const problem_terms& task, const flexibility& unit,
                            std::size_t unit_index, turn_call& call) {
  if (unit.switches() && trial_.power_kw &&
      (std::exchange(has_moved_, false) || call.random.fork(unit_index).chance(call.probability)))
    adapt(task, unit, {}, call);
}

void price_taker::adapt(const problem_terms& task, const flexibility& unit, const turn_style& style,
                        turn_call& call) {
  if (stays_natural(task, trial_.product))
    return;
  blend_.reset();
  add_to_blocks(task, key_of(task, unit, trial_.product), *trial_.power_kw, -1, call.blocks);
  const auto present = trial_.is_relaxed ? incumbent_.power_kw.get() : trial_.power_kw;
  // A tariff leaves out a constant, so its cost counts from that of a unit at rest.
  const auto best_in = [&](option product) {
    const auto rates = tariff_for(task, unit, product, *present, style.prices, call);
    auto chosen =
        unit.cheapest_at(rates, present, call.counts_money, style.start_eur, call.is_thorough);
    const double eur = !style.chooses
                           ? 0
                           : rates.cost_eur(*chosen) - rates.cost_eur(schedule(task.intervals)) +
                                 (call.counts_money ? unit.cost_eur(*chosen) : 0);
    return std::pair{eur, choice{.product = product, .power_kw = std::move(chosen)}};
  };
  auto best = best_in(trial_.product);
  for (const auto product : style.chooses ? unit.choices() : std::vector<option>{})
    if (product != trial_.product)
      if (auto other = best_in(product); other.first < best.first - rounding * std::abs(best.first))
        best = std::move(other);
  call.changed +=
      best.second.power_kw != trial_.power_kw || best.second.product != trial_.product ? 1 : 0;
  trial_ = std::move(best.second);
  add_to_blocks(task, key_of(task, unit, trial_.product), *trial_.power_kw, 1, call.blocks);
}

} // namespace cohort::core
