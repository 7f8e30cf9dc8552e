#include "io/table/measure.hpp"
#include "tests/io/days.hpp"
#include "tests/io/refusal.hpp"

#include <catch2/catch.hpp>
#include <fmt/core.h>

using namespace cohort::core;

namespace {

/// What a file says of a single quarter hour.
double quarter_hour(const std::string& text, quantity wanted = quantity::power_kw, double scale = 1,
                    const std::string& column = "") {
  return read(text, horizon::of_intervals(1, 15, {}), {0}, wanted, column, scale)[0];
}

double hundred_under(const std::string& header, quantity wanted = quantity::power_kw,
                     double scale = 1) {
  return quarter_hour(fmt::format("time;{}\n00:00;100\n", header), wanted, scale);
}

void check_headers(std::initializer_list<const char*> headers, double right,
                   quantity wanted = quantity::power_kw) {
  for (const auto* header : headers) {
    CAPTURE(header);
    CHECK(hundred_under(header, wanted) == Approx(right));
  }
}

} // namespace

TEST_CASE("power and energy are converted however a header spells them") {
  check_headers({"P [MWe]", "P [MWp]", "Leistung [MWel]", "MW sold", "quantityMW", "P/MW",
                 "pv_1_mw", "Wind (megawatts)", "PV5 MW", "Load in MW (net)", "x [MWh/h]",
                 "x [MJ/s]"},
                100'000);
  check_headers({"P [Watt]", "Leistung / W", "Power W", "roof_w", "P (W)", "PowerW", "W"}, 0.1);
  check_headers({"E [kW h]", "E [kW·h]", "ConsumptionkWh", "Import KWH", "kilowatt hours",
                 "E [kWh/15min]", "house-1 kWh", "KWH/hh (per half hour)", "Park (5 MW) [kWh]"},
                400);
  check_headers({"E [MJ]"}, 100 / 3.6 * 4);
  check_headers({"E [kWh/d]", "kWh per day"}, 100.0 / 24);
  check_headers({"P / kW", "P [kW/15min]", "kiloWatt", "PV [kW/kWp]", "x [-]", "x [p.u.]"}, 100);
  check_headers({"draw [l/min]"}, 6'000 * 4.186 * 35 / 3'600, quantity::heat_kw);
}

TEST_CASE("a rating or a letter in a name is no unit") {
  check_headers({"Park (5 MW)", "5 MW plant", "pv_10kwp", "Park 2.5MW", "House W", "CT-1",
                 "Italien (Nord)", "Battery (10 kWh)", "House (A)", "WP", "Park [Nord]",
                 "Load [net]", "House (F)"},
                100);
}

TEST_CASE("prices are converted however a header spells them") {
  check_headers({"price (c€/kWh)", "price [€ct/kWh]", "Cent pro kWh", "price c/kWh", "Preis ct",
                 "Price per kWh [ct]", "price_ct_kwh"},
                1'000, quantity::price_eur_mwh);
  check_headers({"SpotPriceEUR", "EURperMWh", "Preis / €/MWh", "Price (EUR/MWh, EUR/tCO2)"}, 100,
                quantity::price_eur_mwh);
  CHECK(hundred_under("price (p/kWh)", quantity::price_eur_mwh, 1.2) == Approx(1'200));
  CHECK(hundred_under("øre/kWh", quantity::price_eur_mwh, 0.134) == Approx(134));
  for (const auto* header : {"SpotPriceDKK", "p/kWh", "$/MWh", "US cents/kWh", "zł/MWh"})
    check_refusal([&] { hundred_under(header, quantity::price_eur_mwh); }, {"'scale'"});
}

TEST_CASE("what only looks like a unit is refused with the key that settles it") {
  for (const auto* header :
       {"S [kVA]", "Q kvar", "I [A]", "E [kWh/month]", "P [mW]", "x [furlongs]", "P [kW/h]",
        "E [1000 kWh]", "Meter 1 kWh", "x [kW] [MW]", "x (%)"}) {
    CAPTURE(header);
    check_refusal([&] { hundred_under(header); }, {"series.csv:1", "'unit'"});
  }
  check_refusal([] { hundred_under("G [W/m²]"); }, {"area", "'scale'"});
  CHECK(hundred_under("G [W/m2]", quantity::power_kw, 20) == Approx(2));
  check_refusal([] { hundred_under("I [A]", quantity::power_kw, 0.23); }, {"'unit: kW'"});
}

TEST_CASE("a unit is found in further rows of the header, in a column, and in the title") {
  CHECK(quarter_hour("time,a,b\n,Active power,Active power\n,W,MW\n00:00,1,2\n", quantity::power_kw,
                     1, "b") == 2'000);
  CHECK(quarter_hour("time,a,b\n,W,MWel\n,mean,mean\n00:00,1,2\n", quantity::power_kw, 1, "a") ==
        0.001);
  CHECK(quarter_hour("Zeit,Wert,Einheit\n00:00,2,KWH\n") == 8);
  CHECK(quarter_hour("time,unit,value\n00:00,W,2\n") == 0.002);
  CHECK(quarter_hour("All values in MWh\ntime,sold\n00:00,2\n") == 8'000);
  CHECK(quarter_hour("Park (5 MW), battery of 2 MWh,\n\ntime,sold\n00:00,2\n") == 2);
  CHECK(quarter_hour("All values in MWh\ntime,sold [kW]\n00:00,2\n") == 2);
  check_refusal([] { quarter_hour("time,x [kW],unit\n00:00,2,MW\n"); }, {":2", "both", "'unit'"});
  check_refusal([] { quarter_hour("time,price,currency\n00:00,2,PLN\n", quantity::price_eur_mwh); },
                {"PLN", "'scale'"});
}

TEST_CASE("a scale is applied on top of the conversion, unless it repeats that") {
  CHECK(hundred_under("P [MWe]", quantity::power_kw, 0.5) == 50'000);
  check_refusal([] { hundred_under("Leistung / W", quantity::power_kw, 0.001); }, {"repeats"});
  check_refusal([] { hundred_under("energy_kwh", quantity::power_kw, 4); }, {"repeats"});
  check_refusal([] { quarter_hour("Zeit,Wert,Einheit\n00:00,2,kWh\n", quantity::power_kw, 4); },
                {"repeats"});
}

TEST_CASE("a cell may hold its own unit") {
  CHECK(quarter_hour("time,x\n00:00,75.5 kwh\n") == 302);
  CHECK(quarter_hour("x\n75.5 kwh\n") == 302);
  CHECK(quarter_hour("time;x;note\n00:00;-1,5 MW;ok\n") == -1'500);
  CHECK(quarter_hour("time,x\n00:00,€64.25\n", quantity::price_eur_mwh) == 64.25);
  CHECK(quarter_hour("time,x [€/kWh]\n00:00,-€0.25\n", quantity::price_eur_mwh) == -250);
  check_refusal([] { quarter_hour("time,x\n00:00,$64\n", quantity::price_eur_mwh); }, {"'scale'"});
  check_refusal([] { quarter_hour("time,x [kW]\n00:00,5 MW\n"); }, {"both"});
  check_refusal([] { quarter_hour("time,x\n00:00,<5 kW\n"); }, {"not a number"});
}

TEST_CASE("a row of nines is missing, also among prices") {
  for (const auto* mark :
       {"-999", "-999.9", "-999.99", "-9999.0", "-99999", "-32768", "4294967295"})
    check_refusal([&] { quarter_hour(fmt::format("time,x\n00:00,{}\n", mark)); }, {"missing"});
  CHECK(quarter_hour("time,x\n00:00,-999.5\n") == -999.5);
  check_refusal([] { quarter_hour("time,x\n00:00,-999\n", quantity::price_eur_mwh); },
                {"'fill_values: false'"});
  check_refusal([] { quarter_hour("time,ct/kWh\n00:00,-999\n", quantity::price_eur_mwh); },
                {"missing"});
}

TEST_CASE("a column is named by whole words, which must not be short for another's") {
  const auto named = [](const std::string& header, const std::string& column) {
    return quarter_hour(header + "\n00:00;1;2\n", quantity::plain, 1, column);
  };
  check_refusal([&] { named("time;Temp;kw", "P"); }, {"no column 'P'"});
  check_refusal(
      [&] { named("time;Deutschland/Luxemburg [€/MWh];∅ Anrainer DE/LU [€/MWh]", "DE/LU"); },
      {"several", "Deutschland/Luxemburg"});
  CHECK(named("time;Belgien [€/MWh];Deutschland/Luxemburg [€/MWh]", "Deutsch") == 2);
  check_refusal([&] { named("time;Price;kw", "P"); }, {"no column 'P'"});
  check_refusal([&] { named("time;Discharge;kw", "charge"); }, {"no column 'charge'"});
  CHECK(named("time;PV10 roof;PV1 roof", "PV1") == 2);
  CHECK(named("time;SpotPriceDKK;SpotPriceEUR", "EUR") == 2);
}

TEST_CASE("a measure has a dimension and a size") {
  const auto radiation = parse_measure("J/cm²").value();
  CHECK(radiation.of == dimension{.energy = 1, .area = -1});
  CHECK(288 * radiation.times / radiation.over == Approx(0.8));
  const auto fahrenheit = parse_measure("°F").value();
  CHECK(fahrenheit.of == dimension{.temperature = 1});
  CHECK((212 - fahrenheit.zero) / fahrenheit.over == Approx(100));
  CHECK_FALSE(parse_measure("kW of something"));
}

TEST_CASE("a multiple of a unit, and one in another script, is refused") {
  for (const auto* header :
       {"E (Mio. kWh)", "Last (Tsd. kWh)", "P (in thousand kW)", "P (kW x 10)", "Load (x1000 kW)",
        "Load (1000 kW)", "Energy (0.1 kWh)", "E (kWh p.a.)", "Power [K W]", "P (hp)", "E (kWs)",
        "Мощность, МВт", "P (mégawatts)"}) {
    CAPTURE(header);
    check_refusal([&] { hundred_under(header); }, {"'unit'"});
  }
  for (const auto* header : {"price (₹)", "price (pounds)", "Ft/kWh"})
    check_refusal([&] { hundred_under(header, quantity::price_eur_mwh); }, {"'scale'"});
  check_refusal([] { hundred_under("T€/MWh", quantity::price_eur_mwh); }, {"'unit'"});
  check_refusal([] { quarter_hour("time,x,uom\n00:00,2,horses\n"); }, {"'horses'", "'unit'"});
  check_refusal([] { quarter_hour("Values in kVA\ntime,x\n00:00,2\n"); }, {"'kVA'"});
  check_headers({"Park (100 kW)", "Block M kW", "WH north"}, 100);
  check_headers({"grid_w_avg", "W_avg"}, 0.1);
  check_headers({"energy_wh_total"}, 0.4);
}

TEST_CASE("a unit counts in a footer, and in a title before a year") {
  CHECK(quarter_hour("time,x\n00:00,2\nAll values in MW.\n") == 2'000);
  CHECK(quarter_hour("time,x\n00:00,2\nBilled by the kWh.\n") == 2);
  CHECK(quarter_hour("Load (MW) 2027\ntime,x\n00:00,2\n") == 2'000);
  CHECK(quarter_hour("Capacity (MW): 20\ntime,x\n00:00,2\n") == 2);
}
