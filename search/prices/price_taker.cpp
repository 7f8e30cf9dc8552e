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
  const double traded = absolute_dot_product(task.market_eur_mwh, power_kw.data());
  totals.own_cost_eur += own_cost_eur;
  totals.turnover_eur += task.eur_per_kw(traded) + std::abs(own_cost_eur);
}

void add_trial(const problem_terms& task, const group_key& key, const flexibility& unit,
               const schedule& power_kw, price_call& call) {
  if (auto* meter = call.meter_at(key.behind); meter != nullptr && ++meter->units == 1)
    meter->store_kw = unit.metered_kw();
  auto& sums = call.sums_of(task, key);
  add_multiple(sums.supplied_kw, &power_kw[priced_range(task, key.taken).first], 1);
  ++sums.units;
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

std::span<const double> signal_for(const problem_terms& task, const price_call& call,
                                   const group_key& key) {
  const auto own = call.signals.at(call.running ? market_id(task) : key.behind);
  if (key.taken.products().empty() && !call.running)
    return own;
  thread_local schedule sum;
  sum.assign(own.begin(), own.end());
  if (call.running) {
    call.running->add_signals(task, key, call.scale, sum);
    return sum;
  }
  for (const auto product : key.taken.products())
    for (auto t = range_of(task, product_id(task, product)).first;
         const double signal : call.signals.find(product_id(task, product)))
      sum[t++] += signal;
  return sum;
}

assignment price_taker::incumbent_or(const flexibility& unit, const assignment& own) const {
  if (!incumbent_.power_kw)
    return own;
  const auto power_kw = incumbent_.power_kw.get();
  return {incumbent_.product, {power_kw, unit.weighted_cost(*power_kw)}};
}

void price_taker::follow_orders(const problem_terms& task, const flexibility& unit,
                                std::size_t unit_index, assignment& own, price_call& call) {
  if (std::ranges::binary_search(call.hands_back_in, trial_.product))
    own.chosen = {trial_.power_kw, unit.weighted_cost(*trial_.power_kw)};
  if (call.adopts)
    adopt_trial();
  const bool is_centre = call.source == trial_source::centres;
  const bool is_own_natural = task.products.empty() && !incumbent_.power_kw;
  if ((call.source == trial_source::natural && !is_own_natural) ||
      (is_centre && unit.response() == price_response::convex)) {
    trial_ = {.product = own.product, .power_kw = unit.natural().power_kw};
  } else if (call.source != trial_source::kept && call.source != trial_source::incumbent) {
    trial_ = {.product = own.product, .power_kw = own.chosen.power_kw};
  } else if (call.source == trial_source::incumbent && incumbent_.power_kw) {
    trial_ = incumbent();
    adopt_trial(); // So both share one schedule again.
  }
  if (call.hands_back)
    own = incumbent_or(unit, own);
  if (call.move_rate > 0 && regret_ > 0)
    move(task, unit, call.random.fork(unit_index), call);
}

void price_taker::join(const problem_terms& task, const flexibility& unit, option product) {
  trial_.product = product;
  if (stays_natural(task, product))
    trial_ = {.product = product, .power_kw = unit.natural().power_kw};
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

  if (call.running)
    choose(task, unit, unit_index, call);
  else if (!stays_natural(task, trial_.product) && call.question == survey)
    add_trial(task, key_of(task, unit, trial_.product), unit, *trial_.power_kw, call);
  else if (!stays_natural(task, trial_.product) &&
           !(call.answers.is_profile &&
             call.signals.find(product_id(task, trial_.product)).empty()))
    answer_signals(task, unit, unit_index, call);
  if (call.answers.is_profile)
    return;

  if (call.question != call_kind::answer)
    add_money(task, trial_.is_blend ? trial_.blend_cost_eur : unit.cost_eur(*trial_.power_kw),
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
  const bool keeps = call.question == call_kind::keep;
  auto key = key_of(task, unit, trial_.product);
  if (const auto* meter = call.meter_at(key.behind); meter != nullptr && !keeps)
    key.behind = meter->outer; // Only a plan needs each connection's flow.
  auto& sums = call.sums_of(task, key);
  answer_in(task, unit, unit_index, trial_.product, keeps, call, sums);
  sums.units += keeps ? 1 : 0;
  if (call.sums_moves())
    add_multiple(sums.supplied_kw, &(*trial_.power_kw)[priced_range(task, key.taken).first], -1);
}

std::span<const double> price_taker::answer_in(const problem_terms& task, const flexibility& unit,
                                               std::size_t unit_index, option product, bool keeps,
                                               price_call& call, price_sums& sums) {
  static const window from_the_start{{0}, {1}};
  auto key = key_of(task, unit, product);
  auto* const meter = call.meter_at(key.behind);
  if (meter != nullptr) {
    key.behind = meter->outer;
    meter->prices.resize(keeps ? task.intervals : 0);
  }
  const bool is_whole = task.plans_all_units(); // Else only its product has a price.
  const auto [first, count] = priced_range(task, key.taken);
  const bool has_rows = !is_whole || key.behind != market_id(task) || product != outside;
  const price_question asked{
      .over = is_whole ? from_the_start : task.products[static_cast<std::size_t>(product)].over,
      .signal = is_whole || call.running ? signal_for(task, call, key).subspan(first, count)
                                         : call.signals.at(product_id(task, product)),
      .centre_kw = *trial_.power_kw,
      .is_frugal = call.answers.is_frugal,
      .cost_scale = call.levels.counts_money ? call.scale : 0,
      .side_seed = call.answers.is_profile && !call.answers.fixes_sides
                       ? 0
                       : (call.random.place().key ^ unit_index) * 2 + 1,
      .fixes_sides = call.answers.fixes_sides,
      .wants_derivative = call.question == call_kind::answer && has_rows,
      .is_relaxed = call.answers.relaxes && is_whole && unit.can_relax() &&
                    !(call.answers.keeps_rigid && unit.is_rigid()),
      .soft = concession_ && call.answers.counts_lack ? concession_->at_scale(call.scale)
                                                      : soft_targets{},
      .hoarding = call.answers.hoards ? parameters.calm.hoarding_signal : 0,
      .meter = meter != nullptr ? meter->rows : nullptr,
      .meter_scale = call.scale,
      .meter_prices = meter != nullptr ? std::span{meter->prices} : std::span<double>{}};
  if (asked.is_relaxed && unit.is_list()) {
    if (!blend_)
      blend_ = std::make_unique<list_blend>(unit);
    if (auto [power_kw, cost_eur] = blend_->respond(unit, asked, sums, keeps); keeps)
      trial_ = {trial_.product, true, true, std::make_shared<const schedule>(std::move(power_kw)),
                cost_eur};
    return asked.signal;
  }

  double hint = hint_ * call.scale;
  if (auto kept = meter != nullptr && meter->peak != nullptr
                      ? answer_under_peak(unit, asked, *meter->peak, meter->peak_start, hint, sums,
                                          meter->peak_prices)
                      : unit.answer_prices(asked, hint, sums, keeps)) {
    trial_ = {trial_.product, asked.is_relaxed, false, std::move(kept)};
    incumbent_.power_kw.pack();
  }
  hint_ = hint / call.scale;
  return asked.signal;
}

void price_taker::prove(const problem_terms& task, const flexibility& unit, price_call& call) {
  const auto* const meter = call.meter_at(key_of(task, unit, outside).behind);
  const auto profit_in = [&](option product) {
    if (stays_natural(task, product))
      return -unit.cost_eur(*unit.natural().power_kw);
    if (meter == nullptr)
      return unit.most_profit(signal_for(task, call, key_of(task, unit, product)), call.level);
    auto prices = signal_for(task, call, {meter->outer, {product}});
    auto with_peak = meter->peak_prices;
    add_multiple(with_peak, prices.data(), 1);
    return unit.most_profit_at(*meter->rows, with_peak.empty() ? prices : with_peak) +
           meter->bound_eur;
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
