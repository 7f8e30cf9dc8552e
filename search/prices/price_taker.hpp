#pragma once

#include <cstddef>
#include <memory>

#include "search/flexibility.hpp"
#include "search/prices/concession.hpp"
#include "search/prices/list_blend.hpp"
#include "search/prices/price_call.hpp"

namespace cohort::core {

inline group_key key_of(const problem_terms& task, const flexibility& unit, option product) {
  return {id_behind(task, unit.described().behind), {product}};
}

inline bool stays_natural(const problem_terms& task, option product) {
  return product == outside && !task.plans_all_units();
}

/// One agent's side of the dispatch.
class price_taker {
public:
  /// `own` is its assignment in the search for coalitions.
  void follow_orders(const problem_terms& task, flexibility& unit, std::size_t unit_index,
                     assignment& own, price_call& call);
  void answer(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
              price_call& call);
  void take_turn(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                 turn_call& call);

  void sweep(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
             turn_call& call);

  /// Its part of the incumbent, or `own` if there is none yet.
  assignment incumbent_or(const flexibility& unit, const assignment& own) const;

  void add_footprint(footprint& read, const flexibility& unit) const {
    if (trial_.power_kw)
      unit.add_footprint(read, *trial_.power_kw);
  }

private:
  struct choice {
    option product = outside;
    shared_schedule power_kw;
    bool is_relaxed = false;          ///< The schedule may break the unit's rules.
    std::optional<double> cost_eur{}; ///< Of a blend, which the unit cannot rate.
  };

  void change_targets(flexibility& unit, assignment& own, const price_call& call);
  void move(const problem_terms& task, const flexibility& unit, random_stream random,
            price_call& call);
  void answer_signals(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                      price_call& call);
  void prove(const problem_terms& task, const flexibility& unit, price_call& call);

  choice trial_;
  choice incumbent_;
  double hint_ = 0;            ///< Over the signals' scale.
  option preferred_ = outside; ///< At the last bound's prices.
  double regret_ = 0;
  bool has_moved_ = false;                 ///< Since its last turn.
  std::unique_ptr<list_blend> blend_;      ///< Of a list, while it is relaxed.
  std::unique_ptr<concession> concession_; ///< While its targets are soft.
};

} // namespace cohort::core
