#include "search/probes/group_member.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

/// Prices that drive a unit out of its pattern: noise throughout, or a push at one place.
schedule shaking_prices(const flexibility& unit, const schedule& present_kw, double highest_price,
                        random_stream& random) {
  const auto& rules = parameters.probes;
  schedule prices(present_kw.size());
  if (random.chance(rules.wide_probability)) {
    const double size =
        highest_price * std::exp2(random.uniform(-rules.doublings, rules.doublings) - 1);
    std::ranges::generate(prices, [&] { return random.uniform(-size, size); });
    return prices;
  }
  const auto band = unit.described().model->limits();
  std::vector<std::pair<std::size_t, double>> pushes;
  for (std::size_t t = 0; t < prices.size(); ++t) {
    const double kw = present_kw[t];
    if (kw > 0 || (kw == 0 && (!band || band->least_kw[t] < 0)))
      pushes.emplace_back(t, 1);
    if (kw < 0 || (kw == 0 && (!band || band->most_kw[t] > 0)))
      pushes.emplace_back(t, -1);
  }
  if (!pushes.empty()) {
    const auto [first, sign] = pushes[random.below(pushes.size())];
    const auto count = std::min(1 + random.below(2), prices.size() - first);
    std::fill_n(&prices[first], count, sign * rules.push * highest_price);
  }
  return prices;
}

} // namespace

void group_member::answer(price_call& call, bool is_cut_short) {
  prices_.follow_orders(task_, unit_, place_, own, call);
  if (is_cut_short && !call.is_binding())
    return;
  if (call.question == call_kind::prove)
    weigh_options(call);
  else
    prices_.answer(task_, unit_, place_, call);
  if (call.question == call_kind::keep && has_moved())
    ++call.totals.moved;
}

/// Whether it has another option or pattern than it came with.
bool group_member::has_moved() const {
  const auto now = prices_.trial();
  const bool is_fixed = unit_.response() == price_response::none;
  const auto are_alike = [&](double one, double other) {
    return is_fixed ? one == other : (one > 0) == (other > 0) && (one < 0) == (other < 0);
  };
  return now.product != own.product || prices_.is_relaxed() ||
         (unit_.switches() &&
          !std::ranges::equal(*now.chosen.power_kw, *own.chosen.power_kw, are_alike));
}

void group_member::answer(group_turn& call, bool is_cut_short) {
  if (is_cut_short)
    return;
  if (!call.excesses_eur.empty())
    return choose(call);
  for (const auto [member, product] : call.changes)
    if (member == place_ && unit_.may_take(product)) {
      prices_.join(task_, unit_, product);
      is_pinned_ = place_ == 0;
    }
  if (!call.changes.empty() || (!unit_.switches() && call.choosing == 0))
    return;
  auto random = call.turns.random.fork(place_);
  turn_style style{.chooses =
                       !is_pinned_ && task_.plans_all_units() && random.chance(call.choosing)};
  if (place_ == 0 && call.shaking_price > 0)
    style.prices = shaking_prices(unit_, *own.chosen.power_kw, call.shaking_price, random);
  prices_.adapt(task_, unit_, style, call.turns);
}

/// Only the sum over the present options leaves the members. A unit that keeps its pattern counts
/// with its present schedule.
void group_member::weigh_options(price_call& call) {
  const double cost_scale = call.levels.counts_money ? 1 : 0;
  const auto present = prices_.trial();
  const auto& power_kw = *present.chosen.power_kw;
  const bool is_free = unit_.response() == price_response::convex || prices_.is_relaxed();
  const auto profit_in = [&](option product) {
    if (stays_natural(task_, product))
      return -unit_.cost_eur(*unit_.natural().power_kw);
    const auto signal = signal_for(task_, call, key_of(task_, unit_, product));
    return is_free ? unit_.most_profit(signal, effort::quick, cost_scale)
                   : dot_product(power_kw, signal.data()) - cost_scale * unit_.cost_eur(power_kw);
  };
  auto& profits = profits_.emplace_back();
  for (const auto product : options_) {
    profits.push_back(profit_in(product));
    call.totals.most_profit += product == present.product ? profits.back() : 0;
  }
}

void group_member::choose(group_turn& call) {
  const double worst_eur = std::ranges::max(call.excesses_eur);
  if (is_pinned_ || worst_eur <= 0)
    return;
  const auto recent = std::span{profits_}.last(call.excesses_eur.size());
  const auto from = static_cast<std::size_t>(std::ranges::find(options_, prices_.trial().product) -
                                             options_.begin());
  const auto before_eur = call.excesses_eur;
  double least_eur = (1 - call.least_share) * worst_eur;
  for (std::size_t to = 0; to < options_.size(); ++to) {
    auto left_eur = before_eur;
    for (std::size_t k = 0; k < left_eur.size(); ++k)
      left_eur[k] += recent[k][from] - recent[k][to];
    if (std::ranges::max(left_eur) < least_eur) {
      least_eur = std::ranges::max(left_eur);
      call.excesses_eur = std::move(left_eur);
      prices_.join(task_, unit_, options_[to]);
      ++call.turns.changed;
    }
  }
}

} // namespace cohort::core
