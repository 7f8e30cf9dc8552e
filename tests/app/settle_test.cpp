#include "tests/app/program.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using Catch::Contains;

namespace {

/// Both of the first two units are needed, and the larger brings three quarters.
constexpr auto sold = R"(
horizon: {intervals: 2, step_minutes: 60}
products: [{name: noon, power_kw: 400, price_eur_mwh: 100, imbalance_eur_mwh: 250}]
units:
  - {name: "=large", type: table, schedules: [[300, 300]]}
  - {name: small, type: table, schedules: [[100, 100]]}
  - {name: sink, type: table, schedules: [[-9, -9]]}
)";

struct treasurer : program {
  treasurer() {
    folder.write("s.yaml", sold);
    REQUIRE(run({"plan", "s.yaml"}).status == 0);
  }

  run_result settle(std::vector<std::string> flags = {}) {
    flags.insert(flags.begin(), {"settle", "s.yaml", "plan"});
    return run(std::move(flags));
  }

  std::string payments() const { return folder.read("plan/payments.csv"); }
};

} // namespace

TEST_CASE_METHOD(treasurer, "the revenue is shared, and a new plan takes the payments away") {
  CHECK_THAT(settle().out,
             Contains("noon           2        80.00           0.00        80.00  exact"));
  CHECK(payments() == "unit,product,share,standard_error,payment_eur\n'=large,noon,0.75,0,60.00\n"
                      "small,noon,0.25,0,20.00\nsink,,0,0,0.00\n");
  CHECK_THAT(folder.read("plan/report.html"), Contains(R"("settled":true)") && Contains(",60.00]"));
  CHECK(run({"check", "s.yaml", "plan"}).status == 0);

  run({"plan", "s.yaml"});
  CHECK(!exists(folder.path() / "plan/payments.csv"));
}

TEST_CASE_METHOD(program, "a unit that is named like a total stays one in a plan and in metering") {
  const std::string name = GENERATE("Total", "Subtotal", "Sum north");
  folder.write("s.yaml", R"(
horizon: {intervals: 2, step_minutes: 60}
market: {price_eur_mwh: 100}
units:
  - {name: a, type: table, schedules: [[10, 10]]}
  - {name: b, type: table, schedules: [[20, 20]]}
  - {type: table, schedules: [[30, 30]], name: )" +
                             name + "}");
  REQUIRE(run({"plan", "s.yaml"}).status == 0);
  CHECK(run({"check", "s.yaml", "plan"}).status == 0);
  CHECK(run({"replan", "s.yaml", "plan", "--from", "01:00"}).status == 0);
  folder.write("rows.csv",
               "unit,00:00,01:00\na,20,20\nb,20,20\n" + name + ",40,40\nGrand Total,80,80\n");
  for (const auto& [metering, eur] :
       {std::pair{"plan/schedules.csv", "-6.00"}, {"rows.csv", "-8.00"}}) {
    CHECK(run({"settle", "s.yaml", "plan", "--delivered", metering}).status == 0);
    CHECK_THAT(folder.read("plan/payments.csv"), Contains(name + ",,0,0,0.00," + eur));
  }
}

TEST_CASE_METHOD(treasurer, "a stated surplus takes the place of the revenue, and may be a loss") {
  CHECK(run({"settle", "--surplus", "noon=-10.01", "s.yaml", "plan"}).status == 0);
  CHECK_THAT(payments(), Contains(",-7.51\n") && Contains(",-2.50\n"));
}

TEST_CASE_METHOD(treasurer, "imbalance is counted from metering in rows or in columns") {
  // 100 kW too few for an hour, and 20 kW too many.
  folder.write("m.csv",
               GENERATE("unit,00:00,01:00\nsmall,0,120\n=large,300,300\n",
                        "Unit;Product;0;1\n'=large;noon;300,0;300\nsmall;noon;0;120\nsink;;;\n",
                        "name,00:00 [Wh],01:00 [MW]\nsmall,0,0.12\n=large,300000,0.3\n",
                        "unit,Note,00:00,01:00,Total\nSmall,new,0,120,120\n=large,,300,300,600\n",
                        "time,SMALL,=large,Total,Note\n00:00,0,300,300,ok\n01:00,120,300,420,\n",
                        ",small [MW],=large [kWh]\n0,0,300\n1,0.12,300\n"));
  const auto done = settle({"--delivered", "m.csv"});
  CHECK(done.err.empty());
  CHECK_THAT(done.out, Contains("80.00          30.00        50.00"));
  CHECK_THAT(payments(), Contains(",37.50\n") && Contains(",12.50\n"));
}

TEST_CASE_METHOD(treasurer, "those who missed their plan can be charged for the imbalance") {
  folder.write(
      "m.csv",
      "time,unit,kw\n00:00,small,0\n00:00,=large,300\n01:00,small,120\n01:00,=large,300\n");
  const auto done = settle({"--delivered", "m.csv", "--imbalance", "causer"});
  CHECK(done.err.empty());
  CHECK_THAT(done.out, Contains("80.00          30.00        50.00") &&
                           Contains("30.00 EUR of imbalance are charged to 1 member "));
  CHECK(payments() ==
        "unit,product,share,standard_error,payment_eur,imbalance_charge_eur\n"
        "'=large,noon,0.75,0,60.00,0.00\nsmall,noon,0.25,0,-10.00,30.00\nsink,,0,0,0.00,0.00\n");
  CHECK_THAT(folder.read("plan/report.html"), Contains(",-10.00,30.00]"));
  CHECK(run({"check", "s.yaml", "plan"}).status == 0);

  CHECK_THAT(settle({"--delivered", "m.csv", "--imbalance", "causer", "--surplus", "noon=10"}).err,
             Contains("what the imbalance has left"));
  CHECK_THAT(payments(), Contains(",30.00,0.00\n") && Contains(",-20.00,30.00\n"));
  CHECK_THAT(settle({"--imbalance", "causer"}).err, Contains("none is charged"));
  CHECK_THAT(settle({"--imbalance", "causers"}).err, Contains("--imbalance") && Contains("causer"));

  run({"plan", "s.yaml"});
  CHECK(!exists(folder.path() / "plan/payments.csv"));
}

TEST_CASE_METHOD(treasurer, "the scenario's metering says how the delivered file is read") {
  folder.write("s.yaml", R"(
horizon: {start: 2027-07-14 12:00, hours: 2, zone: Europe/Berlin, step_minutes: 60}
products: [{name: noon, power_kw: 400, price_eur_mwh: 100, imbalance_eur_mwh: 250}]
units: [{name: mill, type: table, schedules: [[400, 400]]}]
metering: {unit: MWh, zone: UTC, cumulative: true}
)");
  REQUIRE(run({"plan", "s.yaml"}).status == 0);
  // 300 kWh and 420 kWh, so 120 kWh of imbalance.
  folder.write("m.csv", "time,mill\n2027-07-14 10:00,7\n2027-07-14 11:00,7.3\n"
                        "2027-07-14 12:00,7.72\n2027-07-14 13:00,9\n2027-07-14 14:00,11\n");
  CHECK_THAT(settle({"--delivered", "m.csv"}).out, Contains("80.00          30.00        50.00"));
}

TEST_CASE_METHOD(treasurer, "metering by rows is refused for another day or zone") {
  folder.write("s.yaml", R"(
horizon: {start: 2027-07-14 12:00, hours: 1, zone: Europe/Berlin, step_minutes: 60}
products: [{name: noon, power_kw: 4}]
units: [{name: mill, type: table, schedules: [[4]]}]
)");
  REQUIRE(run({"plan", "s.yaml"}).status == 0);
  const auto with = [&](const std::string& text) {
    folder.write("m.csv", text);
    return settle({"--delivered", "m.csv"});
  };
  CHECK(with("unit,date,12:00\nmill,2027-07-14,4\n").status == 0);
  CHECK_THAT(with("unit,date,12:00\nmill,2027-07-20,4\n").err, Contains("m.csv:2: the row is for"));
  CHECK_THAT(with("Times in UTC\nunit,12:00\nmill,4\n").err, Contains("said to be in UTC"));
}

TEST_CASE_METHOD(treasurer, "a name is found in another case or encoding, unless two would fit") {
  folder.write("s.yaml", R"(
horizon: {intervals: 1, step_minutes: 60}
products: [{name: noon, power_kw: 3, imbalance_eur_mwh: 1000}]
units:
  - {name: "K\u00e4se", type: table, schedules: [[1]]}
  - {name: mill, type: table, schedules: [[1]]}
  - {name: Mill, type: table, schedules: [[1]]}
)");
  REQUIRE(run({"plan", "s.yaml"}).status == 0);
  folder.write("m.csv", "unit,00:00\nKA\u0308SE,7\nmill,1\nMill,1\n");
  CHECK(settle({"--delivered", "m.csv"}).status == 0);
  CHECK_THAT(payments(), Contains(",-2.00\n"));
  folder.write("m.csv", "unit,00:00\nK\u00e4se,7\nmill,1\nMILL,1\n");
  CHECK_THAT(settle({"--delivered", "m.csv"}).err, Contains("no unit 'MILL'"));
}

TEST_CASE_METHOD(treasurer, "an idle quota is noted") {
  CHECK_THAT(settle({"--quota", "0.7"}).err, Contains("--quota has no effect"));
}

TEST_CASE_METHOD(treasurer, "what has no price or no members is settled with a note") {
  folder.write("s.yaml", R"(
horizon: {intervals: 1}
products: [{name: free, power_kw: 1}, {name: unsold, power_kw: -4000, price_eur_mwh: 10}]
units: [{name: u, type: table, schedules: [[1]]}]
)");
  run({"plan", "s.yaml"});
  const auto done = settle();
  CHECK(done.status == 0);
  CHECK_THAT(done.err, Contains("'free' earns nothing") &&
                           Contains("'unsold' has no members, so its -10.00 EUR go to nobody"));
  CHECK_THAT(payments(), Catch::EndsWith("\nu,free,1,0,0.00\n"));
}

TEST_CASE_METHOD(treasurer, "bad input to a settlement is named, and earlier payments stay") {
  settle();
  const auto before = payments();
  const auto refuses = [&](std::vector<std::string> flags, const std::string& cause) {
    const auto done = settle(std::move(flags));
    CHECK(done.status == 2);
    CHECK_THAT(done.err, Contains(cause));
    CHECK(payments() == before);
  };
  const auto refuses_metering = [&](const std::string& text, const std::string& cause) {
    folder.write("m.csv", text);
    refuses({"--delivered", "m.csv"}, cause);
  };
  refuses_metering("unit,0,1\nsmall,1,1\nlrage,1,1\n",
                   "the scenario has no unit 'lrage'; there is no metering of '=large'");
  refuses_metering("small,other\n1,1\n1,1\n", "no unit 'other'; there is no metering of '=large'");
  refuses_metering("unit,0,1\nsmall,1,1\nsmall,1,1\n", "m.csv:3: unit 'small' is metered twice");
  refuses_metering("unit,0,1\nsmall,1,n/a\n=large,1,1\n", "m.csv:2: unit 'small'");
  refuses_metering("unit,0\nsmall,1\n", "1 interval, but the horizon has 2");
  refuses_metering("unit,05:00,06:00\nsmall,1,1\n=large,1,1\n", "is labelled '05:00'");
  refuses({"--delivered", "plan/payments.csv"}, "would overwrite this input");
  refuses({"--surplus", "non=1"}, "there is no product 'non'; did you mean 'noon'?");
  refuses({"--surplus", "noon"}, "PRODUCT=EUR");
  refuses({"--surplus", "noon=1.000"}, "at most two decimals");
  refuses({"--surplus", "noon=1e-3"}, "at most two decimals");
  refuses({"--surplus", "noon=1", "--surplus", "noon=2"}, "is given twice");
  refuses({"--game", "votin"}, "did you mean 'voting'?");
  refuses({"--precision", "0"}, "--precision");
  refuses({"--quota", "12"}, "--quota");

  std::string other = sold;
  folder.write("s.yaml", other.replace(other.find("small"), 5, "other"));
  refuses({}, "unit 'small' is not in the scenario");
  refuses({}, "unit 'other' has no schedule");
}

TEST_CASE_METHOD(program,
                 "an interval of weight 0 is settled at the market, and not by the product") {
  folder.write("s.yaml", R"(
horizon: {intervals: 2, step_minutes: 60}
market: {price_eur_mwh: 10}
products: [{name: noon, power_kw: 100, weights: [1, 0], price_eur_mwh: 100, imbalance_eur_mwh: 250}]
units: [{name: mill, type: table, schedules: [[100, 500]]}]
)");
  folder.write("metered.csv", "time,mill\n00:00,100\n01:00,700\n");
  run({"plan", "s.yaml"});
  run({"settle", "s.yaml", "plan", "--delivered", "metered.csv", "--imbalance", "causer"});
  CHECK_THAT(folder.read("plan/payments.csv"), Contains("mill,noon,1,0,10.00,"));
  run({"settle", "s.yaml", "plan"});
  CHECK_THAT(folder.read("plan/payments.csv"), Contains("mill,noon,1,0,10.00,-6.00,-1.00,15.00"));
}

TEST_CASE_METHOD(program, "at a market's imbalance price a shortage pays and a surplus earns") {
  folder.write("s.yaml", R"(
horizon: {intervals: 2, step_minutes: 60}
products: [{name: noon, power_kw: 2000, price_eur_mwh: 100, imbalance_price_eur_mwh: [300, -50]}]
units: [{name: mill, type: table, schedules: [[1000, 1000]], count: 2}]
)");
  // The first lacks 0.1 MWh at 300 EUR/MWh. The second has 0.2 MWh too many then, and 1 at -50.
  folder.write("metered.csv", "time,mill-1,mill-2\n00:00,900,1200\n01:00,1000,2000\n");
  run({"plan", "s.yaml"});
  run({"settle", "s.yaml", "plan", "--delivered", "metered.csv"});
  CHECK_THAT(folder.read("plan/payments.csv"),
             Contains("mill-1,noon,0.5,0,190.00\nmill-2,noon,0.5,0,190.00\n"));
  run({"settle", "s.yaml", "plan", "--delivered", "metered.csv", "--imbalance", "causer"});
  CHECK_THAT(folder.read("plan/payments.csv"),
             Contains("mill-1,noon,0.5,0,170.00,30.00\nmill-2,noon,0.5,0,210.00,-10.00\n"));
}
