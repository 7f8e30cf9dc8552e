#include "tests/config/grid_loader.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

namespace {

struct bill_loader : grid_loader {
  using ranges = std::vector<interval_range>;

  ranges periods(const std::string& span, const std::string& keys) const {
    const auto loaded = load("horizon: {" + span + "}\nconnections: [{name: c, peak_charges: " +
                             "{price_eur_kw: 1, " + keys + "}}]");
    return *loaded.task.connections.at(0).peak_charges.at(0).periods;
  }

  connection meter(const std::string& keys, const std::string& more = "") const {
    return load("connections: [{name: m, " + keys + "}]\n" + more).task.connections.at(0);
  }

  std::string from_two =
      "start: '2027-01-15 14:00', zone: Europe/Berlin, step_minutes: 60, hours: ";
  std::string market = "market: {price_eur_mwh: [100, 300]}";
};

} // namespace

TEST_CASE_METHOD(bill_loader, "a peak charge is on each interval's import unless it says more") {
  const auto charges = meter("peak_charges: [{price_eur_kw: 12}, {price_eur_kw: 3, floor_kw: 5, "
                             "direction: export, from: 1}]")
                           .peak_charges;
  REQUIRE(charges.size() == 2);
  CHECK(charges[0].price_eur_kw == 12);
  CHECK(charges[0].floor_kw == 0);
  CHECK_FALSE(charges[0].of_export);
  CHECK(*charges[0].periods == ranges{{0, 1}, {1, 1}});
  CHECK(charges[1].floor_kw == 5);
  CHECK(charges[1].of_export);
  CHECK(*charges[1].periods == ranges{{1, 1}});
}

TEST_CASE_METHOD(bill_loader, "a peak charge's clock times come again each day") {
  CHECK(periods(from_two + "24", "from: '12:00', to: '16:00'") ==
        ranges{{0, 1}, {1, 1}, {22, 1}, {23, 1}});
  CHECK(periods(from_two + "24", "from: '23:00', to: '01:00'") == ranges{{9, 1}, {10, 1}});
  CHECK(periods(from_two + "36", "from: '23:00'") == ranges{{9, 1}, {33, 1}});
  CHECK(periods(from_two + "4", "block: rush-hour") == ranges{{2, 1}, {3, 1}});
  CHECK(periods(from_two + "2", "block: night").empty());
}

TEST_CASE_METHOD(bill_loader, "the horizon cuts a peak charge's dated window") {
  CHECK(periods(from_two + "48", "from: '2027-01-01 00:00', to: '2027-01-15 16:00'") ==
        ranges{{0, 1}, {1, 1}});
  CHECK(periods(from_two + "48", "from: 'day 2 12:00', to: '13:00'") == ranges{{22, 1}});
  CHECK(periods(from_two + "48", "from: '2027-02-01 00:00'").empty());
}

TEST_CASE_METHOD(bill_loader, "a peak charge's periods follow the clock") {
  CHECK(periods("start: '2027-01-15 14:15', zone: UTC, hours: 1.5", "minutes: 30") ==
        ranges{{0, 1}, {1, 2}, {3, 2}, {5, 1}});
  CHECK(periods("intervals: 8", "minutes: 60, from: '00:30'") == ranges{{2, 2}, {4, 4}});
  CHECK(periods(from_two + "2", "minutes: 15") == ranges{{0, 1}, {1, 1}});
  // The hour from 02:00 comes twice.
  CHECK(periods("start: '2027-10-31 01:00', zone: Europe/Berlin, hours: 3", "minutes: 60") ==
        ranges{{0, 4}, {4, 4}, {8, 4}});
}

TEST_CASE_METHOD(bill_loader, "what is wrong with a peak charge is named") {
  const auto with = [](const std::string& charges) {
    return "connections: [{name: c, peak_charges: " + charges + "}]";
  };
  refuses(with("12"), {"connection 'c': peak_charges is 12", "price_eur_kw: 12"});
  refuses(with("[{floor_kw: 1}]"), {"'price_eur_kw' is missing"});
  refuses(with("[{price_eur_kw: -1}]"), {"must not be negative"});
  refuses(with("[{price_eur_kw: 1, minutes: 90}]"), {"minutes is 90", "step of 60 minutes"});
  refuses(with("[{price_eur_kw: 1, minutes: 420}]"), {"must divide a day"});
  refuses(with("[{price_eur_kw: 1, from: '00:30'}]"), {"within the 60-minute interval"});
  refuses(with("[{price_eur_kw: 1, from: 1, to: 1}]"), {"must come after from"});
  refuses(with("[{price_eur_kw: 1, from: 12, to: 18}]") + "\nhorizon: {day: 2027-01-15, zone: UTC}",
          {"may mean 12:00"});
}

TEST_CASE_METHOD(bill_loader, "a list gives each home its floor, and all share their periods") {
  folder.write("homes.csv",
               "name,peak_floor_kw,peak_price_eur_kw,floor,bus\na,3.5,,1,7\nb,,5,2,8\n");
  const auto grid =
      load("connections: [{list: homes.csv, peak_charges: [{price_eur_kw: 4, floor_kw: 2.5}]}]")
          .task.connections;
  const auto& one = grid.at(0).peak_charges.at(0);
  const auto& other = grid.at(1).peak_charges.at(0);
  CHECK(series_kw{one.price_eur_kw, one.floor_kw} == series_kw{4, 3.5});
  CHECK(series_kw{other.price_eur_kw, other.floor_kw} == series_kw{5, 2.5});
  CHECK(one.periods == other.periods);
  refuses("connections: [{list: homes.csv}]", {"homes.csv:2: connection 'a'", "has no price"});
}

TEST_CASE_METHOD(bill_loader, "a list's peak price is converted as money for each kW") {
  const std::string homes = "connections: [{list: homes.csv}]";
  for (const std::string column : {"Peak price [EUR/kW]\na,4", "Peak price [EUR/MW]\na,4000",
                                   "Peak price [ct/kW]\na,400", "peak_price_eur_kw\na,4 EUR/kW"}) {
    folder.write("homes.csv", "name," + column);
    CHECK(load(homes).task.connections.at(0).peak_charges.at(0).price_eur_kw == 4);
  }
  for (const std::string header : {"peak_price_eur_mw", "Peak price [EUR/kWh]", "peak_price",
                                   "Peak price [EUR/kW/month]", "peak_floor", "peak_charges"}) {
    folder.write("homes.csv", "name," + header + "\na,4");
    refuses(homes, {"column '" + header + "' is no key"});
  }
  folder.write("homes.csv", "name,peak_price_eur_kw\na,4 kW");
  refuses(homes, {"a unit of the key's kind"});
}

TEST_CASE_METHOD(bill_loader, "a tariff is the fees on top of the market's price") {
  const auto both = meter("buy_eur_mwh: 250, sell_eur_mwh: 80", market);
  CHECK(both.import_fee_eur_mwh == series_kw{150, -50});
  CHECK(both.export_fee_eur_mwh == series_kw{20, 220});
  const auto alone = meter("buy_eur_mwh: 250, sell_eur_mwh: 80");
  CHECK(alone.import_fee_eur_mwh == series_kw{250, 250});
  CHECK(alone.export_fee_eur_mwh == series_kw{-80, -80});
  CHECK(meter("buy_eur_mwh: 350", market).export_fee(1) == 0);
  folder.write("homes.csv", "name,Buy [ct/kWh]\na,31\n");
  CHECK(load("connections: [{list: homes.csv}]").task.connections.at(0).import_fee(0) == 310);
}

TEST_CASE_METHOD(bill_loader, "selling may pay more than buying costs only if one is ruled out") {
  refuses("connections: [{name: m, buy_eur_mwh: [90, 70], sell_eur_mwh: 80}]",
          {"connection 'm': at 01:00 selling pays 80 EUR/MWh, but buying costs only 70"});
  refuses("connections: [{name: m, buy_eur_mwh: 250}]\n" + market,
          {"selling pays 300", "as there is no sell_eur_mwh"});
  CHECK(meter("buy_eur_mwh: 250, export_kw: 0", market).import_fee_eur_mwh == series_kw{150, -50});
  CHECK(meter("sell_eur_mwh: 80, import_kw: 0").export_fee_eur_mwh == series_kw{-80, -80});
}

TEST_CASE_METHOD(bill_loader, "energy has one price") {
  refuses("connections: [{name: m, buy_eur_mwh: 10, import_fee_eur_mwh: 10}]",
          {"does not go with import_fee_eur_mwh"});
  refuses("connections:\n- {name: m, buy_eur_mwh: 10}\n- {name: x, behind: m}\n"
          "- {name: y, behind: x, buy_eur_mwh: 2}",
          {"s.yaml:4: connection 'y'", "so has 'm'", "paid for twice"});
}

TEST_CASE_METHOD(bill_loader, "a series by the clock comes again each local day") {
  const auto night = "horizon: {start: '2027-03-28 00:00', zone: Europe/Berlin, hours: 5, "
                     "step_minutes: 60}"; // 02:00 is skipped.
  CHECK(meter("buy_eur_mwh: {'22:00': 220, '04:00': 340}", night).import_fee_eur_mwh ==
        series_kw{220, 220, 220, 340, 340});
  const auto task = load("products: [{name: p, from: 1, power_kw: {'00:00': 1, '01:00': 2}}]\n"
                         "units: [{name: s, type: pv, available_kw: {'00:00': 3, '01:00': 4}}]")
                        .task;
  CHECK(task.products.at(0).power_kw == series_kw{2});
  CHECK(task.units.at(0).model->natural() == series_kw{3, 4});
  refuses("market: {price_eur_mwh: {'00:00': 1, '24:00': 2}}", {"two numbers for the time"});
  refuses("market: {price_eur_mwh: {'06:00': 1, 1320: 2}}", {"write \"22:00\" with quotes"});
  refuses("market: {price_eur_mwh: {'00:00': 1, '00:30': 2}}", {"within the 60-minute interval"});
}

TEST_CASE_METHOD(bill_loader, "no unit joins a product that a connection's flow supplies") {
  const std::string grid = "connections: [{name: a}, {name: site}]\n";
  const std::string block = grid + "products:\n- {name: p, power_kw: 1, at: site, to: 1}\n";
  const auto task = load(block + "- {name: q, power_kw: 1}").task;
  CHECK(task.products.at(0).at == 1);
  CHECK(task.units.at(0).products == std::vector<std::size_t>{1});
  CHECK_NOTHROW(load(block + "- {name: q, power_kw: 1, at: site, from: 1}"));
  refuses(block + "- {name: q, power_kw: 1, at: site}", {"product 'q'", "at 00:00", "add up"});
  refuses(block + "units: [{name: b, type: battery, products: [p]}]", {"no unit joins it"});
  refuses(block + "membership: required", {"there is no product to join"});
  refuses(grid + "products: [{name: p, fleet_share: 1, at: site}]", {"give power_kw"});
  refuses(grid + "products: [{name: p, power_kw: 1, at: sit}]", {"did you mean 'site'?"});
}
