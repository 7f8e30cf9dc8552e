#include "search/prices/price_taker.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "search/moves/regret_rule.hpp"
#include "search/parameters.hpp"

namespace cohort::core {
namespace {

void add_money(const problem_terms& task, double own_cost_eur, const schedule& power_kw,
               fleet_totals& totals) {
  double traded = 0;
  for (std::size_t t = 0; t < task.market_eur_mwh.size(); ++t)
    traded += std::abs(task.market_eur_mwh[t] * power_kw[t]);
  totals.own_cost_eur += own_cost_eur;
  totals.turnover_eur += task.eur_per_kw(traded) + std::abs(own_cost_eur);
}

void add_relief_traits(const flexibility& unit, fleet_totals& totals) {
  totals.rigid += unit.is_rigid() ? 1 : 0;
  if (!unit.targets().empty())
    totals.add_priority(unit.whole()->traits().priority);
}

void add_traits(const flexibility& unit, fleet_totals& totals) {
  totals.lowered += unit.is_lowered() ? 1 : 0;
  const double cost_per_kw = unit.cost_per_kw();
  totals.steepest_cost = std::max(totals.steepest_cost, cost_per_kw);
  totals.summed_costs += cost_per_kw;
  totals.switching += unit.switches() ? 1 : 0;
  totals.relaxable += unit.can_relax() ? 1 : 0;
}

} // namespace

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

assignment price_taker::incumbent_or(const flexibility& unit, const assignment& own) const {
  if (!incumbent_.power_kw)
    return own;
  return {incumbent_.product, {incumbent_.power_kw, unit.weighted_cost(*incumbent_.power_kw)}};
}

void price_taker::follow_orders(const problem_terms& task, const flexibility& unit,
                                std::size_t unit_index, assignment& own, price_call& call) {
  if (std::ranges::binary_search(call.hands_back_in, trial_.product))
    own.chosen = {trial_.power_kw, unit.weighted_cost(*trial_.power_kw)};
  if (call.adopts)
    incumbent_ = trial_;
  const bool is_centre = call.source == trial_source::centres;
  if (call.source == trial_source::natural ||
      (is_centre && unit.response() == price_response::convex))
    trial_ = {own.product, unit.natural().power_kw};
  else if (call.source == trial_source::negotiated || is_centre)
    trial_ = {own.product, own.chosen.power_kw};
  else if (call.source == trial_source::incumbent && incumbent_.power_kw)
    trial_ = incumbent_;
  if (call.hands_back)
    own = incumbent_or(unit, own);
  if (call.move_rate > 0 && regret_ > 0)
    move(task, unit, call.random.fork(unit_index), call);
}

void price_taker::join(const problem_terms& task, const flexibility& unit, option product) {
  trial_.product = product;
  if (stays_natural(task, product))
    trial_ = {product, unit.natural().power_kw};
}

/// A unit always moves if its schedule leaves both products as they are, which can do no harm.
void price_taker::move(const problem_terms& task, const flexibility& unit, random_stream random,
                       price_call& call) {
  const auto rests_in = [&](option product) {
    return product == outside ||
           task.products[static_cast<std::size_t>(product)].over.size_of(*trial_.power_kw) == 0;
  };
  const bool is_harmless =
      rests_in(trial_.product) && rests_in(preferred_) && !stays_natural(task, preferred_);
  if (!is_harmless && !takes_move(call.move_rate, regret_, trial_.product != outside, random))
    return;
  join(task, unit, preferred_);
  has_moved_ = true;
  ++call.totals.moved;
}

void price_taker::answer(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                         price_call& call) {
  using enum call_kind;
  if (call.question == none)
    return;
  if (!trial_.power_kw)
    throw std::logic_error("a round of the dispatch has come before its first survey");
  if (call.question == call_kind::prove)
    return this->prove(task, unit, call);
  if (call.answers.is_profile) {
    if (trial_.product != outside && !call.signals.find(product_id(task, trial_.product)).empty())
      answer_signals(task, unit, unit_index, call);
    return;
  }

  if (call.question != survey && !stays_natural(task, trial_.product)) {
    answer_signals(task, unit, unit_index, call);
  } else if (!stays_natural(task, trial_.product)) {
    const auto key = key_of(task, unit, trial_.product);
    for (auto t = priced_range(task, key.taken).first;
         double& sum_kw : call.sums_of(task, key).supplied_kw)
      sum_kw += (*trial_.power_kw)[t++];
  }
  if (call.question != call_kind::answer)
    add_money(task, trial_.cost_eur ? *trial_.cost_eur : unit.cost_eur(*trial_.power_kw),
              *trial_.power_kw, call.totals);
  if (call.source == trial_source::natural)
    add_traits(unit, call.totals);
  if (concession_ && call.rates_plan())
    call.totals.lack += concession_->cost(*unit.whole(), concession_->targets, *trial_.power_kw);
  if (call.targets == target_step::list)
    add_relief_traits(unit, call.totals);
}

void price_taker::answer_signals(const problem_terms& task, const flexibility& unit,
                                 std::size_t unit_index, price_call& call) {
  static const window from_the_start{{0}, {1}};
  const auto key = key_of(task, unit, trial_.product);
  const bool is_whole = task.plans_all_units(); // Else only its product has a price.
  const price_question asked{
      .over =
          is_whole ? from_the_start : task.products[static_cast<std::size_t>(trial_.product)].over,
      .signal = is_whole ? signal_for(task, call.signals, key)
                         : call.signals.at(product_id(task, trial_.product)),
      .centre_kw = *trial_.power_kw,
      .is_frugal = call.answers.is_frugal,
      .cost_scale = call.levels.counts_money ? call.scale : 0,
      .side_seed = call.answers.is_profile && !call.answers.fixes_sides
                       ? 0
                       : (call.random.place().key ^ unit_index) * 2 + 1,
      .fixes_sides = call.answers.fixes_sides,
      .wants_coupling = call.question == call_kind::answer,
      .is_relaxed = call.answers.relaxes && is_whole && unit.can_relax() &&
                    !(call.answers.keeps_rigid && unit.is_rigid()),
      .soft = concession_ && call.answers.counts_lack ? concession_->at_scale(call.scale)
                                                      : soft_targets{},
      .hoarding = call.answers.hoards ? parameters.calm.hoarding_signal : 0};
  const bool keeps = call.question == call_kind::keep;
  auto& sums = call.sums_of(task, key);
  if (asked.is_relaxed && unit.is_list()) {
    if (!blend_)
      blend_ = std::make_unique<list_blend>(unit);
    if (auto [power_kw, cost_eur] = blend_->respond(unit, asked, sums, keeps); keeps)
      trial_ = {trial_.product, std::make_shared<const schedule>(std::move(power_kw)), true,
                cost_eur};
    return;
  }

  double hint = hint_ * call.scale;
  if (auto kept = unit.answer_prices(asked, hint, sums, keeps))
    trial_ = {trial_.product, std::move(kept), asked.is_relaxed};
  hint_ = hint / call.scale;
}

void price_taker::prove(const problem_terms& task, const flexibility& unit, price_call& call) {
  const auto profit_in = [&](option product) {
    return stays_natural(task, product)
               ? -unit.cost_eur(*unit.natural().power_kw)
               : unit.most_profit(signal_for(task, call.signals, key_of(task, unit, product)),
                                  call.level);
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
  auto& totals = call.totals;
  totals.most_profit += most;
  totals.most_profit_unbound += unbound;
  totals.members += trial_.product != outside ? 1 : 0;
  totals.regret += regret_;
  totals.squared_regrets += regret_ * regret_;
}

} // namespace cohort::core
