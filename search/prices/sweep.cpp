// A unit's side of a sweep.

#include "search/parameters.hpp"
#include "search/prices/price_taker.hpp"

#include <cmath>
#include <ranges>

namespace cohort::core {
namespace {

/// A square is given to dynamic programming as so many straight pieces.
constexpr int square_pieces = 4;

/// The rows of the connections above a unit, whose sums leave it out while this exists. A run that
/// is cut short has no time for a deep grid, so it folds all but the innermost ones into one.
class limits_above {
public:
  limits_above(const problem_terms& task, const flexibility& unit, turn_call& call)
      : intervals_(task.intervals), unit_(unit) {
    const auto most = call.sweep.is_last ? parameters.relief.most_depths : task.connections.size();
    auto id = id_behind(task, unit.described().behind);
    for (; id != market_id(task) && blocks_.size() < most;
         id = id_behind(task, task.connections[id].behind))
      blocks_.push_back(&block_of(id, call.blocks));
    if (auto* level = call.folded.move_to(task, id, call.blocks)) {
      folded_ = level;
      blocks_.push_back(&level->merged);
    }
    std::ranges::reverse(blocks_);
  }

  void add(const schedule& power_kw, double times) const {
    for (auto* block : blocks_)
      for (std::size_t t = 0; t < intervals_; ++t)
        block->supplied_kw[t] += times * power_kw[t];
  }

  /// The powers that keep all limits, or else the inner ones.
  power_limits room() const {
    power_limits open{schedule(intervals_, -HUGE_VAL), schedule(intervals_, HUGE_VAL)};
    for_each_row([&](std::size_t t, double least_kw, double most_kw, double /*weight*/) {
      open.least_kw[t] = std::clamp(open.least_kw[t], least_kw, most_kw);
      open.most_kw[t] = std::clamp(open.most_kw[t], least_kw, most_kw);
    });
    return open;
  }

  /// Each overload o costs o + o^2 / (2 size), so it is avoided first, and then spread.
  double cost(const schedule& power_kw, double size_kw) const {
    double sum = 0;
    for_each_row([&](std::size_t t, double least_kw, double most_kw, double weight) {
      const double kw = std::max(least_kw - power_kw[t], power_kw[t] - most_kw);
      sum += kw > flow_rounding_kw(0) / 2 ? weight * kw * (1 + kw / (2 * size_kw)) : 0;
    });
    return sum;
  }

  /// What the room that it takes is worth to the units that can pause.
  double worth(const schedule& power_kw) const {
    double sum = 0;
    for (const auto* block : blocks_)
      for (std::size_t t = 0; t < intervals_; ++t) {
        const auto& [prices, kinks_kw] = block->rows[t];
        const double taken_kw = std::max(0.0, kinks_kw[1] - block->supplied_kw[t] - power_kw[t]);
        sum += (prices[1] - prices[2]) * taken_kw - prices[2] * power_kw[t];
      }
    return sum;
  }

  /// Nearly that cost, that worth if it counts, and a little for leaving a schedule.
  tariff rates(const schedule& near_kw, double size_kw, bool counts_worth) const {
    const double departure = parameters.prices.turns.departure_price;
    const auto band = unit_.described().model->limits();
    tariff all;
    for (std::size_t t = 0; t < intervals_; ++t) {
      all.open(band ? band->least_kw[t] : -HUGE_VAL, band ? band->most_kw[t] : HUGE_VAL,
               -departure);
      all.add({near_kw[t], 2 * departure});
      for (std::size_t b = 0; b < blocks_.size(); ++b) {
        for (const int side : {-1, 1})
          add_overload(all, side, room_kw(b, t, side), weight(b), size_kw);
        if (const auto& [prices, kinks_kw] = blocks_[b]->rows[t]; counts_worth) {
          all.add(-prices[1]);
          all.add({kinks_kw[1] - blocks_[b]->supplied_kw[t], prices[1] - prices[2]});
        }
      }
    }
    return all;
  }

  /// Its loads less its part of what is imported too much: all of that, or its share.
  schedule thinned(schedule power_kw, bool takes_all) const {
    const auto before_kw = power_kw;
    for (const auto* block : blocks_)
      for (std::size_t t = 0; t < intervals_; ++t) {
        const double supplied_kw = block->supplied_kw[t];
        const double over_kw = block->rows[t].kinks_kw[0] - supplied_kw;
        if (over_kw <= 0 || before_kw[t] >= 0)
          continue;
        double part_kw = over_kw;
        if (!takes_all && folded_ != nullptr && block == &folded_->merged)
          part_kw = std::min(over_kw, -before_kw[t] * folded_->over_shares[t]);
        else if (!takes_all)
          part_kw *= before_kw[t] / std::min(supplied_kw, before_kw[t]);
        power_kw[t] = std::clamp(before_kw[t] + part_kw, power_kw[t], 0.0);
      }
    return power_kw;
  }

private:
  double room_kw(std::size_t b, std::size_t t, int side) const {
    return blocks_[b]->rows[t].kinks_kw[side < 0 ? 0 : 2] - blocks_[b]->supplied_kw[t];
  }

  static double weight(std::size_t depth) {
    const auto& rules = parameters.relief;
    return rules.limit_price * std::pow(rules.inner_factor, std::min(depth, rules.most_depths));
  }

  template <class Visit>
  void for_each_row(Visit visit) const {
    for (std::size_t b = 0; b < blocks_.size(); ++b) {
      const double own_weight = weight(b);
      for (std::size_t t = 0; t < intervals_; ++t)
        visit(t, room_kw(b, t, -1), room_kw(b, t, 1), own_weight);
    }
  }

  /// Hinges on one side of a limit, for the powers within the unit's size of 0.
  static void add_overload(tariff& all, int side, double limit_kw, double weight, double size_kw) {
    const double piece_kw = size_kw / square_pieces;
    double slope = 0;
    for (double kw = std::max(side * limit_kw, -size_kw); kw < size_kw; kw += piece_kw) {
      const double next = weight * (1 + (kw - side * limit_kw + piece_kw / 2) / size_kw);
      all.add({side * kw, next - slope});
      if (side < 0)
        all.add(slope - next);
      slope = next;
    }
  }

  std::size_t intervals_;
  const flexibility& unit_;
  std::vector<turn_block*> blocks_; ///< The outermost first.
  const folded_level* folded_ = nullptr;
};

bool takes_part(const flexibility& unit, const sweep_order& order, random_stream random) {
  if (order.kind == sweep_kind::rigid)
    return unit.is_rigid();
  const double priority = unit.whole()->traits().priority;
  return unit.can_pause() && priority >= order.least_priority && priority <= order.most_priority &&
         (!order.is_random || random.chance(0.5));
}

/// Its pattern at the least load, if it has nearly reached its goals and its rules allow that.
shared_schedule shrunk(const flexibility& unit, const concession& soft, schedule power_kw) {
  for (std::size_t k = 0;
       const auto& reached : reached_targets(*unit.whole(), soft.goals, power_kw))
    if (soft.goals[k++].level_kwh - reached.level_kwh >
        parameters.relief.even_share * reached.need_kwh)
      return nullptr;
  const double least_kw = unit.whole()->traits().least_load_kw.value_or(0);
  for (double& kw : power_kw)
    kw = std::max(kw, 0.0 - least_kw);
  return unit.described().model->check(power_kw)
             ? nullptr
             : std::make_shared<const schedule>(std::move(power_kw));
}

/// The schedule that overloads least and then lacks least, of those that a unit comes up with.
class sweep_choice {
public:
  sweep_choice(const flexibility& unit, const limits_above& limits, const concession* soft,
               const sweep_order& order, shared_schedule present_kw)
      : unit_(unit), limits_(limits), soft_(soft), order_(order),
        size_kw_(std::max(unit.size_kw(), rounding)), best_(std::move(present_kw)) {
    if (soft == nullptr)
      goals_ = unit.described().model->targets();
    else if (order.kind != sweep_kind::withdraw)
      goals_ = order.kind == sweep_kind::to_targets ? soft->targets : soft->goals;
    least_ = cost_of(*best_);
  }

  shared_schedule choose(const schedule& near_kw) && {
    if (order_.kind == sweep_kind::withdraw)
      withdraw(near_kw);
    else if (!is_rigid())
      fit(near_kw);
    if (is_rigid()
            ? !order_.is_last
            : order_.is_thorough && least_ > 0 && unit_.response() == price_response::switched)
      search(near_kw);
    return std::move(best_);
  }

private:
  bool is_rigid() const { return order_.kind == sweep_kind::rigid; }

  /// It wins a tie, since it takes no more than its goals.
  bool fit(const schedule& near_kw) {
    return consider(unit_.described().model->keep_within(limits_.room(), near_kw, goals_),
                    rounding * least_);
  }

  /// A battery may have to charge for what others draw from it later. It then rests from the
  /// earliest interval on that this allows.
  void withdraw(const schedule& near_kw) {
    const auto rests_from = [&](std::size_t first) {
      auto power_kw = near_kw;
      std::ranges::fill(std::span{power_kw}.subspan(first), 0.0);
      return fit(power_kw);
    };
    if (rests_from(0) || unit_.whole()->traits().priority > store_priority)
      return;
    for (std::size_t early = 0, late = near_kw.size(); early + 1 < late;) {
      const auto middle = (early + late) / 2;
      (rests_from(middle) ? late : early) = middle;
    }
  }

  /// Dynamic programming knows only targets that hold. So it tries its goals, and none.
  void search(const schedule& near_kw) {
    const auto rates = limits_.rates(near_kw, size_kw_, is_rigid());
    const auto present_kw = best_;
    if (soft_ != nullptr) {
      const auto aimed = unit_.whole()->with_targets(goals_);
      for (auto& power_kw :
           aimed->follow({rates, aimed->check(*present_kw) ? aimed->natural() : *present_kw, 0}))
        consider(std::move(power_kw));
    }
    consider(*unit_.cheapest_at(rates, present_kw, false));
  }

  double cost_of(const schedule& power_kw) const {
    const double taken =
        limits_.cost(power_kw, size_kw_) + (is_rigid() ? limits_.worth(power_kw) : 0);
    if (soft_ == nullptr)
      return taken;
    return taken + soft_->cost(*unit_.whole(), is_rigid() ? soft_->targets : goals_, power_kw);
  }

  bool consider(schedule power_kw, double margin = 0) {
    const double cost = cost_of(power_kw);
    const bool is_taken = cost <= least_ + margin && !unit_.described().model->check(power_kw);
    if (is_taken) {
      least_ = cost;
      best_ = std::make_shared<const schedule>(std::move(power_kw));
    }
    return is_taken;
  }

  const flexibility& unit_;
  const limits_above& limits_;
  const concession* soft_;
  const sweep_order& order_;
  double size_kw_;
  shared_schedule best_;
  std::vector<store_target> goals_;
  double least_ = 0;
};

} // namespace

void price_taker::sweep(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                        turn_call& call) {
  using enum sweep_kind;
  const auto& order = call.sweep;
  if (!trial_.power_kw || !takes_part(unit, order, call.random.fork("units").fork(unit_index)) ||
      (concession_ && std::exchange(concession_->has_shrunk, false)))
    return;
  if (order.kind == shrink) {
    if (auto less_kw = concession_ ? shrunk(unit, *concession_, *trial_.power_kw) : nullptr) {
      trial_.power_kw = std::move(less_kw);
      concession_->has_shrunk = true;
    }
    return;
  }

  const limits_above limits(task, unit, call);
  const auto before_kw = trial_.power_kw;
  if (order.kind == cut || order.kind == thin) {
    auto less_kw = limits.thinned(*before_kw, order.kind == cut);
    trial_ = {trial_.product, true, false, std::make_shared<const schedule>(std::move(less_kw))};
    if (order.kind == thin) // A share is of the sums that all had before.
      return;
  }
  limits.add(*before_kw, -1);
  if (order.kind != cut) {
    blend_.reset();
    auto present_kw = trial_.is_relaxed ? incumbent_.power_kw.get() : before_kw;
    if (trial_.is_relaxed && unit.described().model->check(*present_kw))
      present_kw = unit.natural().power_kw;
    trial_ = {
        .product = trial_.product,
        .power_kw =
            sweep_choice(unit, limits, concession_.get(), order, present_kw).choose(*before_kw)};
  }
  limits.add(*trial_.power_kw, 1);
}

} // namespace cohort::core
