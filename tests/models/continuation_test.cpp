#include "models/stepped.hpp"
#include "tests/fleets.hpp"
#include "tests/models/units.hpp"

#include <catch2/catch.hpp>

#include <array>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// Holds 0 to 6 kWh, starts with 3, and takes or gives 2 an interval. Later power costs more.
class small_tank final : public cohort::step_model {
public:
  explicit small_tank(std::size_t full_after = 1000) : full_after_(full_after) {}

  state initial() const override { return {3}; }
  range limits(std::size_t /*interval*/, const state& /*before*/) const override { return {-2, 2}; }

  bool step(std::size_t interval, double power_kw, state& now) const override {
    now[0] -= power_kw;
    return now[0] >= (interval == full_after_ ? 5 : 0) && now[0] <= 6;
  }

  double cost_eur(std::span<const double> power_kw) const override {
    double cost = 0;
    for (std::size_t t = 0; t < power_kw.size(); ++t)
      cost += static_cast<double>(t) * std::abs(power_kw[t]);
    return cost;
  }

private:
  std::size_t full_after_;
};

constexpr std::size_t carried_intervals = 24;

shared_model drawn_unit(std::size_t kind, random_stream& random) {
  const auto at = plain_environment(carried_intervals);
  const auto drawn = [&](double least, double most) {
    return numbers(random_rows(1, carried_intervals, random, least, most).front());
  };
  const double cost = random.uniform(0, 0.4);
  if (kind < 3)
    return make(std::array{"chp", "heat_pump", "boiler"}[kind],
                {{"min_kw", std::array{0.0, 1.5, 4.0}[random.below(3)]},
                 {"max_kw", 4.0},
                 {"ramp_kw", random.uniform(0.3, 4)},
                 {"min_on_minutes", random.uniform(0, 75)},
                 {"min_off_minutes", random.uniform(0, 60)},
                 {"heat_per_kw", drawn(2, 3)},
                 {"heat_offset_kw", random.uniform(0, 1)},
                 {"heat_demand_kw", drawn(0, 7)},
                 {"store_kwh", random.uniform(12, 20)},
                 {"soc", random.uniform(0.3, 0.7)},
                 {"final_soc", random.uniform(0, 0.6)},
                 {"loss_per_hour", random.uniform(0, 0.05)},
                 {"cost_eur_per_kwh", cost}},
                at);
  if (kind < 5)
    return make(kind == 3 ? "pv" : "wind",
                {{"available_kw", drawn(0, 5)},
                 {"curtailable", random.chance(0.7)},
                 {"cost_eur_per_kwh", cost}},
                at);
  if (kind == 5)
    return make("shiftable",
                {{"profile_kw", numbers({random.chance(0.5) ? 0.0 : -1.0, -2, 0, -2})},
                 {"earliest", static_cast<double>(random.below(8))},
                 {"latest", static_cast<double>(8 + random.below(16))}},
                at);
  if (kind == 7)
    return make_stepped("tank", std::make_shared<small_tank>(), carried_intervals);
  auto rows = random_rows(12, carried_intervals, random);
  for (std::size_t k = 1; k < rows.size(); ++k)
    std::copy_n(rows[k - 1].begin(), random.below(carried_intervals), rows[k].begin());
  return table(rows, random_rows(1, rows.size(), random).front());
}

/// What a model's sampler, searches and price answers give. None earns more than its bounds.
std::vector<schedule> offers_of(const unit_model& model, random_stream& random) {
  const auto intervals = model.natural().size();
  std::vector<schedule> offers{model.natural()};
  const auto draw = model.samples(random.fork(intervals));
  for (std::size_t k = 0; k < std::min<std::size_t>(3, model.listed().value_or(3)); ++k)
    draw(k, offers.emplace_back(intervals));

  const auto over = span_of(0, intervals);
  const auto prices = random_rows(1, intervals, random, -1, 1).front();
  auto wanted_kw = prices;
  tariff rates;
  for (double& power_kw : wanted_kw) {
    rates.open(-100, 100, -power_kw);
    power_kw *= 20;
  }
  offers.push_back(model.approach({over, wanted_kw}, offers.back(), effort::thorough));
  for (auto& power_kw : model.follow({rates, model.natural()}))
    offers.push_back(std::move(power_kw));
  if (model.traits().response != price_response::none) {
    auto sums = price_sums::zeros(intervals);
    double hint = 0;
    schedule answer_kw;
    model.answer_prices({over, prices, offers.back(), false, 1}, hint, sums, &answer_kw);
    offers.push_back(answer_kw);
  }
  const double most =
      model.most_profit(over.spread(prices, model.natural().size()), 0, effort::thorough);
  const double most_profit = model.most_profit(prices, 1, effort::thorough);
  for (const auto& power_kw : offers) {
    REQUIRE_FALSE(model.check(power_kw));
    REQUIRE(over.earned(prices, power_kw) <= most + 1e-6);
    REQUIRE(over.earned(prices, power_kw) - model.cost_eur(power_kw) <= most_profit + 1e-6);
  }
  return offers;
}

/// In hourly steps, 2 to 4 kW make as much heat, against 1 kW of demand. It holds 5 of 10 kWh.
shared_model hourly_chp(const keys& changes = {}) {
  keys own{{"min_kw", 2.0},        {"max_kw", 4.0},        {"heat_per_kw", steady(6, 1)},
           {"store_kwh", 10.0},    {"loss_per_hour", 0.0}, {"heat_demand_kw", steady(6, 1)},
           {"min_on_minutes", 0.0}};
  own.insert(own.end(), changes.begin(), changes.end());
  return make("chp", own, plain_environment(6, 3, 1));
}

continuation after_past(const shared_model& model, const schedule& past_kw,
                        std::size_t present_from = 0) {
  return model->after(past_kw, present_from);
}

std::string waiver_of(const continuation& rest) {
  if (!rest.waived)
    return "none";
  return rest.waived->rule +
         (rest.waived->interval ? " at " + std::to_string(*rest.waived->interval) : "");
}

double first_level_kwh(const continuation& rest) {
  return rest.model->store(rest.model->natural()).value().level_kwh.front();
}

} // namespace

TEST_CASE("a feasible schedule can be cut anywhere, and joined to any feasible rest") {
  const auto seed = GENERATE(range<std::uint64_t>(0, 64));
  random_stream random{seed};
  const auto model = drawn_unit(seed % 8, random);
  for (const auto& whole_kw : offers_of(*model, random))
    for (std::size_t now = 0; now < carried_intervals; ++now) {
      CAPTURE(seed, now, whole_kw);
      const auto [rest, waived] = model->after(std::span{whole_kw}.first(now), 0);
      REQUIRE(rest);
      REQUIRE_FALSE(waived);
      const auto rest_kw = std::span{whole_kw}.subspan(now);
      REQUIRE_FALSE(rest->check(rest_kw));
      const double past_eur = model->cost_eur(whole_kw) - rest->cost_eur(rest_kw);
      auto joined_kw = whole_kw;
      for (const auto& other_kw : offers_of(*rest, random)) {
        std::ranges::copy(other_kw, &joined_kw[now]);
        REQUIRE_FALSE(model->check(joined_kw));
        REQUIRE(model->cost_eur(joined_kw) ==
                Approx(past_eur + rest->cost_eur(other_kw)).margin(1e-9));
      }
    }
}

TEST_CASE("after any metering a unit has feasible schedules and valid bounds") {
  const auto seed = GENERATE(range<std::uint64_t>(0, 64));
  random_stream random{seed};
  const auto model = drawn_unit(seed % 8, random);
  for (const auto& planned_kw : offers_of(*model, random))
    for (std::size_t now = 1; now < carried_intervals; now += 1 + random.below(3)) {
      schedule past_kw(planned_kw.begin(), planned_kw.begin() + static_cast<std::ptrdiff_t>(now));
      const double noise_kw = std::array{0.01, 1.0, 10.0}[random.below(3)];
      for (double& power_kw : past_kw)
        power_kw += random.uniform(-noise_kw, noise_kw);
      CAPTURE(seed, past_kw);
      const auto rest = after_past(model, past_kw, random.chance(0.2) ? random.below(now + 1) : 0);
      REQUIRE(rest.model);
      REQUIRE(offers_of(*rest.model, random).front().size() == carried_intervals - now);
    }
}

TEST_CASE("a heat unit's ramp and minimum times carry on") {
  const auto chp =
      hourly_chp({{"ramp_kw", 0.5}, {"min_on_minutes", 180.0}, {"min_off_minutes", 120.0}});
  const auto running = after_past(chp, {0, 0, 2}).model;
  CHECK(broken_rule(running, {2.5, 2, 0}) == "none");
  CHECK(broken_rule(running, {3, 3, 0}) == "ramp_kw");
  CHECK(broken_rule(running, {2, 0, 0}) == "min_on_minutes");
  CHECK(running->most_profit(schedule{-1, -1, -1}, 0, effort::thorough) == Approx(-4));

  const auto cut_short = after_past(chp, {0, 2, 0});
  CHECK(waiver_of(cut_short) == "none");
  CHECK(broken_rule(cut_short.model, {2, 2, 2}) == "min_off_minutes");
}

TEST_CASE("a heat unit goes on from the state nearest to its metering") {
  const auto chp = hourly_chp({{"min_on_minutes", 120.0}});
  const auto standby = after_past(chp, {0.01, -0.01});
  CHECK(first_level_kwh(standby) == 3);
  CHECK(broken_rule(standby.model, {0, 0, 2, 2}) == "none");

  const auto just_started = after_past(chp, {0, 1.5});
  CHECK(first_level_kwh(just_started) == 4.5);
  CHECK(broken_rule(just_started.model, {0, 0, 0, 0}) == "min_on_minutes");

  CHECK(first_level_kwh(after_past(chp, {4, 4, 4, 0})) == 9); // It was full, at 10.
  CHECK(first_level_kwh(after_past(chp, {4, 4, 0}, 2)) == 4);
}

TEST_CASE("a heat unit comes as near as it can to a rule that is out of reach") {
  const auto late = after_past(hourly_chp({{"final_soc", 0.9}}), {0, 0, 0, 0});
  CHECK(waiver_of(late) == "final_soc at 5");
  CHECK(late.model->natural() == schedule{4, 4}); // 1 + 3 + 3 kWh
  CHECK(broken_rule(late.model, {4, 3.9}) == "final_soc");

  // It holds 8 kWh, and has to add 1 in each of three more hours.
  const auto full = after_past(hourly_chp({{"min_on_minutes", 240.0}}), {4});
  CHECK(waiver_of(full) == "store_kwh at 3");
  CHECK_THAT(full.waived->cause, Catch::Contains("1 kWh too much"));
  CHECK(broken_rule(full.model, {2, 2, 2, 0, 0}) == "none");
  CHECK(broken_rule(full.model, {2, 2.1, 2, 0, 0}) == "store_kwh");

  const auto stuck = after_past(hourly_chp({{"store_kwh", 2.0},
                                            {"soc", 1.0},
                                            {"min_on_minutes", 60.0},
                                            {"min_off_minutes", 120.0},
                                            {"heat_demand_kw", numbers({1, 1, 1, 3, 1, 1})}}),
                                {0, 2, 0});
  CHECK(waiver_of(stuck) == "min_off_minutes at 3");
}

TEST_CASE("an appliance finishes the run that it has begun, or starts as soon as it can") {
  const auto washer =
      make("shiftable", {{"profile_kw", numbers({-2, -1})}, {"earliest", 1.0}, {"latest", 2.0}},
           plain_environment(6));
  const auto expect = [&](const schedule& past_kw, const schedule& rest_kw,
                          const std::string& waiver) {
    CAPTURE(past_kw);
    const auto rest = after_past(washer, past_kw);
    CHECK(rest.model->listed() == 1);
    CHECK(rest.model->natural() == rest_kw);
    CHECK(waiver_of(rest) == waiver);
  };
  expect({-0.01, -1.8}, {-1, 0, 0, 0}, "none");
  expect({-0.01, -0.01}, {-2, -1, 0, 0}, "none");
  expect({0, -2.1, -0.9, 0}, {0, 0}, "none");
  expect({-2}, {-1, 0, 0, 0, 0}, "earliest at 0");
  expect({0, 0, 0, -2}, {-1, 0}, "latest at 3");
  expect({0, 0, 0}, {-2, -1, 0}, "latest at 3");
  expect({0, 0, 0, 0, 0}, {-2}, "latest at 5");
  CHECK(after_past(washer, {-0.01}).model->listed() == 2);
  CHECK(after_past(washer, {0, -2}, 2).model->natural() == schedule{-2, -1, 0, 0});
}

TEST_CASE("the table rows with the nearest beginning go on, at their own costs") {
  const auto model = table({{1, 2, 3}, {5, 5, 5}, {1, 2, 4}}, {7, 1, 6});
  const auto rest = after_past(model, {1.2, 2});
  CHECK(waiver_of(rest) == "schedules");
  CHECK(rest.model->listed() == 2);
  CHECK(rest.model->natural() == schedule{4});
  CHECK(rest.model->cost_eur(schedule{3}) == 7);
  CHECK(rest.model->listed_cost_eur(1) == 6);
  CHECK(broken_rule(rest.model, {5}) == "schedules");
  CHECK(after_past(model, {0, 0}, 2).model->listed() == 3);
  CHECK(model->cost_eur(schedule{1.2, 2, 3}) == 7);
}

TEST_CASE("a step model goes on from the nearest power that it accepts") {
  const auto tank = make_stepped("tank", std::make_shared<small_tank>(), 4);
  const auto emptied = after_past(tank, {1.9, 5}).model;
  CHECK(broken_rule(emptied, {0.01, 0}) == "step");
  CHECK(broken_rule(emptied, {-2, 2}) == "none");

  const auto due = make_stepped("tank", std::make_shared<small_tank>(3), 4);
  CHECK(after_past(due, {2, 0}).model->natural() == schedule{-2, -2});
  const auto hopeless = after_past(due, {2, 1});
  CHECK_FALSE(hopeless.model);
  CHECK(waiver_of(hopeless) == "step at 2");
}
