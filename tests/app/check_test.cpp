#include "tests/app/planner.hpp"

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

using namespace cohort::core;
using Catch::Contains;
using nlohmann::json;

TEST_CASE_METHOD(planner, "check reads back any name") {
  const json names = {"Miller, J.", "the \"old\" mill", "Mühle", "=1+1", "'=1+1", "+49", "-",
                      "@home",      "a;b;c;d;e",        "#7",    "n/a",  "unit",  "12"};
  json scenario = {{"horizon", {{"intervals", 1}}},
                   {"products", {{{"name", "=Süd, \"B\""}, {"power_kw", 13 * 1.125}}}}};
  for (const auto& name : names)
    scenario["units"].push_back({{"name", name}, {"type", "table"}, {"schedules", {{1.125}}}});
  plan(scenario.dump());
  CHECK(figures().at("products").at(0).at("members") == names);
  const auto checked = check();
  CHECK_THAT(checked.out + checked.err, Contains("keeps every rule of 13 units"));
}

TEST_CASE_METHOD(planner, "check and the report say how each file was read") {
  folder.write("sold.csv", "time,Export [MWh]\n00:00,0.25\n00:15,0.5\n");
  plan("horizon: {intervals: 2}\nproducts: [{name: p, power_kw: {file: sold.csv}}]\n"
       "units: [{name: mill, type: table, schedules: [[1000, 2000]]}]");
  CHECK(figures().at("value") == 0);
  for (const auto& told :
       {run({"check", "s.yaml"}).out, check().out, folder.read("plan/report.html")})
    CHECK_THAT(told, Contains("in MWh") && Contains("2 rows from line 2 to 3"));
}

TEST_CASE_METHOD(planner, "check draws the units from the plan's seed") {
  plan("horizon: {intervals: 2}\nproducts: [{name: p, power_kw: 9}]\n"
       "units: [{name: roof, type: pv, curtailable: false, available_kw: {min: 1, max: 5}}]",
       {"--seed", "77"});
  CHECK(check().status == 0);
  edit("plan/plan.json", "\"seed\": 77", "\"seed\": 78");
  CHECK(check().status == 1);
}

TEST_CASE_METHOD(planner, "check finds whatever was changed in a plan") {
  const auto [from, to, status, message] =
      GENERATE(table<std::string, std::string, int, std::string>({
          {"0.1,2,3", "0.1,2,4", 1, "schedules.csv:2: unit 'mill': schedules"},
          {"0.1,2,3", "1,1,1", 1, "plan.json: the value is 0, but the schedules give 2.236"},
          {"barn,,-5,-5,-5\n", "", 1, "unit 'barn' has no schedule"},
          {"barn,", "shed,", 1, "schedules.csv:3: unit 'shed' is not in the scenario"},
          {"barn,", "mill,", 1, "schedules.csv:3: unit 'mill' has a second schedule"},
          {"lunch", "supper", 1, "product 'supper' is not in the scenario"},
          {"0.1,2,3", "0.1,nan,3", 2, "schedules.csv:2: unit 'mill'"},
          {"0.1,2,3", "0.1,2", 2, "schedules.csv:2: unit 'mill'"},
          {"00:30", "00:30,00:45", 2, "have 4 intervals, but the horizon has 3"},
      }));
  plan(two_tables);
  edit("plan/schedules.csv", from, to);
  const auto checked = check();
  CHECK_THAT(checked.out + checked.err, Contains(message));
  CHECK(checked.status == status);
}

TEST_CASE_METHOD(planner, "check refuses the labels of other times, but not other spellings") {
  const auto [label, status] = GENERATE(table<std::string, int>({
      {"2027-02-02T06:00+01:00", 1},
      {"2027-02-01T06:00+02:00", 1},
      {"02.02.2027 06:00", 1},
      {"09:00", 1},
      {"01.02.2027 06:00", 0},
      {"2/1/2027 6:00 AM", 0},
      {"2027-02-01T05:00Z", 0},
      {"06:00:00", 0},
      {"46419.25", 0},
  }));
  plan("horizon: {day: 2027-02-01, zone: Europe/Berlin, step_minutes: 60}\n"
       "products: [{name: p, power_kw: 1}]\nunits: [{name: a, type: pv, available_kw: 1}]");
  edit("plan/schedules.csv", "2027-02-01T06:00+01:00", label);
  CAPTURE(label);
  CHECK(check().status == status);
}

TEST_CASE_METHOD(planner, "check finds where plan.json contradicts the schedules") {
  const auto [pointer, value, message] = GENERATE(table<std::string, std::string, std::string>({
      {"/cost_eur", "2", "cost_eur is 2, but the schedules give 1.5"},
      {"/products/0/members", "[]", "members lacks 'mill'"},
      {"/products/0/members/1", "\"barn\"", "members has 'barn'"},
      {"/products/0/supplied_kw/1", "4", "supplied_kw is 4 at 00:30"},
      {"/products/0/supplied_kw", "[2]", "supplied_kw has 1 number"},
      {"/products/0/deviation", "1", "deviation is 1"},
      {"/products/0/mape", "1", "mape is 1"},
      {"/products", "[]", "product 'lunch' is missing"},
  }));
  plan(two_tables);
  auto changed = figures();
  changed[json::json_pointer(pointer)] = json::parse(value);
  folder.write("plan/plan.json", changed.dump());
  const auto checked = check();
  CHECK_THAT(checked.out, Contains(message));
  CHECK(checked.status == 1);
}

TEST_CASE_METHOD(planner, "a long schedules.csv is checked, re-planned and settled as one plan") {
  plan(two_tables);
  const auto gap = std::string(9U << 20U, ' ') + '\n'; // It puts barn into a later piece.
  edit("plan/schedules.csv", "barn,", gap + "barn,");
  CHECK_THAT(check().out, Contains("keeps every rule of 2 units"));
  CHECK(run({"replan", "s.yaml", "plan", "--from", "2", "--failed", "barn"}).status == 0);
  CHECK_THAT(folder.read("replan/schedules.csv"),
             Catch::EndsWith("\nmill,lunch,0.1,2,3\nbarn,,-5,-5,0\n"));
  CHECK(run({"settle", "s.yaml", "plan", "--surplus", "lunch=7"}).status == 0);
  CHECK_THAT(folder.read("plan/payments.csv"), Contains("mill,lunch,1,0,7.00"));
  edit("plan/schedules.csv", "barn,", "mill,");
  CHECK_THAT(check().out, Contains("schedules.csv:4: unit 'mill' has a second schedule") &&
                              Contains("unit 'barn' has no schedule"));
}
