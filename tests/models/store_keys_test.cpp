// Two efficiencies, a standing loss, limits by the time of day, wear, and a final value.

#include "tests/models/tariffs.hpp"
#include "tests/models/units.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// 10 kWh and 4 kW without any loss, half full, in steps of an hour.
settings plain_store_keys(const keys& changes) {
  settings given;
  for (const auto& [key, value] : keys{{"charge_kw", 4.0},
                                       {"discharge_kw", 4.0},
                                       {"capacity_kwh", 10.0},
                                       {"efficiency", 1.0},
                                       {"final_soc", 0.0}})
    given.set(key, value);
  for (const auto& [key, value] : changes)
    given.set(key, value);
  return given;
}

shared_model store_with(std::size_t hours, const keys& changes, std::string_view type = "battery") {
  auto given = plain_store_keys(changes);
  return make(type, given, plain_environment(hours, 3, 1));
}

/// Up to 2 kW make 3 kWh of heat each, against a demand of 1 kW. It starts with 4 of 10 kWh.
shared_model valued_heat_pump(double final_value_eur_mwh) {
  return make("heat_pump",
              {{"min_kw", 0.0},
               {"max_kw", 2.0},
               {"heat_per_kw", steady(2, 3)},
               {"heat_demand_kw", steady(2, 1)},
               {"store_kwh", 10.0},
               {"soc", 0.4},
               {"loss_per_hour", 0.0},
               {"final_value_eur_mwh", final_value_eur_mwh}},
              plain_environment(2, 3, 1));
}

/// A battery, or a car with a trip, that uses every key.
shared_model store_with_every_key(random_stream& random, std::size_t hours, bool is_car) {
  auto least = random_rows(1, hours, random, 0, 0.3).front();
  auto most = random_rows(1, hours, random, 0.7, 1).front();
  keys own{{"charge_efficiency", random.uniform(0.8, 1)},
           {"discharge_efficiency", random.uniform(0.8, 1)},
           {"loss_per_hour", random.uniform(0, 0.05)},
           {"min_soc", numbers(std::move(least))},
           {"max_soc", numbers(std::move(most))},
           {"final_soc", random.uniform(0, 0.6)},
           {"wear_eur_mwh", random.uniform(0, 40)},
           {"final_value_eur_mwh", random.uniform(0, 150)}};
  if (is_car)
    own.emplace_back("stays", std::make_shared<const std::vector<stay>>(
                                  std::vector<stay>{{1, 3}, {4, hours - 1, 2}}));
  return store_with(hours, own, is_car ? "ev" : "battery");
}

/// Price answers, each around the last, which end at the cheapest schedule.
schedule settled_answer(const shared_model& model, const schedule& eur_per_kw) {
  constexpr double scale = 300;
  const auto over = span_of(0, eur_per_kw.size());
  auto signal = eur_per_kw;
  for (double& price : signal)
    price *= scale;
  auto power_kw = model->natural();
  for (int round = 0; round < 300; ++round) {
    const auto centre_kw = power_kw;
    auto sums = price_sums::zeros(signal.size());
    double hint = 0;
    model->answer_prices({over, signal, centre_kw, false, scale, 1}, hint, sums, &power_kw);
    if (round == 0)
      CHECK(sums.scaled_cost == Approx(scale * model->cost_eur(power_kw)).margin(1e-7));
  }
  return power_kw;
}

} // namespace

TEST_CASE("each of a store's two efficiencies defaults to its efficiency") {
  const auto model = store_with(2, {{"efficiency", 0.5}, {"charge_efficiency", 0.75}});
  CHECK(model->store(schedule{-4, 1})->level_kwh == schedule{5, 8, 6});
  const auto other = store_with(2, {{"efficiency", 0.5}, {"discharge_efficiency", 0.25}});
  CHECK(other->store(schedule{-4, 1})->level_kwh == schedule{5, 7, 3});
}

TEST_CASE("a standing loss takes its share before an interval's flow") {
  const auto model = store_with(2, {{"loss_per_hour", 0.2}});
  CHECK_THAT(model->store(schedule{-1, 0})->level_kwh, Catch::Approx(schedule{5, 5, 4}));
  CHECK(broken_rule(model, {0, 3.2}) == "none");
  CHECK(broken_rule(model, {0, 3.21}) == "capacity_kwh");
}

TEST_CASE("a car loses energy before it arrives, and leaves with its target") {
  const auto car = store_with(
      4, {{"loss_per_hour", 0.2}, {"arrive", 1.0}, {"depart", 3.0}, {"final_soc", 0.6}}, "ev");
  // 5 kWh are 3.2 after two hours, and 6 kWh lose 1.2 in the third.
  CHECK_THAT(car->natural(), Catch::Approx(schedule{0, -2.8, -1.2, 0}));
  CHECK(broken_rule(car, {0, -2.8, -1.1, 0}) == "final_soc");
}

TEST_CASE("a store makes up for its loss at min_soc, unless it starts below") {
  const auto model = store_with(2, {{"loss_per_hour", 0.1}, {"min_soc", 0.5}});
  CHECK_THAT(model->natural(), Catch::Approx(schedule{-0.5, -0.5}));
  CHECK(broken_rule(model, {0, -4}) == "min_soc");
  const auto below = store_with(2, {{"loss_per_hour", 0.1}, {"min_soc", 0.6}});
  CHECK(broken_rule(below, {0, 0}) == "none");
  CHECK(broken_rule(below, {0, 0.1}) == "min_soc");
}

TEST_CASE("series of min_soc and max_soc hold at each interval's end") {
  const auto model =
      store_with(3, {{"min_soc", numbers({0, 1, 0})}, {"max_soc", numbers({1, 1, 0.7})}});
  CHECK_THAT(model->natural(), Catch::Approx(schedule{-1, -4, 3}));
  CHECK(broken_rule(model, {-1, -3.9, 3}) == "min_soc");
  CHECK(broken_rule(model, {-1, -4, 2.9}) == "max_soc");
}

TEST_CASE("a limit out of reach is refused, or the store comes as near as it can") {
  auto given = plain_store_keys({{"soc", 0.0}, {"min_soc", numbers({0.5, 1, 0})}});
  CHECK_THROWS_WITH(make("battery", given, plain_environment(3, 3, 1)),
                    Catch::Contains("no more than 8 kWh, but min_soc asks for 10"));
  given.comes_closest = true;
  CHECK(make("battery", given, plain_environment(3, 3, 1))->natural() == schedule{-4, -4, 0});
  REQUIRE(given.shortfalls().size() == 1);
  CHECK(given.shortfalls().front().lacks_kwh == 2);
  CHECK_THROWS_WITH(store_with(1, {{"max_soc", numbers({0})}}),
                    Catch::Contains("no less than 1 kWh, but max_soc asks for 0"));
}

TEST_CASE("keys of a store that contradict each other are refused") {
  CHECK_THROWS_WITH(store_with(2, {{"min_soc", numbers({0, 0.8})}, {"max_soc", 0.7}}),
                    Catch::Contains("min_soc is 0.8, but must be at most max_soc (0.7)"));
  CHECK_THROWS_WITH(store_with(200, {{"loss_per_hour", 0.9}}), Catch::Contains("a shorter one"));
  CHECK_THROWS_WITH(make("ev", {{"energy_kwh", 5.0}, {"loss_per_hour", 0.1}}, plain_environment(4)),
                    Catch::Contains("loss_per_hour does not go with energy_kwh"));
}

TEST_CASE("wear counts what is discharged, and the final value what is gained") {
  const auto model = store_with(
      2, {{"discharge_efficiency", 0.5}, {"wear_eur_mwh", 30.0}, {"final_value_eur_mwh", 100.0}});
  // It gives 2 kWh, and ends 3 kWh below its start.
  CHECK(model->cost_eur(schedule{-1, 2}) == Approx(0.06 + 0.3));
  CHECK(model->cost_eur(schedule{-1, 0}) == Approx(-0.1));
  CHECK(valued_heat_pump(50)->cost_eur(schedule{-2, 0}) == Approx(-0.05 * (6 - 2)));
}

TEST_CASE("a last level that counts in the cost needs no refill") {
  CHECK(store_with(1, {{"final_value_eur_mwh", 100.0}})->refill(schedule{2}).drawn_kwh == 0);
  CHECK(valued_heat_pump(50)->refill(schedule{0, 0}).drawn_kwh == 0);
  const auto worn = store_with(1, {{"wear_eur_mwh", 30.0}})->refill(schedule{2});
  CHECK(worn.drawn_kwh == 2);
  CHECK(worn.cost_eur == Approx(-0.06));
}

TEST_CASE("a store sells only above its wear and its final value, and buys below that value") {
  const keys costs{{"wear_eur_mwh", 30.0}, {"final_value_eur_mwh", 100.0}};
  const auto model = store_with(3, costs);
  const schedule prices{0.09, 0.12, 0.14};
  const schedule best_kw{-4, 0, 4};
  CHECK_THAT(followed(model, linear_tariff(prices)), Catch::Approx(best_kw).margin(1e-6));
  CHECK_THAT(settled_answer(model, prices), Catch::Approx(best_kw).margin(1e-6));
  CHECK(model->most_profit(prices, 1, effort::quick) == Approx(4 * 0.01 + 4 * 0.01));

  const auto over = span_of(0, 1, metric::manhattan);
  CHECK(approach(store_with(1, costs), over, {2}, 1 / 0.129)[0] == Approx(0).margin(1e-4));
  CHECK(approach(store_with(1, costs), over, {2}, 1 / 0.131)[0] == Approx(2));
}

TEST_CASE("a heat pump fills its store where the heat is worth more than its electricity") {
  const auto model = valued_heat_pump(50); // A kWh of electricity makes heat for 0.15.
  const schedule prices{0.1, 0.2};
  CHECK_THAT(followed(model, linear_tariff(prices)), Catch::Approx(schedule{-2, 0}).margin(1e-6));
  for (const auto level : {effort::quick, effort::thorough})
    CHECK(model->most_profit(prices, 1, level) == Approx(2 * 0.05 - 2 * 0.05).margin(1e-6));
  const auto over = span_of(0, 2, metric::manhattan);
  CHECK(approach(model, over, {0, 0}, 1 / 0.16) == schedule{0, 0});
  CHECK(model->cost_eur(approach(model, over, {0, 0}, 1 / 0.1)) == Approx(-0.05 * 6));
}

TEST_CASE("the price answers, the cheapest schedule and the bound agree on any store") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 20)))};
  constexpr std::size_t hours = 9;
  const auto model = store_with_every_key(random, hours, GENERATE(false, true));
  const auto prices = random_rows(1, hours, random, 0.01, 0.2).front();
  const auto rates = linear_tariff(prices);
  const double least_eur = -model->most_profit(prices, 1, effort::quick);
  CHECK(total_eur(model, rates, followed(model, rates)) == Approx(least_eur).margin(1e-7));
  const auto answered_kw = settled_answer(model, prices);
  CHECK_FALSE(model->check(answered_kw));
  CHECK(total_eur(model, rates, answered_kw) == Approx(least_eur).margin(1e-5));
}

TEST_CASE("any store's samples and decodes are feasible, and so is their rest in a re-plan") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 20)))};
  constexpr std::size_t hours = 9;
  const auto model = store_with_every_key(random, hours, GENERATE(false, true));
  schedule power_kw(hours);
  model->samples(random)(0, power_kw);
  CHECK_FALSE(model->check(model->natural()));
  CHECK_FALSE(model->check(power_kw));
  const auto over = span_of(0, hours);
  CHECK(over.length_after(power_kw, approach(model, over, power_kw)) < 1e-6);
  CHECK_FALSE(model->check(approach(model, over, random_rows(1, hours, random, -5, 5).front(), 3)));

  const auto now = 1 + random.below(hours - 1);
  const auto rest = model->after(std::span{power_kw}.first(now), 0);
  const auto rest_kw = std::span{power_kw}.subspan(now);
  CHECK_FALSE(rest.waived);
  CHECK_FALSE(rest.model->check(rest_kw));
  CHECK(rest.model->store(rest_kw)->level_kwh.back() ==
        Approx(model->store(power_kw)->level_kwh.back()));
}

TEST_CASE("any store's answer at a meter is its plain answer at the prices that it names") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 20)))};
  constexpr std::size_t hours = 9;
  constexpr double scale = 1e4;
  const auto model = store_with_every_key(random, hours, GENERATE(false, true));
  meter_rows meter{hours, 2, random_rows(1, hours, random, -2, 2).front(), schedule(hours, 0.08)};
  meter.prices.resize(2 * hours);
  auto signal = random_rows(1, hours, random, 0.01 * scale, 0.2 * scale).front();
  const auto over = span_of(0, hours);
  const auto answer = [&](const meter_rows* at, std::span<double> meter_prices) {
    auto sums = price_sums::zeros(hours);
    double hint = 0;
    schedule power_kw;
    model->answer_prices({.over = over,
                          .signal = signal,
                          .centre_kw = model->natural(),
                          .cost_scale = scale,
                          .meter = at,
                          .meter_scale = scale,
                          .meter_prices = meter_prices},
                         hint, sums, &power_kw);
    return power_kw;
  };
  schedule named(hours);
  const auto power_kw = answer(&meter, named);
  CHECK_FALSE(model->check(power_kw));
  add_multiple(signal, named.data(), scale);
  CHECK_THAT(answer(nullptr, {}), Catch::Approx(power_kw).margin(1e-6));
}

TEST_CASE("a store makes up for a tiny loss with set points that a device can follow") {
  const auto model = store_with(24, {{"loss_per_hour", 1e-4}, {"min_soc", 0.5}});
  REQUIRE(model->natural().front() == Approx(-0.0005));
  const auto power_kw = model->sweep_up({model->natural(), [](std::size_t) { return leeway{}; }});
  REQUIRE(power_kw.size() == 24);
  CHECK_FALSE(model->check(power_kw));
  CHECK(std::ranges::all_of(power_kw, [](double kw) { return kw == 0 || kw <= -0.01; }));
}
