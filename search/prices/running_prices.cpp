#include "search/prices/running_prices.hpp"

#include <algorithm>
#include <stdexcept>

namespace cohort::core {
namespace {

/// The price that is right for the row's sum, if that may give way in proportion to the price's
/// distance from its anchor.
double price_of(const running_block& own, std::size_t row, double price_per_kw) {
  const auto& [prices, kinks_kw] = own.rows[row];
  double price = prices.back();
  for (auto k = kinks_kw.size(); k-- > 0;)
    price = std::min(
        prices[k],
        std::max(price, own.anchors[row] + price_per_kw * (kinks_kw[k] - own.supplied_kw[row])));
  return price;
}

auto& find(auto& blocks, coupling_id id) {
  const auto at = std::ranges::lower_bound(blocks, id, {}, &running_block::id);
  if (at == blocks.end() || at->id != id)
    throw std::out_of_range("a round has come without the rows of a connection or a product");
  return *at;
}

} // namespace

std::vector<coupling_id> couplings_of(const problem_terms& task, const group_key& key) {
  std::vector<coupling_id> ids;
  for (auto id = key.behind; id != market_id(task);
       id = id_behind(task, task.connections[id].behind))
    ids.push_back(id);
  for (const auto product : key.taken.products())
    ids.push_back(product_id(task, product));
  return ids;
}

const running_block& running_prices::block(coupling_id id) const {
  return find(blocks, id);
}

void running_prices::add_signals(const problem_terms& task, const group_key& key, double scale,
                                 schedule& signal) const {
  const double price_per_kw = signal_per_kw / scale;
  for (const auto id : couplings_of(task, key)) {
    const auto& own = block(id);
    double* const to = &signal[range_of(task, id).first];
    for (std::size_t row = 0; row < own.rows.size(); ++row)
      to[row] += scale * price_of(own, row, price_per_kw);
  }
}

void running_prices::add_power(const problem_terms& task, const group_key& key,
                               const schedule& power_kw, double times) {
  for (const auto id : couplings_of(task, key))
    add_multiple(find(blocks, id).supplied_kw, &power_kw[range_of(task, id).first], times);
}

void running_prices::note_turn(const problem_terms& task, coupling_id behind, double scale) {
  const double price_per_kw = signal_per_kw / scale;
  const auto note = [&](running_block& own) {
    const double share = 2 / static_cast<double>(++own.turns + 1);
    for (std::size_t row = 0; row < own.rows.size(); ++row)
      own.mean_prices[row] += share * (price_of(own, row, price_per_kw) - own.mean_prices[row]);
  };
  for (const auto id : couplings_of(task, {behind}))
    note(find(blocks, id));
  std::for_each(std::ranges::upper_bound(blocks, market_id(task), {}, &running_block::id),
                blocks.end(), note);
}

} // namespace cohort::core
