#pragma once

#include "replanning/draft.hpp"

#include <functional>
#include <stop_token>

namespace cohort::core {

/// The units of a re-plan, wherever they live. Each call is about some of them, ascending, and
/// answers in that order.
class resumed_fleet {
public:
  virtual ~resumed_fleet() = default;

  virtual std::vector<verdict> review(const draft& held, std::span<const std::size_t> units) = 0;

  virtual std::vector<bid> collect_bids(const draft& held, std::span<const std::size_t> units,
                                        const appeal& asked, const options& how) = 0;

  /// Their agents negotiate the remainder on these terms.
  virtual plan negotiate(const draft& held, std::span<const std::size_t> units,
                         const problem_terms& terms, const options& how) = 0;
};

/// Re-plans with few units. Those that have to change, or have new rules, negotiate first. While
/// something is missing, the units that bid most for it join them, and in the end all may. Then
/// those that the news reaches look for a better plan. At new prices all negotiate at once.
/// After the time limit or a request to stop, it is the best plan so far, and the next re-plan
/// takes up what was left undone.
plan repair(draft held, resumed_fleet& fleet, const options& how, const std::stop_token& stop,
            const std::function<void(const progress&)>& listener);

} // namespace cohort::core
