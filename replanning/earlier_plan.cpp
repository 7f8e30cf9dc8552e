#include "replanning/earlier_plan.hpp"

#include "io/formats/csv.hpp"
#include "io/lists.hpp"
#include "io/plan/plan_files.hpp"
#include "io/plan/schedule_checksum.hpp"
#include "io/plan/schedule_rows.hpp"
#include "io/plan/stored_plan.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <fmt/core.h>

#include <limits>

namespace cohort::core {
namespace {

struct earlier_rows {
  std::vector<earlier_plan::row> rows;
  schedule_checksum sum;
};

earlier_rows earlier_rows_in(const table& cells, std::span<const std::size_t> columns) {
  earlier_rows read;
  for (std::size_t r = 0; r < cells.rows(); ++r) {
    const auto& own = read.rows.emplace_back(earlier_plan::row{
        std::string(name_in_cell(cells.text(r, 0))), std::string(name_in_cell(cells.text(r, 1))),
        vector_of(columns, [&](std::size_t c) { return cells.number(r, c); })});
    read.sum.add(own.unit, own.product, own.power_kw);
  }
  return read;
}

} // namespace

std::optional<instant> earlier_plan::start() const {
  if (record.origin.moved)
    return record.origin.moved->start;
  if (record.revised)
    return instant(cctz::seconds(record.revised->start_s));
  const auto first = parse_timestamp(labels.front(), date_order::day_first);
  if (!first || !first->day || !first->utc_offset_seconds)
    return std::nullopt;
  return cctz::convert(first->civil() - *first->utc_offset_seconds, cctz::utc_time_zone());
}

void require_fitting_times(const horizon& over, const earlier_plan& earlier, std::size_t from) {
  const auto planned = earlier.labels.size();
  for (std::size_t t = 0; t < std::min(planned, over.intervals()); ++t)
    if (const auto cause = wrong_label(earlier.labels[t], over, t))
      throw input_error(earlier.at, "this is a plan of another horizon: " + *cause);
  if (from > planned)
    throw input_error({"--from"}, fmt::format("{} is after the earlier plan's end at {}",
                                              over.label(from), over.label(planned)));
}

store_shares read_earlier_shares(const std::filesystem::path& folder, std::size_t intervals,
                                 std::size_t threads) {
  const folder_lock lock(folder, folder_lock::purpose::reading);
  store_shares all;
  std::optional<table_pieces> pieces;
  try {
    require_name_columns(pieces.emplace(folder / states_file_name, "unit").first());
  } catch (const input_error&) {
    return all; // There is none, or it is a file of the user's that only has the name.
  }
  const auto shares_in = [intervals](const table& cells) {
    store_shares part;
    const auto end = std::min(cells.columns(), leading_schedule_columns + intervals);
    for (std::size_t r = 0; r < cells.rows(); ++r) {
      auto& own = part[std::string(name_in_cell(cells.text(r, 0)))];
      for (auto c = leading_schedule_columns; c < end; ++c)
        own.push_back(cells.is_missing(r, c) ? std::numeric_limits<double>::quiet_NaN()
                                             : cells.number(r, c));
    }
    return part;
  };
  pieces->read(threads, shares_in, [&](store_shares part) { all.merge(part); });
  return all;
}

earlier_plan read_earlier_plan(const std::filesystem::path& folder, std::size_t threads) {
  auto locked = read_plan_record(folder);
  earlier_plan read{{folder}, std::move(static_cast<plan_record&>(locked))};
  auto pieces = open_schedules(folder);
  const auto first = pieces.first();
  require_name_columns(first);
  std::vector<std::size_t> columns;
  for (auto c = leading_schedule_columns; c < first.columns(); ++c)
    if (holds_powers(first, c)) {
      columns.push_back(c);
      read.labels.push_back(first.header(c));
    }
  if (columns.empty())
    throw input_error(first.place_of_header(), "it has no schedules");
  schedule_checksum sum;
  pieces.read(
      threads, [&](const table& cells) { return earlier_rows_in(cells, columns); },
      [&](earlier_rows part) {
        std::ranges::move(part.rows, std::back_inserter(read.rows));
        sum.add(part.sum);
      });
  if (const auto stated = read.record.schedules_checksum; stated && !sum.fits(*stated))
    throw input_error({first.file()}, std::string(of_another_plan));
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
