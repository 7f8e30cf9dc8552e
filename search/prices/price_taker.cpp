#include "search/prices/price_taker.hpp"

#include <algorithm>
#include <cmath>

#include <stdexcept>

#include "search/moves/regret_rule.hpp"
#include "search/prices/parameters.hpp"

namespace cohort::core {
namespace {

group_key key_of(const problem_terms& task, const flexibility& unit, option product) {
  return {id_behind(task, unit.described().behind), {product}};
}

/// For the whole horizon. Valid until the thread's next call.
std::span<const double> signal_for(const problem_terms& task, const signal_layers& signals,
                                   const group_key& key) {
  const auto own = signals.at(key.behind);
  if (key.taken.products().empty())
    return own;
  thread_local schedule sum;
  sum.assign(own.begin(), own.end());
  for (const auto product : key.taken.products())
    for (auto t = range_of(task, product_id(task, product)).first;
         const double signal : signals.find(product_id(task, product)))
      sum[t++] += signal;
  return sum;
}

/// The couplings that a unit counts in.
std::vector<turn_block*> blocks_of(const problem_terms& task, const group_key& key,
                                   turn_memory& memory) {
  std::vector<turn_block*> found;
  const auto add = [&](coupling_id id) {
    const auto at = std::ranges::lower_bound(memory.blocks, id, {}, &turn_block::id);
    if (at == memory.blocks.end() || at->id != id)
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

bool stays_natural(const problem_terms& task, option product) {
  return product == outside && !task.plans_all_units();
}

void add_money(const problem_terms& task, double own_cost_eur, const schedule& power_kw,
               fleet_totals& totals) {
  double traded = 0;
  for (std::size_t t = 0; t < task.market_eur_mwh.size(); ++t)
    traded += std::abs(task.market_eur_mwh[t] * power_kw[t]);
  totals.own_cost_eur += own_cost_eur;
  totals.turnover_eur += task.eur_per_kw(traded) + std::abs(own_cost_eur);
}

void add_traits(const flexibility& unit, fleet_totals& totals) {
  const double cost_per_kw = unit.cost_per_kw();
  totals.steepest_cost = std::max(totals.steepest_cost, cost_per_kw);
  totals.summed_costs += cost_per_kw;
  totals.switching += unit.switches() ? 1 : 0;
  totals.relaxable += unit.can_relax() ? 1 : 0;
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
      rates.add(-dispatch_rules.turns.departure_price);
      rates.add({present_kw[t], 2 * dispatch_rules.turns.departure_price});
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

assignment dispatched_unit::incumbent_or(const flexibility& unit, const assignment& own) const {
  if (!incumbent_.power_kw)
    return own;
  return {incumbent_.product, {incumbent_.power_kw, unit.weighted_cost(*incumbent_.power_kw)}};
}

void dispatched_unit::follow_orders(const problem_terms& task, const flexibility& unit,
                                    std::size_t unit_index, assignment& own,
                                    dispatch_memory& memory) {
  if (std::ranges::binary_search(memory.hands_back_in, trial_.product))
    own.chosen = {trial_.power_kw, unit.weighted_cost(*trial_.power_kw)};
  if (memory.adopts)
    incumbent_ = trial_;
  const bool is_centre = memory.source == trial_source::centres;
  if (memory.source == trial_source::natural ||
      (is_centre && unit.response() == price_response::convex))
    trial_ = {own.product, unit.natural().power_kw};
  else if (memory.source == trial_source::negotiated || is_centre)
    trial_ = {own.product, own.chosen.power_kw};
  else if (memory.source == trial_source::incumbent && incumbent_.power_kw)
    trial_ = incumbent_;
  if (memory.hands_back)
    own = incumbent_or(unit, own);
  if (memory.move_rate > 0 && regret_ > 0)
    move(task, unit, memory.random.fork(unit_index), memory);
}

/// A unit always moves if its schedule leaves both products as they are, which can do no harm.
void dispatched_unit::move(const problem_terms& task, const flexibility& unit, random_stream random,
                           dispatch_memory& memory) {
  const auto rests_in = [&](option product) {
    return product == outside ||
           task.products[static_cast<std::size_t>(product)].over.size_of(*trial_.power_kw) == 0;
  };
  const bool is_harmless =
      rests_in(trial_.product) && rests_in(preferred_) && !stays_natural(task, preferred_);
  if (!is_harmless && !takes_move(memory.move_rate, regret_, trial_.product != outside, random))
    return;
  trial_.product = preferred_;
  if (stays_natural(task, preferred_))
    trial_.power_kw = unit.natural().power_kw;
  has_moved_ = true;
  ++memory.totals.moved;
}

void dispatched_unit::answer(const problem_terms& task, const flexibility& unit,
                             std::size_t unit_index, dispatch_memory& memory) {
  using enum dispatch_question;
  if (memory.question == none)
    return;
  if (!trial_.power_kw)
    throw std::logic_error("a round of the dispatch has come before its first survey");
  if (memory.question == dispatch_question::prove)
    return this->prove(task, unit, memory);
  if (memory.answers.is_profile) {
    if (trial_.product != outside && !memory.signals.find(product_id(task, trial_.product)).empty())
      answer_signals(task, unit, unit_index, memory);
    return;
  }

  if (memory.question != survey && !stays_natural(task, trial_.product)) {
    answer_signals(task, unit, unit_index, memory);
  } else if (!stays_natural(task, trial_.product)) {
    const auto key = key_of(task, unit, trial_.product);
    for (auto t = priced_range(task, key.taken).first;
         double& sum_kw : memory.sums_of(task, key).supplied_kw)
      sum_kw += (*trial_.power_kw)[t++];
  }
  if (memory.question != dispatch_question::answer)
    add_money(task, trial_.cost_eur ? *trial_.cost_eur : unit.cost_eur(*trial_.power_kw),
              *trial_.power_kw, memory.totals);
  if (memory.source == trial_source::natural)
    add_traits(unit, memory.totals);
}

void dispatched_unit::answer_signals(const problem_terms& task, const flexibility& unit,
                                     std::size_t unit_index, dispatch_memory& memory) {
  static const window from_the_start{{0}, {1}};
  const auto key = key_of(task, unit, trial_.product);
  const bool is_whole = task.plans_all_units(); // Else only its product has a price.
  const price_question asked{
      .over =
          is_whole ? from_the_start : task.products[static_cast<std::size_t>(trial_.product)].over,
      .signal = is_whole ? signal_for(task, memory.signals, key)
                         : memory.signals.at(product_id(task, trial_.product)),
      .centre_kw = *trial_.power_kw,
      .is_frugal = memory.answers.is_frugal,
      .cost_scale = memory.levels.counts_money ? memory.scale : 0,
      .side_seed = memory.answers.is_profile && !memory.answers.fixes_sides
                       ? 0
                       : memory.random.fork(unit_index).place().key | 1U,
      .fixes_sides = memory.answers.fixes_sides,
      .wants_coupling = memory.question == dispatch_question::answer,
      .is_relaxed = memory.answers.relaxes && trial_.product == outside && unit.can_relax()};
  const bool keeps = memory.question == dispatch_question::keep;
  auto& sums = memory.sums_of(task, key);
  if (asked.is_relaxed && unit.is_list()) {
    if (!blend_)
      blend_ = std::make_unique<list_blend>(unit);
    if (auto [power_kw, cost_eur] = blend_->respond(unit, asked, sums, keeps); keeps)
      trial_ = {outside, std::make_shared<const schedule>(std::move(power_kw)), true, cost_eur};
    return;
  }

  double hint = hint_ * memory.scale;
  if (auto kept = unit.answer_prices(asked, hint, sums, keeps))
    trial_ = {trial_.product, std::move(kept), asked.is_relaxed};
  hint_ = hint / memory.scale;
}

void dispatched_unit::prove(const problem_terms& task, const flexibility& unit,
                            dispatch_memory& memory) {
  const auto profit_in = [&](option product) {
    return stays_natural(task, product)
               ? -unit.cost_eur(*unit.natural().power_kw)
               : unit.most_profit(signal_for(task, memory.signals, key_of(task, unit, product)),
                                  memory.level);
  };
  const double unbound = profit_in(outside);
  const double present = trial_.product == outside ? unbound : profit_in(trial_.product);
  double most = present;
  preferred_ = trial_.product;
  const auto consider = [&](option product) {
    if (product == trial_.product)
      return;
    if (const double profit = product == outside ? unbound : profit_in(product); profit > most) {
      most = profit;
      preferred_ = product;
    }
  };
  if (unit.may_take(outside))
    consider(outside);
  for (const auto j : unit.products())
    consider(static_cast<option>(j));

  regret_ =
      std::isfinite(most) && most > present + rounding * std::abs(present) ? most - present : 0;
  auto& totals = memory.totals;
  totals.most_profit += most;
  totals.most_profit_unbound += unbound;
  totals.members += trial_.product != outside ? 1 : 0;
  totals.regret += regret_;
  totals.squared_regrets += regret_ * regret_;
}

void dispatched_unit::take_turn(const problem_terms& task, const flexibility& unit,
                                std::size_t unit_index, turn_memory& memory) {
  if (!unit.switches() || !trial_.power_kw || stays_natural(task, trial_.product))
    return;
  if (!std::exchange(has_moved_, false) &&
      !memory.random.fork(unit_index).chance(memory.probability))
    return;
  blend_.reset();
  const auto blocks = blocks_of(task, key_of(task, unit, trial_.product), memory);
  const auto add_trial = [&](double times) {
    for (auto* block : blocks)
      for (auto t = range_of(task, block->id).first; double& sum_kw : block->supplied_kw)
        sum_kw += times * (*trial_.power_kw)[t++];
  };
  add_trial(-1);
  const auto& present = (trial_.is_relaxed ? incumbent_ : trial_).power_kw;
  auto chosen = unit.cheapest_at(tariff_for(task, unit, *present, blocks, memory.counts_money),
                                 present, memory.counts_money);
  memory.changed += chosen != trial_.power_kw ? 1 : 0;
  trial_ = {trial_.product, std::move(chosen)};
  add_trial(1);
}

} // namespace cohort::core
