#include "io/time/daily_window.hpp"

#include "io/lists.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <fmt/format.h>

#include <array>

namespace cohort::core {
namespace {

struct block_hours {
  std::string_view name;
  int from;
  int to;
};

constexpr std::array<block_hours, 17> epex_blocks{{
    {"baseload", 0, 24},
    {"peakload", 8, 20},
    {"off-peak", 20, 8},
    {"off-peak-1", 0, 8},
    {"off-peak-2", 20, 24},
    {"middle-night", 0, 4},
    {"night", 0, 6},
    {"early-morning", 4, 8},
    {"morning", 6, 10},
    {"late-morning", 8, 12},
    {"business", 8, 16},
    {"high-noon", 10, 14},
    {"sun-peak", 10, 16},
    {"early-afternoon", 12, 16},
    {"afternoon", 14, 18},
    {"rush-hour", 16, 20},
    {"evening", 18, 24},
}};

std::string run_together(std::string_view name) {
  return fmt::format("{}", fmt::join(words_of(name), ""));
}

} // namespace

std::optional<int> clock_minute_in(std::string_view time) {
  const auto stamp = plain_number<long>(trimmed(time)) && !trimmed(time).starts_with('0')
                         ? std::nullopt
                         : parse_unambiguous(folded(time));
  if (!stamp || stamp->day || stamp->utc_offset_seconds || !stamp->clock_seconds ||
      *stamp->clock_seconds % 60 != 0)
    return std::nullopt;
  return *stamp->clock_seconds / 60;
}

std::string daily_window::text() const {
  return fmt::format("{:02}:{:02} to {:02}:{:02}", from_minute / 60, from_minute % 60,
                     to_minute / 60, to_minute % 60);
}

std::vector<std::size_t> daily_window::intervals_in(const horizon& over, const place& at) const {
  const bool is_whole_day = (to_minute - from_minute) % minutes_a_day == 0;
  return indices_where(over.intervals(), [&](std::size_t t) {
    const int first = minute_of_day(over.local_start(t));
    for (const int edge : {from_minute, to_minute})
      if (const int after = (edge - first + minutes_a_day) % minutes_a_day;
          !is_whole_day && after > 0 && after < over.step_minutes())
        throw input_error(at, "{} starts or ends within the {}-minute interval from {}", text(),
                          over.step_minutes(), over.label(t));
    return is_whole_day || holds(first);
  });
}

daily_window block_named(std::string_view name, const place& at) {
  const auto* found = std::ranges::find(epex_blocks, run_together(name),
                                        [](const auto& each) { return run_together(each.name); });
  const auto names = vector_of(epex_blocks, &block_hours::name);
  if (found == epex_blocks.end())
    throw input_error(at, "there is no block {}, only {}", in_quotes(name), fmt::join(names, ", "));
  return {found->from * 60, found->to * 60};
}

} // namespace cohort::core
