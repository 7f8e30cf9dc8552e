#pragma once

#include "search/local/relay.hpp"

namespace cohort::core {

/// One round of the scalable protocol.
struct search_round {
  enum class kind {
    cells,       ///< Every cell relays its share of the gaps, beside the others.
    across,      ///< One relay carries the whole gaps through agents of many cells.
    multipliers, ///< Price rounds prove a bound. If they sketch another plan, the present one is
                 ///< set aside.
    keep,   ///< The present plan is set aside, as the next rounds may make it worse.
    review, ///< A plan that was set aside comes back, unless it has been beaten.
  };

  kind what = kind::cells;
  relay_budget budget = {};
  std::size_t indices = 0; ///< Of a relay across.
  std::size_t routes = 1;  ///< So many such relays run side by side, each with an equal share.

  /// A relay across, for a part of the fleet that has so many units.
  search_round within(std::size_t units) const;
};

/// The order of the rounds. It goes from cheap stages to dear ones, and repeats each while it pays.
/// It sees nothing but the balance, and neither a clock nor a thread.
class search_schedule {
public:
  explicit search_schedule(const problem& task);

  /// The round to run on these books, or none if nothing pays any more.
  std::optional<search_round> next(const residuals& residual, double lower_bound);

private:
  struct stage {
    std::vector<search_round> rounds;
    double least_gain = 0;    ///< The share of the value that has to be gained ...
    std::size_t patience = 1; ///< ... within this many passes through the rounds.
  };

  void judge_pass(const residuals& residual, double lower_bound);

  const problem& task_;
  std::vector<stage> stages_;
  std::size_t stage_ = 0;
  std::size_t round_ = 0;
  std::size_t idle_passes_ = 0;
  std::optional<double> mark_; ///< The objective at the last gain.
};

} // namespace cohort::core
