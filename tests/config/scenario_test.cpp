#include "config/scenario.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>

#include <algorithm>

using namespace cohort::core;
using Catch::Contains;

namespace {

using indices = std::vector<std::size_t>;
using numbers = std::vector<double>;

struct loader {
  scenario load(const std::string& text, std::map<std::string, std::string> flags = {}) const {
    return load_scenario(folder.write("s.yaml", text), {std::move(flags), true});
  }

  /// A day of quarter hours with one product, and these entries of `units`.
  scenario fleet(const std::string& entries, std::map<std::string, std::string> flags = {}) const {
    return load("horizon: {intervals: 96}\nproducts: [{name: p, power_kw: 1}]\nunits:\n" + entries,
                std::move(flags));
  }

  /// A day of 24 hours with one unit, and these keys of its product.
  product sold(const std::string& keys) const {
    return load("horizon: {day: 2027-01-15, zone: Europe/Berlin, step_minutes: 60}\n"
                "units: [{name: b, type: battery}]\nproducts: [{name: p, " +
                keys + "}]")
        .task.products.front();
  }

  scratch_folder folder;
};

template <class T = double>
T key_of(const scenario& loaded, std::size_t unit, std::string_view key) {
  const auto* value = loaded.unit_settings.at(unit).find(key);
  REQUIRE(value != nullptr);
  return std::get<T>(*value);
}

numbers all_of(const scenario& loaded, std::string_view key) {
  numbers values;
  for (std::size_t unit = 0; unit < loaded.task.units.size(); ++unit)
    values.push_back(key_of(loaded, unit, key));
  return values;
}

} // namespace

TEST_CASE_METHOD(loader, "a product covers its times, its block, or else the horizon") {
  CHECK(sold(R"(power_kw: 1, from: "06:00", to: "08:00")").over.intervals == indices{6, 7});
  CHECK(sold("power_kw: 1, from: 6, to: 9").over.intervals == indices{6, 7, 8});
  CHECK(sold(R"(power_kw: 1, from: "22:00", to: "00:00")").over.intervals == indices{22, 23});
  CHECK(sold("power_kw: 1, from: 23").over.intervals == indices{23});
  CHECK(sold("power_kw: 1, to: 2").over.intervals == indices{0, 1});
  CHECK(sold("power_kw: 1, block: off-peak").over.intervals ==
        indices{0, 1, 2, 3, 4, 5, 6, 7, 20, 21, 22, 23});
  CHECK(sold("power_kw: 1").over.size() == 24);
}

TEST_CASE_METHOD(loader, "a product's series is a number, a list or a column, over its window") {
  folder.write("data/sold.csv", "power [MW],price [EUR/kWh]\n0.5,0.25\n2,0.125\n");
  const auto listed = sold("from: 3, to: 5, power_kw: [+1, -2.5e1], weights: 2");
  CHECK(listed.power_kw == numbers{1, -25});
  CHECK(listed.over.weights == numbers{2, 2});
  CHECK(listed.price_eur_mwh.empty());

  const auto filed = sold("from: 3, to: 5, price_eur_mwh: {file: data/sold.csv, column: price}, "
                          "power_kw: {file: data/sold.csv, column: power, scale: -1}");
  CHECK(filed.power_kw == numbers{-500, -2000});
  CHECK(filed.price_eur_mwh == numbers{250, 125});
  CHECK(filed.over.weights == numbers{1, 1});
}

TEST_CASE_METHOD(loader, "the scenario's own keys reach the problem, and a flag wins") {
  const auto loaded = load(R"(
horizon: {intervals: 2}
distance: manhattan
membership: required
cost_weight: 0.5
products: [{name: a, power_kw: 1}, {name: b, power_kw: 1}, {name: c, power_kw: 1}]
units: [{name: free, type: battery}, {name: bound, type: battery, products: [c, a]}]
negotiation: {seed: 5, threads: 3, time_limit: 2.5, protocol: published, decoder: nearest,
              overlay: {neighbours: 6, rewiring: 0.5}, group_size: 4, samples: 99, tolerance: 0.01}
)",
                           {{"seed", "18446744073709551615"}, {"decoder", "model"}});
  CHECK(loaded.task.products[2].over.distance == metric::manhattan);
  CHECK(loaded.task.membership_required);
  CHECK(loaded.task.objective.cost_weight == 0.5);
  CHECK(loaded.task.units[0].products == indices{0, 1, 2});
  CHECK(loaded.task.units[1].products == indices{0, 2});

  const auto& how = loaded.how;
  CHECK(std::tie(how.seed, how.decoder) == std::tuple(18'446'744'073'709'551'615U, "model"));
  CHECK(std::tie(how.threads, how.group_size, how.samples) == std::tuple(3U, 4U, 99U));
  CHECK(std::tie(how.overlay.neighbours, how.overlay.rewiring) == std::tuple(6U, 0.5));
  CHECK(std::tie(how.time_limit_s, how.tolerance) == std::tuple(2.5, 0.01));
  CHECK(how.protocol == protocol_kind::published);
}

TEST_CASE_METHOD(loader, "a range is drawn evenly, for each unit and each key apart") {
  const auto loaded = fleet("- {name: b, type: battery, count: 1000, soc: {min: 0.5, max: 1},\n"
                            "   efficiency: {min: 0.5, max: 1}}");
  CHECK(loaded.task.units.front().name == "b-1");
  CHECK(loaded.task.units.back().name == "b-1000");
  auto drawn = all_of(loaded, "soc");
  CHECK(drawn != all_of(loaded, "efficiency"));
  std::ranges::sort(drawn);
  CHECK(drawn.front() >= 0.5);
  CHECK(drawn[500] == Approx(0.75).margin(0.04)); // Five standard errors of the median.
  CHECK(drawn.back() <= 1);
}

TEST_CASE_METHOD(loader,
                 "a unit follows from the seed and its name, not from its place or thread") {
  const std::string houses = "- {name: h, type: chp, count: 200, soc: {min: 0.3, max: 0.7}}\n";
  const auto last_of = [](const scenario& loaded) {
    const auto last = loaded.task.units.size() - 1;
    return std::pair(key_of(loaded, last, "soc"), *key_of<series>(loaded, last, "heat_demand_kw"));
  };
  const auto alone = last_of(fleet(houses, {{"threads", "1"}}));
  CHECK(last_of(fleet("- {name: b, type: battery}\n" + houses, {{"threads", "3"}})) == alone);
  const auto reseeded = last_of(fleet(houses, {{"seed", "2"}}));
  CHECK(reseeded.first != alone.first);
  CHECK(reseeded.second != alone.second);
}

TEST_CASE_METHOD(loader, "a range of times takes every interval from one end to the other") {
  const auto drawn =
      all_of(fleet(R"(- {name: car, type: ev, count: 100, arrive: {min: "08:00", max: "08:30"}})"),
             "arrive");
  CHECK(std::set(drawn.begin(), drawn.end()) == std::set<double>{32, 33, 34});
}

TEST_CASE_METHOD(loader, "a car that departs before the hour it came leaves the next day") {
  folder.write("cars.csv", "name,depart,arrive\nlate,,18:00\nearly,,05:00\nown,20:00,18.0\n");
  const auto loaded = load(R"(
horizon: {day: 2027-01-15, zone: Europe/Berlin, days: 2, step_minutes: 60}
products: [{name: p, power_kw: 1}]
units: [{type: ev, list: cars.csv, depart: "07:00"}])");
  CHECK(all_of(loaded, "arrive") == numbers{18, 5, 18});
  CHECK(all_of(loaded, "depart") == numbers{31, 7, 20});
}

TEST_CASE_METHOD(loader,
                 "a list's cell wins over the entry, which fills what the list leaves out") {
  folder.write("fleet.csv", "Our batteries\r\n\r\n Name ;Capacity [kWh];SOC\r\n"
                            "\"M\xFCller; A.\";7,5;0,25\r\nbarn;12;\r\n");
  const auto loaded = fleet("- {type: battery, list: fleet.csv, soc: 0.75, efficiency: 0.9}");
  CHECK(loaded.task.units[0].name == "Müller; A.");
  CHECK(all_of(loaded, "capacity_kwh") == numbers{7.5, 12});
  CHECK(all_of(loaded, "soc") == numbers{0.25, 0.75});
  CHECK(all_of(loaded, "efficiency") == numbers{0.9, 0.9});
}

TEST_CASE_METHOD(loader, "a list can hold flags, remarks, and a number in place of a series") {
  folder.write("roofs.csv",
               "name,curtailable,Address,available_kw\na,FALSE,Mill Lane 2,2\nb,yes,,3\n");
  const auto loaded = fleet("- {type: pv, list: roofs.csv}");
  CHECK_FALSE(key_of<bool>(loaded, 0, "curtailable"));
  CHECK(key_of<bool>(loaded, 1, "curtailable"));
  CHECK(*key_of<series>(loaded, 1, "available_kw") == numbers(96, 3));
}

TEST_CASE_METHOD(loader, "a series is converted to its key's unit, and held once for all units") {
  folder.write("site.csv", "demand [W],cop,cycle [W]\n1500,3,-2000\n500,4,-250\n");
  const auto loaded = load(R"(
horizon: {intervals: 2}
products: [{name: p, power_kw: 1}]
units:
  - &pump {name: a, type: heat_pump, count: 2, heat_per_kw: {file: site.csv, column: cop},
           heat_demand_kw: {file: site.csv, column: demand}}
  - {<<: *pump, name: b, count: 1, heat_demand_kw: {file: site.csv, column: demand}}
  - {name: washer, type: shiftable, profile_kw: {file: site.csv, column: cycle}}
  - {name: t, type: table, schedules: [[0, 0], [1, 1]], costs: {file: site.csv, column: cop}})");
  CHECK(loaded.task.units[2].name == "b-1");
  CHECK(*key_of<series>(loaded, 0, "heat_demand_kw") == numbers{1.5, 0.5});
  CHECK(*key_of<series>(loaded, 2, "heat_per_kw") == numbers{3, 4});
  CHECK(key_of<series>(loaded, 0, "heat_demand_kw") == key_of<series>(loaded, 2, "heat_demand_kw"));
  CHECK(*key_of<series>(loaded, 3, "profile_kw") == numbers{-2, -0.25});
  CHECK(*key_of<series>(loaded, 4, "costs") == numbers{3, 4});
}

TEST_CASE_METHOD(loader, "layout says which way a square table runs") {
  folder.write("t.csv", "1,2\n3,4\n");
  const std::string head = "horizon: {intervals: 2}\nproducts: [{name: p, power_kw: 1}]\nunits:\n";
  const auto units = load(head + "- {name: r, type: table, schedules: t.csv, layout: rows}\n"
                                 "- {name: c, type: table, schedules: t.csv, layout: columns}")
                         .task.units;
  CHECK_FALSE(units[0].model->check(numbers{1, 2}));
  CHECK(units[1].model->check(numbers{1, 2}));
  CHECK_FALSE(units[1].model->check(numbers{1, 3}));
  CHECK_THROWS_WITH(load(head + "- {name: r, type: table, schedules: t.csv}"), Contains("layout"));
}

TEST_CASE_METHOD(loader, "of several bad rows the first is reported, on any number of threads") {
  std::string rows = "name,soc\n";
  for (int row = 2; row < 1000; ++row)
    rows += "b" + std::to_string(row) + (row < 321 ? ",0.45\n" : ",45\n");
  folder.write("fleet.csv", rows);
  CHECK_THROWS_WITH(fleet("- {type: battery, list: fleet.csv}", {{"threads", GENERATE("1", "8")}}),
                    Catch::EndsWith("fleet.csv:321: unit 'b321': soc is 45, but must lie between 0 "
                                    "and 1 (0.45?)"));
}

TEST_CASE_METHOD(loader, "a scenario reads the same however an editor saved it") {
  const auto saved = [](std::string mark, const std::string& line_end, const std::string& padding) {
    for (const char letter : std::string("# for\nhorizon:\n  intervals: 3\nproducts:\n- name: p\n"
                                         "  power_kw: 1\nunits:\n- type: pv\n  name: M\xFChle\n"))
      for (const char byte : letter == '\n' ? line_end : std::string(1, letter))
        mark.append(1, byte).append(padding);
    return mark;
  };
  auto marked_utf8 = saved("\xEF\xBB\xBF", "\n", "");
  marked_utf8.replace(marked_utf8.find('\xFC'), 1, "ü");
  for (const auto& bytes : {marked_utf8, saved("", "\r\n", ""), saved("", "\r", ""),
                            saved("\xFF\xFE", "\r\n", std::string(1, '\0'))}) {
    const auto task = load(bytes).task;
    CHECK(task.intervals == 3);
    CHECK(task.units.at(0).name == "Mühle");
  }
}

TEST_CASE_METHOD(loader, "a list's units are converted, and columns unlike any key are skipped") {
  folder.write("fleet.csv", "name,Type,PLZ,Customer number,lon,SoC [%],Capacity [MWh],Charge [W]\n"
                            "a,Battery,26121,4711,8.2,50,0.5,4600\nb,,26122,4712,8.3,25%,2,500\n");
  const auto loaded = fleet("- {type: battery, list: fleet.csv, discharge_kw: 1}");
  REQUIRE(loaded.notes.size() == 3);
  CHECK_THAT(loaded.notes[0], Contains("fleet.csv:1") && Contains("PLZ"));
  CHECK(all_of(loaded, "soc") == numbers{0.5, 0.25});
  CHECK(all_of(loaded, "capacity_kwh") == numbers{500, 2000});
  CHECK(all_of(loaded, "charge_kw") == numbers{4.6, 0.5});
  folder.write("roofs.csv", "name,Peak [kWp]\na,9.5\n");
  CHECK(all_of(fleet("- {type: pv, list: roofs.csv}"), "peak_kw") == numbers{9.5});
}

TEST_CASE_METHOD(loader, "a column that resembles a key is not skipped") {
  const std::string header =
      GENERATE("sco", "Battery capacity", "Leistung [kW]", "Capacity [Ah]", "charge_kw [W]");
  folder.write("fleet.csv", "name," + header + "\na,1\n");
  CHECK_THROWS_WITH(fleet("- {type: battery, list: fleet.csv}"), Contains("is no key"));
}

TEST_CASE_METHOD(loader, "a share can be written in percent, but power cannot") {
  CHECK(key_of(fleet("- {name: b, type: battery, soc: 50%}"), 0, "soc") == 0.5);
  CHECK_THROWS_WITH(fleet("- {name: b, type: battery, soc: 150%}"), Contains("0% and 100%"));
  CHECK_THROWS_WITH(fleet("- {name: b, type: battery, charge_kw: 50%}"), Contains("finite number"));
}
