#include "backtest/comparison.hpp"

#include "io/time/timestamp.hpp"

#include <fmt/core.h>

namespace cohort::core {

void comparison::side::keep(std::span<const placement> placed) {
  fleet.keep(placed);
  accounts.emplace(fleet.present(), placed);
}

comparison::comparison(const living_fleet& fleet, std::int64_t every_minutes)
    : planned_{fleet}, unplanned_{fleet}, first_(fleet.over()), every_seconds_(60 * every_minutes),
      counted_until_(first_.start(0)), next_plan_(first_.start(0)) {
  unplanned_.fleet.serve_cars_at_once();
}

instant comparison::at(cctz::civil_second local) const {
  const cctz::seconds half_a_step(30 * first_.step_minutes());
  const auto passed = first_.intervals_until(cctz::convert(local, first_.zone()) + half_a_step);
  return first_.start(static_cast<std::size_t>(std::max<std::int64_t>(passed, 0)));
}

instant comparison::next_plan_after(instant time) const {
  const auto began = first_.local_start(0);
  auto plans = (cctz::convert(time, first_.zone()) - began) / every_seconds_;
  while (at(began + plans * every_seconds_) <= time)
    ++plans;
  return at(began + plans * every_seconds_);
}

bool comparison::plan_again(const plan_maker& make_plan) {
  planned_.fleet.advance(counted_until_);
  const auto placed = make_plan(planned_.fleet.present());
  if (!placed)
    return false;
  planned_.keep(*placed);

  unplanned_.fleet.advance(counted_until_);
  const auto present = unplanned_.fleet.present();
  unplanned_.keep(rules_.schedules_for(present->task, present->over));

  for (const auto& [whose, own] : {std::pair{"plan", &planned_}, {"baseline", &unplanned_}})
    for (const auto& [name, fault] : own->fleet.present()->faults)
      results_.idle_units.try_emplace(name, fmt::format("The {} of {} has a unit at 0: {}", whose,
                                                        first_.label(counted_until_), fault.cause));
  next_plan_ =
      std::min(next_plan_after(counted_until_), present->over.start(present->over.intervals()));
  return true;
}

bool comparison::run_day(const plan_maker& make_plan) {
  const auto begin =
      first_.local_start(0) + static_cast<std::int64_t>(results_.days.size()) * seconds_a_day;
  const auto end = at(begin + seconds_a_day);
  while (counted_until_ < end) {
    if (counted_until_ == next_plan_ && !plan_again(make_plan))
      return false;
    const auto over = planned_.fleet.over();
    const auto month_of = [&](std::size_t t) { return cctz::civil_month(over.local_start(t)); };
    const auto from = static_cast<std::size_t>(over.intervals_until(counted_until_));
    auto to = from + 1;
    while (over.start(to) < std::min(end, next_plan_) && month_of(to) == month_of(from))
      ++to;
    parts_of_day_.push_back({cctz::format("%Y-%m", counted_until_, over.zone()),
                             planned_.accounts.value().between(from, to),
                             unplanned_.accounts.value().between(from, to)});
    counted_until_ = over.start(to);
  }
  results_.add_day(fmt::format("{:04}-{:02}-{:02}", begin.year(), begin.month(), begin.day()),
                   std::exchange(parts_of_day_, {}));
  return true;
}

} // namespace cohort::core
