// A unit's side of a round in which the units choose their products one after the other.

#include "search/parameters.hpp"
#include "search/prices/price_taker.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

/// The squared length of a power over a product's rows. The series begins at interval `first`.
double squares_in(const problem_terms& task, option product, std::span<const double> power_kw,
                  std::size_t first = 0) {
  if (product == outside)
    return 0;
  const auto rows = range_of(task, product_id(task, product));
  const auto own_kw = power_kw.subspan(rows.first - first, rows.count);
  return dot_product(own_kw, own_kw.data());
}

} // namespace

/// An option is worth the objective of the price question at its answer. A unit that joins or
/// leaves moves that product's price against itself, and counts half of that on top.
double price_taker::appraise(const problem_terms& task, const flexibility& unit,
                             std::size_t unit_index, option product, price_call& call) {
  const auto [first, count] = priced_range(task, {product});
  auto sums = price_sums::zeros(count);
  double value = 0;
  if (stays_natural(task, product)) {
    value = call.scale * unit.cost_eur(*unit.natural().power_kw);
  } else {
    const auto signal = answer_in(task, unit, unit_index, product, false, call, sums);
    value = sums.departure + sums.scaled_cost - dot_product(sums.supplied_kw, signal.data());
    if (sums.size_kw == 0) // It keeps its schedule, whose cost the sums leave out.
      value += call.scale * unit.cost_eur(*trial_.power_kw);
  }
  if (product == trial_.product)
    return value - rounding * (sums.size_kw + std::abs(value));
  return value + call.running.value().signal_per_kw / 2 *
                     (squares_in(task, trial_.product, *trial_.power_kw) +
                      squares_in(task, product, sums.supplied_kw, first));
}

void price_taker::choose(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                         price_call& call) {
  auto& running = call.running.value();
  running.signal_per_kw =
      std::min(running.signal_per_kw, parameters.prices.moves.most_running_signal / unit.size_kw());
  const auto before = trial_;
  auto best = trial_.product;
  if (const auto options = unit.choices(); options.size() > 1) {
    double least = HUGE_VAL;
    for (const auto product : options)
      if (const double value = appraise(task, unit, unit_index, product, call); value < least) {
        least = value;
        best = product;
      }
  }
  if (best != before.product) {
    join(task, unit, best);
    ++call.totals.moved;
  }
  if (!stays_natural(task, best))
    answer_signals(task, unit, unit_index, call);

  auto behind = key_of(task, unit, best).behind;
  if (const auto* meter = call.meter_at(behind))
    behind = meter->outer;
  add_to_blocks(task, {behind, {before.product}}, *before.power_kw, -1, running.blocks);
  add_to_blocks(task, {behind, {best}}, *trial_.power_kw, 1, running.blocks);
  running.note_turn(task, behind, call.scale);
}

} // namespace cohort::core
