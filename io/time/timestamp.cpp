#include "io/time/timestamp.hpp"

#include "io/number.hpp"
#include "io/text.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

namespace cohort::core {
namespace {

/// Each of these takes what it finds off the front of a folded text, and else leaves the text
/// alone.
bool take(std::string_view& text, std::string_view word) {
  const bool found = text.starts_with(word);
  text.remove_prefix(found ? word.size() : 0);
  return found;
}

void skip(std::string_view& text, std::string_view any_of) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(any_of)));
}

std::optional<int> take_digits(std::string_view& text, std::size_t fewest, std::size_t most) {
  std::size_t count = 0;
  int value = 0;
  for (; count < std::min(most, text.size()) && is_digit(text[count]); ++count)
    value = 10 * value + (text[count] - '0');
  if (count < fewest)
    return std::nullopt;
  text.remove_prefix(count);
  return value;
}

std::optional<int> take_month_name(std::string_view& text) {
  constexpr std::array<std::string_view, 12> english{"jan", "feb", "mar", "apr", "may", "jun",
                                                     "jul", "aug", "sep", "oct", "nov", "dec"};
  constexpr std::array<std::string_view, 12> german{"jän", "feb", "mär", "apr", "mai", "jun",
                                                    "jul", "aug", "sep", "okt", "nov", "dez"};
  for (int month = 0; month < 12; ++month)
    if (take(text, english[month]) || take(text, german[month])) {
      skip(text, "abcdefghijklmnopqrstuvwxyz");
      skip(text, " .-/");
      return month + 1;
    }
  return std::nullopt;
}

/// As in "Fri, 15 Jan 2027" and "Fr. 15.01.2027".
void skip_weekday(std::string_view& text) {
  constexpr std::string_view names = " monday tuesday wednesday thursday friday saturday sunday "
                                     "montag dienstag mittwoch donnerstag freitag samstag sonntag";
  if (text.size() < 10 || !is_small_letter(text[0]) || !is_small_letter(text[1]))
    return;
  if (const auto word = text.substr(0, text.find_first_of(" .,"));
      has_part(names, ' ' + std::string(word)) && take(text, word))
    skip(text, " .,");
}

std::optional<int> take_year(std::string_view& text) {
  if (const auto year = take_digits(text, 4, 4))
    return year;
  const auto year = take_digits(text, 2, 2);
  return year ? std::optional(*year + (*year < 70 ? 2000 : 1900)) : std::nullopt;
}

std::optional<cctz::civil_day> real_day(std::optional<int> year, std::optional<int> month,
                                        std::optional<int> day) {
  if (!year || !month || !day)
    return std::nullopt;
  const cctz::civil_day date(*year, *month, *day); // It would turn 30 February into March.
  return date.month() == *month && date.day() == *day ? std::optional(date) : std::nullopt;
}

/// This one and `take_clock` may leave a text half taken when they find nothing.
std::optional<cctz::civil_day> take_date(std::string_view& text, date_order order) {
  skip_weekday(text);
  if (text.find_first_not_of("0123456789") == 8 && text[8] == 't') { // ISO 8601's basic form.
    const auto year = take_digits(text, 4, 4);
    const auto month = take_digits(text, 2, 2);
    return real_day(year, month, take_digits(text, 2, 2));
  }
  if (const auto month = take_month_name(text)) {
    const auto day = take_digits(text, 1, 2);
    skip(text, ", ");
    return real_day(take_digits(text, 4, 4), month, day);
  }
  const auto year = take_digits(text, 4, 4);
  const auto first = year ? year : take_digits(text, 1, 2);
  const auto separator = text.substr(0, 1);
  skip(text, " .-/");
  if (const auto month = year ? std::nullopt : take_month_name(text))
    return real_day(take_year(text), month, first);
  const auto second = take_digits(text, 1, 2);
  if (!is_one_of(separator, {".", "-", "/"}) || !take(text, separator))
    return std::nullopt;
  if (year)
    return real_day(year, second, take_digits(text, 1, 2));
  if (separator == "." || order == date_order::day_first)
    return real_day(take_year(text), second, first);
  return real_day(take_year(text), first, second);
}

std::optional<int> take_clock(std::string_view& text, bool after_t) {
  auto hour = take_digits(text, 1, 2);
  std::optional<int> minute;
  std::optional<int> second = 0;
  if (take(text, ":")) {
    minute = take_digits(text, 2, 2);
    second = take(text, ":") ? take_digits(text, 2, 2) : 0;
  } else if (after_t) { // T06, T0600 and T060000
    minute = take_digits(text, 2, 2).value_or(0);
    second = take_digits(text, 2, 2).value_or(0);
  } else if (is_one_of(trimmed(text), {"am", "pm", "uhr"})) {
    minute = 0;
  }
  const auto past = minute.value_or(60);
  if (!hour || !second || past > 59 || *second > 59)
    return std::nullopt;
  if (take(text, ".")) { // Spreadsheets turn 06:00 into 05:59:59.999.
    *second += take_digits(text, 1, 1) >= 5 ? 1 : 0;
    skip(text, "0123456789");
  }
  skip(text, " ");
  if (const bool afternoon = take(text, "pm") || take(text, "p.m.");
      afternoon || take(text, "am") || take(text, "a.m.")) {
    if (*hour > 12)
      return std::nullopt;
    hour = *hour % 12 + (afternoon ? 12 : 0);
  }
  take(text, "uhr");
  const auto seconds = *hour * seconds_an_hour + past * 60 + *second;
  return seconds <= seconds_a_day ? std::optional(seconds) : std::nullopt;
}

std::optional<timestamp> parse_compact(std::string_view text) {
  const auto year = take_digits(text, 4, 4);
  const auto month = take_digits(text, 2, 2);
  timestamp stamp{real_day(year, month, take_digits(text, 2, 2)), {}, {}};
  for (const auto unit : {seconds_an_hour, 60, 1}) {
    skip(text, ":T _-");
    if (const auto count = take_digits(text, 2, 2))
      stamp.clock_seconds = stamp.clock_seconds.value_or(0) + *count * unit;
  }
  const bool plausible = year >= 1850 && year < 2200 && stamp.clock_seconds <= seconds_a_day;
  return stamp.day && plausible && text.empty() ? std::optional(stamp) : std::nullopt;
}

/// Folded, and with the typographer's narrow spaces and minus sign as the plain ones.
std::string plainly_spelled(std::string_view text) {
  auto lower = folded(text);
  if (has_part(lower, "\xE2"))
    for (const auto& [fine, plain] :
         {std::pair("\u202F", " "), std::pair("\u2009", " "), std::pair("−", "-")})
      if (const auto at = lower.rfind(fine); at != std::string::npos)
        lower.replace(at, std::string_view(fine).size(), plain);
  return lower;
}

/// Only those with one meaning, which CST and IST are not, and their offsets in minutes.
constexpr auto zone_abbreviations = std::to_array<std::pair<std::string_view, int>>(
    {{"z", 0},      {"utc", 0},    {"gmt", 0},    {"wet", 0},    {"cet", 60},   {"mez", 60},
     {"west", 60},  {"bst", 60},   {"cest", 120}, {"mesz", 120}, {"eet", 120},  {"eest", 180},
     {"msk", 180},  {"awst", 480}, {"jst", 540},  {"acst", 570}, {"aest", 600}, {"aedt", 660},
     {"nzst", 720}, {"nzdt", 780}, {"edt", -240}, {"est", -300}, {"cdt", -300}, {"mdt", -360},
     {"mst", -420}, {"pdt", -420}, {"pst", -480}});

bool spells_one_time(std::string_view text) {
  return parse_timestamp(text, date_order::day_first) ||
         parse_timestamp(text, date_order::month_first);
}

timestamp stamp_at(cctz::civil_second time, std::optional<int> utc_offset_seconds) {
  const cctz::civil_day day(time);
  return {day, static_cast<int>(time - cctz::civil_second(day)), utc_offset_seconds};
}

} // namespace

std::optional<timestamp> parse_timestamp(std::string_view text, date_order order) {
  const auto lower = plainly_spelled(text);
  std::string_view rest = lower;
  timestamp stamp{take_date(rest, order), {}, {}};
  const bool after_t = stamp.day && rest.starts_with('t');
  if (!stamp.day)
    rest = lower;
  else if (rest.empty())
    return stamp;
  else
    skip(rest, " ,t");
  stamp.clock_seconds = take_clock(rest, after_t);
  stamp.utc_offset_seconds = rest.empty() ? std::nullopt : parse_utc_offset(rest);
  if (!stamp.clock_seconds || (!rest.empty() && !stamp.utc_offset_seconds))
    return std::nullopt;
  return stamp;
}

std::vector<timestamp> parse_in_both_orders(std::string_view text) {
  std::vector<timestamp> stamps;
  for (const auto order : {date_order::day_first, date_order::month_first})
    if (const auto stamp = parse_timestamp(text, order))
      stamps.push_back(*stamp);
  return stamps;
}

std::optional<timestamp> parse_unambiguous(std::string_view text) {
  const auto stamps = parse_in_both_orders(text);
  return !stamps.empty() && stamps.front().day == stamps.back().day ? std::optional(stamps.front())
                                                                    : std::nullopt;
}

std::optional<timestamp> parse_numeric_timestamp(std::string_view text) {
  if (const auto compact = parse_compact(text))
    return compact;
  const auto number = parse_number(text, decimal_mark::unknown).value_or(0);
  if (number > 20'000 && number < 80'000) // Days, from 1954 to 2119.
    return stamp_at(cctz::civil_second(1899, 12, 30) + std::llround(number * 24 * 60) * 60, {});
  for (const auto seconds : {number, number / 1e3, number / 1e6, number / 1e9})
    if (seconds > 6e8 && seconds < 5e9) // From 1989 to 2128.
      return stamp_at(cctz::civil_second() + std::llround(seconds), 0);
  return std::nullopt;
}

std::optional<int> parse_utc_offset(std::string_view text) {
  const auto lower = plainly_spelled(text);
  std::string_view rest = lower;
  if (rest.starts_with('(') && rest.ends_with(')'))
    rest = rest.substr(1, rest.size() - 2);
  for (const auto& [letters, minutes] : zone_abbreviations)
    if (rest == letters)
      return 60 * minutes;
  if (take(rest, "utc") || take(rest, "gmt"))
    skip(rest, " ");
  const bool behind = take(rest, "-");
  if (!behind && !take(rest, "+"))
    return std::nullopt;
  skip(rest, " ");
  const bool is_hmm = rest.size() == 3 && std::ranges::all_of(rest, is_digit);
  const auto hours = take_digits(rest, 1, is_hmm ? 1 : 2).value_or(-1);
  int minutes = 0;
  if (take(rest, ".") || take(rest, ",")) {
    minutes = take(rest, "75") || take(rest, "45")  ? 45
              : take(rest, "5") || take(rest, "30") ? 30
                                                    : 0;
    skip(rest, "0");
  } else {
    take(rest, ":");
    minutes = take_digits(rest, 2, 2).value_or(0);
  }
  take(rest, "h");
  if (hours < 0 || hours > 14 || minutes > 59 || !rest.empty())
    return std::nullopt;
  return (behind ? -1 : 1) * (hours * seconds_an_hour + minutes * 60);
}

std::pair<std::string_view, std::string_view> split_time_range(std::string_view text) {
  for (const std::string_view dash : {" - ", "–", " to ", " bis "})
    if (const auto at = text.find(dash); at != std::string_view::npos)
      return {text.substr(0, at), text.substr(at + dash.size())};
  // In a table, 06:00-06:15 is a range rather than a time west of Greenwich.
  if (text.size() == 11 && text[2] == ':' && text[5] == '-')
    return {text.substr(0, 5), text.substr(6)};
  if (const auto at = text.find('/');
      at != std::string_view::npos && at > 4 && spells_one_time(text.substr(0, at)))
    return {text.substr(0, at), text.substr(at + 1)};
  return {text, {}};
}

std::string iso_text(cctz::civil_second time) {
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}", time.year(), time.month(), time.day(),
                     time.hour(), time.minute(), time.second());
}

bool spells_time(std::string_view text) {
  return spells_one_time(split_time_range(text).first);
}

} // namespace cohort::core
