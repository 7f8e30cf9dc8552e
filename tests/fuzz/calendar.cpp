#include "io/time/calendar.hpp"

#include "tests/fuzz/target.hpp"

using namespace cohort::core;

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const auto days = horizon::of_days("2027-10-31", "Europe/Berlin", 2, 60, {});
  const std::string_view text(data, size);
  allow_refusal(
      [&] { require(days.index_at(days.start_time(text, {}), text, {}) <= days.intervals()); });
  allow_refusal([&] {
    require(days.index_at(days.end_time(text, days.start(3), {}), text, {}) <= days.intervals());
  });
  allow_refusal([&] { require(!days.block(text, {}).empty()); });
  allow_refusal(
      [&] { require(horizon::of_days(text, "Europe/Berlin", 1, 60, {}).intervals() >= 22); });
  return 0;
}
