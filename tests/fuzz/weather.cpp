#include "io/series/weather.hpp"

#include "tests/fuzz/target.hpp"
#include "tests/io/whole_weather.hpp"

using namespace cohort::core;

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const auto leap_day = horizon::of_days("2028-02-29", "Europe/Berlin", 1, 60, {});
  for (const auto& over : {leap_day, horizon::of_intervals(2, 60, {})})
    allow_refusal([&] {
      const auto weather = parse_weather({data, size}, "input", over);
      require_usable(weather.temperature_c, over.intervals());
      if (!weather.radiation_w_m2.empty())
        require_usable(weather.radiation_w_m2, over.intervals());
    });
  return 0;
}
