#include "report/bills.hpp"
#include "report/plan_folder.hpp"
#include "tests/fleets.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

namespace {

/// Two hours at 100 and 50 EUR/MWh. The flat's meter is behind a cable, which is behind the block's
/// meter. The flat's flow is -2 and 4 kW, and the block's -12 and -6 kW.
struct nested_meters {
  nested_meters() {
    task.intervals = 2;
    task.step_hours = 1;
    task.market_eur_mwh = {100, 50};
    const auto both_hours = std::make_shared<const std::vector<interval_range>>(
        std::vector<interval_range>{{0, 1}, {1, 1}});
    task.connections = {{.name = "flat",
                         .behind = 1,
                         .base_kw = {-2, -1},
                         .import_fee_eur_mwh = {200, 200},
                         .export_fee_eur_mwh = {-25, -25}},
                        {.name = "cable", .behind = 2, .base_kw = {-10, -10}},
                        {.name = "block", .peak_charges = {{0.5, 10, false, both_hours}}}};
    task.units = {{"roof", "table", fleets::table({{0, 5}}), {}, {}, 0}};
  }

  plan assessed() const { return assess(task, {{std::nullopt, {0, 5}}}, 0); }
  void write(cohort::csv_style style = cohort::csv_style::plain) const {
    write_plan(folder.path(), task, assessed(), horizon::of_intervals(2, 60, {}), 1, style);
  }

  problem task;
  scratch_folder folder;
};

} // namespace

TEST_CASE_METHOD(nested_meters, "the energy of a meter behind another is on its own bill only") {
  write();
  CHECK(folder.read("bills.csv") ==
        "connection,import_kwh,export_kwh,peak_kw,energy_eur,fees_eur,bill_eur\n"
        "flat,2,4,2,0,0.3,0.3\n"
        "block,18,0,12,1.5,1,2.5\n");
  task.market_eur_mwh = {300, -20};
  const auto result = assessed();
  const auto bills = bills_of(task, result);
  CHECK(bills.at(0).energy_eur == Approx(0.68));
  CHECK(bills.at(0).bill_eur() + bills.at(1).bill_eur() == Approx(result.bill_eur()));
}

TEST_CASE_METHOD(nested_meters, "bills.csv has the style of the other files, and names stay text") {
  task.connections[0].name = "=Müller";
  write(cohort::csv_style::semicolon);
  CHECK_THAT(folder.read("bills.csv"), Catch::StartsWith("\xEF\xBB\xBF"
                                                         "connection;import_kwh;") &&
                                           Catch::Contains("\n'=Müller;2;4;2;0;0,3;0,3\n"));
}

TEST_CASE_METHOD(nested_meters, "a plan without meters removes earlier bills, but no user's file") {
  write();
  task.connections = {{.name = "flat"}};
  folder.write("states.csv", "name,soc\nstore,0.5\n");
  write();
  CHECK(folder.names() ==
        std::set<std::string>{"plan.json", "report.html", "schedules.csv", "states.csv"});
}
