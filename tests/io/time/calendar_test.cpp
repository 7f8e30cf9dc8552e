#include "io/time/calendar.hpp"

#include "tests/io/refusal.hpp"

#include <numeric>

using namespace cohort::core;

namespace {

const place here{"scenario.yaml", 3};

horizon berlin(std::string_view day, std::size_t days = 1, int step_minutes = 15) {
  return horizon::of_days(day, "Europe/Berlin", days, step_minutes, here);
}

std::vector<std::size_t> from_to(std::size_t from, std::size_t to) {
  std::vector<std::size_t> all(to - from);
  std::iota(all.begin(), all.end(), from);
  return all;
}

std::size_t start_index(const horizon& over, std::string_view time) {
  return over.index_at(over.start_time(time, here), time, here);
}

std::size_t end_index(const horizon& over, std::string_view time, std::size_t from) {
  return over.index_at(over.end_time(time, over.start(from), here), time, here);
}

} // namespace

TEST_CASE("a day has 92 or 100 quarter hours when the clocks change") {
  CHECK(berlin("2027-01-15").intervals() == 96);
  CHECK(berlin("2027-03-28").intervals() == 92);
  CHECK(berlin("2027-10-31").intervals() == 100);
  CHECK(berlin("2027-10-30", 3, 60).intervals() == 73);
  CHECK(horizon::of_days("2027-03-14", "America/New_York", 1, 5, here).intervals() == 276);
}

TEST_CASE("a day whose midnight is skipped starts at one") {
  const auto day = horizon::of_days("2018-11-04", "America/Sao_Paulo", 1, 60, here);
  CHECK(day.intervals() == 23);
  CHECK(day.label(0) == "2018-11-04T01:00-02:00");
  CHECK(start_index(day, "00:00") == 0);
}

TEST_CASE("labels tell a doubled hour apart and read back as their intervals") {
  const auto autumn = berlin("2027-10-31");
  CHECK(autumn.label(8) == "2027-10-31T02:00+02:00");
  CHECK(autumn.label(12) == "2027-10-31T02:00+01:00");
  CHECK(autumn.clock_hours()[13] == 2.25);
  const auto undated = horizon::of_intervals(60, 30, here);
  CHECK(undated.label(3) == "01:30");
  CHECK(undated.label(49) == "day 2 00:30");
  for (const auto& over : {autumn, undated})
    for (std::size_t i = 0; i <= over.intervals(); ++i)
      CHECK(start_index(over, over.label(i)) == i);
}

TEST_CASE("clock times count the intervals that have really passed") {
  CHECK(start_index(berlin("2027-01-15"), "6:00") == 24);
  CHECK(start_index(berlin("2027-03-28"), "06:00") == 20);
  CHECK(start_index(berlin("2027-10-31"), "06:00") == 28);
  CHECK(start_index(berlin("2027-10-31"), "24:00") == 100);
  CHECK(start_index(berlin("2027-01-15", 2), "2027-01-16 06:00") == 120);
}

TEST_CASE("an end time is the first such time after the start") {
  CHECK(end_index(berlin("2027-01-15"), "08:00", 24) == 32);
  CHECK(end_index(berlin("2027-01-15"), "00:00", 72) == 96);
  CHECK(end_index(berlin("2027-01-15", 2), "07:00", 72) == 124);
  CHECK(end_index(berlin("2027-10-31"), "02:15+01:00", 10) == 13);
  check_refusal([] { end_index(berlin("2027-01-15"), "07:00", 72); },
                {"2027-01-16T07:00", "outside the horizon"});
}

TEST_CASE("a skipped, doubled or off-grid clock time is explained") {
  check_refusal([] { start_index(berlin("2027-03-28"), "02:30"); },
                {"scenario.yaml:3", "does not exist", "03:00"});
  check_refusal([] { start_index(berlin("2027-10-31"), "02:30"); },
                {"twice", "02:30+02:00", "02:30+01:00"});
  check_refusal([] { start_index(berlin("2027-01-15"), "06:10"); }, {"06:00", "06:15"});
  for (const auto* time : {"25:00", "06:60", "noon", "", "day 0", "2027-01-15"})
    check_refusal([&] { start_index(berlin("2027-01-15"), time); }, {"is not a time"});
}

TEST_CASE("a horizon that cannot be is refused") {
  check_refusal([] { berlin("2027-02-29"); }, {"2027-02-29"});
  check_refusal([] { berlin("01/02/2027"); }, {"date like"});
  check_refusal([] { berlin("2027-01-15", 1, 4); }, {"between 5 and 60"});
  check_refusal([] { berlin("2027-03-28", 1, 45); }, {"1380 minutes"});
  check_refusal([] { berlin("2027-01-01", 32, 5); }, {"9216", "8928"});
  check_refusal([] { horizon::of_intervals(0, 15, here); }, {"0 intervals"});
  for (const auto* zone : {"Europe/Oldenburg", "localtime", "../zoneinfo/UTC", ""})
    check_refusal([&] { horizon::of_days("2027-01-15", zone, 1, 15, here); }, {"no time zone"});
}

TEST_CASE("blocks follow the local clock on every day") {
  CHECK(berlin("2027-01-15").block("peakload", here) == from_to(32, 80));
  CHECK(berlin("2027-03-28").block("Middle Night", here) == from_to(0, 12));
  CHECK(berlin("2027-10-31").block("night", here) == from_to(0, 28));
  CHECK(berlin("2027-01-15", 2, 60).block("off-peak-2", here) ==
        std::vector<std::size_t>{20, 21, 22, 23, 44, 45, 46, 47});
  CHECK(horizon::of_intervals(24, 60, here).block("off-peak", here) ==
        std::vector<std::size_t>{0, 1, 2, 3, 4, 5, 6, 7, 20, 21, 22, 23});
}

TEST_CASE("a block that is unknown, cut by the step or beyond the horizon is refused") {
  check_refusal([] { berlin("2027-01-15").block("peak", here); }, {"peakload"});
  check_refusal([] { berlin("2027-01-15", 1, 45).block("peakload", here); }, {"07:30"});
  check_refusal([] { horizon::of_intervals(4, 15, here).block("evening", here); }, {"outside"});
}

TEST_CASE("a horizon may run from noon to noon") {
  const auto over = horizon::of_hours("2027-01-15 12:00", "Europe/Berlin", 24, 15, here);
  CHECK(over.intervals() == 96);
  CHECK(over.label(std::size_t{0}) == "2027-01-15T12:00+01:00");
  CHECK(over.clock_hours()[48] == 0);
  CHECK(start_index(over, "12:00") == 0);
  CHECK(start_index(over, "18:00") == 24);
  CHECK(start_index(over, "24:00") == 48);
  CHECK(start_index(over, "00:00") == 48);
  CHECK(start_index(over, "07:00") == 76);
  CHECK(end_index(over, "07:00", 24) == 76);
  CHECK(end_index(over, "12:00", 0) == 96);
  CHECK(over.block("night", here) == from_to(48, 72));
  check_refusal([&] { end_index(over, "13:00", 24); }, {"outside the horizon", "'hours: 25'"});
}

TEST_CASE("over a clock change, hours pass as they do and days keep the clock time") {
  const auto hours = horizon::of_hours("2027-03-27 12:00", "Europe/Berlin", 24, 60, here);
  CHECK(hours.label(hours.intervals()) == "2027-03-28T13:00+02:00");
  CHECK(start_index(hours, "07:00") == 18);
  check_refusal([&] { start_index(hours, "02:00"); }, {"does not exist on 2027-03-28"});
  CHECK(horizon::of_days_from("2027-03-27 12:00", "Europe/Berlin", 1, 60, here).intervals() == 23);
  CHECK(horizon::of_days_from("2027-10-30 12:00", "Europe/Berlin", 1, 60, here).intervals() == 25);
  CHECK(start_index(horizon::of_hours("2027-10-31 02:00+01:00", "Europe/Berlin", 3, 60, here),
                    "04:00") == 2);
}

TEST_CASE("a start that is no interval's is refused with the reason") {
  const auto refuses = [](std::string_view start, double hours, const std::string& cause) {
    check_refusal([&] { horizon::of_hours(start, "Europe/Berlin", hours, 15, here); }, {cause});
  };
  refuses("12:00", 24, "must be a date and a time");
  refuses("2027-01-15 12:07", 24, "within a 15-minute interval");
  refuses("2027-10-31 02:30", 24, "comes twice");
  refuses("2027-03-28 02:30", 24, "does not exist");
  refuses("2027-01-15 12:00", 1.1, "do not divide into steps of 15");
  refuses("2027-01-15 12:00", 0, "has 0 intervals");
}
