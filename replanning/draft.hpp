#pragma once

#include "replanning/earlier_plan.hpp"
#include "replanning/resumed_unit.hpp"

namespace cohort::core {

/// What has happened since the earlier plan was made.
struct events {
  std::size_t from = 0;
  std::vector<std::size_t> failed{};  ///< Units.
  std::size_t nodes = 0;              ///< How many take part now.
  std::vector<schedule> metered_kw{}; ///< For each unit, if any. It is NaN where it is unknown.
};

/// A re-plan in the making. At first it is the earlier plan, on the scenario's units.
class draft {
public:
  /// All three must outlive it. Throws input_error for a plan that does not fit the scenario.
  draft(const problem& whole, const horizon& over, const earlier_plan& earlier,
        const events& since);

  /// Takes in what a unit says of its placement.
  void hear(std::size_t u, verdict said);

  /// Takes a unit's placement in the remainder of the problem.
  void place(std::size_t u, const placement& rest);

  /// The units that have no schedule of the earlier plan to keep, and have not failed.
  std::vector<std::size_t> unsettled() const;

  bool is_added(std::size_t u) const { return rows_[u] == nullptr; }
  bool has_lost_units() const { return !removed_.empty(); }

  /// Whether a unit has to change, or was metered off its plan.
  bool has_event(std::size_t u) const { return causes_[u] || is_off_plan_[u]; }

  /// What the earlier plan says of a connection, or null.
  const connection_record* earlier_connection(std::size_t c) const { return connections_[c]; }

  /// Throws the input_error for a first state that is not the earlier plan's.
  [[noreturn]] void refuse_state(std::size_t u, std::string_view key) const;

  /// The same for a car that has drawn energy, and whose energy_kwh has been lowered.
  [[noreturn]] void refuse_lowered_energy(std::size_t u) const;

  void note_unchecked_states(std::size_t count);

  /// The earlier plan's schedule of a unit that is not new, without any metering since.
  schedule earlier_kw(std::size_t u) const;

  /// The plan, with what has changed and why. `motives` has that for each unit that did not have
  /// to.
  plan finish(std::span<const change_cause> motives, double tolerance) &&;

  const problem& task;
  const plan_record& record;
  const std::size_t from;
  const std::size_t earlier_intervals;
  const bool has_nodes;
  std::vector<resumed_placement> units;

private:
  void take_over(const earlier_plan& earlier, std::size_t nodes);
  void keep_product(std::size_t u, const earlier_plan::row& held,
                    std::optional<std::size_t> joined);
  void let_go(const earlier_plan& earlier, const std::vector<const earlier_plan::row*>& gone,
              std::size_t nodes);
  void compare_products(const earlier_plan& earlier);
  void take_metering(std::size_t u, const schedule& metered_kw);
  void note_gaps(std::span<const schedule> metered_kw);
  void take_events(const events& since);
  bool differs(std::size_t u) const;

  const horizon& over_;
  core::place at_; ///< Of the earlier plan.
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
