#include "settlement/metering.hpp"
#include "tests/io/refusal.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

namespace {

/// What a single unit with this name delivers in the second of two half hours.
double metered_kw(const std::string& name, const std::string& text, const series_keys& keys = {}) {
  problem task;
  task.intervals = 2;
  task.products = {{"noon", {{1}, {1}}, {3}, {}}};
  task.units = {{name, "table", nullptr, {0}}};
  plan result;
  result.placements = {{0, {3, 3}}};
  result.deliveries = {{.members = {0}, .supplied_kw = {3}}};
  const scratch_folder folder;
  return read_metering(folder.write("m.csv", text), task, horizon::of_intervals(2, 30, {}), result,
                       keys)[0][0];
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
