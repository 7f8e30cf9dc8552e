#include "replanning/earlier_plan.hpp"

#include "io/formats/csv.hpp"
#include "io/plan/plan_files.hpp"
#include "io/plan/schedule_checksum.hpp"
#include "io/plan/schedule_rows.hpp"
#include "io/plan/stored_plan.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <fmt/core.h>

namespace cohort::core {

std::optional<instant> earlier_plan::start() const {
  if (record.revised)
    return instant(cctz::seconds(record.revised->start_s));
  const auto first = parse_timestamp(labels.front(), date_order::day_first);
  if (!first || !first->day || !first->utc_offset_seconds)
    return std::nullopt;
  return cctz::convert(first->civil() - *first->utc_offset_seconds, cctz::utc_time_zone());
}

earlier_plan read_earlier_plan(const std::filesystem::path& folder) {
  const auto locked = read_plan_record(folder);
  const auto rows = read_schedule_rows(folder);
  earlier_plan read{{folder}, locked};
  std::vector<std::size_t> columns;
  for (auto c = leading_schedule_columns; c < rows.columns(); ++c)
    if (holds_powers(rows, c)) {
      columns.push_back(c);
      read.labels.push_back(rows.header(c));
    }
  if (columns.empty())
    throw input_error(rows.place_of_header(), "it has no schedules");
  schedule_checksum sum;
  read.rows.reserve(rows.rows());
  for (std::size_t r = 0; r < rows.rows(); ++r) {
    auto& own = read.rows.emplace_back(earlier_plan::row{std::string(name_in_cell(rows.text(r, 0))),
                                                         std::string(name_in_cell(rows.text(r, 1))),
                                                         schedule(columns.size())});
    for (std::size_t t = 0; t < columns.size(); ++t)
      own.power_kw[t] = rows.number(r, columns[t]);
    sum.add(own.unit, own.product, own.power_kw);
  }
  if (locked.schedules_checksum && !sum.fits(*locked.schedules_checksum))
    throw input_error({rows.file()}, std::string(of_another_plan));
  return read;
}

earlier_plan as_earlier_plan(const problem& task, const horizon& over, const plan& result) {
  earlier_plan held{
      {"the earlier plan"}, parse_plan_json(plan_json(task, result)), {}, over.labels()};
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (const auto& [joined, power_kw, dropped, lacking_kwh] = result.placements[u]; !dropped)
      held.rows.push_back(
          {task.units[u].name, joined ? task.products[*joined].name : "", power_kw});
  return held;
}

} // namespace cohort::core
