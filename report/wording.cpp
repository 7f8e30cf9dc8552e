#include "report/wording.hpp"

#include "io/time/timestamp.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace cohort::core {
namespace {

/// "2027-01-16 " or "day 2 ", and nothing where the horizon lasts no longer than a day.
std::string day_of(const horizon& over, std::size_t interval) {
  const cctz::civil_day first(over.local_start(0));
  if (over.local_start(over.intervals() - 1) - over.local_start(0) < seconds_a_day)
    return {};
  if (over.dated())
    return cctz::format("%Y-%m-%d ", over.start(interval), over.zone());
  return fmt::format("day {} ", cctz::civil_day(over.local_start(interval)) - first + 1);
}

/// With the offset only in the hour that comes twice.
std::string clock_of(const horizon& over, std::size_t interval) {
  const bool twice = over.zone().lookup(over.local_start(interval)).kind ==
                     cctz::time_zone::civil_lookup::REPEATED;
  return cctz::format(twice ? "%H:%M%Ez" : "%H:%M", over.start(interval), over.zone());
}

std::string stretch_of(const horizon& over, std::size_t first, std::size_t last) {
  auto end = clock_of(over, last + 1);
  if (end == "00:00")
    end = "24:00";
  const auto day = day_of(over, first);
  const auto last_day = day_of(over, last);
  return fmt::format("{}{}{}{}", day, clock_of(over, first),
                     day == last_day ? "-" : " to " + last_day, end);
}

} // namespace

std::string figure(double number, int digits) {
  return std::abs(number) >= std::pow(10, digits - 1)
             ? fmt::format("{:.0f}", number)
             : fmt::format("{:.{}g}", number + 0.0, digits); // -0 + 0 is 0
}

int digits_to_tell_apart(double one, double other) {
  int digits = usual_digits;
  while (digits < std::numeric_limits<double>::max_digits10 &&
         figure(one, digits) == figure(other, digits))
    ++digits;
  return digits;
}

std::size_t letters_in(std::string_view utf8) {
  return std::ranges::count_if(utf8, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; });
}

std::string euros(double eur) {
  return fmt::format("{:.2f} EUR", std::abs(eur) < 0.005 ? 0 : eur);
}

std::string interval_of(const horizon& over, std::size_t interval) {
  return day_of(over, interval) + clock_of(over, interval);
}

std::string stretches_of(const std::vector<std::size_t>& intervals, const horizon& over,
                         std::size_t most) {
  std::string text;
  for (std::size_t first = 0, shown = 0; first < intervals.size(); ++shown) {
    if (shown == most)
      return text + ", ...";
    auto last = first;
    while (last + 1 < intervals.size() && intervals[last + 1] == intervals[last] + 1)
      ++last;
    text.append(shown > 0 ? ", " : "").append(stretch_of(over, intervals[first], intervals[last]));
    first = last + 1;
  }
  return text;
}

} // namespace cohort::core
