#include "io/series/series.hpp"

#include "io/table/table.hpp"
#include "tests/fuzz/target.hpp"

using namespace cohort::core;

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const auto long_day = horizon::of_days("2027-10-31", "Europe/Berlin", 1, 60, {});
  const std::vector<std::size_t> window{1, 2, 3};
  for (const auto& over : {long_day, horizon::of_intervals(4, 15, {})})
    allow_refusal([&] {
      series_reader reader(over);
      reader.add(table::parse({data, size}, "input"));
      for (const auto wanted : {quantity::heat_kw, quantity::price_eur_mwh})
        for (const auto* column : {"", "x"})
          allow_refusal([&] {
            require_usable(
                reader.read({"input", column, *column == 'x' ? 4.0 : 1.0}, wanted, window),
                window.size());
          });
      allow_refusal([&] {
        const series_keys keys{{long_day.zone(), stamp_kind::end}, {}, true};
        require_usable(reader.read({"input", "", 1, {}, keys}, quantity::power_kw, window),
                       window.size());
      });
    });
  return 0;
}
