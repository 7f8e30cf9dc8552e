#include "io/series/weather.hpp"
#include "io/time/calendar.hpp"
#include "models/heat/house.hpp"
#include "tests/fleets.hpp"
#include "tests/io/whole_weather.hpp"
#include "tests/paths.hpp"

#include <catch2/catch.hpp>
#include <fmt/format.h>

#include <filesystem>
#include <iostream>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// 1 to 4 kW make twice that in heat, against 2 kW of demand, in hourly steps and without losses.
keys simple_unit(std::size_t intervals, const keys& changes = {}) {
  keys own{{"min_kw", 1.0},        {"max_kw", 4.0},        {"heat_per_kw", steady(intervals, 2)},
           {"store_kwh", 20.0},    {"loss_per_hour", 0.0}, {"heat_demand_kw", steady(intervals, 2)},
           {"min_on_minutes", 0.0}};
  own.insert(own.end(), changes.begin(), changes.end());
  return own;
}

shared_model simple_chp(std::size_t intervals, const keys& changes = {}) {
  return make("chp", simple_unit(intervals, changes), plain_environment(intervals, 3, 1));
}

std::string verdict_on(const shared_model& model, const schedule& power_kw) {
  const auto broken = model->check(power_kw);
  return broken ? broken->rule + " at " + std::to_string(*broken->interval) : "feasible";
}

std::string refusal_of(std::size_t intervals, const keys& changes) {
  try {
    simple_chp(intervals, changes);
    return "accepted";
  } catch (const unit_error& refused) {
    const auto& at = refused.broken.interval;
    return refused.broken.rule + (at ? " at " + std::to_string(*at) : "");
  }
}

double sum_of(const std::vector<double>& values) {
  return std::reduce(values.begin(), values.end());
}

} // namespace

TEST_CASE("each rule of a heat-led unit is named with the interval that breaks it") {
  CHECK(verdict_on(simple_chp(3), {1, 0, 4}) == "feasible");
  CHECK(verdict_on(simple_chp(3), {1, 0.5, 4}) == "min_kw at 1");
  CHECK(verdict_on(simple_chp(3), {1, -1, 4}) == "min_kw at 1");
  CHECK(verdict_on(simple_chp(3), {1, 1, 4.1}) == "max_kw at 2");
  CHECK(verdict_on(simple_chp(3), {1, NAN, 1}) == "min_kw at 1");
  CHECK(verdict_on(simple_chp(3), {4, 4, 0}) == "store_kwh at 1"); // 10 + 6 + 6
  CHECK(verdict_on(simple_chp(3, {{"soc", 0.1}}), {0, 0, 1}) == "store_kwh at 1");
  CHECK(verdict_on(simple_chp(3, {{"final_soc", 0.5}}), {1, 1, 0}) == "final_soc at 2");
}

TEST_CASE("a ramp binds only between two intervals that are both on") {
  CHECK(verdict_on(simple_chp(3, {{"ramp_kw", 1.0}}), {1, 2.5, 0}) == "ramp_kw at 1");
  CHECK(verdict_on(simple_chp(3, {{"ramp_kw", 1.0}}), {4, 0, 3}) == "feasible");
  CHECK(verdict_on(simple_chp(3, {{"ramp_kw", 1.0}, {"initial_kw", 1.0}}), {4, 0, 3}) ==
        "ramp_kw at 0");
}

TEST_CASE("a state lasts its minimum time unless the horizon ends first") {
  const auto model =
      simple_chp(4, {{"min_on_minutes", 61.0}, {"min_off_minutes", 120.0}, {"initial_kw", 1.0}});
  CHECK(verdict_on(model, {0, 0, 0, 1}) == "feasible");
  CHECK(verdict_on(model, {0, 1, 1, 1}) == "min_off_minutes at 1");
  CHECK(verdict_on(model, {0, 0, 1, 0}) == "min_on_minutes at 3");
}

TEST_CASE("the store follows its energy balance with offset and losses") {
  // 10 * 0.9 + (2 * 3 + 1 - 2) = 14, then 14 * 0.9 - 2 = 10.6 kWh: 0.53 of the store.
  const auto ending_at = [](double soc) {
    return simple_chp(2, {{"heat_offset_kw", 1.0}, {"loss_per_hour", 0.1}, {"final_soc", soc}});
  };
  CHECK(verdict_on(ending_at(0.53), {3, 0}) == "feasible");
  CHECK(verdict_on(ending_at(0.530001), {3, 0}) == "final_soc at 1");
}

TEST_CASE("heat pumps and boilers consume their load") {
  const auto* type = GENERATE("heat_pump", "boiler");
  const auto model = make(type, simple_unit(2), plain_environment(2, 3, 1));
  CHECK(verdict_on(model, {-1, 0}) == "feasible");
  CHECK(verdict_on(model, {1, 0}) == "min_kw at 0");
}

TEST_CASE("a unit whose only schedule lies exactly at its limit is given that schedule") {
  const double size = GENERATE(1e-6, 1e-3, 1.0, 1e6);
  const auto model = simple_chp(24, {{"min_kw", 0.1 * size},
                                     {"max_kw", 0.3 * size},
                                     {"store_kwh", 0.7 * size},
                                     {"final_soc", 0.5},
                                     {"heat_demand_kw", steady(24, 0.6 * size)}});
  for (const double power : model->natural())
    CHECK(power == Approx(0.3 * size).epsilon(1e-7));
  CHECK_FALSE(model->check(model->natural()));
}

TEST_CASE("a unit without a minimum load can run on a trickle") {
  const auto model =
      simple_chp(2, {{"min_kw", 0.0}, {"store_kwh", 0.0}, {"heat_demand_kw", steady(2, 0.002)}});
  CHECK_THAT(model->natural(), Catch::Approx(schedule{0.001, 0.001}));
}

TEST_CASE("a unit that must ramp up as fast as it may is not refused") {
  const auto model = simple_chp(
      4, {{"store_kwh", 0.0}, {"ramp_kw", 1.0}, {"heat_demand_kw", numbers({2, 4, 6, 8})}});
  CHECK_THAT(model->natural(), Catch::Approx(schedule{1, 2, 3, 4}));
}

TEST_CASE("a unit without a feasible schedule is refused by rule and interval") {
  CHECK(refusal_of(9, {{"heat_demand_kw", steady(9, 11)}}) == "store_kwh at 3"); // 10 - 4 * 3 < 0
  CHECK(refusal_of(1, {{"final_soc", 0.9}}) == "final_soc at 0");                // 10 + 6 < 18
  CHECK(refusal_of(3, {{"store_kwh", 1.0}, {"min_kw", 4.0}}) == "store_kwh at 0");
  CHECK(
      refusal_of(2, {{"store_kwh", 0.0}, {"ramp_kw", 1.0}, {"heat_demand_kw", numbers({2, 8})}}) ==
      "ramp_kw at 1");
  CHECK(refusal_of(2, {{"min_kw", 5.0}}) == "min_kw");
  CHECK(refusal_of(2, {{"initial_kw", 0.5}}) == "initial_kw");
  CHECK(refusal_of(2, {{"store_litres", 100.0}}) == "store_kwh");
}

TEST_CASE("a store can be given as litres and a range of temperatures") {
  settings given;
  given.set("store_litres", 860.0); // a kWh warms 860 litres by one kelvin
  given.set("store_min_c", 30.0);
  given.set("store_max_c", 60.0);
  make("chp", given, plain_environment(4));
  CHECK(given.get("store_kwh", 0.0) == Approx(30).epsilon(1e-3));
}

TEST_CASE("within_kwh keeps a heat pump that close to the integral of its demand") {
  const auto model =
      make("heat_pump",
           {{"within_kwh", 0.5}, {"heat_per_kw", steady(2, 1)}, {"heat_demand_kw", steady(2, 1)}},
           plain_environment(2));
  CHECK(verdict_on(model, {-3, -1}) == "feasible"); // 0.5 kWh ahead
  CHECK(verdict_on(model, {-3, -1.01}) == "store_kwh at 1");
  CHECK(verdict_on(model, {0, 0}) == "feasible"); // 0.5 kWh behind
  CHECK(verdict_on(model, {-0.1, -3.01}) == "max_kw at 1");
}

TEST_CASE("a heat pump makes more heat of a kW on a milder day") {
  const auto cop_at = [](double temperature_c) {
    settings given;
    make("heat_pump", given, plain_environment(4, temperature_c));
    return given.get<series>("heat_per_kw", nullptr)->front();
  };
  CHECK(cop_at(2) == Approx(4.32).margin(0.02)); // hplib's medians at A2/W35 and A7/W35
  CHECK(cop_at(7) == Approx(5.09).margin(0.02));
  CHECK(cop_at(-10) < cop_at(2));
}

TEST_CASE("a day's hot water adds up to its 160 litres at any step") {
  const double step_hours = GENERATE(1.0 / 12, 0.25, 1.0);
  const auto at =
      plain_environment(static_cast<std::size_t>(std::lround(48 / step_hours)), 3, step_hours);
  const auto heat_kw = heat::hot_water_kw(at, random_stream{1});
  CHECK(sum_of(heat_kw) * step_hours == Approx(2 * 160 * 35 / 860.0).epsilon(0.01));
  CHECK(heat_kw != heat::hot_water_kw(at, random_stream{2}));
}

TEST_CASE("the model's search empties the store hours before a long block") {
  // Four hours at 4 kW leave 24 kWh beyond the demand, so the store must hold at most 1 before.
  const auto model = simple_chp(
      16,
      {{"store_kwh", 25.0}, {"soc", 0.76}, {"min_on_minutes", 180.0}, {"min_off_minutes", 120.0}});
  const auto over = span_of(12, 16);
  const schedule wanted(4, 4);
  const auto power_kw = model->approach({over, wanted}, model->natural(), effort::thorough);
  CHECK_FALSE(model->check(power_kw));
  CHECK(over.length_after(wanted, power_kw) < 1e-9);
}

TEST_CASE("the pattern search finds what enumeration finds for an on-off unit") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 30)))};
  constexpr std::size_t intervals = 12;
  const auto model = simple_chp(
      intervals, {{"min_kw", 2.0}, {"max_kw", 2.0}, {"store_kwh", 8.0}, {"min_on_minutes", 120.0}});
  const auto over = span_of(4, intervals);
  const auto wanted = random_rows(1, over.size(), random, -1, 3).front();
  double best = INFINITY;
  for (unsigned bits = 0; bits < 1U << intervals; ++bits) {
    schedule power_kw(intervals);
    for (std::size_t t = 0; t < intervals; ++t)
      power_kw[t] = 2.0 * (bits >> t & 1U);
    if (!model->check(power_kw))
      best = std::min(best, over.length_after(wanted, power_kw));
  }
  CHECK(over.length_after(wanted, model->approach({over, wanted}, model->natural(),
                                                  effort::thorough)) == Approx(best));
}

TEST_CASE("every default unit is feasible on every day of a test reference year") {
  const auto* name = GENERATE("TRY2010_03_Jahr.dat", "TRY2015_507931060546_Jahr.dat");
  const auto file = std::filesystem::path{paths::published_files} / "weather" / name;
  if (!std::filesystem::exists(file)) {
    std::cout << "SKIPPED: the published weather files are not here\n";
    return;
  }
  const int step_minutes = GENERATE(15, 60);
  const auto a_day = static_cast<std::size_t>(24 * 60 / step_minutes);
  double yearly_kwh = 0;
  for (cctz::civil_month month{2027, 1}; month.year() == 2027; ++month) {
    const auto days = static_cast<std::size_t>(cctz::civil_day{month + 1} - cctz::civil_day{month});
    const auto first = fmt::format("2027-{:02}-01", month.month());
    const auto weather = read_weather(file, horizon::of_days(first, "UTC", days, step_minutes, {}));
    for (std::size_t day = 0; day < days; ++day) {
      const auto cut = [&](const std::vector<double>& all) {
        const auto part = std::span{all}.subspan(day * a_day, a_day);
        return std::vector(part.begin(), part.end());
      };
      const environment at{weather.step_hours, cut(weather.clock_hours), cut(weather.temperature_c),
                           cut(weather.radiation_w_m2)};
      INFO(first << " + " << day);
      for (const auto& type : unit_types())
        if (type.name != "table") {
          settings given;
          const auto model = make(type.name, given, at, day);
          REQUIRE_FALSE(model->check(model->natural()));
          if (type.name == "chp")
            yearly_kwh += sum_of(*given.get<series>("heat_demand_kw", nullptr)) * at.step_hours;
        }
      REQUIRE_NOTHROW(make("heat_pump", {{"within_kwh", 0.5}}, at));
    }
  }
  CHECK(yearly_kwh == Approx(17'000).epsilon(0.1));
}
