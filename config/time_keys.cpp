#include "config/time_keys.hpp"

#include "io/limits.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <fmt/core.h>

#include <charconv>

namespace cohort::core {
namespace {

constexpr int usual_step_minutes = 15;
constexpr std::size_t most_days = most_intervals * longest_step_minutes / 60 / 24;

/// YAML 1.1, and so Python's yaml.safe_load, reads 18:00 without quotes as 18 x 60 + 0.
std::string advice_on_minutes(long number) {
  if (number < 60 || number > 24L * 60 || number % 5 != 0)
    return {};
  return fmt::format("; if it was {0}:{1:02} before yaml.safe_load read it, write \"{0}:{1:02}\" "
                     "with quotes",
                     number / 60, number % 60);
}

std::optional<std::size_t> index_in(const field& given, const horizon& over) {
  if (given.node().is != yaml_node::shape::scalar)
    given.reject("be a clock time such as \"06:00\", or an interval's index");
  const auto index = bare_number_in(given.text());
  if (!index)
    return std::nullopt;
  const auto most = over.intervals() - over.lead();
  if (*index < 0 || static_cast<std::size_t>(*index) > most)
    given.reject(fmt::format("be a clock time, or an index from 0 to {}{}", most,
                             advice_on_minutes(*index)));
  return over.lead() + static_cast<std::size_t>(*index);
}

/// "06:00-08:00" could be a time eight hours west of Greenwich, but is meant so only there.
std::string_view single_time(const field& given, const horizon& over) {
  const auto text = given.text();
  const auto dash = text.find('-', text.find(':'));
  if (dash == std::string_view::npos || !is_digit(trimmed(text.substr(0, dash)).back()) ||
      has_part(text, "T"))
    return text;
  const auto offset = parse_utc_offset(text.substr(dash));
  const auto is_local = [&](std::size_t t) {
    return offset == over.zone().lookup(over.start(t)).offset;
  };
  if (!is_local(0) && !is_local(over.intervals() - 1))
    given.reject("be one time, and not a range; an offset from UTC needs a date, as in "
                 "2027-01-15T06:00-08:00");
  return text;
}

/// After a horizon has rolled on, a time without a date may count from its first start or from its
/// new one. `read` gives its instant in a horizon.
void refuse_doubt_on_day(const field& given, const horizon& over, auto read) {
  if (over.lead() == 0)
    return;
  const instant first = given.through([&] { return read(over); });
  const instant next = given.through([&] { return read(over.without_lead()); });
  if (next != first && next < over.start(over.intervals()))
    given.complain(fmt::format("has no date, and the horizon has rolled on, so it may mean {} or "
                               "{}; write one of these. For both, give a car `stays`, or add a "
                               "second entry",
                               over.label(first), over.label(next)));
}

std::string_view start_text(const field& given, const horizon& over) {
  const auto text = single_time(given, over);
  refuse_doubt_on_day(given, over,
                      [&](const horizon& span) { return span.start_time(text, given.where()); });
  return text;
}

/// An end follows its start, so it is in doubt only where that is the horizon's.
std::string_view end_text(const field& given, const horizon& over, instant from) {
  const auto text = single_time(given, over);
  if (from == over.start(0))
    refuse_doubt_on_day(given, over, [&](const horizon& span) {
      return span.end_time(text, span.start(0), given.where());
    });
  return text;
}

} // namespace

std::optional<long> bare_number_in(std::string_view text) {
  text = trimmed(text);
  if (text.ends_with(".0") || text.ends_with(",0"))
    text.remove_suffix(2);
  long number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc{} || end != text.end() || (text.size() > 1 && text.starts_with('0')))
    return std::nullopt;
  return number;
}

horizon read_horizon(const field& given) {
  given.allow_keys({"day", "start", "zone", "days", "hours", "intervals", "step_minutes"});
  for (const auto* dated : {"day", "start", "zone", "days", "hours"})
    given.keep_apart("intervals", dated);
  given.keep_apart("day", "start");
  given.keep_apart("days", "hours");

  int step_minutes = usual_step_minutes;
  if (const auto step = given.find("step_minutes"))
    step_minutes =
        static_cast<int>(step->whole_number(shortest_step_minutes, longest_step_minutes));

  if (const auto intervals = given.find("intervals")) {
    const auto count = intervals->whole_number(1, most_intervals);
    return given.through([&] { return horizon::of_intervals(count, step_minutes, given.where()); });
  }
  const auto start = given.find("start");
  const auto hours = given.find("hours");
  if (hours && !start)
    hours->complain("needs a start, as in {start: \"2027-01-15 12:00\", hours: 24, zone: "
                    "Europe/Berlin}");
  if (start && !given.find("zone"))
    given.complain("needs a zone for its start, such as zone: Europe/Berlin");
  if ((!start && !given.find("day")) || !given.find("zone"))
    given.complain("needs a day and a zone, as in {day: 2027-01-15, zone: Europe/Berlin}, or a "
                   "number of intervals");
  const auto first = (start ? *start : given.at("day")).text();
  const auto zone = given.at("zone").text();
  const auto days = given.find("days") ? given.at("days").whole_number(1, most_days) : 1;
  const double length_h = hours ? hours->number({0, 24.0 * most_days}) : 0;
  return given.through([&] {
    if (hours)
      return horizon::of_hours(first, zone, length_h, step_minutes, given.where());
    return start ? horizon::of_days_from(first, zone, days, step_minutes, given.where())
                 : horizon::of_days(first, zone, days, step_minutes, given.where());
  });
}

std::size_t read_start_time(const field& given, const horizon& over) {
  if (const auto index = index_in(given, over))
    return *index;
  const auto text = start_text(given, over);
  return given.through([&] { return over.start_index(text, given.where()); });
}

std::size_t read_end_time(const field& given, const horizon& over, std::size_t from) {
  if (const auto index = index_in(given, over))
    return *index;
  const auto text = end_text(given, over, over.start(from));
  return given.through([&] { return over.end_index(text, from, given.where()); });
}

instant read_start_instant(const field& given, const horizon& over) {
  if (const auto index = index_in(given, over))
    return over.start(*index);
  return given.through(
      [&, text = start_text(given, over)] { return over.start_time(text, given.where()); });
}

instant read_end_instant(const field& given, const horizon& over, instant from) {
  if (const auto index = index_in(given, over))
    return over.start(*index);
  return given.through(
      [&, text = end_text(given, over, from)] { return over.end_time(text, from, given.where()); });
}

} // namespace cohort::core
