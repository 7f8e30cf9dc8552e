#include "io/series/series.hpp"
#include "tests/io/days.hpp"
#include "tests/io/refusal.hpp"
#include "tests/paths.hpp"

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include <iostream>

using namespace cohort::core;

namespace {

const auto summer = berlin_day("2027-07-14");

numbers power_by(const series_keys& keys, std::string text, const std::vector<std::size_t>& wanted,
                 const horizon& over = summer) {
  series_reader reader(over);
  reader.add(table::parse(std::move(text), "series.csv"));
  return reader.read({.file = "series.csv", .column = "", .keys = keys}, quantity::power_kw,
                     wanted);
}

/// Rows on 14 July whose value is their hour.
std::string rows_at(const std::string& header, std::initializer_list<int> clock_hours) {
  auto text = header + '\n';
  for (const auto hour : clock_hours)
    text += fmt::format("2027-07-14 {0:02}:00;{0}\n", hour);
  return text;
}

/// Rows for the whole of 14 July whose value is their hour.
std::string whole_day(const std::string& header) {
  return header + "\n2027-07-14 00:00;0\n" + hours("2027-07-14 {0:02}:00;{0}");
}

} // namespace

TEST_CASE("further spellings of a time are matched by date") {
  const std::vector<std::string> files{
      "t;x\n20270714T110000Z;5\n20270714T120000Z;7\n",
      "t;x\n20270714T1300;5\n20270714T1400;7\n",
      "t;x\n2027-07-14T11Z;5\n2027-07-14T14+02:00;7\n",
      "time;x\n1815562800000000000;5\n1815566400000000;7\n",
      "ts;x\n1815562800;5\n1815566400;7\n",
      "when;x\n1815559200;3\n1815562800;5\n1815566400;7\n",
      "t;x\n2027-07-14T11:00Z/2027-07-14T12:00Z;5\n2027-07-14T12:00Z/PT1H;7\n",
      "t;x\n2027-07-14 13:00 - 13:59;5\n2027-07-14 14:00:00 - 14:59:59;7\n",
      "t;x\n2027-07-14 13:59:59;5\n2027-07-14 14:59:59;7\n",
      "t;x\n7/14/2027 1:00\u202FPM;5\n7/14/2027 2\u202FPM;7\n",
      ("t;x\n14.07.2027 11:00 - 14.07.2027 12:00 (UTC);5\n14.07.2027 12:00 - 14.07.2027 13:00 "
       "(UTC);7\n"),
      "t;x\n2027-07-14 07:00 America/New_York;5\n2027-07-14 08:00 America/New_York;7\n",
      "t;tz;x\n2027-07-14 11:00;UTC;5\n2027-07-14 13:00;+01:00;7\n",
      "t;zone;x\n2027-07-14 11:00;UTC;5\n2027-07-14 12:00;UTC;7\n",
      ("start;end (UTC);x\n2027-07-14 11:00;2027-07-14 12:00;5\n2027-07-14 12:00;2027-07-14 "
       "13:00;7\n"),
      ("published;delivery;x\n2027-07-13 13:00;2027-07-14 13:00;5\n2027-07-13 14:00;2027-07-14 "
       "14:00;7\n"),
      "yr;mo;dy;hr;x\n2027;7;14;0;1\n2027;7;14;13;5\n2027;7;14;14;7\n2027;7;14;15;7\n",
      "time;P\n20270714:1130;5000\n20270714:1230;7000\n",
      "t;x\n14:00+03:00;5\n15:00+03:00;7\n",
      "t;x\n14:00;7\n13:00;5\n",
      "Date (UTC);Time;x\n2027-07-14;11:00;5\n2027-07-14;12:00;7\n",
      "Time zone: UTC\ntime;x\n2027-07-14 11:00;5\n2027-07-14 12:00;7\n",
      "Date;Hours;x\n2027-07-14;00 - 01;1\n2027-07-14;13 - 14;5\n2027-07-14;14 - 15;7\n",
      "Date;Hour Ending;x\n2027-07-14 00:00;14;5\n2027-07-14 00:00;15;7\n",
      ("Year;Month;Day;Hour;Minute;x\n2027;7;14;13;0;4\n2027;7;14;13;30;6\n"
       "2027;7;14;14;0;7\n2027;7;14;14;30;7\n")};
  for (const auto& text : files) {
    CAPTURE(text);
    CHECK(power_by({}, text, {13, 14}) == numbers{5, 7});
  }
  CHECK(read("t;x\n" + hours("2027-07-14 {0};{0}"), summer, {0, 23}) == numbers{1, 24});
  check_refusal([] { power_by({}, "t;x\n20270103T000000Z;5\n", {0}); }, {"no row for"});
  check_refusal([] { power_by({}, "when;x\nMar. 13 juil. 2027 00:00;5\n", {0}); },
                {"is not a time"});
}

TEST_CASE("a header's zone is that zone, or it is refused") {
  const auto at_noon = [](const std::string& header) {
    return power_by({}, whole_day(header + ";x"), {12})[0];
  };
  CHECK(at_noon("HourUTC") == 10);
  CHECK(at_noon("time (UTC+1, no DST)") == 11);
  CHECK(at_noon("time (CET, no DST)") == 11);
  CHECK(at_noon("time (UTC+5.5)") == 15.5);
  CHECK(at_noon("time [UTC−03:00]") == 7);
  CHECK(at_noon("time (+01:00)") == 11);
  CHECK(at_noon("time (America/New_York)") == 6);
  CHECK(at_noon("time (EST)") == 5);
  CHECK(at_noon("time (EST/EDT)") == 6);
  CHECK(at_noon("time (local)") == 12);
  for (const auto* header :
       {"time (Z)", "Zulu time", "Zeit (Weltzeit)", "time (Greenwich Mean Time)",
        "All times in utc\ntime", "Data for July 2027 (UTC)\ntime"})
    CHECK(at_noon(header) == 10);
  CHECK(at_noon("Time (London)") == 11);
  CHECK(at_noon("Time (Eastern)") == 6);
  CHECK(at_noon("Time zone: Pacific\ntime") == 3);
  CHECK(at_noon("Central plant, run times\ntime") == 12);
  for (const auto* header :
       {"time (IST)", "time (Europe/Atlantis)", "time (UTC+25)", "time (Eastern Standard Time)"})
    check_refusal([&] { at_noon(header); }, {"series.csv:1", "'zone'"});
  CHECK(power_by({{zone_by_name("Asia/Tokyo", {})}}, whole_day("time (IST);x"), {12})[0] == 19);
}

TEST_CASE("times are ends where a header or the key says so, and a doubt is refused") {
  for (const auto* header : {"Interval Ending;x", "PeriodEnd;x", "Endzeit;x", "Eindtijd;x",
                             "Time (HE);x", "Timestamps mark the end of the interval\ntime;x"})
    CHECK(power_by({}, rows_at(header, {1, 2, 3}), {0, 2}) == numbers{1, 3});
  const series_keys ends{{.stamp = stamp_kind::end}};
  const series_keys starts{{.stamp = stamp_kind::start}};
  CHECK(power_by(ends, rows_at("time;x", {1, 2, 3}), {0}) == numbers{1});
  CHECK(power_by(starts, rows_at("end;x", {1, 2, 3}), {1}) == numbers{1});
  auto day = "time;x\n" + hours("2027-07-14 {0:02}:00;{0}");
  day.replace(day.find("14 24:00"), 8, "15 00:00");
  check_refusal([&] { power_by({}, day, {12}); }, {"'stamp: end'"});
  CHECK(power_by(ends, day, {12}) == numbers{13});
  CHECK(power_by(starts, day, {12}) == numbers{12});
  CHECK(power_by({}, "end;x\n2027-03-28 01:00;1\n2027-03-28 02:00;2\n2027-03-28 04:00;3\n",
                 {0, 1, 2}, berlin_day("2027-03-28")) == numbers{1, 2, 3});
}

TEST_CASE("numbered hours run to 23 or 25 when the clocks change") {
  const auto numbered = [](std::string_view day, int last) {
    std::string text = "date;hour;x\n";
    for (int hour = 1; hour <= last; ++hour)
      text += fmt::format("{0};{1};{1}\n", day, hour);
    return text;
  };
  CHECK(power_by({}, numbered("2027-03-28", 23), {0, 2, 22}, berlin_day("2027-03-28")) ==
        numbers{1, 3, 23});
  CHECK(power_by({}, numbered("2027-10-31", 25), {0, 2, 3, 24}, berlin_day("2027-10-31")) ==
        numbers{1, 3, 4, 25});
  check_refusal([&] { power_by({}, numbered("2027-07-14", 23), {5}); }, {"'stamp: end'"});
  check_refusal([&] { power_by({}, numbered("2027-07-14", 25), {5}); }, {":26", "no such hour"});
}

TEST_CASE("a long row's energy is spread over all of its days") {
  const auto on = [](const std::string& rows, std::string_view day) {
    return power_by({}, rows, {12}, berlin_day(day))[0];
  };
  for (const auto* day : {"2027-07-05", "2027-07-11"}) {
    CHECK(on("from;to;MWh\n2027-07-05;2027-07-12;168\n", day) == 1'000);
    CHECK(on("from;to;MWh\n2027-07-05;2027-07-11;168\n2027-07-12;2027-07-18;1\n", day) == 1'000);
    CHECK(on("week;MWh\n2027-07-05;168\n2027-07-12;1\n", day) == 1'000);
    CHECK(on("month;MWh\n2027-06-01;1\n2027-07-01;744\n", day) == 1'000);
  }
  CHECK(on("from;to;MWh\n2027-10-25 00:00;2027-11-01 00:00;169\n", "2027-10-31") == 1'000);
}

TEST_CASE("rows that are left out in turns are gaps, not a longer step") {
  for (const auto& text : {rows_at("t;x", {0, 1, 2, 3, 5, 7, 8, 9}), rows_at("t;x", {3, 5, 7, 8}),
                           rows_at("t;x", {0, 1, 2, 3, 5, 7, 9, 11, 12, 13})}) {
    CHECK(power_by({}, text, {3, 5, 7}) == numbers{3, 5, 7});
    check_refusal([&] { power_by({}, text, {4}); }, {"no row for 2027-07-14T04:00"});
  }
  CHECK(power_by({}, rows_at("t;x", {0, 2, 4, 6}), {3, 7}) == numbers{2, 6});
}

TEST_CASE("rows that are written on change hold until the next") {
  const auto* text = "time,kw\n2027-07-13 23:50:00,1\n2027-07-14 08:05:00,2\n"
                     "2027-07-14 08:07:30,4\n2027-07-15 00:10:00,4\n";
  CHECK_THAT(power_by({}, text, {0, 8, 23}), Catch::Approx(numbers{1, (5 + 5 + 210) / 60.0, 4}));
}

TEST_CASE("a bad row is refused only where it may be needed") {
  auto text = rows_at("t;x", {0, 1, 2, 3, 4, 5});
  text.replace(text.find("03:00"), 5, "03:6O");
  CHECK(power_by({}, text, {2, 4}) == numbers{2, 4});
  check_refusal([&] { power_by({}, text, {3}); }, {"series.csv:5", "is not a time"});
  CHECK(power_by({}, rows_at("t;x\n2027-03-28 02:00;9", {0, 1, 2}), {0, 2}) == numbers{0, 2});

  const auto file = std::filesystem::path(paths::published_files) /
                    "more/profiles/ausgrid_customer12_2011-2012.csv";
  if (!exists(file)) {
    std::cout << "SKIPPED: the published files are not there\n";
    return;
  }
  const auto sydney = horizon::of_days("2012-01-15", "Australia/Sydney", 1, 30, {});
  check_refusal([&] { read_whole(sydney, {file, "GG"}, quantity::power_kw); }, {"'zone'"});
  const series_keys local{{zone_by_name("Australia/Sydney", {})}};
  CHECK(read_whole(sydney, {.file = file, .column = "GG", .keys = local}, quantity::power_kw)[24] ==
        0.212);
}

TEST_CASE("a running register is refused until a key says what it is") {
  const auto* text = "time;Import kWh\n2027-07-14 00:00;8000\n2027-07-14 01:00;8003\n"
                     "2027-07-14 02:00;8010\n2027-07-14 03:00;8011\n";
  check_refusal([&] { power_by({}, text, {0}); }, {"'cumulative: true'"});
  CHECK(power_by({.cumulative = false}, text, {0}) == numbers{8'000});
  CHECK(power_by({.cumulative = true}, text, {0, 1, 2}) == numbers{3, 7, 1});
  CHECK(power_by({{.stamp = stamp_kind::end}, {}, true}, text, {0, 1, 2}) == numbers{3, 7, 1});
  check_refusal([&] { power_by({.cumulative = true}, text, {3}); }, {":5", "one step after"});
  CHECK(power_by({.cumulative = true}, "Wh\n500\n750\n", {3}) == numbers{0.25});
  check_refusal([] { power_by({.cumulative = true}, "kWh\n500\n0\n", {3}); }, {":3", "falls"});
  check_refusal([] { power_by({.cumulative = true}, "kW\n5\n6\n", {3}); }, {"counts energy"});
}

TEST_CASE("rows that change their zone's name are refused, and so is a day's own register") {
  check_refusal(
      [] {
        power_by({}, "t;x\n2027-07-14 07:00 Europe/Berlin;5\n2027-07-14 08:00 Europe/London;7\n",
                 {7});
      },
      {":3", "the zone changes"});
  check_refusal([] { power_by({}, whole_day("time;E-Today (kWh)"), {7}); }, {"'cumulative: true'"});
}

TEST_CASE("a change of step is refused until a key says that no row is missing") {
  const auto text = rows_at("time;x", {0, 1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22});
  check_refusal([&] { power_by({}, text, {0, 9}); }, {"up to 120 minutes", "'hold: true'"});
  CHECK(power_by({.times = {.hold = true}}, text, {0, 9, 23}) == numbers{0, 8, 22});
}

TEST_CASE("rows that may hide a date or a unit are refused") {
  check_refusal(
      [] {
        power_by({}, "id;x\n2027_01_03_0000;1\n2027_01_03_0100;2\n", {0, 1});
      },
      {"no known spelling of a time"});
  CHECK(power_by({}, "id;x\nDE00012345;1\nDE00012345;2\n", {0, 1}) == numbers{1, 2});
  check_refusal([] { power_by({}, "time;Energy x\n00:00;1\n00:30;2\n", {0}); }, {"'unit: kWh'"});
}
