#include "io/series/schedule_file.hpp"
#include "io/series/series.hpp"
#include "io/series/weather.hpp"
#include "io/text.hpp"
#include "tests/io/days.hpp"
#include "tests/io/whole_weather.hpp"
#include "tests/paths.hpp"

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include <fstream>
#include <iostream>

using namespace cohort::core;

TEST_CASE("published files read as their publishers mean them") {
  const std::filesystem::path data = paths::published_files;
  if (!exists(data / "expected.json")) {
    std::cout << "SKIPPED: the published files are not there\n";
    return;
  }
  for (const auto& known : nlohmann::json::parse(std::ifstream(data / "expected.json"))) {
    const auto file = data / known["file"].get<std::string>();
    const auto day = berlin_day(known["day"].get<std::string>(), 15);
    CAPTURE(file, day.label(0));
    if (known.contains("column"))
      CHECK(read_whole(day, {file, known["column"]}, quantity::price_eur_mwh) ==
            known["values"].get<numbers>());
    else
      CHECK(mean(read_weather(file, day).temperature_c) ==
            Approx(known["mean"].get<double>()).margin(0.05));
  }
  const auto of_day = [&](const char* file, const char* day, const char* column, quantity wanted) {
    return read_whole(berlin_day(day, 15), {data / file, column}, wanted);
  };
  CHECK(of_day("prices/smard_generation_qh_2025-10.cut.csv", "2025-10-20", "Offshore",
               quantity::power_kw)[0] == Approx(1278.7 * 4'000));
  CHECK(of_day("profiles/simbench_RESProfile_2016-03.cut.csv", "2016-03-27", "PV5",
               quantity::power_kw)
            .size() == 92);
  CHECK(of_day("schedules/isaac_openvpp/electrical_target1.csv", "2010-04-09", "weight",
               quantity::plain)[0] == 1);
  const auto charts =
      of_day("downloads/energycharts_prices.json", "2024-12-10", "", quantity::price_eur_mwh);
  CHECK(numbers{charts[0], charts[4], charts[8]} == numbers{92.85, 89.33, 86.5});
  const auto awattar =
      of_day("downloads/awattar_prices.json", "2025-10-01", "", quantity::price_eur_mwh);
  CHECK(numbers{awattar[0], awattar[1]} == numbers{108.87, 97.08});
  const auto belgian =
      of_day("downloads/entsoe_prices_BE.xml", "2024-10-06", "", quantity::price_eur_mwh);
  CHECK(numbers{belgian[3], belgian[4]} == numbers{55.35, 44.22});
  CHECK(read_whole(berlin_day("2020-06-21"), {data / "downloads/pvgis_hourly.cut.csv", "P"},
                   quantity::power_kw)[10] == Approx(0.534).margin(5e-4));
  CHECK(read_weather(data / "downloads/pvgis_tmy.cut.csv", berlin_day("2027-02-28"))
            .temperature_c[23] == 9.37);
  const auto schedules_in = [](const std::filesystem::path& file, std::size_t intervals) {
    return parse_schedules(read_bytes(file), file, horizon::of_intervals(intervals, 15, {}))
        .schedules.rows();
  };
  CHECK(schedules_in(data / "schedules/hinrichs.csv", 5) == 50);
  for (const auto& entry : std::filesystem::directory_iterator(data / "schedules/cosima"))
    CHECK(schedules_in(entry.path(), 4) == 20);
}
