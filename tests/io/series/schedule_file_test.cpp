#include "io/series/schedule_file.hpp"

#include "tests/io/refusal.hpp"

#include <fmt/core.h>

#include <array>
#include <bit>
#include <cstdint>
#include <limits>

using namespace cohort::core;

namespace {

using numbers = std::vector<double>;

numbers parse(std::string bytes, std::size_t intervals,
              table_layout layout = table_layout::whichever_fits) {
  const auto read =
      parse_schedules(std::move(bytes), "dairy", horizon::of_intervals(intervals, 15, {}), layout)
          .schedules;
  CHECK(read.intervals == intervals);
  return std::visit([](const auto& all) { return numbers(all.begin(), all.end()); }, read.power_kw);
}

/// Version 1 of NumPy's format.
template <class Number>
std::string npy(std::string_view type, std::string_view shape, const std::vector<Number>& data,
                std::string_view fortran_order = "False") {
  const auto header = fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': {}, }}\n", type,
                                  fortran_order, shape);
  auto file =
      fmt::format("\x93NUMPY\1{0}{1}{0}{2}", '\0', static_cast<char>(header.size()), header);
  for (const auto number : data) {
    auto bytes = std::bit_cast<std::array<char, sizeof(Number)>>(number);
    if (type.starts_with('>') != (std::endian::native == std::endian::big))
      std::ranges::reverse(bytes);
    file.append(bytes.data(), bytes.size());
  }
  return file;
}

const numbers two_of_three{5, 0.1, -3, 4, 5, 6};

} // namespace

TEST_CASE("schedules are rows or columns, whichever fits, without header or index") {
  for (const auto* text : {
           "5,0.1,-3\n4,5,6\n",
           "5,4\n0.1,5\n-3,6\n",
           "0,1\n5,4\n0.1,5\n-3,6\n",
           ",0,1,2\n0,5,0.1,-3\n1,4,5,6\n",
           "0,5,0.1,-3\n1,4,5,6\n",
           "unit,t0,t1,t2\n7,5,0.1,-3\n7,4,5,6\n",
           "name;00:00;00:15;00:30;remarks\nlow;5;0,1;-3;old\nhigh;4;5;6\n",
           "00:00,00:15,00:30\n5,0.1,-3\n4,5,6\n",
           "time,2026,2027\n00:00,5,4\n00:15,0.1,5\n00:30,-3,6\n",
           "Dairy\n\nstep,a [kW],b [kW]\n1,5,4\n2,0.1,5\n3,-3,6\n",
           "{\"interval_minutes\": 15, \"cols\": [\"a\", \"b\"]}\n5.,4\n0.1,5\n-3,6\n",
       }) {
    CAPTURE(text);
    CHECK(parse(text, 3) == two_of_three);
  }
}

TEST_CASE("a square table needs a layout, unless its times show it") {
  check_refusal([] { parse("5,6\n7,8\n", 2); }, {"layout: rows", "layout: columns"});
  CHECK(parse("5,6\n7,8\n", 2, table_layout::rows) == numbers{5, 6, 7, 8});
  CHECK(parse("5,6\n7,8\n", 2, table_layout::columns) == numbers{5, 7, 6, 8});
  CHECK(parse("00:00,5,6\n00:15,7,8\n", 2) == numbers{5, 7, 6, 8});
  CHECK(parse("5\n", 1) == numbers{5});
}

TEST_CASE("a schedule table with a hole or of the wrong length is refused") {
  check_refusal([] { parse("5,6,7\n7,8,9\n", 4); }, {"2 rows of 3", "4 intervals"});
  check_refusal([] { parse("5,6,7\n7,8,9\n", 3, table_layout::columns); }, {"in a column"});
  check_refusal([] { parse("5,6,7\n7,8\n", 3); }, {"dairy:2", "missing"});
  check_refusal([] { parse("5,6,7\n7,nan,9\n", 3); }, {"dairy:2", "'nan'"});
  check_refusal([] { parse("nan,nan,nan\n7,8,9\n", 3); }, {"dairy:1", "'nan'"});
  check_refusal([] { parse("name,a,b,c\nx,NA,NA,NA\ny,7,8,9\n", 3); }, {"dairy:2", "'NA'"});
  check_refusal([] { parse("a [MW]\n1\n2\n", 2); }, {"not in kW"});
  check_refusal([] { parse("t2,t1,t0\n5,6,7\n", 3); }, {"last to first"});

  check_refusal([] { parse("", 3); }, {"empty"});
}

TEST_CASE("a .npy file reads in either byte order and memory order") {
  CHECK(parse(npy("<f8", "(2, 3)", two_of_three), 3) == two_of_three);
  CHECK(parse(npy(">f8", "(2L, 3L)", two_of_three), 3) == two_of_three);
  CHECK(parse(npy("<f8", "(2, 3)", numbers{5, 4, 0.1, 5, -3, 6}, "True"), 3) == two_of_three);
  CHECK(parse(npy("<f8", "(3, 2)", numbers{5, 4, 0.1, 5, -3, 6}), 3, table_layout::columns) ==
        two_of_three);
}

TEST_CASE("float32 schedules stay float32") {
  const std::vector<float> schedule{0.1F, -2};
  for (const auto* type : {"<f4", ">f4"}) {
    const auto read =
        parse_schedules(npy(type, "(2,)", schedule), "dairy.npy", horizon::of_intervals(2, 15, {}),
                        table_layout::whichever_fits);
    CHECK(std::get<std::vector<float>>(read.schedules.power_kw) == schedule);
  }
}

TEST_CASE("a .npy file that is cut anywhere is refused") {
  const auto whole = npy("<f8", "(2, 3)", two_of_three);
  for (std::size_t size = 0; size < whole.size(); ++size)
    check_refusal(
        [&] {
          parse_schedules(whole.substr(0, size), "dairy.npy", horizon::of_intervals(3, 15, {}),
                          table_layout::rows);
        },
        {"dairy.npy", "truncated"});
}

TEST_CASE("a .npy file whose header or numbers are wrong is refused") {
  const auto refuses = [](const std::string& bytes, const std::string& cause) {
    check_refusal([&] { parse(bytes, 3); }, {cause});
  };
  refuses(npy("<f8", "(1, 3)", two_of_three), "longer than its header");
  refuses(npy("<f8", "(2305843009213693954, 3)", two_of_three), "shape");
  refuses(npy("<f8", "(-2, 3)", two_of_three), "shape");
  refuses(npy("<f8", "(1, 2, 3)", two_of_three), "3 dimensions");
  refuses(npy("<c8", "(2, 3)", two_of_three), "float32, float64 or integer");
  refuses(npy("<f8", "(3, 2)", two_of_three), "layout: columns");
  refuses(npy("<f8", "(0, 3)", numbers{}), "empty");
  refuses(npy("<f8", "(3,)", numbers{1, std::numeric_limits<double>::quiet_NaN(), 1}),
          "[0, 1] is nan");
  refuses(npy("<f8", "(3,)", numbers{1, 1, 1e300}), "[0, 2]");
}

TEST_CASE("whole numbers in a .npy file are kW") {
  CHECK(parse(npy("<i8", "(3,)", std::vector<std::int64_t>{5, -3, 0}), 3) == numbers{5, -3, 0});
  CHECK(parse(npy(">i4", "(2,)", std::vector<std::int32_t>{70'000, -1}), 2) == numbers{70'000, -1});
  CHECK(parse(npy("|u1", "(2,)", std::vector<std::uint8_t>{200, 1}), 2) == numbers{200, 1});
}

TEST_CASE("a schedule table's times are no schedules, and put its intervals in order") {
  const auto* in_parts = "year,month,day,hour,minute,a,b\n2027,1,15,0,0,5,4\n"
                         "2027,1,15,0,15,0.1,5\n2027,1,15,0,30,-3,6\n";
  for (const auto* text : {
           "minutes,a,b\n0,5,4\n15,0.1,5\n30,-3,6\n",
           "minutes,a,b\n30,-3,6\n0,5,4\n15,0.1,5\n",
           "a,b,elapsed [s]\n5,4,0\n0.1,5,900\n-3,6,1800\n",
           "unix_time,a,b\n1800000900,0.1,5\n1800000000,5,4\n1800001800,-3,6\n",
           in_parts,
           "time,a,b\n00:15,0.1,5\n00:00,5,4\n00:30,-3,6\n",
           "time,a,b\n00:15,5,4\n00:30,0.1,5\n00:45,-3,6\n",
           "00:30,-3,6\n00:15,0.1,5\n00:00,5,4\n",
           "time,a,b\n2020-05-01 06:15,0.1,5\n2020-05-01 06:00,5,4\n2020-05-01 06:30,-3,6\n",
           "step,a,b\n2,0.1,5\n3,-3,6\n1,5,4\n",
           "time,a,b,Total\n00:00,5,4,9\n00:15,0.1,5,5.1\n00:30,-3,6,3\n",
           "name,00:15,00:00,00:30\nx,0.1,5,-3\ny,5,4,6\n",
       }) {
    CAPTURE(text);
    CHECK(parse(text, 3) == two_of_three);
  }
}

TEST_CASE("hourly rows of a schedule table last an hour, and finer ones are refused") {
  const numbers two_hours{5, 5, 5, 5, 7, 7, 7, 7};
  CHECK(parse("time,a\n00:00,5\n01:00,7\n", 8) == two_hours);
  CHECK(parse("minutes,a\n0,5\n60,7\n", 8) == two_hours);
  CHECK(parse("name,00:00,01:00\nx,5,7\n", 8) == two_hours);
  CHECK(parse("time,a\n00:00,5\n01:00,7\n02:00,8\n03:00,9\n", 4) == numbers{5, 5, 5, 5});
  check_refusal([] { parse("minutes,a\n0,5\n60,7\n", 2); }, {"2 rows of 60 minutes"});
  check_refusal([] { parse("time,a\n00:00,5\n00:05,7\n00:10,7\n", 3); }, {"5 minutes apart"});
}

TEST_CASE("a schedule table's units, marks and helper columns are heeded as a series' are") {
  for (const auto* text : {"HE,a,b\n1,5,4\n2,0.1,5\n3,-3,6\n",
                           "minutes since midnight,a,b\n0,5,4\n15,0.1,5\n30,-3,6\n",
                           "time,a,b,Average\n00:00,5,4,4.5\n00:15,0.1,5,2.55\n00:30,-3,6,1.5\n",
                           "time,a,b\n00:00,5 kW,4\n00:15,0.1 kW,5\n00:30,-3 kW,6\n",
                           "name,00:00,00:15,00:30\nx,5,0.1,-3\ny,4,5,6\nMean,4.5,2.55,1.5\n"}) {
    CAPTURE(text);
    CHECK(parse(text, 3) == two_of_three);
  }
  for (const auto* text : {"All values in MW\ntime,a\n00:00,5\n00:15,7\n",
                           "time,a\n00:00,5 MW\n00:15,7 MW\n", "name,unit,00:00,00:15\nx,MW,5,7\n"})
    check_refusal([&] { parse(text, 2); }, {"not in kW"});
  check_refusal([] { parse("time,a\n00:00,5\n00:15,-999\n", 2); }, {":3", "missing"});
  CHECK(parse("time,a\n00:00,-800\n00:15,-999\n", 2) == numbers{-800, -999});
  CHECK(parse("name,00:00,00:15\nlow,1,1\nhigh,9,9\nmean,4,4\n", 2).size() == 6);
  check_refusal([] { parse("minutes,a\n0,5\n15,7\n45,1\n", 3); }, {":4", "from 15 to 45"});
}

TEST_CASE("a schedule table of the horizon's own day is never shifted onto it") {
  const auto day = horizon::of_days("2027-07-14", "Europe/Berlin", 1, 60, {});
  const auto from = [&](const std::string& header, int first, int left_out = -1) {
    auto text = header + ",a\n";
    for (int hour = first; hour < first + (left_out < 0 ? 24 : 25); ++hour)
      if (hour != left_out)
        text += fmt::format("2027-07-{} {:02}:00,{}\n", 14 + hour / 24, hour % 24, hour);
    return std::get<numbers>(parse_schedules(text, "t.csv", day).schedules.power_kw).at(0);
  };
  check_refusal([&] { from("time", 0, 4); }, {"no row for"});
  check_refusal([&] { from("time (UTC)", 0); }, {"no row for"});
  check_refusal([&] { from("time", 12); }, {"no row for"});
  check_refusal([&] { from("time (IST)", 0); }, {"'zone'"});
  CHECK(from("time", 1) == 1); // Stamped at their ends.
  CHECK(from("time", 48) == 48);
}
