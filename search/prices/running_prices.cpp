#include "search/prices/running_prices.hpp"

#include <algorithm>

namespace cohort::core {
namespace {

/// The price that is right for the row's sum, if that may give way in proportion to the price's
/// distance from its anchor.
double price_of(const turn_block& own, std::size_t row, double price_per_kw) {
  const auto& [prices, kinks_kw] = own.rows[row];
  double price = prices.back();
  for (auto k = kinks_kw.size(); k-- > 0;)
    price = std::min(
        prices[k],
        std::max(price, own.prices[row] + price_per_kw * (kinks_kw[k] - own.supplied_kw[row])));
  return price;
}

} // namespace

void running_prices::add_signals(const problem_terms& task, const group_key& key, double scale,
                                 schedule& signal) const {
  const double price_per_kw = signal_per_kw / scale;
  for (const auto id : couplings_of(task, key)) {
    const auto& own = block_of(id, blocks);
    thread_local schedule signals;
    signals.resize(own.rows.size());
    for (std::size_t row = 0; row < own.rows.size(); ++row)
      signals[row] = scale * price_of(own, row, price_per_kw);
    row_layout(task, id).spread(signals, 1, signal);
  }
}

void running_prices::note_turn(const problem_terms& task, coupling_id behind, double scale) {
  const double price_per_kw = signal_per_kw / scale;
  const auto note = [&](turn_block& own) {
    const double share = 2 / static_cast<double>(++own.turns + 1);
    for (std::size_t row = 0; row < own.rows.size(); ++row)
      own.mean_prices[row] += share * (price_of(own, row, price_per_kw) - own.mean_prices[row]);
  };
  for (const auto id : couplings_of(task, {behind}))
    note(block_of(id, blocks));
  for (auto own = std::ranges::upper_bound(blocks, market_id(task), {}, &turn_block::id);
       own != blocks.end() && own->id < peak_id(task, 0, 0); ++own)
    if (!attached_to(task, own->id))
      note(*own);
}

} // namespace cohort::core
