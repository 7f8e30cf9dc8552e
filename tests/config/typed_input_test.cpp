// Input that can mean two things is refused, with the edit for each meaning.

#include "config/scenario.hpp"
#include "tests/io/refusal.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

namespace {

struct typist {
  /// A day in quarter hours and a market, with a battery unless the keys have units.
  scenario load(std::string keys) const {
    if (keys.find("horizon:") == std::string::npos)
      keys += "\nhorizon: {day: 2027-01-15, zone: Europe/Berlin}";
    if (keys.find("units:") == std::string::npos)
      keys += "\nunits: [{name: b, type: battery}]";
    return load_scenario(folder.write("s.yaml", keys + "\nmarket: {price_eur_mwh: 90}"));
  }

  schedule natural_of(const std::string& keys) const {
    return load(keys).task.units.front().model->natural();
  }

  void refuses(const std::string& keys, std::initializer_list<std::string> parts) const {
    check_refusal([&] { load(keys); }, parts);
  }

  const std::string two_hours = "\nhorizon: {intervals: 2, step_minutes: 60}";
  scratch_folder folder;
};

} // namespace

TEST_CASE_METHOD(typist, "whole numbers that could be hours are refused wherever they stand") {
  folder.write("vans.csv", "name,arrive,depart,energy_kwh\nvan,8,17,2\n");
  const std::string keys =
      GENERATE("units: [{name: van, type: ev, arrive: 8, depart: 17, energy_kwh: 2}]",
               "units: [{name: van, type: ev, arrive: {min: 8, max: 9}, energy_kwh: 2}]",
               "units: [{name: van, type: ev, soc: 0.8, stays: [{arrive: 8, depart: 17}]}]",
               "units: [{name: dishes, type: shiftable, earliest: 8.0}]",
               "units: [{type: ev, list: vans.csv}]",
               "units: [{type: ev, list: vans.csv}, {name: car, type: ev, depart: 70}]",
               "products: [{name: day, from: 8, to: 17, power_kw: 1}]");
  CAPTURE(keys);
  refuses(keys, {"is 8, which may mean 08:00, or interval 8, which starts at 02:00", "\"08:00\"",
                 "`times: index`"});
  CHECK_NOTHROW(load(keys + "\ntimes: index"));
}

TEST_CASE_METHOD(typist, "whole numbers are indices where they cannot be other hours") {
  const std::string van = "units: [{name: van, type: ev, arrive: 8, depart: 17, energy_kwh: 2}]\n";
  const std::string more = GENERATE("times: index", "horizon: {intervals: 96}",
                                    "horizon: {day: 2027-01-15, zone: UTC, step_minutes: 60}",
                                    "products: [{name: late, from: 25, power_kw: 0}]");
  const auto power_kw = natural_of(van + more);
  CHECK(power_kw[7] == 0);
  CHECK(power_kw[8] < 0);
  refuses(van + "horizon: {day: 2027-03-28, zone: Europe/Berlin, step_minutes: 60}",
          {"interval 8, which starts at 09:00"});
  refuses(van + "times: hours", {"must be index"});
}

TEST_CASE_METHOD(typist, "a clock time that PyYAML has turned into minutes is explained") {
  refuses("units: [{name: van, type: ev, arrive: 1080}]", {"write \"18:00\" with quotes"});
}

TEST_CASE_METHOD(typist, "a connection's fixed power is base plus generation less load") {
  const auto fixed_kw = [&](const std::string& keys) {
    return load("connections: [{name: site, " + keys + "}]" + two_hours)
        .task.connections[0]
        .base_kw;
  };
  CHECK(fixed_kw("load_kw: 30") == schedule{-30, -30});
  CHECK(fixed_kw("base_kw: [0, 1], generation_kw: [10, 20], load_kw: 4") == schedule{6, 17});
  refuses("connections: [{name: site, load_kw: -3}]", {"load_kw is -3, but must not be negative"});
  refuses("connections: [{name: site, base_kw: 30}]", {"'site'", "load_kw", "generation_kw"});

  folder.write("site.csv", "time,building,roof\n00:00,3,3\n01:00,4,4\n02:00,5,0\n");
  CHECK(fixed_kw("base_kw: {file: site.csv, column: roof}") == schedule{3, 4});
  refuses("connections: [{name: site, base_kw: {file: site.csv, column: building}}]" + two_hours,
          {"is above 0 throughout"});
}

TEST_CASE_METHOD(typist, "an appliance says whether it consumes or generates") {
  const auto dishes = [&](const std::string& keys) {
    return "units: [{name: dishes, type: shiftable, " + keys + "}]" + two_hours;
  };
  CHECK(natural_of(dishes("load_kw: [2, 1]")) == schedule{-2, -1});
  CHECK(natural_of(dishes("generation_kw: 2")) == schedule{2, 0});
  CHECK(natural_of(dishes("profile_kw: [1, -2]")) == schedule{1, -2});
  refuses(dishes("profile_kw: [2, 2]"), {"'dishes'", "load_kw", "generation_kw"});
  refuses(dishes("profile_kw: [2, 0]"), {"load_kw"});
  refuses(dishes("load_kw: 2, generation_kw: 2"), {"only one of"});
  refuses("units: [{name: house, type: Load}]", {"the load_kw of a connection", "shiftable"});
  refuses("units: [{name: house, type: home_battery}]", {"which is unknown", "battery"});
}

TEST_CASE_METHOD(typist, "a large battery or car does not get the defaults of a small one") {
  const auto one = [](const std::string& keys) { return "units: [{name: u, " + keys + "}]"; };
  refuses(one("type: battery, capacity_kwh: 500, charge_kw: 250"), {"give discharge_kw as"});
  refuses(one("type: battery, discharge_kw: 20"), {"give capacity_kwh and charge_kw as"});
  refuses(one("type: ev, capacity_kwh: 400"), {"capacity_kwh is 400", "give charge_kw as"});
  refuses(one("type: ev, charge_kw: 150"), {"give capacity_kwh as"});
  for (const auto* fitting :
       {"type: battery, capacity_kwh: 44", "type: ev, capacity_kwh: 400, charge_kw: 150",
        "type: ev, charge_kw: 150, energy_kwh: 300", "type: ev, discharge_kw: 11"})
    CHECK_NOTHROW(load(one(fitting)));
}

TEST_CASE_METHOD(typist, "a car that misses its default target is named") {
  // It needs 42 kWh, and two hours at 11 kW store 20.24.
  const auto notes = load("units: [{name: car, type: ev, soc: 0.1}]" + two_hours).notes;
  REQUIRE(notes.size() == 1);
  CHECK_THAT(notes[0], Catch::Contains("'car'") && Catch::Contains("it lacks 21.76 kWh") &&
                           Catch::Contains("that target is the default"));
}

TEST_CASE_METHOD(typist, "a product needs `at` where a home could use up what its members supply") {
  const auto homes = [](const std::string& meter, const std::string& block = "",
                        const std::string& store = "") {
    return "connections: [{name: home, " + meter + "}, {name: flat, behind: home, load_kw: 1}, " +
           "{name: shed, behind: home}]\nproducts: [{name: block, power_kw: 3, " + block +
           "}]\nunits: [{name: store, type: battery, behind: shed, " + store + "}]";
  };
  const std::string fee = "import_fee_eur_mwh: 180";
  refuses(homes(fee), {"product 'block'", "the meter 'home'", "`at: units`"});
  CHECK(load(homes(fee, "at: home")).task.products.at(0).at.has_value());
  CHECK_NOTHROW(load(homes(fee, "at: units")));
  CHECK_NOTHROW(load(homes(fee, "", "products: []")));
  CHECK_NOTHROW(load(homes("import_kw: 20")));
}

TEST_CASE_METHOD(typist, "a negative penalty on imbalance is taken for a market's price") {
  refuses("products: [{name: p, power_kw: 1, imbalance_eur_mwh: [50, -20]}]" + two_hours,
          {"is -20 at 01:00", "imbalance_price_eur_mwh"});
}

TEST_CASE_METHOD(typist, "rounding may carry a state past its ends, but a measurement may not") {
  folder.write("stores.csv", "name,soc\na,1.0000001\n");
  const auto start_kwh = [&](const std::string& entry) {
    const auto task = load("units: [{type: battery, capacity_kwh: 10, " + entry + "}]").task;
    return task.units[0].model->store(task.units[0].model->natural()).value().level_kwh.front();
  };
  CHECK(start_kwh("name: a, soc: -1e-14") == 0);
  CHECK(start_kwh("list: stores.csv") == 10);
  refuses("units: [{name: a, type: battery, soc: 1.02}]", {"between 0 and 1 (1?)"});
}

TEST_CASE_METHOD(typist, "null and infinity mean no limit, and nothing else") {
  const std::string none = GENERATE("null", "~", ".inf", ".Inf", "inf", "Infinity");
  const auto loaded = load("connections: [{name: site, import_kw: " + none + ", export_kw: [5, " +
                           none + "]}]\nnegotiation: {time_limit: " + none +
                           "}\nunits: [{name: c, type: chp, ramp_kw: " + none + "}]" + two_hours);
  CHECK(loaded.task.connections[0].import_kw.empty());
  CHECK(loaded.task.connections[0].export_kw == schedule{5, no_limit});
  CHECK_FALSE(loaded.how.time_limit_s);
  refuses("connections: [{name: site, load_kw: " + none + "}]", {"must be a finite number"});
}

TEST_CASE_METHOD(typist, "every escape of YAML gives a name in UTF-8") {
  CHECK(load(R"(units: [{name: "à\_la\Nmode€", type: battery}])").task.units[0].name ==
        "à\u00A0la\u0085mode€");
}

TEST_CASE_METHOD(typist, "a list that is longer than any fleet is refused before it is parsed") {
  std::string keys = "units: [";
  for (int i = 0; i < 3'000'000; ++i)
    keys += "0,";
  refuses(keys + "0]", {"s.yaml:1", "a list has more than 1000000 items"});
}
