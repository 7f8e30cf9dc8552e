#include "config/lead.hpp"

namespace cohort::core {

std::vector<std::size_t> own_part(std::span<const std::size_t> intervals, const horizon& over) {
  std::vector<std::size_t> own;
  for (const auto t : intervals)
    if (t >= over.lead())
      own.push_back(t - over.lead());
  return own;
}

std::vector<double> guess_lead(const std::vector<double>& own,
                               std::span<const std::size_t> intervals, const horizon& over) {
  const auto lacking = intervals.size() - own.size();
  std::vector numbers(lacking, own.empty() ? 0 : own.front());
  numbers.insert(numbers.end(), own.begin(), own.end());
  const auto a_day = static_cast<std::size_t>(24 * 60 / over.step_minutes());
  for (auto i = lacking; i-- > 0;)
    if (const auto later = std::ranges::lower_bound(intervals, intervals[i] + a_day);
        later != intervals.end() && *later == intervals[i] + a_day)
      numbers[i] = numbers[static_cast<std::size_t>(later - intervals.begin())];
  return numbers;
}

schedule_table with_idle_lead(schedule_table rows, const horizon& over) {
  if (rows.intervals == over.intervals())
    return rows;
  std::vector<double> power_kw(rows.rows() * over.intervals());
  for (std::size_t k = 0; k < rows.rows(); ++k)
    rows.copy_row(k,
                  std::span{power_kw}.subspan(k * over.intervals() + over.lead(), rows.intervals));
  return {over.intervals(), std::move(power_kw)};
}

} // namespace cohort::core
