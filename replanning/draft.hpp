#pragma once

#include "replanning/earlier_plan.hpp"
#include "replanning/resumed_unit.hpp"

namespace cohort::core {

/// What has happened since the earlier plan was made.
struct events {
  std::size_t from = 0;
  std::vector<std::size_t> failed{};   ///< Units.
  std::size_t nodes = 0;               ///< How many take part now.
  std::vector<schedule> metered_kw{};  ///< For each unit, if any. It is NaN where it is unknown.
  std::vector<std::size_t> measured{}; ///< Units whose model has a new state.
};

/// A re-plan in the making. At first it is the earlier plan, on the scenario's units.
class draft {
public:
  /// All three must outlive it. Throws input_error for a plan that does not fit the scenario.
  draft(const problem& whole, const horizon& times, const earlier_plan& planned,
        const events& since);

  /// Takes in what a unit says of its placement.
  void hear(std::size_t u, const unit_review& said);

  /// A copy of some units' placements, which `restore` puts back.
  resumed_part part_of(const std::vector<std::size_t>& some) const;
  void restore(resumed_part part);

  /// Replaces a unit's schedule from the re-plan's time on, by one that lacks nothing.
  void set_rest(std::size_t u, const schedule& rest_kw);

  /// The sum of squares by which a unit is off such a schedule, where it supplies no product.
  double departure(std::size_t u, const schedule& rest_kw) const;

  /// Whether a unit is a product's member, or behind a connection whose flow supplies one.
  bool supplies_a_product(std::size_t u) const;

  /// Each connection's flow over the whole horizon. A schedule that ends early goes on at 0.
  std::vector<schedule> flows_kw() const;

  /// Takes a unit's placement in the remainder of the problem.
  void place(std::size_t u, const placement& rest);

  /// Whether a unit has no schedule of the earlier plan to keep, or has started again.
  bool is_unsettled(std::size_t u) const {
    return causes_[u] || motives[u] == change_cause::followed;
  }

  bool is_added(std::size_t u) const { return rows_[u] == nullptr; }
  bool has_lost_units() const { return !removed_.empty(); }

  /// Whether a unit has to change, was metered off its plan, or has a measured state.
  bool has_event(std::size_t u) const { return causes_[u] || is_off_plan_[u]; }

  /// What the earlier plan says of a connection, or null.
  const connection_record* earlier_connection(std::size_t c) const { return connections_[c]; }

  void note(std::string text) { notes_.push_back(std::move(text)); }

  /// The earlier plan's schedule of a unit that is not new, without any metering since.
  schedule earlier_kw(std::size_t u) const;

  /// The plan, with what has changed and why.
  plan finish(double tolerance) &&;

  const problem& task;
  const horizon& over;
  const earlier_plan& earlier;
  const plan_record& record;
  const std::size_t from;
  std::vector<resumed_placement> units;
  std::vector<change_cause> motives; ///< Why each unit has changed, if it did not have to.

private:
  void take_over(std::size_t nodes);
  void keep_product(std::size_t u, const earlier_plan::row& held,
                    std::optional<std::size_t> joined);
  void leave_product(std::size_t u, const std::string& name);
  void let_go(const std::vector<const earlier_plan::row*>& gone, std::size_t nodes);
  void compare_products();
  void take_metering(std::size_t u, const schedule& metered_kw);
  void note_gaps(std::span<const schedule> metered_kw);
  void take_events(const events& since);
  bool differs(std::size_t u) const;

  std::vector<std::size_t> open_;
  std::vector<const earlier_plan::row*> rows_;     ///< Null for a unit that is new.
  std::vector<std::optional<unit_change>> causes_; ///< Of the units that have to change.
  std::vector<bool> is_off_plan_;
  std::vector<const connection_record*> connections_;
  std::vector<unit_change> removed_;
  std::vector<std::string> notes_;
  std::vector<std::string> waived_; ///< Notes, as are the next.
  std::vector<std::string> breaches_;
  promises promised_kw_;
};

} // namespace cohort::core
