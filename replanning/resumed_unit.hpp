#pragma once

// One unit's part in a re-plan. Its agent works this out.

#include "problem/remainder.hpp"
#include "replanning/auction.hpp"
#include "search/options.hpp"

namespace cohort::core {

/// A unit as a re-plan has it so far.
struct resumed_placement {
  placement placed{}; ///< Its schedule ends early where the horizon has grown.
  unit_history history{};
};

/// Whether a product is at a connection that the unit is behind, at any depth.
bool is_supplied_behind(const product& sold, const unit& who, std::span<const connection> grid);

/// What a unit says of its placement.
struct unit_review {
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
  bool is_convex = false; ///< It has no choice that prices cannot make, such as on or off.
  bool has_store = false;
  /// What a schedule that it keeps lacks of the targets that are still ahead, if a limit has a part
  /// in that.
  double lacking_kwh = 0;
};

unit_review review(const problem_terms& task, const unit& who, const resumed_placement& held,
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

/// Of a resumed unit: for the connections that it can relieve, or else for the products. The
/// connections' targets are numbered after the products'.
std::vector<bid> bids_of(const unit& who, const appeal& asked, const options& how);

/// Some units of a re-plan, and what they are asked.
struct resumed_part {
  std::size_t from = 0;
  std::vector<std::size_t> units{}; ///< Ascending.
  std::vector<resumed_placement> held{};
  std::optional<appeal> asked{};             ///< Where they are to bid.
  std::optional<problem_terms> whole_task{}; ///< For a node, where they are to negotiate.
};

struct fleet_answer {
  std::vector<unit_review> reviews{}; ///< In the order of the part's units.
  auction bidding{};
};

} // namespace cohort::core
