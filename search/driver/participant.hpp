#pragma once

#include "search/driver/rounds.hpp"
#include "search/moves/offers.hpp"
#include "search/prices/lagrangian_bound.hpp"
#include "search/prices/price_taker.hpp"
#include "search/probes/group_move.hpp"

namespace cohort::core {

/// One unit's side of the search: its part of each plan, and its answers to the driver's rounds.
/// Once the run is cut short, it does only what the plan needs to stay whole.
class participant {
public:
  /// The terms and the unit must outlive it.
  participant(const problem_terms& task, const problem_terms& profile_terms, flexibility& unit,
              std::size_t unit_index)
      : own(unit.first_assignment(unit_index)), task_(task), profile_terms_(profile_terms),
        unit_(unit), index_(unit_index), second_(task.products.empty() ? assignment{} : own) {}

  void answer(gather_call& call, bool /*is_cut_short*/) {
    if (call.incumbent == incumbent_use::copy)
      second_ = own;
    if (call.incumbent == incumbent_use::exchange)
      std::swap(own, second_);
    call.fleet.add(unit_);
    call.weighted_cost += own.chosen.weighted_cost;
    if (const auto j = static_cast<std::size_t>(own.product); own.product != outside)
      task_.products[j].over.withdraw(call.supplied_kw[j], *own.chosen.power_kw);
  }

  void answer(offer_call& call, bool is_cut_short) {
    if (!offers_)
      offers_ = std::make_unique<offer_maker>();
    if (!is_gone_ && (call.is_binding() || !is_cut_short))
      offers_->answer(task_, unit_, index_, own, call);
  }

  void answer(bound_call& call, bool is_cut_short) {
    if (!is_gone_ && !is_cut_short)
      answer_multipliers(task_, unit_, index_, second_, call);
  }

  void answer(price_call& call, bool is_cut_short) {
    if (is_gone_)
      return;
    prices_.follow_orders(task_, unit_, index_, own, call);
    if (call.adopts && !call.hands_back && task_.products.empty())
      own.chosen = {}; // Its natural schedule is not worth the memory any more.
    if (call.targets != target_step::none)
      prices_.change_targets(unit_, own, call);
    if (call.targets == target_step::lower && !task_.products.empty())
      second_ = own;
    if (call.is_binding() || !is_cut_short)
      prices_.answer(call.answers.is_profile ? profile_terms_ : task_, unit_, index_, call);
  }

  void answer(turn_call& call, bool is_cut_short) {
    if (is_gone_ || (is_cut_short && !call.is_binding()))
      return;
    if (call.is_sweep())
      prices_.sweep(task_, unit_, index_, call);
    else if (call.calm)
      prices_.calm_down(task_, unit_, call);
    else
      prices_.take_turn(task_, unit_, index_, call);
  }

  /// A unit that is gone is in no group.
  cellmate as_mate() const {
    if (is_gone_)
      return {};
    return {key_of(task_, unit_, outside).behind,
            prices_.trial().product,
            unit_.switches(),
            unit_.can_relax(),
            unit_.response() != price_response::none,
            unit_.choices().size() > 1};
  }

  std::optional<group_move> draw_move(std::size_t place, const probe_call& call,
                                      std::size_t group_size) const {
    return core::draw_move(task_, unit_, prices_, place, call, group_size,
                           call.random.fork(index_));
  }

  /// Its part of the plan that the dispatch works on.
  assignment trial() const { return prices_.trial(); }
  void adopt_trial(option product, const shared_schedule& power_kw) {
    prices_.take_trial(product, power_kw);
  }

  /// Adds what its next answer to such a round will read.
  void add_footprint(footprint& read, const price_call& /*like*/) const {
    read.add_range(&task_, &prices_);
    prices_.add_footprint(read, unit_);
  }

  /// Takes its part of a move that has won. The schedule is null outside.
  void adopt(option product, const shared_schedule& power_kw) {
    if (!is_gone_)
      own = {product, power_kw ? offer{power_kw, unit_.weighted_cost(*power_kw)} : unit_.natural()};
  }

  void drop_out() {
    is_gone_ = true;
    own = second_ = {outside, unit_.natural()};
  }

  /// Once its result has been taken.
  void forget_plans() {
    own.chosen = second_.chosen = {};
    prices_.forget_plans();
  }

  assignment part_of(plan_source plan) const {
    return plan == plan_source::incumbent  ? second_
           : plan == plan_source::dispatch ? prices_.incumbent_or(unit_, own)
                                           : own;
  }

  /// Where there is no product, it has no schedule while the dispatch holds an incumbent.
  assignment own;

private:
  const problem_terms& task_;
  const problem_terms& profile_terms_;
  flexibility& unit_;
  std::size_t index_;
  bool is_gone_ = false;
  price_taker prices_;
  assignment second_; ///< Its part of the recovered primal, or of the best coalitions.
  std::unique_ptr<offer_maker> offers_; ///< Most fleets never get to offers.
};

} // namespace cohort::core
