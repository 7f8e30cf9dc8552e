#include "io/plan/plan_json.hpp"
#include "report/page.hpp"
#include "report/plan_page.hpp"
#include "report/summary.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include <cmath>

using namespace cohort::core;
using Catch::Contains;

namespace {

/// A load of 10, 20 and 0 kW for an hour each, at 100, 50 and 0 EUR/MWh. So it costs 2 EUR.
struct loaded_street {
  loaded_street() {
    task.intervals = 3;
    task.step_hours = 1;
    task.market_eur_mwh = {100, 50, 0};
    task.connections = {{.name = "idle"}, {.name = "street", .import_kw = {20, 20, 20}}};
    task.units = {{"load", "table", fleets::table({{-10, -20, 0}}), {}, {}, 1}};
  }

  plan assessed() const { return assess(task, {{std::nullopt, {-10, -20, 0}}}, 0); }
  std::string summary(const plan& result) const { return plan_summary(task, result, over); }

  problem task;
  horizon over = horizon::of_intervals(3, 60, {});
};

} // namespace

TEST_CASE_METHOD(loaded_street,
                 "the summary gives the cost, its gap, the saving and a limit's price") {
  task.connections[1].import_fee_eur_mwh = {100, 100, 100};
  auto result = assessed();
  result.reason = stop_reason::gap;
  result.cost_bound_eur = 4.9;
  result.natural_cost_eur = 7.5;
  result.saving_eur = 2;
  result.connections[1].price_eur_per_kw = {0, 0.05, 0};
  CHECK(summary(result) ==
        "The bill is 5.00 EUR: 2.00 EUR for energy at the market and 3.00 EUR in fees.\n"
        "It saves 2.00 EUR against everybody's natural schedule, which costs 7.50 EUR and leaves "
        "its stores worth 0.50 EUR more.\n\n"
        "connection  peak import kW  peak export kW  intervals at a limit\n"
        "street                  20               0                     1  kept\n"
        "idle                     0               0                     0  kept\n\n"
        "The plan was within the stated gap after 0.00 s.\n"
        "No plan that keeps the connections costs less than 4.90 EUR: the gap is 2 % of the "
        "turnover of 5.00 EUR.\n"
        "The import limit of 'street' binds during 01:00-02:00: one more kW then would have saved "
        "about 0.05 EUR.\n");
  result.saving_eur = -1;
  CHECK_THAT(summary(result), Contains("It loses 1.00 EUR against") && Contains("final_soc"));
  result.reason = stop_reason::tolerance;
  CHECK_THAT(summary(result), !Contains("product"));
  result.saving_eur.reset();
  CHECK_THAT(summary(result), Contains("would cost 7.50 EUR") && !Contains("saves"));
}

TEST_CASE_METHOD(loaded_street, "an overload is named with its connection, intervals and kW") {
  task.connections[1].import_kw = {8, 15, 0};
  CHECK_THAT(summary(assessed()),
             Contains("Connection 'street' is overloaded by 7 kWh during 00:00-02:00. At worst it "
                      "is 5 kW over: at 01:00 it imports 20 kW, but import_kw is 15.") &&
                 !Contains("fixed power"));
  auto stopped = assessed();
  CHECK_THAT(summary(stopped),
             !Contains("cut short") && Contains("not proven that no plan has less"));
  stopped.is_overload_least = true;
  CHECK_THAT(summary(stopped), !Contains("not proven"));
  stopped.reason = stop_reason::time_limit;
  CHECK_THAT(summary(stopped), Contains("cut short, so a plan with less overload may exist"));
  task.connections[0] = {.name = "roofs", .export_kw = {0, 0, 0}, .base_kw = {0, 0, 9}};
  CHECK_THAT(summary(assessed()),
             Contains("exports 9 kW, but export_kw is 0.\n  The fixed power behind it is beyond"));
}

TEST_CASE_METHOD(loaded_street,
                 "a connection that is kept only since nobody is behind it is named") {
  CHECK_THAT(summary(assessed()), !Contains("No unit is behind"));
  task.units[0].behind.reset();
  CHECK_THAT(summary(assessed()),
             Contains("No unit is behind 'idle' and 'street', and one is behind no connection"));
}

TEST_CASE_METHOD(loaded_street, "times over midnight need no date within a day's horizon") {
  over = horizon::of_hours("2027-01-15 23:00", "Europe/Berlin", 3, 60, {});
  task.connections[1].import_kw = {8, 15, 0};
  CHECK_THAT(summary(assessed()), Contains("during 23:00-01:00.") && Contains("at 00:00 it"));
}

TEST_CASE_METHOD(loaded_street, "a product that a connection holds back is told so") {
  task.products = {{"night", {{1}, {1}}, {-30}, {}}};
  task.units[0].products = {0};
  auto result = assess(task, {{0, {-10, -20, 0}}}, 0);
  result.deliveries[0].out_of_reach = 10;
  CHECK_THAT(summary(result), Contains("At that time 'street' is at the limit of import_kw") &&
                                  Contains("the whole fleet within the connections' limits"));
  task.connections[1].import_kw = {50, 50, 50};
  CHECK_THAT(summary(result), !Contains("at the limit of"));
}

TEST_CASE_METHOD(loaded_street, "a price without meaning is null in plan.json, and reads back") {
  auto result = assessed();
  result.connections[1].price_eur_per_kw = {0.5, NAN, 0};
  const auto text = plan_json(task, result);
  CHECK(nlohmann::json::parse(text).at("connections").at(1) == nlohmann::json::parse(R"({
      "name": "street", "flow_kw": [-10, -20, 0], "overload_kwh": 0, "fees_eur": 0,
      "missing_import_kw": 0, "missing_export_kw": 0, "peaks": [],
      "import_fee_eur_mwh": [], "export_fee_eur_mwh": [], "price_eur_per_kw": [0.5, null, 0]})"));
  const auto record = parse_plan_json(text);
  CHECK(record.energy_cost_eur == 2);
  CHECK_FALSE(record.cost_bound_eur);
  CHECK(record.connections.value().at(0).use.price_eur_per_kw.empty());
  CHECK(std::isnan(record.connections.value().at(1).use.price_eur_per_kw.at(1)));
}

TEST_CASE_METHOD(loaded_street,
                 "a page with thousands of connections has the tightest, and stays small") {
  for (int c = 0; c < 20'000; ++c)
    task.connections.push_back({.name = std::string(190, '<') + std::to_string(c),
                                .import_kw = {10, 10, 10},
                                .base_kw = {0, c == 12'345 ? -11.0 : -1.0, 0}});
  const auto result = assessed();
  const auto page = plan_page({task, result, over, convergence_of(result)}, 1);
  CHECK(page.size() < 700'000);
  const auto grid = nlohmann::json::parse(block_in(page, "grid"));
  CHECK(grid.at("count") == 20'002);
  CHECK(grid.at("connections").at(0).at("name") == std::string(190, '<') + "12345");
  CHECK(grid.at("connections").at(1).at("name") == "street");
  CHECK(summary(result).size() < 4'000);
}

TEST_CASE_METHOD(loaded_street,
                 "ten units that lack most are named, and the limits that would do") {
  task.units.resize(12, task.units[0]);
  std::vector<placement> placements;
  for (std::size_t u = 0; u < 12; ++u) {
    task.units[u].name = "car-" + std::to_string(u);
    placements.push_back({.power_kw = schedule(3), .lacking_kwh = static_cast<double>(u)});
  }
  task.connections[0].export_kw = {1, 2, 3};
  plan result = account_for(task, placements, [](std::size_t, const schedule&) { return 0.0; });
  result.missing = {{0, 0, 2}, {1, 3.0004, 0}};
  CHECK_THAT(summary(result),
             Contains("11 units lack 66 kWh in all.\n  'car-11' lacks 11 kWh.\n") &&
                 Contains("'car-2' lacks 2 kWh.\n  And 1 more, none of them over 1 kWh") &&
                 Contains("not proven that no plan lacks less") &&
                 Contains("import_kw 23.01 at 'street' in place of 20, and 2 kW more export_kw"));
  CHECK(parse_plan_json(plan_json(task, result)).lack_of("car-7") == 7);
}
