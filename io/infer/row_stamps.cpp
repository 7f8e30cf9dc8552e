#include "io/infer/row_stamps.hpp"

#include "io/infer/header_words.hpp"
#include "io/lists.hpp"
#include "io/text.hpp"

namespace cohort::core {
namespace {

constexpr std::size_t most_unreadable_rows = 500;
constexpr std::string_view no_time = "is not a time like 2027-01-15 06:00";

/// A column's number, or the first of a pair such as "00 - 01".
int hour_in_cell(const table& in, std::size_t row, std::size_t column) {
  const auto parts = words_of(in.text(row, column));
  if (parts.size() == 2 && !in.is_number(row, column) && parts[0].size() <= 2 &&
      std::ranges::all_of(parts[0], is_digit))
    return std::min(std::stoi(parts[0]), 25);
  return whole_number(in, row, column, 0, 25);
}

/// Reads single rows, with one order of day and month.
class stamp_reader {
public:
  stamp_reader(const table& in, const time_columns& at, date_order order)
      : in_(in), at_(at), order_(order) {
    // In "06:00 - 06:15 (UTC)" the zone is that of both.
    const auto [start, end] =
        split_time_range(sample_time(in, at.clock.value_or(at.date.value_or(0))));
    const auto has_offset = [&](std::string_view text) {
      return parse_time_cell(text, order).value_or(timestamp()).utc_offset_seconds.has_value();
    };
    shares_offset_ = has_offset(end) && !has_offset(start);
  }

  /// Throws input_error.
  stamped_row read(std::size_t row) const {
    stamped_row found{row, {}};
    auto& stamp = found.stamp;
    for (const auto column : {at_.date, at_.clock}) {
      if (!column)
        continue;
      const auto [start, end] = split_time_range(cell(row, *column));
      const auto part = time_in(start, row, *column);
      if ((column == at_.date) != part.day.has_value())
        throw in_.cell_error(row, *column, no_time);
      stamp = {stamp.day ? stamp.day : part.day, part.clock_seconds,
               part.utc_offset_seconds ? part.utc_offset_seconds : stamp.utc_offset_seconds};
      if (!end.empty() && !end.starts_with('P')) // A duration shows in the rows' step too.
        found.end = time_in(end, row, *column);
    }
    if (!found.end && at_.end && !in_.is_missing(row, *at_.end))
      found.end = time_in(cell(row, *at_.end), row, *at_.end);
    if (!at_.date && at_.year && at_.month && at_.day)
      stamp.day = day_from_parts(in_, row, at_, whole_number(in_, row, *at_.year, 1850, 2200));
    if (at_.hour)
      stamp.clock_seconds = hour_in_cell(in_, row, *at_.hour) * seconds_an_hour +
                            (at_.minute ? 60 * whole_number(in_, row, *at_.minute, 0, 60) : 0);
    if (shares_offset_ && found.end && !stamp.utc_offset_seconds)
      stamp.utc_offset_seconds = found.end->utc_offset_seconds;
    if (at_.zone && !stamp.utc_offset_seconds)
      stamp.utc_offset_seconds = offset_in(row);
    return found;
  }

private:
  std::string_view cell(std::size_t row, std::size_t column) const {
    return split_zone_name(in_.text(row, column)).first;
  }

  timestamp time_in(std::string_view text, std::size_t row, std::size_t column) const {
    if (const auto stamp = parse_time_cell(text, order_))
      return *stamp;
    throw in_.cell_error(row, column, no_time);
  }

  /// Nothing for a zone's name, which holds for the whole column.
  std::optional<int> offset_in(std::size_t row) const {
    const auto text = in_.text(row, *at_.zone);
    if (!spells_number(text))
      return parse_utc_offset(text);
    const auto offset = parse_utc_offset((is_digit(text.front()) ? "+" : "") + std::string(text));
    if (!offset)
      throw in_.cell_error(row, *at_.zone, "is no offset like +01:00");
    return offset;
  }

  const table& in_;
  const time_columns& at_;
  date_order order_;
  bool shares_offset_ = false;
};

stamped_rows stamps_in_order(const table& in, const time_columns& at, date_order order) {
  const stamp_reader reader(in, at, order);
  stamped_rows found;
  for (std::size_t row = 0; row < in.rows() && found.unreadable.size() < most_unreadable_rows;
       ++row) {
    try {
      found.rows.push_back(reader.read(row));
    } catch (const input_error& error) {
      found.unreadable.push_back({row, error.cause});
    }
  }
  return found;
}

/// Of two orders that read the dates equally well, the right one keeps the days closer together.
stamped_rows stamps_in_either_order(const table& in, const time_columns& at) {
  auto day_first = stamps_in_order(in, at, date_order::day_first);
  const auto first_date = at.date ? split_time_range(sample_time(in, *at.date)).first : "";
  if (first_date.find_first_of("/-") > 2 ||
      folded(in.header(*at.date)).starts_with("mtu")) // ENTSO-E's are never American.
    return day_first;
  auto month_first = stamps_in_order(in, at, date_order::month_first);
  const auto badness = [](const stamped_rows& read) {
    const auto& rows = read.rows;
    return std::pair(read.unreadable.size(),
                     rows.empty() ? 0 : std::abs(*rows.back().stamp.day - *rows.front().stamp.day));
  };
  const auto day_of = [](const stamped_row& each) { return each.stamp.day; };
  if (badness(day_first) == badness(month_first) &&
      !std::ranges::equal(day_first.rows, month_first.rows, {}, day_of, day_of))
    throw input_error(in.place_of(0),
                      "{} may have the day or the month first; write dates like 2027-01-15",
                      in_quotes(first_date));
  return badness(month_first) < badness(day_first) ? std::move(month_first) : std::move(day_first);
}

bool is_constant(const table& in, std::size_t column) {
  return !any_index(in.rows(),
                    [&](auto row) { return in.text(row, column) != in.text(0, column); });
}

/// Beside minutes, hours from 1 to 24 name the hour that the minutes lie in.
void count_hours_from_zero(stamped_rows& read, const table& in, const time_columns& at) {
  const auto has = [&](std::size_t column, int number) {
    return std::ranges::any_of(
        read.rows, [&](const auto& each) { return hour_in_cell(in, each.row, column) == number; });
  };
  if (!has(*at.hour, 0) && has(*at.hour, 24))
    for (auto& each : read.rows)
      *each.stamp.clock_seconds -= seconds_an_hour;
  read.are_ends = read.are_ends || std::ranges::any_of(read.rows, [&](const auto& each) {
                    return in.number(each.row, *at.minute) == 60;
                  });
}

/// The first row's name of a zone holds for all.
void require_one_zone_name(const stamped_rows& read, const table& in, const time_columns& at) {
  for (const auto column : {at.date, at.clock, at.zone}) {
    const auto name_in = [&](std::size_t row) {
      return column == at.zone ? in.text(row, *column)
                               : split_zone_name(in.text(row, *column)).second;
    };
    const auto first = column ? name_in(read.rows.front().row) : "";
    if (!has_part(first, "/"))
      continue;
    for (const auto& each : read.rows)
      if (const auto name = name_in(each.row);
          name != first && !each.stamp.utc_offset_seconds && has_part(name, "/"))
        throw input_error(in.place_of(each.row),
                          "the zone changes from {} to {}; write each time with its offset",
                          in_quotes(first), in_quotes(name));
  }
}

/// As in "Timestamps mark the end of the interval".
bool title_says_ends(std::string_view title) {
  return std::ranges::any_of(filled_lines(title), [](std::string_view line) {
    return has_word(line, {"end", "ending", "ends", "ende", "intervallende"}) &&
           has_word(line, {"interval", "intervals", "period", "hour", "timestamp", "timestamps",
                           "times", "intervalls", "zeitstempel"}) &&
           !has_word(line, {"start", "beginning", "beginn"}) &&
           std::ranges::count_if(line, is_digit) < 4;
  });
}

} // namespace

std::string labels_of(const table& in, std::size_t column) {
  return in.header(column) + ' ' + in.unit(column) + ' ';
}

stamped_rows read_stamps(const table& in) {
  auto at = find_time_columns(in);
  if (!at.date && !at.clock && !(at.year && at.month && at.day))
    return {};
  if (!at.hour || (at.minute && is_constant(in, *at.minute))) // As the 30 of an hour's middle.
    at.minute.reset();
  auto read = stamps_in_either_order(in, at);
  if (const auto& bad = read.unreadable;
      !bad.empty() && bad.size() >= std::min(read.rows.size(), most_unreadable_rows))
    throw input_error(in.place_of(bad.front().row), bad.front().cause);

  const auto first = read.rows.front().row;
  for (const auto column : {at.date, at.clock, at.hour, at.end})
    if (column)
      read.labels.append(labels_of(in, *column))
          .append(split_zone_name(in.text(first, *column)).second);
  if (at.zone && !read.rows.front().stamp.utc_offset_seconds)
    read.labels.append(" ").append(in.text(first, *at.zone));
  require_one_zone_name(read, in, at);
  read.are_ends =
      at.only_ends || title_says_ends(in.title()) ||
      (at.hour && has_word(labels_of(in, *at.hour), {"ending", "end", "hourending", "he"}));
  if (at.minute)
    count_hours_from_zero(read, in, at);
  else if (at.hour)
    read.are_hour_numbers = true;
  else if (at.date && !at.clock)
    read.are_hour_numbers = hour_after_date(in.text(first, *at.date)).has_value();
  return read;
}

} // namespace cohort::core
