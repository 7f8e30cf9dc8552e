#include "report/summary.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using Catch::Contains;

namespace {

peak_charge charge_over(std::vector<interval_range> periods, double price_eur_kw, double floor_kw) {
  return {price_eur_kw, floor_kw, false,
          std::make_shared<const std::vector<interval_range>>(std::move(periods))};
}

/// It draws 10, 30, 20 and 0 kW for half an hour each.
struct charged_depot {
  charged_depot() {
    task.intervals = 4;
    task.step_hours = 0.5;
    task.connections = {{.name = "depot"}};
    task.units = {{"load", "table", fleets::table({power_kw}), {}, {}, 0}};
  }

  plan assessed() const { return assess(task, {{std::nullopt, power_kw}}, 0); }
  std::string summary(const plan& result) const {
    return plan_summary(task, result, horizon::of_intervals(4, 30, {}));
  }

  schedule power_kw{-10, -30, -20, 0};
  problem task;
};

} // namespace

TEST_CASE_METHOD(charged_depot, "the summary gives each peak, its cost, and that of a kW less") {
  task.connections[0].peak_charges = {charge_over({{0, 2}, {2, 2}}, 12, 15),
                                      charge_over({{2, 1}, {3, 1}}, 3, 25)};
  auto result = assessed();
  CHECK_THAT(summary(result), Contains("A kW less would save 12 EUR of that.\n"));
  result.connections[0].peaks[0].lowering_eur_kw = 12.5;
  CHECK_THAT(
      summary(result),
      Contains(
          "The 60-minute import peak of 'depot' over the whole horizon is 20 kW, and costs 60.00 "
          "EUR beyond the 15 kW "
          "that are paid for. A kW less would save 12 EUR of that, and add at least 12.5 EUR "
          "to the other costs.\n"
          "The import peak of 'depot' during 01:00-02:00 is 20 kW, within the 25 kW that are "
          "paid for. A kW less would save nothing.\n"));
  result.connections[0].peaks[0].lowering_eur_kw = 12;
  CHECK_THAT(summary(result), Contains("paid for. A lower peak would cost more than the 12 EUR/kW "
                                       "that it saves, or cannot be had.\n"));
  result.placements[0].lacking_kwh = 1;
  CHECK_THAT(summary(result), Contains("A kW less would save 12 EUR of that.\n"));
}

TEST_CASE_METHOD(charged_depot, "a peak that cannot be lowered is told with its cause and time") {
  task.connections[0].peak_charges = {charge_over({{0, 1}, {1, 1}, {2, 1}, {3, 1}}, 2, 0)};
  task.connections[0].base_kw = {0, 0, 0, -40};
  const auto day = fleets::plain_environment(4, 3, 0.5);
  task.units[0].model =
      fleets::make("ev", {{"energy_kwh", 30.0}, {"charge_kw", 30.0}, {"depart", 3.0}}, day);
  CHECK_THAT(summary(assessed()), Contains("is 40 kW, and costs 80.00 EUR. It cannot be lowered, "
                                           "as the fixed load alone sets it at 01:30.\n"));
  power_kw[3] = 5;
  task.units[0].model = fleets::make(
      "battery", {{"capacity_kwh", 100.0}, {"charge_kw", 30.0}, {"discharge_kw", 5.0}}, day);
  CHECK_THAT(summary(assessed()),
             Contains("as at 01:30 the units already do all that their power allows.\n"));
  power_kw[3] = 0;
  CHECK_THAT(summary(assessed()), !Contains("cannot be lowered"));
}

TEST_CASE_METHOD(charged_depot, "a peak that a re-plan's past has set is told as such") {
  task.connections[0].peak_charges = {charge_over({{0, 1}, {1, 1}, {2, 1}, {3, 1}}, 2, 0)};
  auto result = assessed();
  result.revised = revision{.from = 2, .units = {{}}};
  CHECK_THAT(summary(result),
             Contains("It cannot be lowered, as it was reached at 00:30, before the re-plan.\n"));
  result.revised = revision{.from = 1, .units = {{}}};
  CHECK_THAT(summary(result), !Contains("cannot be lowered"));
}

TEST_CASE_METHOD(charged_depot, "a charge whose window is outside the horizon does not apply") {
  task.connections[0].peak_charges = {charge_over({}, 25, 60)};
  CHECK_THAT(summary(assessed()),
             Contains("The charge of 25 EUR/kW on the import peak of 'depot' does not apply") &&
                 !Contains("is 0 kW"));
}

TEST_CASE_METHOD(charged_depot, "the table's peak is told from a billed mean") {
  task.connections[0].peak_charges = {charge_over({{0, 2}, {2, 2}}, 12, 15)};
  CHECK_THAT(summary(assessed()), Contains("kept\nThese peaks are the highest single interval."));
  task.connections[0].peak_charges = {charge_over({{1, 1}}, 12, 15)};
  CHECK_THAT(summary(assessed()), !Contains("highest single interval"));
}

TEST_CASE_METHOD(charged_depot, "a product that is missed where no unit is behind says so") {
  task.connections.push_back({.name = "pool"});
  task.products = {
      {.name = "dawn", .over = {{2}, {1}}, .power_kw = {5}, .price_eur_mwh = {}, .at = 1}};
  CHECK_THAT(summary(assessed()), Contains("  No unit is behind 'pool', where it is delivered."));
  task.products[0].at = 0;
  CHECK_THAT(summary(assessed()), Contains("was not met") && !Contains("No unit is behind"));
}

TEST_CASE_METHOD(charged_depot, "the summary leads with the bill and its parts") {
  using Catch::StartsWith;
  task.connections[0].peak_charges = {charge_over({{1, 1}}, 2, 0)};
  CHECK_THAT(summary(assessed()), StartsWith("The bill is 60.00 EUR in peak charges.\n"));
  task.connections[0].import_fee_eur_mwh = {200, 200, 200, 200};
  CHECK_THAT(summary(assessed()), StartsWith("The bill is 66.00 EUR: 6.00 EUR at the meters' "
                                             "tariffs and 60.00 EUR in peak charges.\n"));
  task.market_eur_mwh = {100, 100, 100, 100};
  CHECK_THAT(summary(assessed()),
             StartsWith("The bill is 69.00 EUR: 3.00 EUR for energy at the market, 6.00 EUR in "
                        "fees and 60.00 EUR in peak charges.\n"));
}

TEST_CASE_METHOD(charged_depot, "the peaks of thousands of homes are summed up in a few lines") {
  for (int home = 0; home < 2000; ++home)
    task.connections.push_back({.name = "home-" + std::to_string(home),
                                .base_kw = {0,
                                            home == 700   ? -9.0
                                            : home < 1000 ? -4.0
                                                          : -1.0,
                                            0, 0},
                                .peak_charges = {charge_over({{1, 1}}, 2, 2.5)}});
  const auto text = summary(assessed());
  CHECK_THAT(text,
             Contains("The 2000 peak charges cost 3010.00 EUR in all. 1000 peaks are above") &&
                 Contains("These cost most:\n  The import peak of 'home-700'"));
  CHECK(text.size() < 2500);
}

TEST_CASE_METHOD(charged_depot,
                 "a product at a connection is listed with it and its marginal cost") {
  task.products = {
      {.name = "night",
       .over = {{0, 1}, {1, 1}},
       .power_kw = {-10, -30},
       .price_eur_mwh = {},
       .at = 0},
      {.name = "dawn", .over = {{2}, {1}}, .power_kw = {-20}, .price_eur_mwh = {}, .at = 0}};
  auto result = assessed();
  result.deliveries[0].price_eur_per_kw = {-0.01, -0.03};
  result.deliveries[1].price_eur_per_kw = {NAN};
  CHECK_THAT(summary(result),
             Contains("met at 'depot'\n") && !Contains("(none)") && !Contains("'dawn'") &&
                 Contains("One more kW drawn for 'night' during 00:00-01:00 would have raised the "
                          "cost by about 0.04 EUR, or 40 EUR/MWh, most at 00:30 (60 EUR/MWh).\n"));
}
