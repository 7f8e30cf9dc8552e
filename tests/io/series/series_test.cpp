#include "io/series/series.hpp"
#include "io/time/calendar.hpp"
#include "tests/io/days.hpp"
#include "tests/io/refusal.hpp"

#include <catch2/catch.hpp>
#include <fmt/core.h>

using namespace cohort::core;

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

TEST_CASE("a file may go from hourly rows to quarter hours, where a key says so") {
  const auto* text = "time,x [kWh]\n2027-01-15 00:00,8\n2027-01-15 01:00,12\n2027-01-15 02:00,1\n"
                     "2027-01-15 02:15,2\n2027-01-15 02:30,3\n2027-01-15 02:45,4\n";
  check_refusal([&] { read(text, winter, {0, 1, 2}); }, {"'hold: true'"});
  const auto held = [&](const horizon& over, const std::vector<std::size_t>& at, quantity wanted) {
    series_reader reader(over);
    reader.add(table::parse(text, "series.csv"));
    return reader.read({.file = "series.csv", .column = "", .keys = {.times = {.hold = true}}},
                       wanted, at);
  };
  CHECK(held(winter, {0, 1, 2}, quantity::plain) == numbers{8, 12, 2.5});
  CHECK(held(winter, {0, 1, 2}, quantity::power_kw) == numbers{8, 12, 10});
  CHECK(held(berlin_day("2027-01-15", 15), {7, 8, 11}, quantity::power_kw) == numbers{12, 4, 16});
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
  check_refusal([&] { spring("2"); }, {"series.csv:3", "does not exist", "UTC+1"});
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
