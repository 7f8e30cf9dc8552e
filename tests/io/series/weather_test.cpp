#include "io/series/weather.hpp"
#include "io/time/calendar.hpp"
#include "tests/io/days.hpp"
#include "tests/io/refusal.hpp"
#include "tests/io/whole_weather.hpp"

#include <catch2/catch.hpp>
#include <fmt/core.h>

using namespace cohort::core;

namespace {

std::string epw(std::string_view rows) {
  return fmt::format("LOCATION,Town,,DEU,,1,53.1,8.2,1.0,5\nCOMMENTS 1,\"a; b\n"
                     "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n{}",
                     rows);
}

} // namespace

TEST_CASE("a typical year matches by month and day, in standard time") {
  const auto reference_year =
      "Station: Town, 53°N\nHH Stunde (MEZ) {1..24}\n\n MM DD HH  t  RF  B  D\n***\n" +
      hours("  2 28 {0} {0}.0 90 10 {0}") + hours("  6 30 {0} -{0}.0 90 0 0") +
      hours("  7  1 {0} {0}.5 90 0 0");
  const auto february = parse_weather(reference_year, "try.dat", berlin_day("2027-02-28"));
  CHECK(february.temperature_c[0] == 1);
  CHECK(february.radiation_w_m2[23] == 34);
  CHECK(parse_weather(reference_year, "try.dat", berlin_day("2028-02-29")).temperature_c ==
        february.temperature_c);
  const auto july = parse_weather(reference_year, "try.dat", berlin_day("2027-07-01"));
  CHECK(july.temperature_c[0] == -24);
  CHECK(july.temperature_c[1] == 1.5);
}

TEST_CASE("an EPW file gives temperature and radiation, but not its marks for missing") {
  const auto weather =
      parse_weather(epw(hours("1999,1,15,{0},60,?,{0}.5,,,,,,,{0}0")), "a.epw", winter);
  CHECK(weather.temperature_c[0] == 1.5);
  CHECK(weather.radiation_w_m2[11] == 120);
  CHECK(parse_weather(epw(hours("1999,1,15,{0},60,?,3,,,,,,,9999")), "a.epw", winter)
            .radiation_w_m2.empty());
  check_refusal(
      [] { parse_weather(epw(hours("1999,1,15,{0},60,?,99.9,,,,,,,0")), "a.epw", winter); },
      {"a.epw:4", "99.9", "missing"});
}

TEST_CASE("DWD's station files are in UTC") {
  std::string text = "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;eor\n 44;2027011423; 3; -7.5;eor\n";
  for (int hour = 0; hour < 23; ++hour)
    text += fmt::format(" 44;20270115{0:02}; 3; {0}.0;eor\n", hour);
  const auto weather = parse_weather(text, "tu.txt", winter);
  CHECK(weather.temperature_c[0] == -7.5);
  CHECK(weather.temperature_c[23] == 22);
  CHECK(weather.radiation_w_m2.empty());
}

TEST_CASE("Open-Meteo's offset, unit and radiation of the hour before are heeded") {
  std::string text = "latitude,longitude,UTC_Offset_Seconds\n53.1,8.2,7200\n\n"
                     "time,temperature_2m (°F),shortwave_radiation (W/m²)\n";
  for (int hour = 0; hour < 26; ++hour)
    text += fmt::format("2027-01-{}T{:02}:00,{},{}\n", 15 + hour / 24, hour % 24,
                        hour == 1 ? 50 : 32, hour);
  const auto weather =
      parse_weather(text + "\ntime,sunrise\n2027-01-15,2027-01-15T08:30\n", "om.csv", winter);
  CHECK(weather.temperature_c[0] == Approx(10));
  CHECK(weather.temperature_c[1] == 0);
  CHECK(weather.radiation_w_m2[0] == 2);
}

TEST_CASE("typical weather follows the season and the seed") {
  const auto weather = [](const horizon& over, int seed) {
    return typical_weather(over, random_stream(seed));
  };
  const auto july = weather(berlin_day("2027-07-15"), 1);
  CHECK(mean(weather(winter, 1).temperature_c) == Approx(1).margin(3));
  CHECK(mean(july.temperature_c) == Approx(18).margin(3));
  CHECK(mean(weather(horizon::of_intervals(96, 15, {}), 1).temperature_c) < 10);
  CHECK(july.radiation_w_m2[0] == 0);
  CHECK(july.radiation_w_m2[13] > 2 * weather(winter, 1).radiation_w_m2[12]);
  CHECK(weather(winter, 1).temperature_c == weather(winter, 1).temperature_c);
  CHECK(weather(winter, 1).temperature_c != weather(winter, 2).temperature_c);
}

TEST_CASE("weather is converted from the units that its headers name") {
  const auto at_noon = [](std::string_view headers, std::string_view cells) {
    const auto weather =
        parse_weather(fmt::format("{}\n{}", headers, hours(cells)), "w.csv", winter);
    return numbers{weather.temperature_c[12], weather.radiation_w_m2.at(12)};
  };
  const numbers converted{5, 800};
  const auto right = Catch::Approx(converted);
  CHECK_THAT(at_noon("temp_f,GHI [kW/m²]", "41,0.8"), right);
  CHECK_THAT(at_noon("Temperature (degF),Globalstrahlung (J/cm²)", "41,288"), right);
  CHECK_THAT(at_noon("temperature_k,radiation_wh_m2", "278.15,800"), right);
  CHECK_THAT(
      at_noon("soil_temperature,Outdoor temp °C,apparent_temperature,GHI (MJ m-2)", "9,5,1,2.88"),
      right);
  CHECK_THAT(at_noon("AirTempF,Tank temp,GHI", "41,60,800"), right);
  CHECK_THAT(at_noon("Temperatures in °F\nRadiation in kW/m²\ntemp,GHI", "41,0.8"), right);
  CHECK_THAT(at_noon("temp,units,GHI", "41,°F,800"), right);
  CHECK_THAT(at_noon("temp,GHI", "41 °F,0.8 kW/m²"), right);
  check_refusal([&] { at_noon("temp [°C],GHI", "41 °F,800"); }, {"w.csv:2", "column's unit"});
  check_refusal([&] { at_noon("temp,GHI [BTU/ft²]", "5,250"); }, {"w.csv:1", "must be in W"});
  for (const auto* other :
       {"soil_temperature_0cm", "apparent_temperature", "Dew point temperature",
        "Temperature (soil)", "Erdtemperatur", "temp_dp", "CPU temp", "attempts"})
    check_refusal([&] { at_noon(fmt::format("{},GHI", other), "5,800"); }, {"no air temperature"});
}

TEST_CASE("an EPW file's records within an hour go by their minute") {
  std::string text =
      "LOCATION,Town,,DEU,,1,53.1,8.2,1.0,5\nDATA PERIODS,1,4,Data,Sunday, 1/ 1,12/31\n";
  for (int record = 0; record < 2 * 96; ++record)
    if (record != 5) // of the day before
      text += fmt::format("1999,1,{},{},{},?,{},,,,,,,0\n", 14 + record / 96, record / 4 % 24 + 1,
                          15 * (record % 4 + 1), record % 4);
  const auto read = parse_weather(text, "a.epw", berlin_day("2027-01-15", 15)).temperature_c;
  CHECK(numbers(read.begin(), read.begin() + 5) == numbers{0, 1, 2, 3, 0});
  check_refusal([&] { parse_weather(text, "a.epw", berlin_day("2027-01-14", 15)); }, {"a.epw"});
}
