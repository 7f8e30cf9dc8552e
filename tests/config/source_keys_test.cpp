#include "config/expansion.hpp"
#include "config/scenario.hpp"
#include "tests/io/refusal.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>

#include <sstream>

using namespace cohort::core;
using Catch::Contains;

namespace {

struct series_file {
  /// Two hours from 02:00 UTC on, and a PV plant whose power is in this file.
  scenario load(const std::string& rows, const std::string& keys,
                const std::string& more = "") const {
    folder.write("pv.csv", rows);
    return load_scenario(
        folder.write("s.yaml", "horizon: {start: 2027-07-14 04:00, hours: 2, zone: Europe/Berlin, "
                               "step_minutes: 60}\nproducts: [{name: p, power_kw: 1}]\n"
                               "units: [{name: roof, type: pv, available_kw: {file: pv.csv" +
                                   keys + "}}]\n" + more),
        {{}, true});
  }

  static std::vector<double> available_kw(const scenario& loaded) {
    return *std::get<series>(*loaded.unit_settings.at(0).find("available_kw"));
  }

  scratch_folder folder;
};

} // namespace

TEST_CASE_METHOD(series_file, "keys win over the file, and the reading is told") {
  const auto loaded = load("time (EST),P [MW]\n2027-07-14 02:00,100\n2027-07-14 03:00,350\n"
                           "2027-07-14 04:00,850\n",
                           ", zone: UTC, stamp: end, unit: Wh, cumulative: true");
  CHECK_THAT(available_kw(loaded), Catch::Approx(std::vector{0.25, 0.5}));
  CHECK_THAT(describe_readings(loaded.readings).at(0),
             Contains("pv.csv: column 'P [MW]', a running register, in Wh; zone UTC, stamp end; "
                      "3 rows from line 2 to 4"));
  std::ostringstream expanded;
  write_expansion(expanded, loaded);
  CHECK_THAT(expanded.str(), Contains(R"("column":"P [MW]","unit":"Wh")") &&
                                 Contains(R"("zone":"UTC","stamp":"end")"));
  CHECK_THAT(describe_readings(load("P\n1\n2\n", "").readings).at(0),
             Contains("taken to be in kW; no times; 2 rows"));
}

TEST_CASE_METHOD(series_file, "a key with a wrong value is refused with its name") {
  check_refusal([&] { load("1\n2\n", ", unit: parsec"); }, {"s.yaml:3", "unit is 'parsec'"});
  check_refusal([&] { load("1\n2\n", ", zone: Mars"); }, {"s.yaml:3", "no time zone 'Mars'"});
  check_refusal([&] { load("1\n2\n", ", stamp: middle"); }, {"stamp", "middle"});
  check_refusal([&] { load("1\n2\n", "", "metering: {units: W}"); }, {"s.yaml:4", "units"});
  CHECK(load("1\n2\n", "", "metering: {unit: W}").metering.series.unit.value().text == "W");
}

TEST_CASE_METHOD(series_file, "power a little below zero at night is 0, with a note") {
  const auto loaded = load("kW\n-0.003\n2\n", "");
  CHECK(available_kw(loaded) == std::vector{0.0, 2.0});
  CHECK_THAT(loaded.notes.at(0), Contains("pv.csv") && Contains("taken as 0"));
  check_refusal([&] { load("kW\n-0.5\n2\n", ""); }, {"available_kw is -0.5"});
}
