#include "config/expansion.hpp"
#include "config/scenario.hpp"
#include "tests/io/refusal.hpp"
#include "tests/paths.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <iostream>
#include <sstream>

using namespace cohort::core;

namespace {

struct stay_loader {
  scenario load(const std::string& entry) const {
    const auto text = fmt::format(
        "horizon: {{{}, zone: Europe/Oslo}}\nmarket: {{price_eur_mwh: 10}}\nunits: [{{{}}}]",
        horizon_keys, entry);
    return load_scenario(folder.write("s.yaml", text), {.keep_settings = true});
  }

  nlohmann::json units_of(const std::string& entry) const {
    std::ostringstream out;
    write_expansion(out, load(entry));
    return nlohmann::json::parse(out.str())["units"];
  }

  /// The first car's arrival, departure and energy.
  std::vector<double> stay_in(const std::string& list, const std::string& more = "") const {
    folder.write("cars.csv", list);
    const auto car = units_of("type: ev, list: cars.csv" + more).at(0);
    return {car.at("arrive"), car.at("depart"), car.at("energy_kwh")};
  }

  std::vector<double> stay_of(const std::string& row, const std::string& more = "") const {
    return stay_in("name,arrive,depart,energy_kwh\n" + row + '\n', more);
  }

  void refuses(const std::string& entry, std::initializer_list<std::string> parts) const {
    check_refusal([&] { load(entry); }, parts);
  }

  using numbers = std::vector<double>;
  std::string horizon_keys = "start: 2020-01-08 12:00, hours: 24";
  scratch_folder folder;
};

} // namespace

TEST_CASE_METHOD(stay_loader, "a listed stay shrinks to the intervals that it covers whole") {
  CHECK(stay_of("a,18:07,06:59,5") == numbers{25, 75, 5});
  CHECK(stay_of("a,2020-01-08 18:00:01,07:00,5") == numbers{25, 76, 5});
  CHECK(stay_of("a,2020-01-08T17:00Z,09.01.2020 07:14,5") == numbers{24, 76, 5});
  CHECK(stay_of("a,01/08/2020 18:00,01/09/2020 07:00,5\nb,01/13/2020 18:00,,1") ==
        numbers{24, 76, 5});
  CHECK(stay_of("a,18:07,18:12,5", ", unreachable: closest") == numbers{25, 25, 5});
  check_refusal([&] { stay_of("a,18:07,18:12,5"); }, {"cars.csv:2", "unreachable: closest"});
  check_refusal([&] { stay_of("a,2020-01-08 19:00,2020-01-08 18:00,5"); },
                {"cars.csv:2", "come after arrive"});
  refuses("name: a, type: ev, arrive: '18:07'", {"T18:00", "T18:15", "write one of those"});
}

TEST_CASE_METHOD(stay_loader, "the horizon cuts a dated stay, and skips one that lies outside") {
  CHECK(stay_of("a,2020-01-08 06:00,2020-01-08 14:00,20") == numbers{0, 8, 5});
  CHECK(stay_of("a,2020-01-08 00:00,2020-01-10 00:00,20") == numbers{0, 96, 10});
  CHECK(stay_of("a,2020-01-08 11:00,NA,1\nb,2020-01-09 11:00,NA,2") == numbers{92, 96, 2});
  CHECK(stay_of("a,2020-01-08 11:00,2020-01-08 12:10,1\nb,,,2") == numbers{0, 96, 2});
  check_refusal([&] { stay_of("a,2020-01-09 12:00,2020-01-09 14:00,1"); }, {"no stay"});
  check_refusal([&] { stay_of("a,08:00,15:00,1"); }, {"'hours: 27'", "already there"});
}

TEST_CASE_METHOD(stay_loader, "a dated time that comes twice makes the stay shorter") {
  horizon_keys = "day: 2019-10-27";
  CHECK(stay_of("a,2019-10-27 02:30,2019-10-27 04:00,1") == numbers{14, 20, 1});
  CHECK(stay_of("a,2019-10-27 01:00,2019-10-27 02:30,1") == numbers{4, 10, 1});
}

TEST_CASE_METHOD(stay_loader, "columns names a list's headers, whose units are converted") {
  const std::string list = "Id,Start,End,Energy (Wh),soc,Volume [m3]\na,13:00,14:00,2500,junk,1\n";
  const auto mapped = [&](const std::string& energy) {
    return stay_in(list, ", columns: {name: Id, arrive: Start, depart: End, " + energy + "}");
  };
  CHECK(mapped("energy_kwh: Energy, soc: null") == numbers{4, 8, 2.5});
  check_refusal([&] { mapped("energy_kwh: Charged"); }, {"cars.csv", "'Charged'"});
  check_refusal([&] { mapped("charge_kw: Energy"); }, {"'Wh'", "no unit of charge_kw"});
  check_refusal([&] { mapped("energy_kw: Energy"); }, {"s.yaml:3", "energy_kwh"});
  refuses("name: a, type: ev, columns: {name: Id}", {"columns", "this entry has none"});
}

TEST_CASE_METHOD(stay_loader, "an empty energy_kwh does not make the default car") {
  check_refusal([&] { stay_of("a,,,"); }, {"cars.csv:2", "unit 'a'", "energy_kwh is empty"});
  CHECK(stay_of("a,,,", ", energy_kwh: 7") == numbers{0, 96, 7});
  CHECK(stay_in("name,energy_kwh,capacity_kwh\na,3,\nb,,50\n") == numbers{0, 96, 3});
}

TEST_CASE_METHOD(stay_loader, "each clock time of a car's stays follows the one before") {
  horizon_keys = "day: 2020-01-08, days: 2, step_minutes: 60";
  const std::string car = "name: a, type: ev, ";
  CHECK(units_of(car + "stays: [{depart: '07:00'}, {arrive: '17:00', depart: '07:00', used_kwh: 9, "
                       "final_soc: 60%}, {arrive: '17:00'}]")[0]["stays"] ==
        R"([{"arrive": 0, "depart": 7, "used_kwh": 0},
            {"arrive": 17, "depart": 31, "used_kwh": 9, "final_soc": 0.6},
            {"arrive": 41, "depart": 48, "used_kwh": 0}])"_json);
  refuses(car + "stays: [{depart: 9}, {arrive: 8}]", {"stays[1].arrive", "last departure (9)"});
  refuses(car + "stays: [{depart: 9}, {used_kwh: 1}]", {"'arrive' is missing in stays[1]"});
  refuses(car + "stays: [{depart: 9}], arrive: 1", {"arrive does not go with stays"});
  refuses(car + "stays: [{depart: 9}, {arrive: 12, used_kwh: 70}]", {"used_kwh", "needs 70"});
  refuses(car + "arrive: 2020-01-07 18:00", {"outside the horizon", "leave out"});
}

TEST_CASE_METHOD(stay_loader, "a unit that comes closest is named with what it lacks") {
  const std::string cars =
      "name: a, type: ev, depart: '13:00', energy_kwh: 12, unreachable: closest";
  CHECK_THAT(load(cars).notes.at(0), Catch::Contains("unit 'a'") && Catch::Contains("lacks 1 kWh"));
  CHECK(units_of(cars)[0]["lacks_kwh"] == 1);
  CHECK_THAT(load(cars + ", count: 130").notes.back(), Catch::Contains("30 more units"));
}

TEST_CASE_METHOD(stay_loader, "a published charging log is read as it was exported") {
  const auto log =
      std::filesystem::path(paths::published_files) / "sessions/norway_sessions.cut.csv";
  if (!exists(log)) {
    std::cout << "SKIPPED: the published files are not there\n";
    return;
  }
  const auto cars = units_of(fmt::format(
      "type: ev, list: '{}', unreachable: closest, columns: {{name: session_id, arrive: "
      "plugin_time, depart: plugout_time, energy_kwh: energy_session}}",
      log.string()));
  CHECK(cars.size() == 92);
  const auto car = std::find_if(cars.begin(), cars.end(),
                                [](const auto& own) { return own["name"] == "ASK_20447"; });
  REQUIRE(car != cars.end());
  // From 17:35 to 07:49.
  CHECK(numbers{car->at("arrive"), car->at("depart"), car->at("energy_kwh")} ==
        numbers{23, 79, 19.85});
}
