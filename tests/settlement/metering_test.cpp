#include "settlement/metering.hpp"
#include "tests/io/refusal.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include <cmath>

using namespace cohort::core;

namespace {

/// It tells no limits, so it may be metered at any power.
class any_power final : public unit_model {
public:
  std::optional<violation> check(std::span<const double> /*power_kw*/) const override { return {}; }
  const schedule& natural() const override { return natural_; }
  double cost_eur(std::span<const double> /*power_kw*/) const override { return 0; }
  sampler samples(random_stream /*random*/) const override { return {}; }

private:
  schedule natural_;
};

unit unbounded(const std::string& name) {
  return {name, "own", std::make_shared<any_power>(), {0}};
}

/// What a single unit with this name delivers in the second of two half hours.
double metered_kw(const std::string& name, const std::string& text, const series_keys& keys = {}) {
  problem task;
  task.intervals = 2;
  task.products = {{"noon", {{1}, {1}}, {3}, {}}};
  task.units = {unbounded(name)};
  plan result;
  result.placements = {{0, {3, 3}}};
  result.deliveries = {{.members = {0}, .supplied_kw = {3}}};
  const scratch_folder folder;
  return read_metering(folder.write("m.csv", text), task, horizon::of_intervals(2, 30, {}), result,
                       {keys})[0][1];
}

/// What the units a and b did until noon, hour by hour from 08:00. A dash is unknown.
std::string metered_morning(const std::string& text, const series_keys& keys = {}) {
  problem task;
  task.intervals = 6;
  task.units = {unbounded("a"), unbounded("b")};
  const auto day = horizon::of_hours("2027-01-15 08:00", "Europe/Berlin", 6, 60, {});
  const scratch_folder folder;
  std::string shown;
  for (const auto& past_kw : read_metered_past(folder.write("m.csv", text), task, day, 4, {keys})) {
    shown += '[';
    for (const double power_kw : past_kw)
      shown += std::isnan(power_kw) ? "-" : std::to_string(std::lround(power_kw));
    shown += ']';
  }
  return shown;
}

} // namespace

TEST_CASE("a metered unit's name states no unit of measurement") {
  for (const std::string name : {"Park (5 MW)", "roof_w", "CT-1", "MW", "barn [east]"}) {
    CAPTURE(name);
    CHECK(metered_kw(name, "time," + name + "\n00:00,1\n00:30,4\n") == 4);
    CHECK(metered_kw(name, "time," + name + " [kWh]\n00:00,1\n00:30,4\n") == 8);
    CHECK(metered_kw(name, "unit,00:00,00:30\n" + name + ",1,4\n") == 4);
  }
}

TEST_CASE("metering by rows has units and missing values as a series does") {
  check_refusal([] { metered_kw("a", "unit,00:00,00:30\na,1,-999\n"); }, {"m.csv:2", "missing"});
  CHECK(metered_kw("a", "unit,00:00,00:30\na,-999,4\n") == 4);
  CHECK(metered_kw("a", "unit,Einheit,00:00,00:30\na,kWh,1,4\n") == 8);
  CHECK(metered_kw("a", "Values in MW\nunit,00:00,00:30\na,1,4\n") == 4'000);
}

TEST_CASE("metering by rows is told which column must come first") {
  for (const auto* text : {"site,00:00,00:30\na,1,4\n", "00:00,00:30,unit\n1,4,a\n"})
    check_refusal([&] { metered_kw("a", text); }, {"m.csv:1", "'unit' or 'name'"});
}

TEST_CASE("the scenario's keys say how metering is read") {
  const series_keys in_wh{.unit = parse_measure("Wh")};
  CHECK(metered_kw("a", "unit,00:00,00:30\na,1,4000\n", in_wh) == 8);
  CHECK(metered_kw("a", "time,a\n00:00,1\n00:30,4000\n", in_wh) == 8);
  CHECK(metered_kw("a", "time,a\n00:30,1\n01:00,4\n", {{.stamp = stamp_kind::end}}) == 4);
  CHECK(metered_kw("a", "time,a\n00:00,1\n00:30,4\n01:00,9\n", {.cumulative = true}) == 10);
  check_refusal([] { metered_kw("a", "unit,00:00,00:30\na,1,4\n", {.cumulative = true}); },
                {"a column for each unit"});
}

TEST_CASE("metering may have a row for each reading") {
  CHECK(metered_kw("a", "time,unit,kw\n00:00,a,1\n00:30,a,4\n") == 4);
  CHECK(metered_kw("MW", "unit,time,kWh\nMW,00:00,1\nMW,00:30,4\n") == 8);
  CHECK(metered_kw("a", "time;name;value;unit\n00:00;a;1;kWh\n00:30;a;1,5;kWh\n") == 3);
  CHECK(metered_kw("7", "time,unit,kw\n00:00,7,1\n00:30,7,4\n") == 4);
  CHECK(metered_kw("a", "time,a,unit\n00:00,1,kWh\n00:30,4,kWh\n") == 8);
  check_refusal([] { metered_kw("a", "time,unit,kw\n00:00,a,1\n00:00,b,1\n00:30,a,4\n"); },
                {"no unit 'b'"});
  check_refusal([] { metered_kw("a", "time,unit,kw\n00:00,a,1\n00:30,a,x\n"); },
                {"m.csv:3", "unit 'a'"});
}

TEST_CASE("the metering of the past may leave out units, and its first or last intervals") {
  CHECK(metered_morning("time,b\n08:00,1\n09:00,2\n10:00,3\n11:00,4\n12:00,5\n") == "[][1234]");
  CHECK(metered_morning(
            "time,a,b\n2027-01-15 09:00,1,\n2027-01-15 10:00,2,5\n2027-01-15 11:00,,6\n") ==
        "[-12-][--56]");
  CHECK(metered_morning("time,a\n10:00,1\n10:30,3\n11:00,5\n") == "[--2-][]");
  CHECK(metered_morning("time,a\n09:00,1\n10:00,3\n11:00,7\n", {.cumulative = true}) == "[-24-][]");
  CHECK(metered_morning("a\n1\n2\n3\n4\n") == "[1234][]");
  CHECK(metered_morning("time,unit,kw\n10:00,a,1\n11:00,b,3\n11:00,a,2\n") == "[--12][---3]");
  CHECK(metered_morning("unit,09:00,10:00\na,1,2\nb,,3\n") == "[-12-][--3-]");
  CHECK(metered_morning("unit,2,3\na,1,2\n") == "[--12][]");
  CHECK(metered_morning("unit,08:00,09:00,10:00,11:00,12:00,13:00\nb,1,2,3,,,\n") == "[][123-]");
}

TEST_CASE("metering of the past is refused for a gap, an unknown unit or another time") {
  const auto refused = [](const std::string& text, const std::string& cause) {
    check_refusal([&] { metered_morning(text); }, {"m.csv", cause});
  };
  refused("time,a,b\n08:00,1,1\n09:00,,1\n10:00,3,1\n", "m.csv:3");
  refused("unit,08:00,09:00,10:00\na,1,,3\n", "unit 'a'");
  refused("time,a,c\n08:00,1,1\n09:00,2,1\n", "no unit 'c'");
  refused("time,a\n2027-01-14 08:00,1\n2027-01-14 09:00,2\n", "no metering of the time");
  refused("unit,12:00,13:00\na,1,2\n", "no metering of the time");
  refused("unit,x,y\na,1,2\n", "the past 4");
}

TEST_CASE("a reading that is marked as missing is refused at either end of the past") {
  for (const auto* text :
       {"time,a\n08:00,n/a\n09:00,1\n10:00,2\n", "time,a\n08:00,1\n09:00,2\n10:00,#N/A\n",
        "time,unit,kw\n08:00,a,NaN\n09:00,a,1\n10:00,a,2\n", "unit,08:00,09:00\na,n/a,1\n",
        "unit,08:00,09:00\na,1,-\n"}) {
    CAPTURE(text);
    check_refusal([&] { metered_morning(text); }, {"m.csv:"});
  }
  CHECK(metered_morning("time,a\n10:00,1\n11:00,2\n12:00,n/a\n") == "[--12][]");
}

TEST_CASE("a column that is no power is not read as kW, for a re-plan or a settlement") {
  const auto readings = [](const std::string& header, const std::string& hour) {
    return "time,unit," + header + "\n" + hour + ":00,a,0.2\n" + hour + ":30,a,0.4\n";
  };
  for (const std::string header : {"soc", "SoC (%)", "level [kWh]", "temperature", "energy"}) {
    CAPTURE(header);
    check_refusal([&] { metered_kw("a", readings(header, "00")); }, {"m.csv:1", header});
    check_refusal([&] { metered_morning(readings(header, "08")); }, {"m.csv:1", header});
  }
  check_refusal([] { metered_kw("a", "time,a (soc)\n00:00,1\n00:30,4\n"); }, {"(soc)"});
  check_refusal([] { metered_kw("a", "unit,soc,kw\na,1,4\n"); }, {"soc"});

  const series_keys in_kw{.unit = parse_measure("kW")};
  check_refusal([&] { metered_kw("a", readings("soc", "00"), in_kw); }, {"is a state"});
  CHECK(metered_kw("a", readings("channel one", "00"), in_kw) == 0.4);
  CHECK(metered_kw("a", readings("power", "00")) == 0.4);
  CHECK(metered_kw("a", "time,unit,soc,kw\n00:00,a,0.2,1\n00:30,a,0.1,4\n") == 4);
}

TEST_CASE("a re-plan needs a member's metering only from its joining until its failure") {
  problem task;
  task.intervals = 3;
  task.products = {{"noon", {{0, 1, 2}, {1, 1, 1}}, {3, 3, 3}, {}}};
  task.units = {unbounded("late"), unbounded("failed"), unbounded("dead")};
  plan result;
  result.placements.assign(3, {0, {0, 0, 0}});
  result.revised = revision{2, 0, {{.member_from = 1}, {.failed_from = 2}, {.failed_from = 0}}};
  const auto read = [&](const std::string& text) {
    const scratch_folder folder;
    auto metered_kw =
        read_metering(folder.write("m.csv", text), task, horizon::of_intervals(3, 60, {}), result);
    for (auto& own_kw : metered_kw)
      std::ranges::replace_if(
          own_kw, [](double kw) { return std::isnan(kw); }, -1);
    return metered_kw;
  };
  const std::vector<schedule> expected{{-1, 2, 3}, {4, 5, 0}, {}};
  CHECK(read("time,late,failed\n00:00,1,4\n01:00,2,5\n02:00,3,\n") == expected);
  CHECK(read("unit,00:00,01:00,02:00\nlate,,2,3\nfailed,4,5,\n") == expected);
  check_refusal([&] { read("time,late,failed\n00:00,1,4\n01:00,2,\n02:00,3,\n"); }, {"m.csv:3"});
}

TEST_CASE("metering with a row for each unit is read in pieces once it is long") {
  constexpr std::size_t count = 9'000;
  problem task;
  task.intervals = 2;
  std::string text = "unit,00:00,00:30\n";
  for (std::size_t u = count; u-- > 0;) // The padding makes the file long, and is quick to read.
    text += fmt::format("u{0},{0},{1:1000}\n", u, "-0.5");
  for (std::size_t u = 0; u < count; ++u)
    task.units.push_back(unbounded("u" + std::to_string(u)));
  const auto day = horizon::of_intervals(2, 30, {});
  const scratch_folder folder;
  const auto read = [&](const std::string& more) {
    return read_metered_past(folder.write("m.csv", text + more), task, day, 2, {});
  };
  std::vector<schedule> expected_kw;
  for (std::size_t u = 0; u < count; ++u)
    expected_kw.push_back({static_cast<double>(u), -0.5});
  CHECK(read("") == expected_kw);
  check_refusal([&] { read("u8999,1,1\n"); }, {"m.csv:9002:", "unit 'u8999' is metered twice"});
  text.replace(text.find("-0.5"), 4, "much");
  check_refusal([&] { read(""); }, {"m.csv:2:", "unit 'u8999'", "'much' is not a number"});
  check_refusal([&] { read("guest,1,1\n"); }, {"the scenario has no unit 'guest'"});
}

TEST_CASE("metering beyond the limits of a table is told which layout has none") {
  check_refusal([] { metered_kw("a", "time,a" + std::string(1'000'000, ',')); },
                {"limit of 1000000 columns", "a CSV file with a row for each unit"});
}
