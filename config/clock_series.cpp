#include "config/clock_series.hpp"

#include "config/time_keys.hpp"
#include "io/text.hpp"
#include "io/time/daily_window.hpp"

#include <fmt/core.h>

#include <map>

namespace cohort::core {
namespace {

std::map<int, double> numbers_by_minute(const field& given, bounds allowed) {
  std::map<int, double> numbers;
  for (const auto* key : given.node().keys) {
    const auto minute = clock_minute_in(key->text);
    if (!minute)
      given.complain(fmt::format(
          "has the key {}, but must have only clock times, as in {{\"06:00\": 340, \"22:00\": "
          "220}}{}",
          in_quotes(key->text), advice_on_minutes(bare_number_in(key->text).value_or(0))));
    if (!numbers.emplace(*minute % minutes_a_day, given.at(key->text).number(allowed)).second)
      given.complain(fmt::format("has two numbers for the time {}", in_quotes(key->text)));
  }
  return numbers;
}

} // namespace

bool is_by_the_clock(const field& given) {
  return given.is_mapping() && !given.find("file") &&
         std::ranges::any_of(given.node().keys, [](const yaml_node* key) {
           return !key->text.empty() && is_digit(key->text.front());
         });
}

std::vector<double> read_by_the_clock(const field& given, bounds allowed, const horizon& over) {
  const auto listed = numbers_by_minute(given, allowed);
  std::vector numbers(over.intervals(), listed.begin()->second);
  if (listed.size() == 1)
    return numbers;
  for (const auto& [from_minute, number] : listed) {
    const auto next = listed.upper_bound(from_minute);
    const daily_window part{from_minute, (next != listed.end() ? next : listed.begin())->first};
    for (const auto t : given.through([&] { return part.intervals_in(over, given.where()); }))
      numbers[t] = number;
  }
  return numbers;
}

} // namespace cohort::core
