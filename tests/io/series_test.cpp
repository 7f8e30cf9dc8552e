#include "io/series.hpp"

#include "io/schedule_file.hpp"
#include "io/weather.hpp"
#include "tests/io/refusal.hpp"
#include "tests/paths.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <fstream>
#include <iostream>
#include <numeric>

using namespace cohort::core;

namespace {

using numbers = std::vector<double>;

horizon berlin_day(std::string_view day, int step_minutes = 60) {
  return horizon::of_days(day, "Europe/Berlin", 1, step_minutes, {});
}

const auto winter = berlin_day("2027-01-15");

numbers read(std::string text, const horizon& over, const std::vector<std::size_t>& intervals,
             quantity wanted = quantity::plain, const std::string& column = "", double scale = 1) {
  series_reader reader(over);
  reader.add(std::move(text), "series.csv");
  return reader.read({"series.csv", column, scale}, wanted, intervals);
}

double mean(const numbers& all) {
  return std::accumulate(all.begin(), all.end(), 0.0) / static_cast<double>(all.size());
}

/// A line for each hour, from 1 to 24, with the hour as {0}.
std::string hours(std::string_view line) {
  std::string lines;
  for (int hour = 1; hour <= 24; ++hour)
    lines += fmt::format(fmt::runtime(line), hour) + '\n';
  return lines;
}

std::string epw(std::string_view rows) {
  return fmt::format("LOCATION,Town,,DEU,,1,53.1,8.2,1.0,5\nCOMMENTS 1,\"a; b\n"
                     "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n{}",
                     rows);
}

} // namespace

TEST_CASE("dates are read in their usual spellings") {
  const std::vector<std::pair<std::string, std::string>> spellings{
      {"2027-01-15 13:00", "2027-01-15 14:00:00"},
      {"2027-01-15T12:00:00.000Z", "2027-01-15T15:00+02:00"},
      {"15.01.2027 13:00", "15.1.27 14:00 Uhr"},
      {"15/01/2027 13:00", "15/01/2027 14:00"},
      {"1/15/2027 1:00 PM", "1/15/2027 2:00 PM"},
      {"2027/01/15 13:00", "15 Jan 2027 14:00"},
      {"Jan 15, 2027 1:00 PM", "15. Januar 2027, 14:00"},
      {"2027011513", "202701151400"},
      {"46402.5416666667", "46402.5833333333"},
      {"1800014400", "1800018000000"},
      {"13:00-14:00", "14:00 - 15:00"}};
  for (const auto& [one, two] : spellings) {
    CAPTURE(one);
    CHECK(read(fmt::format("time;x\n{};5\n{};7\n", one, two), winter, {13, 14}) == numbers{5, 7});
  }
}

TEST_CASE("a date that cannot be read is refused, even where the rows would fit") {
  check_refusal([] { read("date,x\n15 janvier 2027 à 0:00,5\n", winter, {0}); },
                {"series.csv:2", "is not a time"});
}

TEST_CASE("day and month are told apart by the other rows, or refused") {
  const auto february = berlin_day("2027-02-01");
  CHECK(read("t,x\n01/02/2027 23:00,5\n02/02/2027 00:00,7\n", february, {23}) == numbers{5});
  CHECK(read("t,x\n02/01/2027 23:00,5\n02/02/2027 00:00,7\n", february, {23}) == numbers{5});
  check_refusal([&] { read("t,x\n01/02/2027 00:00,5\n01/02/2027 01:00,7\n", february, {0}); },
                {"series.csv:2", "day or the month first"});
}

TEST_CASE("a zone in the header moves the rows") {
  const auto* rows = "\n2027-01-15 00:00,1\n2027-01-15 01:00,2\n2027-01-15 02:00,3\n";
  CHECK(read(fmt::format("time,x{}", rows), winter, {1}) == numbers{2});
  CHECK(read(fmt::format("MTU (UTC),x{}", rows), winter, {1}) == numbers{1});
  CHECK(read(fmt::format("MTU (EET/EEST),x{}", rows), winter, {1}) == numbers{3});
  CHECK(read(fmt::format("Date (GMT+2),x{}", rows), winter, {1}) == numbers{3});
}

TEST_CASE("hours from 1 to 24 and times that mark ends shift nothing") {
  CHECK(read("date,hour,x\n" + hours("2027-01-15,{0},{0}"), winter, {0, 23}) == numbers{1, 24});
  CHECK(read("time,x\n" + hours("{0:02}:00,{0}"), winter, {0, 23}) == numbers{1, 24});
  CHECK(read("end,x\n2027-01-15 01:00,1\n2027-01-15 02:00,2\n", winter, {0, 1}) == numbers{1, 2});
  CHECK(read("Datum;bis;x\n15.01.2027;01:00;1\n15.01.2027;02:00;2\n", winter, {0}) == numbers{1});
  CHECK(read("x;Ende;Anfang;Datum\n1;01:00;00:00;15.01.2027\n", winter, {0}) == numbers{1});
  CHECK(read("t,x\n2027-01-15 01:00,2\n2027-01-15 00:00,1\n", winter, {0, 1}) == numbers{1, 2});
}

TEST_CASE("a file may go from hourly rows to quarter hours") {
  const auto* text = "time,x [kWh]\n2027-01-15 00:00,8\n2027-01-15 01:00,12\n2027-01-15 02:00,1\n"
                     "2027-01-15 02:15,2\n2027-01-15 02:30,3\n2027-01-15 02:45,4\n";
  CHECK(read(text, winter, {0, 1, 2}) == numbers{8, 12, 2.5});
  CHECK(read(text, winter, {0, 1, 2}, quantity::power_kw) == numbers{8, 12, 10});
  CHECK(read(text, berlin_day("2027-01-15", 15), {7, 8, 11}, quantity::power_kw) ==
        numbers{12, 4, 16});
}

TEST_CASE("a row with only a date holds for its whole day") {
  CHECK(read("day,x [kWh]\n2027-10-30,1\n2027-10-31,50\n", berlin_day("2027-10-31"), {0, 24},
             quantity::power_kw) == numbers{2, 2});
}

TEST_CASE("local rows pass through both changes of the clocks") {
  const auto* autumn =
      "t;x\n31.10.2027 01:00;1\n31.10.2027 02:00;2\n31.10.2027 02:00;3\n31.10.2027 03:00;4\n";
  CHECK(read(autumn, berlin_day("2027-10-31"), {1, 2, 3, 4}) == numbers{1, 2, 3, 4});
  const auto spring = [](std::string_view skipped) {
    return read(
        fmt::format("t;x\n28.03.2027 01:00;1\n28.03.2027 02:00;{}\n28.03.2027 03:00;3\n", skipped),
        berlin_day("2027-03-28"), {1, 2});
  };
  CHECK(spring("") == numbers{1, 3});
  check_refusal([&] { spring("2"); }, {"series.csv:3", "does not exist", "(UTC)"});
}

TEST_CASE("of two auctions in an ENTSO-E file the first is read") {
  const auto* text = "MTU (CET/CEST),Sequence,Price\n"
                     "01/02/2027 00:00:00 - 01/02/2027 01:00:00,Sequence 1,80\n"
                     "01/02/2027 00:00:00 - 01/02/2027 01:00:00,Sequence 2,90\n";
  CHECK(read(text, berlin_day("2027-02-01"), {0}) == numbers{80});
}

TEST_CASE("a row that is absent, doubled or missing its value is refused only where it is needed") {
  const auto* text = "t,x\n2027-01-15 00:00,1\n2027-01-15 01:00,-\n2027-01-15 02:00,-999\n"
                     "2027-01-15 04:00,4\n2027-01-15 05:00,5\n2027-01-15 05:00,6\n";
  CHECK(read(text, winter, {0, 4}) == numbers{1, 4});
  check_refusal([&] { read(text, winter, {1}); }, {"series.csv:3", "missing"});
  check_refusal([&] { read(text, winter, {2}); }, {"series.csv:4", "missing"});
  check_refusal([&] { read(text, winter, {3}); }, {"series.csv:4", "no row for 2027-01-15T03:00"});
  check_refusal([&] { read(text, winter, {5}); }, {"series.csv:7", "line 6"});
  check_refusal([&] { read(text, berlin_day("2027-01-16"), {0}); }, {"run from 2027-01-15T00:00"});
  check_refusal([&] { read(text, horizon::of_intervals(96, 15, {}), {0}); }, {"needs a day"});
}

TEST_CASE("a unit in the header is converted, and one of another kind refused") {
  const auto one = [](const std::string& header, quantity wanted, double scale = 1) {
    return read(header + "\n2\n", horizon::of_intervals(1, 15, {}), {0}, wanted, "", scale)[0];
  };
  CHECK(one("Wind [MW]", quantity::power_kw) == 2'000);
  CHECK(one("load_w", quantity::power_kw) == 0.002);
  CHECK(one("Wind (MWh)", quantity::power_kw, -1) == -8'000);
  CHECK(one("Wind\nMWh/h", quantity::power_kw) == 2'000);
  CHECK(one("Turbine 5 MW", quantity::power_kw) == 2);
  CHECK(one("Wind [MW]", quantity::plain) == 2);
  CHECK(one("Preis [ct/kWh]", quantity::price_eur_mwh) == 20);
  CHECK(one("price_eur_per_kwh", quantity::price_eur_mwh) == 2'000);
  CHECK(one("Preis [€/MWh]", quantity::cost_eur_kwh) == 0.002);
  CHECK(one("Price [GBP/MWh]", quantity::price_eur_mwh, 1.25) == 2.5);
  check_refusal([&] { one("Price [GBP/MWh]", quantity::price_eur_mwh); }, {"exchange rate"});
  check_refusal([&] { one("Preis [€/MWh]", quantity::power_kw); }, {"holds prices"});
  check_refusal([&] { one("Wind [MWh]", quantity::price_eur_mwh); }, {"holds power or energy"});
  check_refusal([&] { one("Wind [GW]", quantity::power_kw, 1e10); }, {"limit"});
}

TEST_CASE("undated rows fit the window or the horizon") {
  const auto four = horizon::of_intervals(4, 15, {});
  CHECK(read("5\n6\n", four, {1, 2}) == numbers{5, 6});
  CHECK(read(",x\n0,5\n1,6\n2,7\n3,8\n", four, {1, 2}) == numbers{6, 7});
  CHECK(read("5,1\n6,2\n", four, {1, 2}, quantity::plain, "2") == numbers{1, 2});
  check_refusal(
      [&] {
        read("5\n6\n7\n", four, {1, 2});
      },
      {"3 rows", "window has 2", "horizon has 4"});
  check_refusal([&] { read("a,b\n5,1\n6,2\n", four, {1, 2}); }, {"name one with 'column'"});
}

TEST_CASE("an ISAAC target is dated by its first line") {
  const auto* text =
      R"({"start_time":"2027-01-15T05:00:00Z","interval_minutes":30,"cols":["p_el","weight"]})"
      "\n2.,1\n4.,1\n";
  CHECK(read(text, winter, {6}, quantity::power_kw, "p_el") == numbers{3});
  CHECK(read(text, horizon::of_intervals(4, 15, {}), {0, 1, 2, 3}, quantity::plain, "p_el") ==
        numbers{2, 2, 4, 4});
}

TEST_CASE("a year of DHWcalc draws becomes heat on the same day of any year") {
  std::string year;
  for (int hour = 0; hour < 365 * 24; ++hour) // 1 July is day 182 of a common year.
    year += hour == 181 * 24 + 7 ? "   100\n" : "     0\n";
  for (const auto* day : {"2027-07-01", "2028-07-01"}) {
    const auto heat = read(year, berlin_day(day), {6, 7}, quantity::heat_kw);
    CHECK(heat[0] == 0);
    CHECK(heat[1] == Approx(100 * 35 * 1.163e-3).epsilon(1e-3)); // Water takes 1.163 Wh/(l K).
  }
}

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
      CHECK(series_reader(day).read({file, known["column"]}, quantity::price_eur_mwh) ==
            known["values"].get<numbers>());
    else
      CHECK(mean(read_weather(file, day).temperature_c) ==
            Approx(known["mean"].get<double>()).margin(0.05));
  }
  const auto of_day = [&](const char* file, const char* day, const char* column, quantity wanted) {
    return series_reader(berlin_day(day, 15)).read({data / file, column}, wanted);
  };
  CHECK(of_day("prices/smard_generation_qh_2025-10.cut.csv", "2025-10-20", "Offshore",
               quantity::power_kw)[0] == Approx(1278.7 * 4'000));
  CHECK(of_day("profiles/simbench_RESProfile_2016-03.cut.csv", "2016-03-27", "PV5",
               quantity::power_kw)
            .size() == 92);
  CHECK(of_day("schedules/isaac_openvpp/electrical_target1.csv", "2010-04-09", "weight",
               quantity::plain)[0] == 1);
  CHECK(read_schedules(data / "schedules/hinrichs.csv", 5).rows() == 50);
  for (const auto& entry : std::filesystem::directory_iterator(data / "schedules/cosima"))
    CHECK(read_schedules(entry.path(), 4).rows() == 20);
}

TEST_CASE("an empty column is no column of numbers") {
  CHECK(read("t,a,b,c\n2027-01-15 00:00,,5\n2027-01-15 01:00,-,7\n", winter, {0, 1}) ==
        numbers{5, 7});
}

TEST_CASE("of several columns, one whose unit fits is taken or suggested") {
  const auto price = [](const std::string& header) {
    return read(header + "\n5,6,7\n", winter, {0}, quantity::price_eur_mwh);
  };
  CHECK(price("a [MW],b [MW],c [EUR/MWh]") == numbers{7});
  check_refusal([&] { price("a [MW],b,c [EUR/MWh]"); }, {"such as column 'c [EUR/MWh]'"});
  check_refusal([&] { price("a [MW],b [MW],c [MW]"); }, {"none has a unit that fits"});
}
