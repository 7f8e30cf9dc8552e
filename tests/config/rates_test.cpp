#include "tests/config/grid_loader.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using Catch::Contains;

TEST_CASE_METHOD(grid_loader, "a list's loss for a day, month or year is not read as an hour's") {
  const std::string keys = "market: {price_eur_mwh: 50}\nunits: [{type: battery, list: l.csv, "
                           "capacity_kwh: 10, soc: 1, columns: {loss_per_hour: 2}}]";
  for (const std::string header :
       {"Loss [%/month]", "Loss [%/day]", "Loss (%/a)", "Loss % p.a.", "Loss [1/d]", "Daily loss",
        "Loss [%/24h]", "Loss in 24 h", "Verlust pro Monat", "Loss [kW]"}) {
    CAPTURE(header);
    folder.write("l.csv", "name," + header + "\na,0.5\n");
    refuses(keys, {"l.csv", "is not a share for each hour", "by 24"});
  }
  for (const std::string header : {"Loss [%/h]", "Loss per hour [%]", "Loss [%]"}) {
    CAPTURE(header);
    folder.write("l.csv", "name," + header + "\na,2\n");
    const auto levels = load(keys).task.units.at(0).model->store(series_kw{0, 0});
    CHECK(levels.value().level_kwh.at(1) == Approx(9.8));
  }
  folder.write("l.csv", "name,Fade [%/year]\na,2\n");
  refuses("market: {price_eur_mwh: 50}\nunits: [{type: battery, list: l.csv, columns: {soc: 2}}]",
          {"is a rate, but soc is a plain share"});
}

TEST_CASE_METHOD(grid_loader, "a buying price that looks like a kWh's is refused") {
  for (const std::string price :
       {"0.34", "[0, -0.1]", "{'00:00': 0.12, '01:00': 0.3}", "{values: [0.3], after: last}"})
    refuses("connections: [{name: m, sell_eur_mwh: 40, buy_eur_mwh: " + price + "}]",
            {"s.yaml:1:", "connection 'm'", "buy_eur_mwh is below 2", "by 1,000"});
  for (const std::string price : {"0", "[0.5, 2]"})
    CHECK(load("connections: [{name: m, buy_eur_mwh: " + price + "}]").notes.empty());
  folder.write("l.csv", "name,buy_eur_mwh\na,340\nb,0.34\n");
  refuses("connections: [{list: l.csv}]", {"l.csv:3:", "connection 'b'", "by 1,000"});
  folder.write("l.csv", "name,Buy [EUR/kWh]\na,0.34\n");
  CHECK(load("connections: [{list: l.csv}]").task.connections.at(0).import_fee(0) == Approx(340));
}

TEST_CASE_METHOD(grid_loader, "each other key whose prices look like a kWh's gets one note") {
  folder.write("l.csv", "name,final_value_eur_mwh,wear_eur_mwh\nc,0.2,1\nd,0.2,30\n");
  const auto notes = load(R"(connections:
- {name: m, buy_eur_mwh: 300, sell_eur_mwh: 0.04}
- {name: n, import_fee_eur_mwh: 0.045, export_fee_eur_mwh: 0}
products: [{name: p, power_kw: 1, price_eur_mwh: 0.25}]
units:
- {name: a, type: battery, wear_eur_mwh: 0.03}
- {name: b, type: battery, wear_eur_mwh: 0.03}
- {type: battery, list: l.csv})")
                         .notes;
  REQUIRE(notes.size() == 5);
  CHECK_THAT(notes[0], Contains("s.yaml:2: note: sell_eur_mwh is below 2") && Contains("1,000"));
  CHECK_THAT(notes[1], Contains("s.yaml:3: note: import_fee_eur_mwh"));
  CHECK_THAT(notes[2], Contains("s.yaml:4: note: price_eur_mwh"));
  CHECK_THAT(notes[3], Contains("s.yaml:6: note: wear_eur_mwh"));
  CHECK_THAT(notes[4], Contains("l.csv:1: note: final_value_eur_mwh"));
}

TEST_CASE_METHOD(grid_loader, "an unknown key for a kWh's price is answered with the factor") {
  refuses("connections: [{name: m, buy_eur_kwh: 0.34}]",
          {"'buy_eur_mwh', with the number multiplied by 1,000?"});
  refuses("connections: [{name: m, sell_ct_kwh: 8}]",
          {"'sell_eur_mwh', with the number multiplied by 10?"});
  refuses("market: {price_eur_mwh: 50}\nunits: [{name: b, type: battery, cost_ct_kwh: 3}]",
          {"'cost_eur_per_kwh', with the number divided by 100?"});
}
