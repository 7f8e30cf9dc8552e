#include "io/series/schedule_file.hpp"

#include "tests/fuzz/target.hpp"

using namespace cohort::core;

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  constexpr std::size_t intervals = 3;
  for (const auto layout : {table_layout::whichever_fits, table_layout::columns})
    allow_refusal([&] {
      const auto read =
          parse_schedules({data, size}, "input", horizon::of_intervals(intervals, 15, {}), layout)
              .schedules;
      require(read.intervals == intervals && read.rows() > 0);
      std::visit([&](const auto& all) { require_usable(all, read.rows() * intervals); },
                 read.power_kw);
    });
  return 0;
}
