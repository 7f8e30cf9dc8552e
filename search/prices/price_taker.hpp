#pragma once

#include <cstddef>
#include <memory>

#include "search/packed_schedule.hpp"
#include "search/prices/concession.hpp"
#include "search/prices/list_blend.hpp"
#include "search/prices/price_call.hpp"

namespace cohort::core {

inline group_key key_of(const problem_terms& task, const flexibility& unit, option product) {
  return {id_behind(task, unit.behind()), {product}};
}

inline bool stays_natural(const problem_terms& task, option product) {
  return product == outside && !task.plans_all_units();
}

/// For the whole horizon. Valid until the thread's next call.
std::span<const double> signal_for(const problem_terms& task, const price_call& call,
                                   const group_key& key);

/// What a unit weighs in a turn, beside the rows.
struct turn_style {
  schedule prices{};    ///< On top of what its power costs the plan, or empty.
  bool chooses = false; ///< It takes its best option too.
  double start_eur = 0; ///< What each start costs on top.
};

/// One agent's side of the dispatch.
class price_taker {
public:
  /// `own` is its assignment in the search for coalitions.
  void follow_orders(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                     assignment& own, price_call& call);
  void change_targets(flexibility& unit, assignment& own, const price_call& call);
  void answer(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
              price_call& call);
  void take_turn(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                 turn_call& call);

  void sweep(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
             turn_call& call);

  void calm_down(const problem_terms& task, const flexibility& unit, turn_call& call);

  /// Takes the cheapest schedule at the round's rows, whether it switches or not.
  void adapt(const problem_terms& task, const flexibility& unit, const turn_style& style,
             turn_call& call);

  assignment trial() const { return {trial_.product, {trial_.power_kw}}; }
  bool is_relaxed() const { return trial_.is_relaxed; }
  void take_trial(option product, shared_schedule power_kw) {
    trial_ = {.product = product, .power_kw = std::move(power_kw)};
  }
  void join(const problem_terms& task, const flexibility& unit, option product);
  option preferred() const { return preferred_; }

  /// Its part of the incumbent, or `own` if there is none yet.
  assignment incumbent_or(const flexibility& unit, const assignment& own) const;

  /// Once the search is over.
  void forget_plans() {
    trial_ = {};
    incumbent_ = {};
  }

  void add_footprint(footprint& read, const flexibility& unit) const {
    read.add_range(this, &incumbent_);
    if (trial_.power_kw)
      unit.add_footprint(read, *trial_.power_kw);
  }

private:
  template <class Schedule>
  struct choice_of {
    option product = outside;
    bool is_relaxed = false; ///< The schedule may break the unit's rules.
    bool is_blend = false;   ///< Of a list's schedules, which the unit cannot rate.
    Schedule power_kw{};
    double blend_cost_eur = 0;
  };
  using choice = choice_of<shared_schedule>;

  choice incumbent() const {
    const auto& [product, is_relaxed, is_blend, power_kw, cost_eur] = incumbent_;
    return {product, is_relaxed, is_blend, power_kw.get(), cost_eur};
  }
  void adopt_trial() {
    const auto& [product, is_relaxed, is_blend, power_kw, cost_eur] = trial_;
    incumbent_ = {product, is_relaxed, is_blend, packed_schedule{power_kw}, cost_eur};
  }
  void move(const problem_terms& task, const flexibility& unit, random_stream random,
            price_call& call);
  void answer_signals(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                      price_call& call);
  /// Adds its answer in this option to the sums, and returns the signal that it has answered.
  std::span<const double> answer_in(const problem_terms& task, const flexibility& unit,
                                    std::size_t unit_index, option product, bool keeps,
                                    price_call& call, price_sums& sums);
  void choose(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
              price_call& call);
  /// What an option is worth at running prices. The lower the better.
  double appraise(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                  option product, price_call& call);
  void prove(const problem_terms& task, const flexibility& unit, price_call& call);
  void spare_starts(const problem_terms& task, const flexibility& unit, turn_call& call);
  void replace_trial(const problem_terms& task, const flexibility& unit, shared_schedule power_kw,
                     turn_call& call);

  choice trial_;
  double hint_ = 0;                        ///< Over the signals' scale.
  std::unique_ptr<concession> concession_; ///< While its targets are soft.
  choice_of<packed_schedule> incumbent_;
  option preferred_ = outside; ///< At the last bound's prices.
  bool has_moved_ = false;     ///< Since its last turn.
  double regret_ = 0;
  std::unique_ptr<list_blend> blend_; ///< Of a list, while it is relaxed.
};

} // namespace cohort::core
