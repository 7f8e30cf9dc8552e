#include "tests/app/program.hpp"

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include <sstream>

using namespace cohort::core;
using Catch::Contains;

namespace {

struct tester : program {
  enum column { bill = 1, baseline, peak, baseline_peak, lacking };

  void write(const std::string& start, const std::string& keys, int hours = 24) {
    folder.write("s.yaml", fmt::format("horizon: {{start: {}, hours: {}, zone: Europe/Berlin, "
                                       "step_minutes: 60}}\n{}",
                                       start, hours, keys));
  }

  run_result run_days(int days, std::vector<std::string> flags = {}) {
    flags.insert(flags.begin(), {"backtest", "s.yaml", "--days", std::to_string(days)});
    auto result = run(std::move(flags));
    INFO(result.err);
    REQUIRE(result.status == 0);
    return result;
  }

  std::vector<double> numbers(column wanted) const {
    std::istringstream rows(folder.read("backtest/days.csv"));
    std::vector<double> all;
    std::string row;
    for (std::getline(rows, row); std::getline(rows, row);) {
      for (int skipped = 0; skipped < wanted; ++skipped)
        row.erase(0, row.find(',') + 1);
      all.push_back(std::stod(row));
    }
    return all;
  }

  void check(column wanted, const std::vector<double>& expected) const {
    CHECK_THAT(numbers(wanted), Catch::Approx(expected).margin(0.01));
  }
};

constexpr auto night_is_cheap = R"(market: {price_eur_mwh: {"06:00": 300, "22:00": 100}})"
                                "\n";

} // namespace

TEST_CASE_METHOD(tester, "the plans charge at night, and the baseline as the cars come") {
  write("2027-01-15 12:00", std::string(night_is_cheap) + R"(
connections: [{name: depot, import_kw: 10}]
units: [{name: van, type: ev, count: 3, behind: depot, arrive: "18:00", depart: "06:00", energy_kwh: 20, charge_kw: 10}])");
  const auto out = run_days(2, {"--every", GENERATE("24", "5")}).out;
  check(bill, {6, 6});
  check(baseline, {14, 14}); // 40 kWh fit in before 22:00.
  check(baseline_peak, {10, 10});
  check(lacking, {0, 0});
  CHECK_THAT(out, Contains("In 2 days the plans take 16.00 EUR off the bill"));
  CHECK_THAT(folder.read("backtest/days.csv"),
             Catch::StartsWith("day,bill_eur,baseline_eur,peak_kw,baseline_peak_kw,lacking_kwh\n"
                               "2027-01-15,"));
  CHECK_THAT(folder.read("backtest/backtest.html"), Contains(R"("months":[{"name":"2027-01")"));
}

TEST_CASE_METHOD(tester, "a day has 23 or 25 hours when the clocks change") {
  const auto [start, hours] =
      GENERATE(std::pair{"2027-03-26 12:00", 23.0}, std::pair{"2027-10-29 12:00", 25.0});
  write(start, "market: {price_eur_mwh: 1000}\nconnections: [{name: site, load_kw: 2}]\n"
               "units: [{name: roof, type: pv, available_kw: 1}]");
  run_days(3);
  check(bill, {24, hours, 24});
  check(baseline, {24, hours, 24});
}

TEST_CASE_METHOD(tester, "a day pays for what it raises the month's peak by") {
  folder.write("load.csv", "date,kW\n2027-01-28,5\n2027-01-29,8\n2027-01-30,6\n2027-01-31,9\n"
                           "2027-02-01,4\n2027-02-02,7\n2027-02-03,7\n");
  const std::string site = "connections: [{name: site, load_kw: {file: load.csv}, peak_charges: "
                           "[{price_eur_kw: 10, floor_kw: 1}]}]\n"
                           "units: [{name: roof, type: pv, available_kw: 0}]";
  SECTION("from midnight") {
    write("2027-01-28 00:00", site, GENERATE(24, 48));
    run_days(6);
    check(bill, {40, 30, 0, 10, 30, 30});
    check(peak, {5, 8, 6, 9, 4, 7});
  }
  SECTION("from noon, with a day in both months") {
    write("2027-01-28 12:00", site);
    CHECK_THAT(run_days(5).out, Contains("2027-01         80.00         80.00           9") &&
                                    Contains("2027-02         60.00         60.00           7"));
    check(baseline, {70, 0, 10, 30, 30});
  }
}

TEST_CASE_METHOD(tester, "the baseline's battery stores the surplus, and covers the load") {
  write("2027-06-01 00:00", R"(
connections: [{name: home, load_kw: 1, export_kw: 2, buy_eur_mwh: 300, sell_eur_mwh: 100}]
units:
  - {name: roof, type: pv, behind: home, available_kw: {"10:00": 5, "14:00": 0}}
  - {name: store, type: battery, behind: home, capacity_kwh: 12, charge_kw: 4, discharge_kw: 4, efficiency: 1, soc: 0})");
  run_days(2);
  // Of a surplus of 16 kWh it stores 12 and sells 2. Ten cover the evening, and two the next night.
  check(baseline, {10 * 0.3 - 0.2, 8 * 0.3 - 0.2});
}

TEST_CASE_METHOD(tester, "the baseline serves the car that came first, and counts what cars lack") {
  write("2027-01-15 12:00", std::string(night_is_cheap) + R"(
connections: [{name: depot, import_kw: 10}]
units:
  - {name: late, type: ev, behind: depot, arrive: "19:00", depart: "21:00", energy_kwh: 25, charge_kw: 10}
  - {name: early, type: ev, behind: depot, arrive: "18:00", depart: "06:00", energy_kwh: 20, charge_kw: 10})");
  CHECK_THAT(run_days(2, {"--every", GENERATE("24", "1")}).out,
             Contains("Cars leave without 10 kWh with the plans, and 30 kWh in the baseline"));
  check(lacking, {5, 5});
}

TEST_CASE_METHOD(tester, "the baseline charges at once also where the horizon cuts a stay") {
  write("2027-01-15 00:00", std::string(night_is_cheap) + R"(
units: [{name: van, type: ev, arrive: "18:00", depart: "06:00", energy_kwh: 40, charge_kw: 10}])");
  run_days(3);
  CHECK(numbers(baseline).back() == Approx(12));
  check(lacking, {0, 0, 0});
}

TEST_CASE_METHOD(tester, "a series that ends early keeps the days before") {
  folder.write("prices.csv", "date,EUR/MWh\n2027-01-15,100\n2027-01-16,200\n");
  write("2027-01-15 00:00", "market: {price_eur_mwh: {file: prices.csv}}\n"
                            "units: [{name: roof, type: pv, available_kw: 10}]");
  const auto result = run({"backtest", "s.yaml", "--days", "3"});
  CHECK(result.status == 2);
  CHECK_THAT(result.err, Contains("2 of 3 days are done") && Contains("'after: repeat'"));
  check(bill, {-24, -48});
}

TEST_CASE_METHOD(tester, "Ctrl-C ends a back-test with whole days") {
  write("2027-01-15 00:00", "market: {price_eur_mwh: 100}\n"
                            "units: [{name: roof, type: pv, available_kw: 10}]");
  start({"backtest", "s.yaml", "--days", "36500"});
  while (is_running() && !exists(folder.path() / "backtest"))
    ::usleep(1000);
  ::usleep(200'000);
  send(SIGINT);
  const auto result = wait();
  CHECK(result.status == 130);
  const auto done = std::stoul(result.err);
  check(bill, std::vector(done, -24.0));
}

TEST_CASE_METHOD(tester, "a back-test refuses what it cannot count") {
  const auto refusal = [&](std::vector<std::string> flags) {
    flags.insert(flags.begin(), {"backtest", "s.yaml"});
    const auto result = run(std::move(flags));
    CHECK(result.status == 2);
    return result.err;
  };
  const std::string units = "\nunits: [{name: b, type: battery}]";
  write("2027-01-15 00:00", "market: {price_eur_mwh: 100}" + units);
  CHECK_THAT(refusal({}), Contains("--days"));
  CHECK_THAT(refusal({"--days", "0"}), Contains("--days is 0"));
  CHECK_THAT(refusal({"--days", "1", "--every", "1.5"}), Contains("step of 60 minutes"));
  write("2027-01-15 00:00", "products: [{name: p, power_kw: 1}]" + units);
  CHECK_THAT(refusal({"--days", "1"}), Contains("needs a market or a meter"));
  folder.write("s.yaml", "horizon: {intervals: 4}\nmarket: {price_eur_mwh: 100}" + units);
  CHECK_THAT(refusal({"--days", "1"}), Contains("needs a horizon with a date"));
  CHECK_FALSE(exists(folder.path() / "backtest"));
}
