#pragma once

#include "search/local/relay.hpp"

namespace cohort::core {

/// One round of the scalable protocol.
struct search_round {
  enum class kind {
    cells,   ///< Every cell relays its share of the gaps, beside the others.
    across,  ///< One relay carries the whole gaps through agents of many cells.
    prices,  ///< Price rounds, until the members have done what they can.
    offers,  ///< Some agents take their best response at prices.
    joins,   ///< The same, but only agents that are outside.
    bound,   ///< The Lagrangian bound is raised.
    recover, ///< The same, and an oversold fleet goes on from its recovered primal.
    keep,    ///< The best plan is kept as the incumbent, as the next rounds may make it worse.
    review,  ///< The incumbent comes back, unless it has been beaten.
  };

  kind what = kind::cells;
  relay_budget budget = {};
  std::size_t agents = 0; ///< On the route of a relay across.
  std::size_t routes = 1; ///< So many such relays run side by side, each with an equal share.

  /// A relay across, for a part of the fleet that has so many units.
  search_round within(std::size_t units) const;
};

/// All that the order of the rounds depends on of the units.
struct fleet_outline {
  std::size_t units = 0;
  bool are_lists = true;    ///< Every unit lists its schedules.
  std::size_t convex = 0;   ///< So many follow a signal over all their schedules,
  std::size_t switched = 0; ///< and so many within a pattern.
  std::size_t choosing = 0; ///< So many have more than one option.

  void add(const flexibility& unit);
  void add(const fleet_outline& part);
};

/// The order of the rounds. It goes from cheap stages to slow ones, and repeats each while it pays.
/// It sees nothing but the residuals, and neither a clock nor a thread.
class search_schedule {
public:
  search_schedule(const problem_terms& task, fleet_outline fleet, const options& how = {});

  /// The round to run on these residuals, or none if nothing pays any more.
  std::optional<search_round> next(const residuals& residual, double lower_bound);

private:
  struct stage {
    std::vector<search_round> rounds;
    double least_gain = 0;    ///< The share of the value that has to be gained ...
    std::size_t patience = 1; ///< ... within this many passes through the rounds.
  };

  void add_price_stages(const fleet_outline& fleet, const options& how);
  void drop_skipped(const options& how);
  void judge_pass(const residuals& residual, double lower_bound);

  const problem_terms& task_;
  std::vector<stage> stages_;
  std::size_t stage_ = 0;
  std::size_t round_ = 0;
  std::size_t idle_passes_ = 0;
  std::optional<double> mark_; ///< The rating at the last gain.
};

} // namespace cohort::core
