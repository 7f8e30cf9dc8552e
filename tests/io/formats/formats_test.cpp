#include "io/formats/formats.hpp"

#include "io/series/series.hpp"
#include "io/series/weather.hpp"
#include "io/table/table.hpp"
#include "tests/io/days.hpp"
#include "tests/io/refusal.hpp"
#include "tests/io/whole_weather.hpp"
#include "tests/io/workbooks.hpp"

#include <catch2/catch.hpp>

#include <array>

using namespace cohort::core;

namespace {

/// Each row's cells between bars.
std::string text_of(const std::string& bytes, const table_keys& keys = {},
                    std::string_view known_header = {}) {
  const auto all = parse_cells(bytes, "book.xlsx", keys, known_header);
  std::string text;
  for (std::size_t row = 0; row < all.rows(); ++row)
    for (std::size_t column = 0; column < all.width(row); ++column)
      text.append(all.at(row, column)).append(column + 1 < all.width(row) ? "|" : "\n");
  return text;
}

std::string entsoe_period(std::string_view facts, std::string_view resolution,
                          const std::vector<std::pair<int, double>>& points) {
  std::string text = fmt::format("<TimeSeries>{}<Period><timeInterval><start>2027-01-14T23:00Z</"
                                 "start><end>2027-01-15T02:00Z</end>"
                                 "</timeInterval><resolution>{}</resolution>",
                                 facts, resolution);
  for (const auto& [position, value] : points)
    text +=
        fmt::format("<Point><position>{0}</position><{2}>{1}</{2}></Point>", position, value,
                    facts.find("currency") == std::string_view::npos ? "quantity" : "price.amount");
  return text + "</Period></TimeSeries>";
}

std::string entsoe(const std::string& series) {
  return "<?xml version=\"1.0\"?>\n<Publication_MarketDocument xmlns=\"urn:x\">" + series +
         "</Publication_MarketDocument>";
}

const std::string in_euros =
    "<currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</"
    "price_Measure_Unit.name>";

} // namespace

TEST_CASE("a sheet keeps its rows and columns, with texts, shares and all of a number's digits") {
  const auto book = xlsx(
      {{R"(name="A")", R"(<row r="2"><c r="A2" t="s"><v>0</v></c><c r="C2" t="s"><v>1</v></c></row>
      <row r="4"><c t="inlineStr"><is><t>a, "b"</t></is></c><c s="4"><v>0.07</v></c><c s="5"><f>1+0.125</f><v>1.125</v></c>
      <c t="b"><v>1</v></c><c t="e"><v>#DIV/0!</v></c></row>)"}});
  CHECK(text_of(book) == "name||P [MW]\na, \"b\"|7%|1.125|true|#DIV/0!\n");
  CHECK(parse_cells(book, "book.xlsx").cell(1, 1).number == 0.07);
  check_refusal([&] { table::parse(book, "book.xlsx", "name"); }, {"book.xlsx:4", "5 cells"});
}

TEST_CASE("a workbook's days are dates and clock times, from 1900 or from 1904") {
  // 15 January 2027 is day 46,402 from 1900, and 1,462 days fewer from 1904.
  const std::vector<test_sheet> sheets{{R"(name="A")", R"(
      <row><c s="1"><v>46402</v></c><c s="2"><v>46402</v></c><c s="3"><v>1</v></c><c s="2"><v>46402</v></c></row>
      <row><c s="1"><v>46402.010416666</v></c><c s="2"><v>46403</v></c><c s="3"><v>0.25</v></c><c s="2"><v>46402.5</v></c></row>)"}};
  CHECK(text_of(xlsx(sheets)) == "2027-01-15 00:00|2027-01-15|24:00|2027-01-15\n"
                                 "2027-01-15 00:15|2027-01-16|06:00|2027-01-15 12:00\n");
  CHECK_THAT(text_of(xlsx(sheets, R"(date1904="1")")), Catch::StartsWith("2031-01-16 00:00"));
}

TEST_CASE("of several sheets, the one is read that is named, visible, or has the list's header") {
  const test_sheet list{R"(name="Cars")", R"(<row><c t="s"><v>0</v></c></row>)"};
  const test_sheet remarks{R"(name="Remarks")", "<row><c><v>7</v></c></row>"};
  const auto both = xlsx({remarks, {R"(name="Empty")", ""}, list});
  check_refusal([&] { text_of(both); }, {"'Remarks' and 'Cars'", "'sheet'"});
  CHECK(text_of(both, {"remarks"}) == "7\n");
  CHECK(text_of(both, {}, "name") == "name\n");
  CHECK(text_of(xlsx({{R"(name="Old" state="hidden")", remarks.rows}, list})) == "name\n");
  check_refusal([&] { text_of(both, {"Prices"}); }, {"no sheet 'Prices', only 'Remarks'"});
  check_refusal([&] { text_of("1,2\n", {"Prices"}); }, {"'sheet' is for a workbook"});
}

TEST_CASE("a damaged workbook, another archive and a formula without a value are refused") {
  const auto with_cell = [](const std::string& cell) {
    return xlsx({{R"(name="A")", "<row r=\"3\">" + cell + "</row>"}});
  };
  check_refusal(
      [&] { table::parse(with_cell("<c r=\"B3\"><f>1+1</f><v/></c>"), "book.xlsx").number(0, 1); },
      {"book.xlsx:3", "column 2", "formula"});
  check_refusal([&] { text_of(with_cell("<c t=\"s\"><v>9</v></c>")); }, {"text is missing"});
  check_refusal([&] { text_of(with_cell("<c>")); }, {"damaged"});
  check_refusal([&] { text_of(with_cell("").substr(0, 300)); }, {"cut off"});
  check_refusal([&] { text_of(zipped({{"a.csv", "1,2"}})); }, {"no .xlsx workbook"});
  check_refusal(
      [&] {
        text_of(xlsx({{R"(name="A")", "<row r=\"9999999999\"/>"}}));
      },
      {"limit of 5000000 rows"});
}

TEST_CASE("ENTSO-E's points hold until the next only under curve type A03") {
  const auto price = [](const std::string& series, const std::vector<std::size_t>& hours_read) {
    return read(entsoe(series), winter, hours_read, quantity::price_eur_mwh);
  };
  const std::vector<std::pair<int, double>> points{{1, 10.125}, {3, 30}};
  CHECK(price(entsoe_period(in_euros + "<curveType>A03</curveType>", "PT60M", points), {0, 1, 2}) ==
        numbers{10.125, 10.125, 30});
  const auto sparse = entsoe_period(in_euros + "<curveType>A01</curveType>", "PT60M", points);
  CHECK(price(sparse + sparse, {0, 2}) == numbers{10.125, 30});
  check_refusal([&] { price(sparse, {1}); }, {"series.csv: "});
  check_refusal(
      [&] {
        price(sparse + entsoe_period(in_euros, "PT60M", {{1, 11}}), {0});
      },
      {"different values"});

  const std::string second = "classificationSequence_AttributeInstanceComponent.position>";
  const auto other = entsoe_period(in_euros + "<" + second + "2</" + second, "PT15M", {{1, 99}});
  CHECK(price(other + sparse, {0}) == numbers{10.125});
  check_refusal([&] { price(other, {0}); }, {"Sequence 1", "another auction"});
}

TEST_CASE("ENTSO-E's generation has a column in MW for each source") {
  const auto source = [](const char* type, double mw) {
    return entsoe_period(
        fmt::format(
            "<quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name><curveType>A03</curveType>"
            "<MktPSRType><psrType>{}</psrType></MktPSRType>",
            type),
        "PT15M", {{1, mw}});
  };
  CHECK(read(entsoe(source("B16", 2) + source("B19", 5)), winter, {1}, quantity::power_kw, "B19") ==
        numbers{5000});
}

TEST_CASE("XML loads nothing from outside, and an answer without data gives its reason") {
  check_refusal(
      [] {
        text_of(R"(<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b SYSTEM "other.xml">]><a>&b;</a>)");
      },
      {"DOCTYPE"});
  check_refusal([] { text_of("<?xml version=\"1.0\"?><html><p/></html>"); },
                {"no market document"});
  check_refusal(
      [] {
        text_of("<Acknowledgement_MarketDocument><Reason><text>No matching "
                "data</text></Reason></Acknowledgement_MarketDocument>");
      },
      {"no values: 'No matching data'"});
  check_refusal([] { text_of(entsoe("\n<TimeSeries>")); }, {"book.xlsx:3", "broken XML"});
}

TEST_CASE("energy-charts' lists are columns beside their Unix times") {
  const std::string times = R"({"unix_seconds": [1799967600, 1799971200, 1799974800], )";
  CHECK(read(times + R"("price": [92.125, -3, null], "unit": "EUR / MWh"})", winter, {0, 1},
             quantity::price_eur_mwh) == numbers{92.125, -3});
  const auto power =
      times +
      R"("production_types": [{"name": "Solar", "data": [1, 2, null]}, {"name": "Load", "data": [7, 8, 9]}]})";
  CHECK(read(power, winter, {1}, quantity::power_kw, "Solar") == numbers{2000});
  check_refusal([&] { read(power, winter, {2}, quantity::power_kw, "Solar"); }, {"missing"});
  CHECK(read(times + R"("forecast_values": [1.5, 2, 3]})", winter, {0}, quantity::power_kw) ==
        numbers{1'500});
  check_refusal(
      [&] { read(times + R"("ren_share": [40, 41, 42]})", winter, {0}, quantity::power_kw); },
      {"'%'"});
  check_refusal([&] { text_of(times + R"("price": [1]})"); }, {"3 values", "'price' has 1"});
  check_refusal([&] { text_of(times); }, {"cut off"});
}

TEST_CASE("PVGIS's rows are in UTC, and its typical year fits any year") {
  const std::string hourly =
      "Latitude (decimal degrees):\t45.7\n\ntime,P,G(i),T2m\n20270115:0830,455.0,500.0,3.0\n"
      "20270115:0930,620.0,700.0,4.0\n20270115:1030,0,0,4.0\n\nP: PV system power (W)\n";
  CHECK(read(hourly, winter, {9, 10}, quantity::power_kw, "P") == numbers{0.455, 0.62});

  CHECK(read("T2M;P;TIME\n3,0;600,5;20270115:0810\n3,0;0,5;20270115:0910\n3,0;0;20270115:1010\n",
             winter, {10}, quantity::power_kw, "P")[0] == Approx(0.0005 * 2 / 3));

  std::string typical = "month,year\n1,2018\ntime(UTC),T2m,G(h),Gd(h)\n";
  for (int hour = 0; hour < 48; ++hour)
    typical +=
        fmt::format("201801{}:{:02}00,{}.5,{}0.0,1.0\n", 14 + hour / 24, hour % 24, hour, hour);
  const auto weather = parse_weather(typical, "tmy.csv", winter);
  CHECK(weather.temperature_c[0] == 23.5);
  CHECK(weather.radiation_w_m2[12] == 350);
}

TEST_CASE("Open-Meteo's radiation is of the hour before, in any order and among other blocks") {
  const std::string title = "latitude,longitude,utc_offset_seconds\n53.1,8.2,3600\n\n";
  const std::string current =
      "time,temperature_2m (°C),shortwave_radiation (W/m²)\n2027-01-15T01:15,30.0,999\n\n";
  const std::string header = "time,temperature_2m (°C),shortwave_radiation (W/m²)\n";
  const std::string rising = "2027-01-15T00:00,0,0\n2027-01-15T01:00,1,10\n2027-01-15T02:00,2,20\n";
  const std::string falling =
      "2027-01-15T02:00,2,20\n2027-01-15T01:00,1,10\n2027-01-15T00:00,0,0\n";
  const std::string wind = "time,wind_speed_10m (m/s)\n2027-01-15T00:00,4\n2027-01-15T00:30,6\n\n";
  const std::array layouts{header + rising, header + falling, current + header + rising};
  for (const auto& blocks : layouts) {
    CAPTURE(blocks);
    CHECK(read(title + blocks, winter, {0, 1}, quantity::plain, "shortwave_radiation") ==
          numbers{10, 20});
    CHECK(read(title + blocks, winter, {0, 1}, quantity::plain, "temperature_2m") == numbers{0, 1});
  }
  const auto radiation = [&](const std::string& block) {
    return read(title + block, winter, {0, 1}, quantity::plain, "shortwave_radiation");
  };
  CHECK(radiation(header + "1799967600,0,0\n1799971200,1,10\n1799974800,2,20\n") ==
        numbers{10, 20});
  CHECK(radiation("shortwave_radiation,time\n0,2027-01-15T00:00\n10,2027-01-15T01:00\n"
                  "20,2027-01-15T02:00\n") == numbers{10, 20});
  check_refusal(
      [&] {
        radiation(header + "2027-01-15T00:00,0,0\n2027-01-15T01:00,1,10\n2027-01-15T03:00,2,30\n");
      },
      {"missing"});
  const auto both = title + current + wind + header + rising;
  check_refusal([&] { table::parse(both, "om.csv"); }, {"'table: 2'"});
  CHECK(table::parse(both, "om.csv", {}, {.table = "2"}).number(0, 2) == 10);
}

TEST_CASE("the DWD's ten-minute values are in UTC+1 before 2000, and in UTC since") {
  for (const int year : {1999, 2001}) {
    std::string text = "STATIONS_ID;MESS_DATUM;QN;TT_10;eor\n";
    for (int row = 0; row < 24; ++row)
      text += fmt::format("  44;{}0115{:02}{}0; 3; {}.0;eor\n", year, row / 6, row % 6, row / 6);
    CHECK(read(text, berlin_day(fmt::format("{}-01-15", year)), {2}, quantity::plain, "TT_10")[0] ==
          Approx(year < 2000 ? 2 : 1));
  }
}

TEST_CASE("the DWD's radiation is the sum of the ten minutes before its row") {
  std::string text = "STATIONS_ID;MESS_DATUM;QN;GS_10;eor\n";
  for (int row = 0; row < 13; ++row) // Only the hour up to 01:00 UTC has any.
    text += fmt::format("  44;20270115{:02}{}0; 3; {};eor\n", row / 6, row % 6,
                        row >= 1 && row <= 6 ? 6 : 0);
  CHECK_THAT(read(text, winter, {1, 2}, quantity::plain, "GS_10"), Catch::Approx(numbers{6, 0}));
}

TEST_CASE("a unit in a workbook's number format counts, and so does the limit of rows") {
  const auto styled = [](int style, quantity wanted) {
    const auto book =
        xlsx({{R"(name="A")", fmt::format(R"(<row><c s="{}"><v>2</v></c></row>)", style)}});
    return read(book, winter, {0}, wanted)[0];
  };
  CHECK(styled(6, quantity::power_kw) == 2'000);
  check_refusal([&] { styled(7, quantity::price_eur_mwh); }, {"£", "'scale'"});
  check_refusal(
      [] {
        text_of(xlsx({{R"(name="A")", R"(<row r="4000000"/><row r="8000000"/>)"}}));
      },
      {"limit of 5000000 rows"});
}
