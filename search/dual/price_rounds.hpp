#pragma once

#include "search/dual/newton.hpp"
#include "search/flexibility.hpp"
#include "search/residuals.hpp"

// Price rounds: the members of each product that is not met answer a signal, until their answers
// add up to it. Nobody changes products in them.

namespace cohort::core {

/// One product's part of a round. Without a signal its members rest.
struct product_prices {
  std::vector<double> signal{};
  bool recentres = false;   ///< The answers become the members' centres.
  bool adopts = false;      ///< They also become their schedules.
  std::uint64_t dither = 0; ///< Unless 0, each member derives its own from this.
  price_sums sums{};
};

struct price_memory {
  std::vector<product_prices> products{};
  bool is_first = false;
  bool is_frugal = false;

  /// Whether the agents must answer it even after the run is cut short.
  bool changes_plan() const { return std::ranges::any_of(products, &product_prices::adopts); }
  bool moves_centres() const {
    return is_first || std::ranges::any_of(products, &product_prices::recentres);
  }
  void add_answers(const price_memory& part);
};

/// One agent's side. A convex unit's centre is its natural schedule at first, so the plan departs
/// least from what the owners would do anyway. Any other unit's is its present schedule.
class price_taker {
public:
  void answer(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
              assignment& own, price_memory& memory);

  void add_footprint(footprint& read, const flexibility& unit) const {
    if (centre_)
      unit.add_footprint(read, *centre_);
  }

private:
  shared_schedule centre_;
  double hint_ = 0;
};

/// The planner's side. The agents adopt answers only if these beat their schedules.
class price_search {
public:
  price_search(const problem_terms& task, const residuals& residual, bool is_frugal);

  /// The next round, or none if no product gains any more.
  std::optional<price_memory> call() const;

  /// Enters what the members have adopted into the residuals.
  void learn(price_memory answered, residuals& residual);

  /// Leaves at most one more round, in which the best answers so far are adopted.
  void wind_up(const residuals& residual);

private:
  enum class phase { searching, recentring, adopting, done };

  struct product_search {
    newton_search newton;
    phase is = phase::searching;
    std::size_t passes = 0;
    std::size_t band = 1; ///< Of the last coupling, so that cells need not widen theirs.
    double last_deviation = std::numeric_limits<double>::infinity(); ///< After the pass before.
    bool goes_on = false;                                            ///< After this pass.
  };

  void end_pass(std::size_t product, const residuals& residual, bool may_go_on);

  const problem_terms& task_;
  std::vector<product_search> products_;
  bool is_frugal_;
  bool is_first_ = true;
};

} // namespace cohort::core
