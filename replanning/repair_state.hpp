#pragma once

#include "replanning/aims.hpp"
#include "replanning/news.hpp"
#include "replanning/repair.hpp"

namespace cohort::core {

/// Units, ascending.
using unit_list = std::vector<std::size_t>;

/// What the steps of a re-plan work on, and how they ask the agents.
class repair_state {
public:
  /// Says whether to keep a negotiation's result, with which the draft has this score.
  using judgement = std::function<bool(const plan& part, const draft_score& after)>;

  /// Has all agents review their placements. The draft and the fleet must outlive it.
  repair_state(draft& whole, resumed_fleet& fleet, options given, std::stop_token stop,
               progress_listener listener);

  unit_list working_where(const std::function<bool(std::size_t)>& holds) const;

  /// The units review their placements. With `schedule_of`, that replaces their schedules.
  std::vector<unit_review> review(const unit_list& units,
                                  const std::function<schedule(std::size_t)>& schedule_of = {});

  /// The same with nothing planned after their past, so that they answer with what is natural.
  std::vector<unit_review> review_from_past(const unit_list& units);

  auction hold_auction(const unit_list& units, const auction& bidding);

  /// Says whether the result was kept, which it always is without a judgement. Only then do the
  /// units take on the motive.
  bool negotiate(const unit_list& free, bool is_thorough, std::optional<change_cause> motive = {},
                 const judgement& is_kept = {});

  /// Whether the last result that was kept came from all working units.
  bool is_planned_by_all() const { return of_all_.has_value(); }

  /// Ask only where there is work to do, as a yes becomes the reason for stopping.
  bool cut_short() { return cut_by_ || (cut_by_ = stop_.reason()); }

  plan conclude() &&;

  draft& held;
  const options how;
  const aims aimed;
  const news heard;
  std::vector<bool> is_convex; ///< As each unit has said in its review, as is the next.
  std::vector<bool> has_store;
  unit_list working; ///< The units that have not failed.
  draft_score now;
  /// Targets give way only once all who could make room negotiate together.
  bool may_give_way = true;

private:
  /// The same as `review`, but it calls `hear(u, said)` for each unit and keeps nothing.
  void review_each(const unit_list& units, const std::function<schedule(std::size_t)>& schedule_of,
                   const std::function<void(std::size_t, unit_review&)>& hear);
  options remaining_options(protocol_kind protocol) const;
  void place(const unit_list& free, const plan& part);

  resumed_fleet& fleet_;
  stop_signal stop_;
  progress_log progress_;
  statistics stats_;
  std::optional<stop_reason> cut_by_; ///< Why some work was left undone.
  std::vector<missing_room> missing_; ///< As the last negotiation of all that lack has found.
  std::optional<plan> of_all_; ///< The remainder's plan, if all working units have negotiated it.
};

// The steps, in their order.

/// Throws input_error where a unit's first state has been edited to its present one.
void refuse_edited_states(repair_state& state);

/// Units with new rules start again from their natural schedules, as in a fresh plan. Where the
/// news is not complete, so do those that are off theirs with nothing to cause that.
void restart_changed_units(repair_state& state);

/// Lets the units that have to change negotiate, and others step in until the aims are reached.
void mend(repair_state& state);

/// Lets the units that the news reaches negotiate, and keeps the result if it is better.
void follow_news(repair_state& state);

} // namespace cohort::core
