#include "tests/api/scenarios.hpp"

#include <catch2/catch.hpp>

#include <algorithm>
#include <numeric>
#include <random>

using namespace cohort;

namespace {

scenario village(const char* day, double evening_kw, double noon_kw) {
  auto what =
      scenario{}
          .set("horizon", keys{{"day", day}, {"zone", "Europe/Berlin"}})
          .set("times", "index")
          .add_product(
              {{"name", "noon"}, {"from", "01:00"}, {"to", "14:00"}, {"power_kw", noon_kw}})
          .add_product(
              {{"name", "evening"}, {"from", "16:00"}, {"to", "23:00"}, {"power_kw", evening_kw}});
  what.add_units({{"name", "wallbox"}, {"type", "ev"}, {"min_charge_kw", 4.14}, {"max_soc", 0.9}})
      .add_units({{"name", "reserve"}, {"type", "battery"}, {"min_soc", 0.2}, {"soc", 0.1}});
  for (const auto* type : {"chp", "heat_pump", "battery", "ev", "pv", "shiftable"})
    what.add_units({{"name", type}, {"type", type}, {"count", 8}});
  return what;
}

void replan_every_interval(const char* day) {
  std::mt19937 random{std::seed_seq::result_type{7}}; // NOLINT(cert-msc51-cpp)
  std::uniform_real_distribution<double> wanted_kw(2, 6);
  auto latest = plan(village(day, 4, -4));
  const auto intervals = latest.units().front().power_kw.size();
  std::size_t changes = 0;
  for (std::size_t now = 1; now < intervals; ++now) {
    const auto what = village(day, wanted_kw(random), -wanted_kw(random));
    replan_options since{.from = std::to_string(now)};
    if (now % 30 == 0)
      since.failed = {"battery-" + std::to_string(now / 30)};
    const auto next = replan(what, latest, since);
    const auto before = latest.units();
    for (std::size_t u = 0; const auto& after : next.units())
      REQUIRE(std::ranges::equal(after.power_kw.first(now), before[u++].power_kw.first(now)));
    REQUIRE(check(what, next).broken_rules == 0);
    // A note would say that the joined schedules of some unit have broken a rule.
    REQUIRE(next.notes() == std::vector<std::string>{});
    changes += next.changes().size();
    latest = next;
  }
  CHECK(changes > intervals);
}

} // namespace

TEST_CASE("a day that is re-planned every quarter of an hour keeps its past and every rule",
          "[long]") {
  replan_every_interval("2027-01-15");
}

TEST_CASE("a day of 23 hours can be re-planned in each interval", "[long]") {
  replan_every_interval("2027-03-28");
}

TEST_CASE("a day of 25 hours can be re-planned in each interval", "[long]") {
  replan_every_interval("2027-10-31");
}

TEST_CASE("a re-plan names who has changed, and why") {
  const auto what = scenarios::switches(3, 1);
  const auto first = plan(what);
  const std::string member(first.products()[0].members.at(0));
  const auto next = replan(what, first, {.from = "0", .failed = {member}});
  CHECK(next.value() == 0);
  REQUIRE(next.changes().size() == 2);
  CHECK(next.changes()[0].unit == member);
  CHECK(next.changes()[0].cause == "failed");
  CHECK(next.changes()[1].cause == "stepped_in");
  CHECK_THROWS_AS(replan(what, first, {}), input_error);
}
