// Entries that stand for many connections, and series that each member has for itself.

#include "tests/config/grid_loader.hpp"

#include <catch2/catch.hpp>
#include <fmt/core.h>

using namespace cohort::core;

namespace {

const std::string homes_with_loads =
    R"(connections: [{list: homes.csv, load_kw: {file: loads.csv, column: "{name}"}}])";

const std::string two_dated_hours =
    "\nhorizon: {start: 2027-01-15 06:00, hours: 2, step_minutes: 60, zone: Europe/Berlin}";

} // namespace

TEST_CASE_METHOD(grid_loader,
                 "a list's cells give each connection its keys, and the entry the rest") {
  folder.write("homes.csv",
               "name,behind,Import [MW],export_kw,import fee [ct/kWh],load_kw,type,postcode\n"
               "a,,0.017,inf,18,2,detached,26121\n"
               "b,a,,0,,,flat,26122\n");
  const auto loaded = load(R"(connections:
  - {list: homes.csv, behind: street, import_kw: [5, 6], export_kw: 3, generation_kw: [0, 1]}
  - {name: street})");
  const auto& grid = loaded.task.connections;
  REQUIRE(names_of_all(grid) == words{"a", "b", "street"});
  CHECK(grid[0].behind == 2);
  CHECK(grid[0].import_kw.listed() == series_kw{17, 17});
  CHECK(grid[0].export_kw.empty());
  CHECK(grid[0].import_fee_eur_mwh.listed() == series_kw{180, 180});
  CHECK(grid[0].base_kw == series_kw{-2, -1});
  CHECK(grid[1].behind == 0);
  CHECK(grid[1].import_kw.listed() == series_kw{5, 6});
  CHECK(grid[1].export_kw.listed() == series_kw{0, 0});
  CHECK_FALSE(grid[1].is_meter());
  CHECK(grid[1].base_kw == series_kw{0, 1});
  CHECK_THAT(loaded.notes.at(0),
             Catch::Contains("'postcode' is skipped, as it is no key of a connection"));
}

TEST_CASE_METHOD(grid_loader, "counted connections share their series, and each has its own unit") {
  const auto task =
      load(R"(connections: [{name: home, count: 3, import_kw: 17, import_fee_eur_mwh: [1, 2]}]
units:
  - {name: store, type: battery, count: 3, behind: "home-{number}"}
  - {name: home, type: pv, count: 2, behind: "{name}"})")
          .task;
  const auto& grid = task.connections;
  CHECK(names_of_all(grid) == words{"home-1", "home-2", "home-3"});
  CHECK(grid.at(0).import_kw.held().size() == 1);
  CHECK(grid.at(0).import_fee_eur_mwh.held().data() == grid.at(2).import_fee_eur_mwh.held().data());
  CHECK(vector_of(task.units, [](const unit& who) { return who.behind.value(); }) ==
        std::vector<std::size_t>{0, 1, 2, 0, 1});
}

TEST_CASE_METHOD(grid_loader,
                 "one file lists homes and their batteries, under headers of its own") {
  folder.write(
      "homes.csv",
      "id,street,fuse [W],fee,battery_kwh\nh1,ash,11000,€180,10\nh2,elm,17000,9 ct/kWh,5\n");
  const std::string keys = R"(connections:
  - {name: elm}
  - {name: ash}
  - {list: homes.csv, columns: {name: id, behind: street, import_kw: fuse, import_fee_eur_mwh: fee}}
units: [{type: battery, list: homes.csv, columns: {name: id, capacity_kwh: battery_kwh}, behind: "{name}"}])";
  const auto task = load(keys).task;
  CHECK(task.connections.at(2).behind == 1);
  CHECK(task.connections.at(3).import_kw[0] == 17);
  CHECK(task.connections.at(2).import_fee(0) == 180);
  CHECK(task.connections.at(3).import_fee(0) == 90);
  CHECK(task.units.at(1).behind == 3);

  const auto on_node = load(keys, {.role = scenario_role::node}).task;
  CHECK(on_node.connections.at(on_node.units.at(1).behind.value()).name == "h2");
}

TEST_CASE_METHOD(grid_loader, "a home has only the units for which its row has a cell") {
  folder.write("homes.csv", "name,fuse,store,roof,car,comes,goes\n"
                            "a,17,10,,,,\n"
                            "b,11,,0.5,,,\n"
                            "c,17,,,,,\n"
                            "d,17,5,1,3,2027-01-15 06:00,2027-01-15 08:00\n"
                            "e,17,,,3,2027-01-16 06:00,2027-01-16 08:00\n");
  folder.write("sun.csv", "d,b\n1,2\n3,4\n");
  const auto role = GENERATE(scenario_role::whole, scenario_role::node);
  auto loaded = load(R"(connections: [{list: homes.csv, columns: {import_kw: fuse}}]
units:
  - {type: battery, list: ./homes.csv, name: "{name} battery", columns: {capacity_kwh: store}, behind: "{name}"}
  - {type: pv, list: {file: homes.csv}, name: "roof of {name}", columns: {available_scale: roof}, behind: "{name}",
     available_kw: {file: sun.csv, column: "{name}"}}
  - {type: ev, list: homes.csv, columns: {energy_kwh: car, arrive: comes, depart: goes}, behind: "{name}"})" +
                         two_dated_hours,
                     {.keep_settings = true, .role = role});
  const auto& task = loaded.task;
  REQUIRE(names_of_all(task.units) ==
          words{"a battery", "d battery", "roof of b", "roof of d", "d"});
  CHECK(vector_of(task.units, [&](const unit& who) {
          return task.connections.at(who.behind.value()).name;
        }) == std::vector<std::string>{"a", "d", "b", "d", "d"});
  CHECK(loaded.unit_settings[0].get("capacity_kwh", 0.0) == 10);
  CHECK(loaded.unit_settings[1].get("capacity_kwh", 0.0) == 5);
  CHECK(task.units[2].model->natural() == series_kw{1, 2});
  CHECK(task.units[3].model->natural() == series_kw{1, 3});
  CHECK(loaded.unit_settings[4].get("energy_kwh", 0.0) == 3);
  CHECK_THAT(loaded.notes.at(0), Catch::Contains("1 of 2 stays is outside"));
}

TEST_CASE_METHOD(grid_loader, "empty cells leave a unit out only in a list of connections") {
  const std::string rows = "name,store,none\na,10,\nb,,\n";
  folder.write("homes.csv", rows);
  folder.write("stores.csv", rows);
  const auto with = [](const std::string& keys) {
    return "connections: [{list: homes.csv, columns: {name: name}}]\nunits: [{type: battery, " +
           keys + "}]";
  };
  CHECK(load(with("list: homes.csv, columns: {capacity_kwh: store}")).task.units.size() == 1);
  CHECK(load(with("list: stores.csv, columns: {capacity_kwh: store}")).task.units.size() == 2);
  CHECK(load(with("list: homes.csv, columns: {name: name}")).task.units.size() == 2);
  refuses(with("list: homes.csv, columns: {capacity_kwh: none}"), {"empty in every row"});
}

TEST_CASE_METHOD(grid_loader, "entries that share a list are told how to build their names") {
  folder.write("homes.csv", "name\na\n");
  const std::string grid = "connections: [{list: homes.csv}]\n";
  refuses(grid + "units: [{type: pv, list: homes.csv}, {type: battery, list: homes.csv}]",
          {"homes.csv:2: unit 'a': two entries take this name", R"(name: "{name} battery")"});
  refuses(grid + "units: [{type: battery, list: homes.csv, name: store}]",
          {"name does not go with list", R"("{name} battery")"});
  refuses(grid + R"(units: [{type: battery, list: homes.csv, columns: {name: "{name} store"}}])",
          {"move it out of 'columns'"});
}

TEST_CASE_METHOD(grid_loader, "a home without a column of loads is told to take a constant") {
  folder.write("loads.csv", "a\n1\n2\n");
  folder.write("homes.csv", "name\na\nb\n");
  refuses(homes_with_loads,
          {"there is no column 'b'", "add that column, or give this connection "
                                     "a constant in a column load_kw of the list"});
  folder.write("homes.csv", "name,load_kw\na,\nb,3\n");
  CHECK(vector_of(load(homes_with_loads).task.connections, &connection::base_kw) ==
        std::vector<series_kw>{{-1, -2}, {-3, -3}});
}

TEST_CASE_METHOD(grid_loader, "each name finds its whole header, and is no unit or column number") {
  folder.write("homes.csv", "name\nhome1\nhome10\nHaus 5 MW\n2\nHOME_3\n");
  folder.write("loads.csv",
               "home10,unused,home1 [W],Haus 5 MW,home 3,2 (kW)\n1,x,2000,3,4,9\n5,y,6000,7,8,0\n");
  const auto loaded = load(homes_with_loads);
  CHECK(vector_of(loaded.task.connections, &connection::base_kw) ==
        std::vector<series_kw>{{-2, -6}, {-1, -5}, {-3, -7}, {-9, 0}, {-4, -8}});
  CHECK_THAT(describe_readings(loaded.readings).at(0), Catch::Contains("'{name}' as 5 series"));
}

TEST_CASE_METHOD(grid_loader, "names that differ only in letter case never share a series") {
  const bool is_long = GENERATE(false, true);
  const std::string series = is_long ? R"({file: loads.csv, where: {home: "{name}"}})"
                                     : R"({file: loads.csv, column: "{name}"})";
  folder.write("homes.csv", "name\nAsh\nash\n");
  const auto keys =
      fmt::format(fmt::runtime(GENERATE(
                      "connections: [{{list: homes.csv, load_kw: {0}}}]",
                      "connections: [{{name: Ash, load_kw: {0}}}, {{name: ash, load_kw: {0}}}]")),
                  series);
  folder.write("loads.csv",
               is_long ? "home,kw\nash,1\nAsh,2\nash,3\nAsh,4\n" : "ash,Ash [kW]\n1,2\n3,4\n");
  CHECK(vector_of(load(keys).task.connections, &connection::base_kw) ==
        std::vector<series_kw>{{-2, -4}, {-1, -3}});
  folder.write("loads.csv", is_long ? "home,kw\nash,1\nash,3\n" : "ash,elm\n1,2\n3,4\n");
  refuses(keys, {is_long ? "loads.csv:2" : "loads.csv:1", "'ash' fits both 'Ash' and 'ash'"});
  folder.write("loads.csv", is_long ? "home,kw\nASH,1\naSH,3\n" : "ASH,aSH\n1,2\n3,4\n");
  refuses(keys, {"loads.csv:", "'Ash' fits both"});
}

TEST_CASE_METHOD(grid_loader,
                 "the last readings of a long file are no totals, whatever their name") {
  folder.write("long.csv", "time,home,kw\n2027-01-15 06:00,a,1\n2027-01-15 07:00,a,2\n"
                           "2027-01-15 06:00,Total,5\n2027-01-15 07:00,Total,6\n");
  const auto loaded =
      load(R"(connections: [{name: Total, load_kw: {file: long.csv, where: {home: "{name}"}}}])" +
           two_dated_hours);
  CHECK(loaded.task.connections.at(0).base_kw == series_kw{-5, -6});
}

TEST_CASE_METHOD(grid_loader, "meters' numbers are headers, with or without a column of times") {
  folder.write("homes.csv", "name\n4711\n815\n");
  const auto loads = GENERATE("815,4711\n1,2\n3,4\n",
                              "time,815,4711\n2027-01-15 06:00,1,2\n2027-01-15 07:00,3,4\n");
  folder.write("loads.csv", loads);
  CHECK(vector_of(load(homes_with_loads + two_dated_hours).task.connections,
                  &connection::base_kw) == std::vector<series_kw>{{-2, -4}, {-1, -3}});
}

TEST_CASE_METHOD(grid_loader, "wide and long files are matched to the horizon by their times") {
  folder.write("homes.csv", "name\na\nb\nc\n");
  folder.write("loads.csv",
               "time;a_kwh;b_kwh;c_kwh\n15.01.2027 05:30;9;9;9\n15.01.2027 06:00;0,5;1;0\n"
               "15.01.2027 06:30;1,5;2;1\n15.01.2027 07:00;2;0;1\n15.01.2027 07:30;1;4;4\n");
  folder.write(
      "long.csv",
      "time,home,kw\n2027-01-15 06:00,b,3\n2027-01-15 06:00,a,2\n2027-01-15 05:00,c,9\n"
      "2027-01-15 07:00,a,3\n2027-01-15 07:00,b,4\n2027-01-15 06:00,c,1\n2027-01-15 07:00,c,5\n");
  const std::string series = GENERATE(R"({file: loads.csv, column: "{name}_kwh"})",
                                      R"({file: long.csv, where: {home: "{name}"}})");
  const auto keys = "connections: [{list: homes.csv, load_kw: " + series + "}]";
  CHECK(vector_of(load(keys + two_dated_hours).task.connections, &connection::base_kw) ==
        std::vector<series_kw>{{-2, -3}, {-3, -4}, {-1, -5}});
}

TEST_CASE_METHOD(grid_loader, "units, single entries and products have series by name too") {
  folder.write("roofs.csv", "name,available_kw\nsouth,\nflat,7\n");
  folder.write("power.csv", "south,shed,p,wash-1,wash-2\n1,3,5,1,2\n2,4,6,3,4\n");
  const auto task = load(R"(
products: [{name: p, power_kw: &own {file: power.csv, column: "{name}"}}]
units:
  - {type: pv, list: roofs.csv, available_kw: *own}
  - {name: shed, type: pv, available_kw: *own}
  - {name: wash, type: shiftable, count: 2, load_kw: *own})")
                        .task;
  CHECK(task.products.at(0).power_kw == series_kw{5, 6});
  CHECK(vector_of(task.units, [](const unit& who) { return who.model->natural(); }) ==
        std::vector<series_kw>{{1, 2}, {7, 7}, {3, 4}, {-1, -3}, {-2, -4}});
}

TEST_CASE_METHOD(grid_loader,
                 "a listed home has the fingerprint that it has in an entry of its own") {
  folder.write("homes.csv", "name,import_kw\na,17\nb,11\n");
  folder.write("loads.csv", "a,b\n1,2\n3,4\n");
  const auto listed = fingerprints_of(load(homes_with_loads).task);
  CHECK(listed == fingerprints_of(load("connections: [{name: a, import_kw: 17, load_kw: [1, 3]}, "
                                       "{name: b, import_kw: [11, 11], load_kw: [2, 4]}]")
                                      .task));
  folder.write("loads.csv", "a,b\n1,2\n3,5\n");
  CHECK(listed != fingerprints_of(load(homes_with_loads).task));
}

TEST_CASE_METHOD(grid_loader, "30,000 homes get their own columns on any number of threads") {
  constexpr std::size_t homes = 30'000;
  std::string header = "time";
  std::string values;
  for (auto home = homes; home > 0; --home) {
    header += fmt::format(",home-{}", home);
    values += fmt::format(",{}", home);
  }
  folder.write("loads.csv",
               fmt::format("{0}\n2027-01-15 06:00{1}\n2027-01-15 07:00{1}\n", header, values));
  const auto grid =
      load(
          R"(connections: [{name: home, count: 30000, load_kw: {file: loads.csv, column: "{name}"}}])" +
              two_dated_hours,
          {{{"threads", GENERATE("1", "3")}}})
          .task.connections;
  REQUIRE(grid.size() == homes);
  CHECK_FALSE(any_index(
      homes, [&](auto c) { return grid[c].base_kw != series_kw(2, -1 - static_cast<double>(c)); }));
}

TEST_CASE_METHOD(grid_loader, "base_kw is refused only if no home of the entry ever draws power") {
  const std::string keys =
      R"(connections: [{name: h, count: 2, base_kw: {file: base.csv, column: "{name}"}}])";
  folder.write("base.csv", "h-1,h-2\n1,2\n3,-4\n");
  CHECK(load(keys).task.connections.at(0).base_kw == series_kw{1, 3});
  folder.write("base.csv", "h-1,h-2\n1,2\n3,4\n");
  refuses(keys, {"base_kw is above 0 throughout"});
  folder.write("homes.csv", "name,base_kw\na,1\nb,\n");
  refuses("connections: [{list: homes.csv}]", {"homes.csv:1: column 'base_kw' is above 0"});
}

TEST_CASE_METHOD(grid_loader, "what is wrong with a list of connections is named with its place") {
  const auto refuses_list = [&](const std::string& rows, std::initializer_list<std::string> parts) {
    folder.write("homes.csv", rows);
    refuses("connections:\n- {name: street}\n- {list: homes.csv}", parts);
  };
  refuses_list("name\na\nb\na\n",
               {"homes.csv:4: connection 'a'", "already used at", "homes.csv:2"});
  refuses_list("name\nstreet\n", {"homes.csv:2: connection 'street'", "s.yaml:2"});
  refuses_list("name,behind\na,stret\n",
               {"homes.csv:2: connection 'a': behind is 'stret'", "'street'?"});
  refuses_list("name,behind\nx,\na,b\nb,a\n",
               {"homes.csv:3: connection 'a': behind makes a cycle", "through 'b'"});
  refuses_list("name,import_kw,Substation\na,17,street\n",
               {"homes.csv:1: column 'Substation' names connections, but is not read",
                "'columns: {behind: Substation, import_kw: import_kw}'"});
  refuses_list("name,import_kw\na,-1\n", {"homes.csv:2: connection 'a': import_kw is -1"});
  refuses_list("name,import_kw\na,NULL\n", {"homes.csv:2: connection 'a'", "missing value"});
  refuses_list("name,imprt_kw\na,1\n", {"no key of a connection", "did you mean 'import_kw'?"});
  refuses_list("name,import_fee_eur_mwh\n,[ct/kWh]\na,1\n",
               {"must be in the unit that its name ends with"});
  refuses("connections: [{name: h, count: 2, behind: h-2}]",
          {"connection 'h-2': behind makes a cycle"});
  refuses("connections: [{name: h, count: 1000000}, {name: one}]",
          {"1000001 connections", "at most 1000000"});
  refuses(R"(connections: [{name: h, count: 2}]
units: [{name: b, type: battery, count: 3, behind: "h-{number}"}])",
          {"s.yaml:2: unit 'b-3': behind is 'h-3', which is no connection"});
}

TEST_CASE_METHOD(grid_loader, "what is wrong with a home's series is named with its place") {
  folder.write("homes.csv", "name\na\nb\n");
  const auto refuses_loads = [&](const std::string& rows,
                                 std::initializer_list<std::string> parts) {
    folder.write("loads.csv", rows);
    refuses(homes_with_loads, parts);
  };
  refuses_loads("a,b c\n1,2\n3,4\n",
                {"load_kw", "loads.csv:1: there is no column 'b', only 'a' and 'b c'"});
  refuses_loads("a,b (old)\n1,2\n3,4\n", {"there is no column 'b'"});
  refuses_loads("a,b,b\n1,2,3\n3,4,5\n", {"'b' fits both column 2 and column 3"});
  refuses_loads("a,b\n1,2\n3,\n", {"loads.csv:3: column 'b'", "missing"});
  refuses_loads("a,b\n1,2\n3,-4\n", {"load_kw is -4 for 'b'", "must not be negative"});
  refuses("connections: [{list: homes.csv, load_kw: {file: loads.csv, column: {name}}}]",
          {R"(column needs quotes around its braces: "{name}")"});
  folder.write("long.csv", "home,kw\na,1\na,2\n");
  refuses(R"(connections: [{list: homes.csv, load_kw: {file: long.csv, where: {home: "{name}"}}}])",
          {"long.csv:1: no row has 'b' in column 'home'"});
  folder.write("long.csv",
               "time,home,kw\n2027-01-15 06:00,a,1\n2027-01-15 07:00,a,2\n2027-01-15 06:00,b,3\n");
  refuses(
      R"(connections: [{list: homes.csv, load_kw: {file: long.csv, where: {home: "{name}"}}}])" +
          two_dated_hours,
      {"long.csv:4: in the rows of 'b': there is no row for 2027-01-15T07:00"});
}
