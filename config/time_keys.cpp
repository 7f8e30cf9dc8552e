#include "config/time_keys.hpp"

#include "config/section_keys.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace cohort::core {
namespace {

constexpr int usual_step_minutes = 15;
constexpr std::size_t most_days = most_intervals * longest_step_minutes / 60 / 24;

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

std::size_t index_at(instant when, const field& given, const horizon& over) {
  return given.through([&] { return over.index_at(when, given.text(), given.where()); });
}

double drawn_number(const field& given, bounds allowed, random_stream random) {
  if (!given.is_mapping())
    return given.number(allowed);
  const auto range = read_range(given, [&](const field& end) { return end.number(allowed); });
  return random.uniform(range.least, range.most);
}

} // namespace

std::string advice_on_minutes(long number) {
  if (number < 60 || number > 24L * 60 || number % 5 != 0)
    return {};
  return fmt::format("; if it was {0}:{1:02} before yaml.safe_load read it, write \"{0}:{1:02}\" "
                     "with quotes",
                     number / 60, number % 60);
}

std::optional<long> bare_number_in(std::string_view text) {
  text = trimmed(text);
  if (text.ends_with(".0") || text.ends_with(",0"))
    text.remove_suffix(2);
  return text.size() > 1 && text.starts_with('0') ? std::nullopt : plain_number<long>(text);
}

horizon read_horizon(const field& given) {
  given.allow_keys(key_names(section::horizon));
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
  return index_at(read_instant(given, over), given, over);
}

std::size_t read_end_time(const field& given, const horizon& over, std::size_t from) {
  return index_at(read_instant(given, over, over.start(from)), given, over);
}

instant read_instant(const field& given, const horizon& over, std::optional<instant> from) {
  if (const auto index = index_in(given, over))
    return over.start(*index);
  const auto text = single_time(given, over);
  return given.through([&] {
    return from ? over.end_time(text, *from, given.where()) : over.start_time(text, given.where());
  });
}

std::pair<std::size_t, std::size_t> intervals_within(const horizon& over, instant from,
                                                     instant to) {
  const cctz::seconds step = std::chrono::minutes(over.step_minutes());
  const auto since_start = [&](instant time) {
    return std::clamp(time, over.start(0), over.start(over.intervals())) - over.start(0);
  };
  const auto first = (since_start(from) + step - cctz::seconds(1)) / step;
  return {first, std::max(first, since_start(to) / step)};
}

std::size_t unit_clock::index_of(const field& time, key_kind kind) const {
  try {
    if (kind == key_kind::start_time)
      return read_start_time(time, over_);
    return read_end_time(time, over_, intervals_within(over_, over_.start(0), last_).second);
  } catch (const input_error& error) {
    if (!has_part(error.cause, "outside the horizon"))
      throw;
    // A clock time may have been meant for the day before.
    const bool is_start = kind == key_kind::start_time;
    const auto begins = is_start ? read_instant(time, over_) : last_;
    if ((!is_start && !has_start_) || begins - std::chrono::hours(24) >= over_.start(0))
      throw;
    throw input_error(error.where, error.cause + "; for a unit that is already there when the "
                                                 "horizon starts, leave out its first time");
  }
}

std::size_t unit_clock::read(const field& given, key_kind kind, random_stream random) {
  if (kind == key_kind::latest_time) {
    const auto latest =
        index_of(given.find_if_mapping("max") ? given.at("max") : given, key_kind::start_time);
    kind = latest < last_index_ ? key_kind::end_time : key_kind::start_time;
  }
  const auto index = [&](const field& time) { return static_cast<double>(index_of(time, kind)); };
  bounds range;
  if (given.is_mapping())
    range = read_range(given, index);
  else
    range.least = range.most = index(given);
  last_index_ = static_cast<std::size_t>(range.least);
  last_ = over_.start(last_index_);
  has_start_ = true;
  return last_index_ + random.below(static_cast<std::size_t>(range.most - range.least) + 1);
}

std::size_t unit_clock::read_listed(const field& cell, key_kind kind, bool is_dated,
                                    std::optional<instant> known) {
  const bool arrives = kind == key_kind::start_time;
  const auto when =
      known ? *known : read_instant(cell, over_, arrives ? std::nullopt : std::optional(last_));
  const auto start = over_.start(0);
  const auto end = over_.start(over_.intervals());
  if (!is_dated && (when < start || when > end))
    return index_of(cell, kind); // It says why not.
  if (arrives) {
    last_ = when;
    last_index_ = intervals_within(over_, when, end).first;
    has_start_ = true;
    has_shrunk_ = is_dated || over_.start(last_index_) != when;
    return last_index_;
  }
  if (when < last_)
    cell.reject(fmt::format("come after arrive ({})", over_.label(last_)));
  if (when > end || last_ < start)
    share_within_ = std::chrono::duration<double>(std::min(when, end) - std::max(last_, start)) /
                    (when - last_);
  const auto index = intervals_within(over_, last_, when).second;
  has_shrunk_ = has_shrunk_ || is_dated || over_.start(index) != when;
  return index;
}

stay_list unit_clock::read_stays(const field& given, const random_stream& random, bool with_times) {
  if (given.size() == 0)
    given.complain("is empty, but a car needs at least one stay");
  std::vector<stay> stays(given.size());
  for (std::size_t i = 0; i < stays.size(); ++i) {
    const auto item = given.item(i);
    const auto draws = random.fork(i);
    item.allow_keys(key_names(section::stay));
    auto& own = stays[i];
    if (with_times && (i > 0 || item.find("arrive")))
      own.arrive = read(item.at("arrive"), i > 0 ? key_kind::latest_time : key_kind::start_time,
                        draws.fork("arrive"));
    if (with_times)
      own.depart = i + 1 < stays.size() || item.find("depart")
                       ? read(item.at("depart"), key_kind::end_time, draws.fork("depart"))
                       : over_.intervals();
    if (const auto used = item.find("used_kwh"))
      own.used_kwh = drawn_number(*used, {.least = 0}, draws.fork("used_kwh"));
    if (const auto target = item.find("final_soc"))
      own.final_soc = drawn_number(*target, {0, 1}, draws.fork("final_soc"));
  }
  return std::make_shared<const std::vector<stay>>(std::move(stays));
}

} // namespace cohort::core
