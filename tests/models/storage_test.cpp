#include "tests/fleets.hpp"
#include "tests/models/units.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

shared_model battery(std::size_t intervals, const keys& changes = {},
                     std::string_view type = "battery") {
  keys own{{"charge_kw", 5.0},
           {"discharge_kw", 4.0},
           {"capacity_kwh", 10.0},
           {"efficiency", 0.8},
           {"final_soc", 0.0}};
  own.insert(own.end(), changes.begin(), changes.end());
  return make(type, own, plain_environment(intervals, 3, 1));
}

} // namespace

TEST_CASE("a battery loses on the way in and on the way out") {
  CHECK(broken_rule(battery(2), {4, 0}) == "none"); // takes all 5 kWh
  CHECK(broken_rule(battery(2), {4, 0.001}) == "capacity_kwh");
  CHECK(broken_rule(battery(2), {-5, -1.25}) == "none"); // adds 5 kWh
  CHECK(broken_rule(battery(2), {-5, -1.26}) == "capacity_kwh");
  CHECK(broken_rule(battery(2), {-5.1, 0}) == "charge_kw");
  CHECK(broken_rule(battery(2), {-5, 4.1}) == "discharge_kw");
  CHECK(broken_rule(battery(2, {{"final_soc", 0.5}}), {0, 0.1}) == "final_soc");
}

TEST_CASE("a battery rests unless it has to prepare") {
  CHECK(battery(4)->natural() == schedule(4, 0));
  CHECK(approach(battery(4), span_of(2, 3), {2}) == schedule{0, 0, 2, 0});
  // 8 kWh out take 10 from the store, so 6.25 must go in first.
  const auto power_kw = approach(battery(5), span_of(2, 4), {4, 4});
  CHECK(power_kw[0] + power_kw[1] == Approx(-6.25));
  CHECK_THAT(schedule(power_kw.begin() + 2, power_kw.end()), Catch::Approx(schedule{4, 4, 0}));
}

TEST_CASE("a battery that is too small spreads its energy evenly") {
  for (const double power : approach(battery(4), span_of(0, 4), {3, 3, 3, 3}))
    CHECK(power == Approx(1).margin(0.15));
}

TEST_CASE("an EV has power only while it is plugged in, and charges on arrival") {
  const auto car = battery(5, {{"arrive", 1.0}, {"depart", 4.0}, {"final_soc", 1.0}}, "ev");
  CHECK_THAT(car->natural(), Catch::Approx(schedule{0, -5, -1.25, 0, 0}));
  CHECK(broken_rule(car, {-1.25, -5, 0, 0, 0}) == "arrive");
  CHECK(broken_rule(car, {0, -5, 0, 0, -1.25}) == "depart");
  CHECK_THROWS_WITH(battery(5, {{"arrive", 1.0}, {"depart", 2.0}, {"final_soc", 1.0}}, "ev"),
                    Catch::Contains("reaches 9 kWh"));
  CHECK_THROWS_WITH(battery(5, {{"arrive", 3.0}, {"depart", 2.0}}, "ev"),
                    Catch::Contains("after arrive"));
}

TEST_CASE("a unit does not deliver what costs more than it is worth") {
  const auto model = battery(2, {{"cost_eur_per_kwh", 0.5}});
  const auto over = span_of(0, 1, metric::manhattan);
  CHECK(model->cost_eur(schedule{2, -1}) == 1.5);
  CHECK(approach(model, over, {2}, 1.9) == schedule{2, 0});
  CHECK(approach(model, over, {2}, 2.1) == schedule{0, 0});
}

TEST_CASE("the bound on a battery's earnings is what buying low and selling high makes") {
  // 5 kW for an hour at 1 make the store 9 kWh; 4 kW at 3 and 3.2 kW at 2 empty it.
  CHECK(battery(3)->most_profit(schedule{1, 2, 3}, 0, effort::quick) == Approx(-5 + 6.4 + 12));
}
