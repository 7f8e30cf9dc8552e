#pragma once

// One unit's part in a re-plan. It is worked out where the unit's model lives.

#include "problem/remainder.hpp"
#include "search/options.hpp"

namespace cohort::core {

/// A unit as a re-plan has it so far.
struct resumed_placement {
  placement placed{}; ///< Its schedule ends early where the horizon has grown.
  unit_history history{};
};

/// What a unit says of that.
struct verdict {
  /// From the re-plan's time on, where its schedule had to be completed or given up. Else empty.
  schedule rest_kw{};
  std::optional<violation> broken{}; ///< Why it had to be given up, for the natural one.
  std::optional<violation> past{};   ///< The first rule that its past has broken.
  std::optional<violation> waived{}; ///< A target that its past has put out of reach.
  /// Whether its past has changed its state. It says so only where its schedule ends with that
  /// past.
  bool has_left_first_state = false;
  /// As unit_model::last_overrun, where its schedule is whole.
  std::optional<std::size_t> last_overrun{};
};

verdict review(const problem_terms& task, const unit& who, const resumed_placement& held,
               std::size_t from);

/// The unit in the remainder of the problem, where it starts from its placement.
unit resume(const problem_terms& task, const unit& who, const resumed_placement& held,
            std::size_t from);

/// What is missing, over the intervals that are left. Each product's power is its gap.
struct appeal {
  problem_terms products{};
  std::vector<double> allowances{};
  /// A product for each connection, of the change in flow that would end its overload. The window
  /// of one that is kept is empty.
  std::vector<product> overloads{};
};

/// How much a unit's best response would take off a deviation.
struct bid {
  double gain = 0;
  std::size_t target = 0; ///< The open product, or the connection.
  bool is_for_connection = false;
};

/// Of a resumed unit. A connection comes before all products.
bid bid_of(const unit& who, const appeal& asked, const options& how);

} // namespace cohort::core
