#include "tests/models/tariffs.hpp"

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// The least cost of all feasible schedules that are made of these powers.
double cheapest_by_enumeration(const shared_model& model, const tariff& rates,
                               const schedule& powers_kw) {
  schedule power_kw(rates.intervals());
  double least_eur = HUGE_VAL;
  const auto count = static_cast<std::size_t>(std::pow(powers_kw.size(), power_kw.size()));
  for (std::size_t k = 0; k < count; ++k) {
    for (auto digits = k; double& kw : power_kw) {
      kw = powers_kw[digits % powers_kw.size()];
      digits /= powers_kw.size();
    }
    if (const double eur = total_eur(model, rates, power_kw);
        eur < least_eur && !model->check(power_kw))
      least_eur = eur;
  }
  return least_eur;
}

double whole(random_stream& random, std::size_t least, std::size_t most) {
  return static_cast<double>(least + random.below(most - least + 1));
}

/// Its numbers are whole, so some cheapest schedule has whole loads unless a ramp binds.
shared_model whole_heat_unit(const char* type, double ramp_kw, random_stream& random) {
  schedule demand_kw(7);
  std::ranges::generate(demand_kw, [&] { return whole(random, 1, 3); });
  return make(type,
              {{"min_kw", 2.0},
               {"max_kw", 4.0},
               {"ramp_kw", ramp_kw},
               {"initial_kw", 3 * whole(random, 0, 1)},
               {"min_on_minutes", 60 * whole(random, 0, 3)},
               {"min_off_minutes", 60 * whole(random, 0, 2)},
               {"heat_per_kw", steady(7, 1)},
               {"heat_offset_kw", whole(random, 0, 1)},
               {"heat_demand_kw", numbers(demand_kw)},
               {"store_kwh", 8.0},
               {"final_soc", whole(random, 0, 4) / 8},
               {"loss_per_hour", 0.0},
               {"cost_eur_per_kwh", random.uniform(0, 0.05)},
               {"start_cost_eur", 0.1 * whole(random, 0, 2)}},
              plain_environment(7, 3, 1));
}

shared_model steady_pump(const keys& changes = {}) {
  keys own{{"heat_per_kw", steady(96, 3.5)}, {"heat_demand_kw", steady(96, 4)}, {"final_soc", 0.5}};
  own.insert(own.end(), changes.begin(), changes.end());
  return make("heat_pump", own, plain_environment(96));
}

} // namespace

TEST_CASE("a boiler with a fixed power and losses takes the cheapest of all its patterns") {
  random_stream random{GENERATE(range<std::uint64_t>(0, 40))};
  const auto model = make("boiler",
                          {{"min_on_minutes", 15 * whole(random, 1, 3)},
                           {"min_off_minutes", 15 * whole(random, 0, 3)},
                           {"initial_kw", 4 * whole(random, 0, 1)},
                           {"heat_demand_kw", numbers(random_rows(1, 12, random, 0.5, 3).front())},
                           {"store_kwh", random.uniform(4, 6)},
                           {"final_soc", random.uniform(0, 0.5)},
                           {"loss_per_hour", 0.05},
                           {"start_cost_eur", 0.2 * whole(random, 0, 2)}},
                          plain_environment(12));
  const auto rates = drawn_tariff(12, random);
  CHECK(total_eur(model, rates, followed(model, rates)) ==
        Approx(cheapest_by_enumeration(model, rates, {0, -4})).epsilon(0).margin(1e-6));
}

TEST_CASE("a heat-led unit that modulates takes the cheapest of all its schedules") {
  random_stream random{GENERATE(range<std::uint64_t>(0, 30))};
  const double sign = GENERATE(1, -1);
  const auto model = whole_heat_unit(sign > 0 ? "chp" : "heat_pump", 4, random);
  const auto rates = drawn_tariff(7, random);
  const double least_eur = cheapest_by_enumeration(model, rates, {0, 2 * sign, 3 * sign, 4 * sign});
  CHECK(total_eur(model, rates, followed(model, rates)) ==
        Approx(least_eur).epsilon(0).margin(1e-6));
}

TEST_CASE("a heat pump with a ramp does as well as any schedule of whole loads") {
  random_stream random{GENERATE(range<std::uint64_t>(0, 30))};
  const auto model = whole_heat_unit("heat_pump", 1, random);
  const auto rates = drawn_tariff(7, random);
  CHECK(total_eur(model, rates, followed(model, rates)) <=
        cheapest_by_enumeration(model, rates, {0, -2, -3, -4}) + 1e-6);
}

TEST_CASE("a car with a least power, two stays and any first level takes its cheapest schedule") {
  random_stream random{GENERATE(range<std::uint64_t>(0, 40))};
  const std::vector<stay> stays{{0, 3}, {4, 7, whole(random, 0, 2)}};
  const auto model = make("ev",
                          {{"charge_kw", 3.0},
                           {"min_charge_kw", whole(random, 2, 3)},
                           {"discharge_kw", whole(random, 0, 1)},
                           {"efficiency", 1.0},
                           {"capacity_kwh", 16.0},
                           {"min_soc", 0.25},
                           {"max_soc", 0.75},
                           {"soc", whole(random, 1, 15) / 16},
                           {"final_soc", whole(random, 0, 8) / 16},
                           {"stays", std::make_shared<const std::vector<stay>>(stays)},
                           {"start_cost_eur", 0.1 * whole(random, 0, 2)}},
                          plain_environment(7, 3, 1));
  const auto rates = drawn_tariff(7, random);
  CHECK(total_eur(model, rates, followed(model, rates)) ==
        Approx(cheapest_by_enumeration(model, rates, {0, -2, -3, 1})).epsilon(0).margin(1e-6));
}

TEST_CASE("a full battery that is paid for charging makes room first") {
  const auto model = make(
      "battery", {{"capacity_kwh", 2.0}, {"soc", 1.0}, {"charge_kw", 4.0}, {"efficiency", 0.5}},
      plain_environment(2, 3, 1));
  CHECK_THAT(followed(model, linear_tariff({-0.1, -0.1})), Catch::Approx(schedule{1, -4}));
}

TEST_CASE("a wallbox runs once and early on a night with one cheap rate") {
  const auto model =
      make("ev", {{"energy_kwh", 25.0}, {"min_charge_kw", 4.1}}, plain_environment(96));
  schedule eur_per_kw(96, 0.08);
  std::fill_n(&eur_per_kw[24], 32, 0.05);
  const auto power_kw = followed(model, linear_tariff(eur_per_kw), GENERATE(0, 1e-6));
  // 25 kWh take more than 9 intervals at 11 kW.
  for (std::size_t t = 0; t < 96; ++t)
    CHECK((power_kw[t] < 0) == (t >= 24 && t < 34));
}

TEST_CASE("a heat pump at a flat price starts as seldom as its store allows") {
  // A run at 2.4 kW gains 1.1 kWh an interval and a rest loses 1, so 7.2 kWh allow a cycle of 13.
  const auto model = steady_pump({{"loss_per_hour", 0.0}, {"store_kwh", 7.2}});
  const auto rates = linear_tariff(schedule(96, 0.06));
  const auto power_kw = followed(model, rates, GENERATE(0, 1e-6));
  CHECK(rates.cost_eur(power_kw) == Approx(0.06 * 96 * 4 / 3.5));
  CHECK(model->starts(power_kw) <= 8);
}

TEST_CASE("a start costs money unless the unit was running, also after a past") {
  const auto rates = linear_tariff({0.1, 0.05, 0.2});
  const auto boiler = [](double initial_kw) {
    return make("boiler",
                {{"heat_demand_kw", steady(3, 1)},
                 {"initial_kw", initial_kw},
                 {"store_kwh", 20.0},
                 {"final_soc", 0.525},
                 {"loss_per_hour", 0.0},
                 {"min_kw", 4.0},
                 {"start_cost_eur", 1.0}},
                plain_environment(3, 3, 1));
  };
  CHECK(followed(boiler(0), rates) == schedule{0, -4, 0});
  CHECK(followed(boiler(4), rates) == schedule{-4, 0, 0});
  CHECK(boiler(0)->cost_eur(schedule{-4, 0, -4}) == 2);
  CHECK(boiler(4)->cost_eur(schedule{-4, 0, -4}) == 1);
  const auto rest = boiler(0)->after(schedule{-4}, 0).model;
  CHECK(followed(rest, linear_tariff({-0.05, 0.1})) == schedule{-4, 0});
}

TEST_CASE("a coarse search of a day comes within two percent of the exact one") {
  random_stream random{GENERATE(range<std::uint64_t>(0, 8))};
  const auto model = steady_pump({{"min_on_minutes", GENERATE(15.0, 30.0)}});
  const auto rates = linear_tariff(random_rows(1, 96, random, 0.03, 0.06).front());
  const auto coarse_kw = model->follow({rates, model->natural()}).at(0);
  CHECK_FALSE(model->check(coarse_kw));
  CHECK(rates.cost_eur(coarse_kw) == Approx(rates.cost_eur(followed(model, rates))).epsilon(0.02));
}
