#include "config/dated_stays.hpp"

#include "config/time_keys.hpp"
#include "io/infer/time_columns.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace cohort::core {
namespace {

column_index column_named(const fleet_list& list, const unit_type& type, std::string_view name) {
  const auto key = std::ranges::find(type.keys, name, &unit_key::name);
  return key == type.keys.end() ? std::nullopt : list.column_of(*key);
}

/// How to read 01/02/2027, if another of the list's dates tells.
std::optional<date_order> order_of_dates(const fleet_list& list, column_index arrive,
                                         column_index depart) {
  for (const auto column : {arrive, depart})
    for (std::size_t row = 0; column && row < list.size(); ++row)
      if (const auto text = list.text(row, *column); has_part(text, "/")) {
        const bool day_first = parse_timestamp(text, date_order::day_first).has_value();
        if (day_first != parse_timestamp(text, date_order::month_first).has_value())
          return day_first ? date_order::day_first : date_order::month_first;
      }
  return std::nullopt;
}

/// A time that comes twice, as the clocks go back, is the one that makes the stay shorter.
std::optional<instant> dated_time(std::string_view text, std::optional<date_order> order,
                                  const horizon& over, bool arrives) {
  if (text.size() <= std::string_view("00:00:00").size())
    return std::nullopt;
  const auto stamp = order ? parse_timestamp(text, *order) : parse_unambiguous(text);
  if (!stamp || !stamp->day || !stamp->clock_seconds)
    return std::nullopt;
  if (stamp->utc_offset_seconds)
    return cctz::convert(stamp->civil() - *stamp->utc_offset_seconds, cctz::utc_time_zone());
  const auto found = over.zone().lookup(stamp->civil());
  if (found.kind == cctz::time_zone::civil_lookup::SKIPPED)
    return found.trans;
  return arrives ? found.post : found.pre;
}

enum class stay_overlap { none, cut, whole };

stay_overlap overlap_of(const dated_stay& own, const fleet_list& list, column_index depart_column,
                        const horizon& over) {
  const auto start = over.start(0);
  const auto end = over.start(over.intervals());
  const auto came = own.arrive.value_or(start);
  if (came >= end || (own.has_no_end && came < start))
    return stay_overlap::none;
  if (own.has_no_end)
    return stay_overlap::whole;
  const auto left = own.depart
                        ? *own.depart
                        : read_instant(*list.cell(own.row, *depart_column, "depart"), over, came);
  if (!own.arrive && left <= start)
    return stay_overlap::none;
  if (came >= start && left <= end)
    return stay_overlap::whole;
  const auto [first, last] = intervals_within(over, came, left);
  return first < last ? stay_overlap::cut : stay_overlap::none;
}

} // namespace

std::optional<stays_in_horizon> find_dated_stays(const fleet_list& list, const unit_type& type,
                                                 const horizon& over) {
  const auto arrive = column_named(list, type, "arrive");
  const auto depart = column_named(list, type, "depart");
  if (!over.dated() || (!arrive && !depart))
    return std::nullopt;
  const auto order = order_of_dates(list, arrive, depart);
  stays_in_horizon found;
  std::size_t dated = 0;
  std::size_t cut = 0;
  for (std::size_t row = 0; row < list.size(); ++row) {
    dated_stay own{row};
    if (arrive)
      own.arrive = dated_time(list.text(row, *arrive), order, over, true);
    if (depart)
      own.depart = dated_time(list.text(row, *depart), order, over, false);
    own.has_no_end = own.arrive && (!depart || list.is_missing(row, *depart));
    const auto overlap = own.is_dated() ? overlap_of(own, list, depart, over) : stay_overlap::whole;
    dated += own.is_dated() ? 1 : 0;
    cut += overlap == stay_overlap::cut ? 1 : 0;
    if (overlap != stay_overlap::none)
      found.kept.push_back(own);
  }
  if (dated == 0)
    return std::nullopt;
  const auto note = [&](std::size_t count, std::string_view what) {
    if (count > 0)
      found.notes.push_back(fmt::format("{}: note: {} of {} stays {} {}", list.file().string(),
                                        count, list.size(), count == 1 ? "is" : "are", what));
  };
  note(list.size() - found.kept.size(), "outside the horizon, and skipped");
  note(cut, "cut by the horizon; each keeps that share of its energy_kwh, or all of its final_soc");
  return found;
}

} // namespace cohort::core
