#include "tests/devices.hpp"
#include "tests/models/units.hpp"

#include <catch2/catch.hpp>

#include <array>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// 10 kWh without losses, half full, with 4 kW either way for hours.
shared_model home_store(std::size_t hours, const keys& changes) {
  keys own{{"charge_kw", 4.0},
           {"discharge_kw", 4.0},
           {"capacity_kwh", 10.0},
           {"efficiency", 1.0},
           {"final_soc", 0.0}};
  own.insert(own.end(), changes.begin(), changes.end());
  return make("ev", own, plain_environment(hours, 3, 1));
}

double any_size(random_stream& random) {
  return std::array{1e-3, 1.0, 1e3}[random.below(3)];
}

schedule sample_of(const shared_model& model, std::size_t k) {
  auto power_kw = model->natural();
  model->samples(random_stream{})(k, power_kw);
  return power_kw;
}

} // namespace

TEST_CASE("a store stays between min_soc and max_soc") {
  const auto model = home_store(2, {{"min_soc", 0.2}, {"max_soc", 0.8}});
  CHECK(broken_rule(model, {3, -4}) == "none");
  CHECK(broken_rule(model, {3.01, -4}) == "min_soc");
  CHECK(broken_rule(model, {-3.01, 4}) == "max_soc");
  CHECK_THROWS_WITH(home_store(2, {{"min_soc", 0.9}, {"max_soc", 0.8}}),
                    Catch::Contains("at most max_soc"));
  CHECK_THROWS_WITH(home_store(2, {{"final_soc", 0.9}, {"max_soc", 0.8}}),
                    Catch::Contains("up to max_soc reaches 8 kWh"));
}

TEST_CASE("a store that starts outside its limits only moves towards them") {
  const auto low = home_store(3, {{"soc", 0.1}, {"min_soc", 0.3}});
  CHECK(low->natural() == schedule(3, 0));
  CHECK(broken_rule(low, {0.1, 0, 0}) == "min_soc");
  CHECK(broken_rule(low, {-1, 0.5, 0}) == "min_soc");
  CHECK(broken_rule(low, {-3, 1, 0}) == "none");
  CHECK(broken_rule(low, {-3, 1, 0.1}) == "min_soc");
  // To give 1 kW, it first has to get 1 kWh above its reserve.
  CHECK_THAT(approach(low, span_of(1, 2), {1}), Catch::Approx(schedule{-3, 1, 0}).margin(1e-6));
  const auto high = home_store(2, {{"soc", 0.9}, {"max_soc", 0.7}});
  CHECK(broken_rule(high, {1, -0.5}) == "max_soc");
  CHECK(broken_rule(high, {3, -1}) == "none");
}

TEST_CASE("a car with a least power plans ahead, so that its last interval is not too small") {
  const auto session = [](double kwh) {
    return make("ev", {{"charge_kw", 5.0}, {"min_charge_kw", 4.0}, {"energy_kwh", kwh}},
                plain_environment(3, 3, 1));
  };
  CHECK_THAT(session(8.5)->natural(), Catch::Approx(schedule{-4.5, -4, 0}));
  CHECK(broken_rule(session(8.5), {-5, -3.5, 0}) == "min_charge_kw");
  CHECK_THROWS_WITH(session(3), Catch::Contains("with min_charge_kw it can draw 0 kWh"));
  CHECK_THROWS_WITH(session(6), Catch::Contains("with min_charge_kw it can draw 5 kWh"));
}

TEST_CASE("a car has what each trip uses, and no power while it is away") {
  const auto car = home_store(4, {{"min_soc", 0.1}, {"stays", stays_of({{0, 1}, {3, 4, 6}})}});
  CHECK_THAT(car->natural(), Catch::Approx(schedule{-2, 0, 0, 0}));
  CHECK(broken_rule(car, {-1.9, 0, 0, -4}) == "used_kwh");
  CHECK(broken_rule(car, {-2, -1, 0, 0}) == "stays");
  CHECK(car->store(schedule{-3, 0, 0, 1})->level_kwh == schedule{5, 8, 8, 8, 1});
}

TEST_CASE("a store's rules, its refusal and its bound agree with trying every schedule") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 200)))};
  constexpr std::size_t hours = 4;
  const drawn_device car(random, hours, 1, 1);
  const auto prices = random_rows(1, hours, random, -1, 1).front();
  const auto over = span_of(0, hours);
  std::size_t allowed = 0;
  std::size_t disputed = 0;
  double most = -HUGE_VAL;
  schedule power_kw(hours);
  for (std::size_t code = 0; code < 1296; ++code) { // Each hour from -3 to 2 kW.
    for (std::size_t t = 0, rest = code; t < hours; ++t, rest /= 6)
      power_kw[t] = static_cast<double>(rest % 6) - 3;
    const bool passes = !car.model->check(power_kw);
    allowed += car.allows(power_kw) ? 1 : 0;
    disputed += passes != car.allows(power_kw) ? 1 : 0;
    most = passes ? std::max(most, over.earned(prices, power_kw)) : most;
  }
  CHECK(car.given.shortfalls().empty() == (allowed > 0));
  CHECK((disputed == 0 || allowed == 0));
  const double bound =
      car.model->most_profit(over.spread(prices, car.model->natural().size()), 0, effort::thorough);
  CHECK(bound >= most - 1e-9);
  if (car.model->traits().response == price_response::convex)
    CHECK(bound == Approx(most).margin(1e-9));
}

TEST_CASE("every schedule that a store's model gives keeps its rules, and the bound") {
  const auto seed = static_cast<std::uint64_t>(GENERATE(range(0, 1000)));
  CAPTURE(seed);
  random_stream random{seed};
  constexpr std::size_t hours = 16;
  const double size = any_size(random);
  const drawn_device car(random, hours, size);
  const auto& model = *car.model;
  auto over = span_of(random.below(6), 7 + random.below(10),
                      random.chance(0.5) ? metric::manhattan : metric::euclidean);
  over.weights = random_rows(1, over.size(), random, 0.1, 2).front();
  const auto prices = random_rows(1, hours, random, -1, 1).front();
  const double most = model.most_profit(prices, 1, effort::thorough) + 1e-7 * size;
  const auto require_feasible = [&](const char* path, const schedule& power_kw) {
    CAPTURE(path, power_kw, broken_rule(car.model, power_kw));
    REQUIRE(car.is_feasible(power_kw));
    REQUIRE(span_of(0, hours).earned(prices, power_kw) - model.cost_eur(power_kw) <= most);
  };
  require_feasible("natural", model.natural());
  tariff rates;
  for (const double price : prices) {
    rates.open(-HUGE_VAL, HUGE_VAL, -price);
    rates.add({size * random.uniform(-3, 2), 0.2});
  }
  for (const auto& power_kw : model.follow({rates, model.natural()}))
    require_feasible("tariff", power_kw);

  for (std::size_t k = 0; k < 6; ++k) {
    const auto sample = sample_of(car.model, k);
    require_feasible("sample", sample);
    const auto wanted = random_rows(1, over.size(), random, -3 * size, 3 * size).front();
    const auto level = k % 2 == 0 ? effort::frugal : effort::thorough;
    const auto near = model.approach({over, wanted, k % 3 == 2 ? 2.0 : 0}, sample, level);
    require_feasible("decode", near);
    if (k % 3 != 2 && level != effort::frugal)
      CHECK(over.length_after(wanted, near) <= over.length_after(wanted, sample) + 1e-7 * size);

    const auto signal = random_rows(1, over.size(), random, -2, 2).front();
    const price_question asked{.over = over,
                               .signal = signal,
                               .centre_kw = sample,
                               .is_frugal = k % 2 == 0 && k < 4,
                               .cost_scale = k < 4 ? 0 : 10.0,
                               .side_seed = k < 2 ? 0 : random.bits(),
                               .fixes_sides = k / 2 == 1};
    auto sums = price_sums::zeros(over.size());
    double hint = 0;
    schedule answer;
    model.answer_prices(asked, hint, sums, &answer);
    require_feasible("prices", answer);
  }
}

TEST_CASE("a store carries on from the past") {
  const auto [rest, waived] = home_store(3, {})->after(schedule{2}, 0);
  CHECK_FALSE(waived);
  CHECK(broken_rule(rest, {3, 0}) == "none");
  CHECK(broken_rule(rest, {3, 0.01}) == "capacity_kwh");
  // One that was added after the first hour is still half full.
  CHECK(broken_rule(home_store(3, {})->after(schedule{2}, 1).model, {4, 1}) == "none");
}

TEST_CASE("a store that metering has left outside its limits moves no further out") {
  const auto [rest, waived] = home_store(3, {{"min_soc", 0.3}})->after(schedule{4}, 0);
  CHECK_FALSE(waived);
  CHECK(rest->natural() == schedule{0, 0});
  CHECK(broken_rule(rest, {0.1, 0}) == "min_soc");
  CHECK(broken_rule(rest, {-3, 1}) == "none");
}

TEST_CASE("a car whose past has put its energy out of reach gets as near as it can") {
  const auto car =
      make("ev", {{"charge_kw", 4.0}, {"energy_kwh", 10.0}, {"arrive", 1.0}, {"depart", 4.0}},
           plain_environment(5, 3, 1));
  const auto late = car->after(schedule{-1, 0, -2}, 0); // It was not there for the 1 kWh.
  CHECK(late.model->natural() == schedule{-4, 0});
  CHECK(broken_rule(late.model, {-3.9, 0}) == "energy_kwh");
  CHECK(late.waived.value().interval == 3);
  CHECK(late.waived.value().cause == "it lacks 4 kWh");

  const auto gone = car->after(schedule{0, -4, -4, 0}, 0);
  CHECK(gone.model->natural() == schedule{0});
  CHECK(broken_rule(gone.model, {-1}) == "depart");
  CHECK(gone.waived.value().cause == "it lacks 2 kWh");
  CHECK_FALSE(car->after(schedule{0, -4, -4, -2}, 0).waived);
  CHECK(car->after(schedule{0, -6, -6}, 0).waived.value().cause == "it has drawn 2 kWh too much");
}

TEST_CASE("a store's past and any rest make a feasible schedule, and any past has a rest") {
  const auto seed = static_cast<std::uint64_t>(GENERATE(range(0, 1000)));
  CAPTURE(seed);
  random_stream random{seed};
  constexpr std::size_t hours = 12;
  const double size = any_size(random);
  const drawn_device car(random, hours, size);
  auto whole = sample_of(car.model, 0);
  const auto now = random.below(hours);
  const auto cut = whole.begin() + static_cast<std::ptrdiff_t>(now);
  const auto [rest, waived] = car.model->after({whole.begin(), cut}, 0);
  CHECK_FALSE(waived);
  CHECK_FALSE(rest->check({cut, whole.end()}));
  const auto over = span_of(0, hours - now);
  const auto wanted = random_rows(1, over.size(), random, -3 * size, 3 * size).front();
  for (const auto& power_kw : {rest->natural(), sample_of(rest, 1), approach(rest, over, wanted)}) {
    std::ranges::copy(power_kw, cut);
    CHECK(car.is_feasible(whole));
  }

  const auto metered = random_rows(1, now, random, -4 * size, 4 * size).front();
  const auto after = car.model->after(metered, random.below(now + 1)).model;
  for (const auto& power_kw :
       {after->natural(), sample_of(after, 1), approach(after, over, wanted)})
    CHECK(broken_rule(after, power_kw) == "none");
}
