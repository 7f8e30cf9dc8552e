// Files as spreadsheets, meters and web services save them, each with the values that it means.

#include "config/expansion.hpp"
#include "config/scenario.hpp"
#include "tests/io/refusal.hpp"
#include "tests/io/workbooks.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include <sstream>

using namespace cohort::core;

namespace {

struct saved_file {
  using values = std::vector<double>;

  scenario load(const std::string& bytes, const std::string& keys) const {
    folder.write("data", bytes);
    return load_scenario(
        folder.write("s.yaml", "horizon: {zone: Europe/Berlin, " + span + "}\n" + keys),
        {{}, true});
  }

  values prices(const std::string& bytes, const std::string& keys = "") const {
    return load(bytes, "market: {price_eur_mwh: {file: data" + keys + "}}\n" + battery)
        .task.market_eur_mwh;
  }

  values power(const std::string& bytes, const std::string& keys = "") const {
    return load(bytes, "products: [{name: p, power_kw: {file: data" + keys + "}}]\n" + battery)
        .task.products.at(0)
        .power_kw;
  }

  nlohmann::json cars(const std::string& bytes, const std::string& list_keys = "",
                      const std::string& entry_keys = "") {
    span = "start: 2027-01-15 12:00, hours: 24, step_minutes: 60";
    std::ostringstream expanded;
    write_expansion(expanded, load(bytes, "market: {price_eur_mwh: 50}\n"
                                          "connections: [{name: depot, import_kw: 11}]\n"
                                          "units: [{type: ev, list: {file: data" +
                                              list_keys + "}" + entry_keys + "}]"));
    return nlohmann::json::parse(expanded.str())["units"];
  }

  static std::string words(std::initializer_list<std::string_view> texts) {
    std::string cells;
    for (const auto text : texts)
      cells += fmt::format(R"(<c t="inlineStr"><is><t>{}</t></is></c>)", text);
    return cells;
  }

  static std::string number(double value, int style = 0) {
    return fmt::format(R"(<c s="{}"><v>{}</v></c>)", style, value);
  }

  static std::string sheet(const std::vector<std::string>& rows, const std::string& merged = "",
                           const std::string& calculation = "") {
    std::string text;
    for (const auto& cells : rows)
      text += "<row>" + cells + "</row>";
    return xlsx({{R"(name="A")", text, "<mergeCells>" + merged + "</mergeCells>"}}, "",
                calculation);
  }

  static constexpr double day = 46'402; ///< 15 January 2027, as a workbook counts.
  std::string span = "start: 2027-01-15 00:00, hours: 2, step_minutes: 60";
  std::string battery = "units: [{name: b, type: battery}]";
  scratch_folder folder;
};

} // namespace

TEST_CASE_METHOD(saved_file, "a formula without a saved value is refused where it is needed") {
  const auto book = [](const std::string& value, const std::string& calculation) {
    const auto formula = "<c><f>B2*1.19</f>" + value + "</c>";
    return sheet({words({"time", "net", "gross"}), number(day, 1) + number(10) + formula,
                  number(day + 1. / 24, 1) + number(20) + formula},
                 "", calculation);
  };
  for (const auto& unsaved : {book("<v/>", ""), book("<v>0</v>", R"(fullCalcOnLoad="1")")}) {
    check_refusal([&] { prices(unsaved, ", column: gross"); }, {"data:2", "'gross'", "formula"});
    check_refusal([&] { prices(unsaved); }, {"2 columns of numbers"});
    CHECK(prices(unsaved, ", column: net") == values{10, 20});
  }
  CHECK(prices(book("<v>0</v>", ""), ", column: gross") == values{0, 0});
  check_refusal([&] { cars(sheet({words({"name"}), "<c><f>A9</f></c>"})); }, {"data:2", "formula"});
}

TEST_CASE_METHOD(saved_file, "merged cells hold for each of their rows, but not in a heading") {
  CHECK(prices(sheet({words({"date", "time", "price"}), number(day, 2) + number(0, 3) + number(10),
                      "<c/>" + number(1. / 24, 3) + number(20)},
                     R"(<mergeCell ref="A2:A3"/>)")) == values{10, 20});
  const auto fleet =
      cars(sheet({words({"Our fleet"}), words({"name", "behind", "charge", "discharge_kw"}),
                  words({"", "", "[kW]"}), words({"a", "depot"}) + number(3.7), words({"b"})},
                 R"(<mergeCell ref="A1:D1"/><mergeCell ref="A2:A3"/><mergeCell ref="B4:B5"/>)"
                 R"(<mergeCell ref="C4:D5"/>)"));
  REQUIRE(fleet.size() == 2);
  CHECK(fleet[1]["behind"] == "depot");
  CHECK(fleet[1]["charge_kw"] == 3.7);
  CHECK(fleet[1]["discharge_kw"] == 3.7);
}

TEST_CASE_METHOD(saved_file, "a workbook's numbers and times are what their format shows") {
  CHECK(power(sheet({number(1'125, 8), number(2'000, 8)})) == values{1'125, 2'000});
  CHECK(power(sheet({number(day, 2) + number(3), number(day + 1. / 24, 2) + number(4)})) ==
        values{3, 4});
  const auto header = words({"name", "arrive", "depart"});
  CHECK(cars(sheet({header, words({"a"}) + number(0.75, 3) + number(1.25, 3)}))[0]["depart"] == 18);
  CHECK(cars(sheet({header, words({"a"}) + number(0.75, 9) + number(1.25, 9)}))[0]["depart"] == 18);
}

TEST_CASE_METHOD(saved_file, "Open-Meteo's rules hold in a workbook and in JSON") {
  const auto row = [](double hour, double radiation) {
    return number(day + hour / 24, 1) + number(5) + number(radiation);
  };
  const auto book = sheet({words({"latitude", "utc_offset_seconds"}), number(52.5) + number(0), "",
                           words({"time", "temperature_2m (°C)", "shortwave_radiation (W/m²)"}),
                           row(-1, 0), row(0, 50), row(1, 150)});
  CHECK(
      load(book, "weather: data\nmarket: {price_eur_mwh: 9}\n" + battery).weather.radiation_w_m2 ==
      values{50, 150});
  const std::string json = R"({"utc_offset_seconds": 0, "hourly_units": {"temperature_2m": "°F"},
    "hourly": {"time": ["2027-01-14T23:00", "2027-01-15T00:00", "2027-01-15T01:00"],
               "temperature_2m": [32, 50, 68], "shortwave_radiation": [0, 50, 150]}})";
  const auto site = load(json, "weather: data\nmarket: {price_eur_mwh: 9}\n" + battery).weather;
  CHECK(site.radiation_w_m2 == values{50, 150});
  CHECK_THAT(site.temperature_c, Catch::Approx(values{0, 10}));
}

TEST_CASE_METHOD(saved_file, "PVGIS's value at an instant stands for the hour around it") {
  CHECK_THAT(power("time,P,T2m\n20270114:2310,0,1\n20270115:0010,1200,1\n20270115:0110,0,1\n",
                   ", column: P"),
             Catch::Approx(values{0.4, 0.8}));
  const auto typical =
      load("Irradiance Time Offset (h): 0.25\ntime(UTC),T2m,G(h)\n"
           "20180114:2300,1.0,0.0\n20180115:0000,2.0,100.0\n20180115:0100,3.0,0.0\n",
           "weather: data\nmarket: {price_eur_mwh: 9}\n" + battery);
  CHECK(typical.weather.radiation_w_m2 == values{25, 75});
  CHECK(typical.weather.temperature_c == values{1, 2});
}

TEST_CASE_METHOD(saved_file, "ENTSO-E's intraday prices are never mixed with day-ahead ones") {
  const auto auction = [](const char* contract, const char* end, int price) {
    return fmt::format(
        "<TimeSeries><contract_MarketAgreement.type>{}</contract_MarketAgreement.type>"
        "<currency_Unit.name>EUR</currency_Unit.name>"
        "<price_Measure_Unit.name>MWH</price_Measure_Unit.name><curveType>A03</curveType><Period>"
        "<timeInterval><start>2027-01-14T23:00Z</start><end>2027-01-15T{}Z</end></timeInterval>"
        "<resolution>PT60M</resolution><Point><position>1</position>"
        "<price.amount>{}</price.amount></Point></Period></TimeSeries>",
        contract, end, price);
  };
  const auto of = [&](const std::string& series) {
    return prices("<Publication_MarketDocument>" + series + "</Publication_MarketDocument>");
  };
  const auto intraday = auction("A07", "01:00", 99);
  CHECK(of(intraday + auction("A01", "01:00", 10)) == values{10, 10});
  CHECK(of(intraday) == values{99, 99});
  check_refusal([&] { of(auction("A01", "00:00", 10) + intraday); },
                {"no row for 2027-01-15T01:00"});
}

TEST_CASE_METHOD(saved_file, "JSON's records, rows and parallel lists are tables") {
  for (const auto* json :
       {R"({"data": [{"start_timestamp": 1799967600000, "end_timestamp": 1799971200000,
                      "marketprice": 1.125, "unit": "ct/kWh"},
                     {"start_timestamp": 1799971200000, "end_timestamp": 1799974800000,
                      "marketprice": 8, "unit": "ct/kWh"}]})",
        R"({"unit": "EUR / MWh", "timezone": "UTC", "zones": ["DE-LU"],
            "data": [{"timestamp": "2027-01-14T23:00", "values": {"price": 11.25}},
                     {"timestamp": "2027-01-15T00:00", "values": {"price": 80}}]})",
        R"({"time": ["2027-01-15 00:00", "2027-01-15 01:00"], "price": [11.25, 80]})",
        R"([[1799967600000, 11.25], [1799971200000, 80], [1799974800000, 5]])", "[11.25, 80]"}) {
    CAPTURE(json);
    CHECK(prices(json) == values{11.25, 80});
  }
  const std::string two = R"({"today": [{"p": 5}, {"p": 6}], "tomorrow": [{"p": 7}, {"p": 8}]})";
  check_refusal([&] { prices(two); }, {"'today' and 'tomorrow'", "'table'"});
  CHECK(prices(two, ", table: tomorrow") == values{7, 8});
  check_refusal([&] { prices(R"([{"p": 5}, {"p": null}])"); }, {"'p' of row 2", "missing"});
  const auto fleet = cars(R"([{"name": "a", "charge_kw": 3.7}, {"name": "Total"}])");
  CHECK(fleet.at(0)["charge_kw"] == 3.7);
  CHECK(fleet.at(1)["name"] == "Total");
}

TEST_CASE_METHOD(saved_file, "small prices without a unit are refused") {
  for (const auto* text : {"0.14\n-0.19\n", "price [EUR]\n0.14\n0.19\n", "0\n1.99\n"})
    check_refusal([&] { prices(text); }, {"below 2", "'unit: EUR/kWh'"});
  CHECK(prices("0.25\n0.5\n", ", unit: EUR/kWh") == values{250, 500});
  CHECK(prices("0.25\n0.5\n", ", unit: EUR/MWh") == values{0.25, 0.5});
  CHECK(prices("0.25\n0.5\n", ", scale: 1000") == values{250, 500});
  CHECK(prices("0\n0\n") == values{0, 0});
  CHECK(prices("2027-01-15 00:00,0.5\n2027-01-15 01:00,1\n2027-01-15 02:00,70\n") ==
        values{0.5, 1});
}

TEST_CASE_METHOD(saved_file, "a scale that repeats the conversion is refused with the edit") {
  for (const std::string unit : {"MW", "MWe", "MWh"}) {
    const auto text = "P [" + unit + "]\n1\n2\n";
    check_refusal([&] { power(text, ", scale: 1000"); },
                  {"delete 'scale'", "'unit: " + unit + "'"});
    CHECK(power(text) == values{1e3, 2e3});
    CHECK(power(text, ", scale: 1000, unit: " + unit) == values{1e6, 2e6});
    CHECK(power(text, ", scale: 0.5") == values{500, 1e3});
  }
  check_refusal([&] { power("P [W]\n1\n2\n", ", scale: -0.001"); }, {"'scale: -1'"});
}

TEST_CASE_METHOD(saved_file, "a meter's export reads with its preamble, registers and remarks") {
  CHECK(power("Meter;From;Unit\n0012;15/01/2027;W\nTime;Value\n2027-01-15T01:00+01:00;300\n"
              "2027-01-15T02:00+01:00;400\n",
              ", unit: W, stamp: end") == values{0.3, 0.4});
  const std::string registers =
      "from,register,kWh\n2027-01-15 00:00,180,3\n2027-01-15 00:00,280,1\n"
      "2027-01-15 01:00,180,4\n2027-01-15 01:00,280,2\n";
  check_refusal([&] { power(registers, ", column: kWh"); }, {"data:3", "'where"});
  CHECK(power(registers, ", where: {register: 280}") == values{1, 2});
  check_refusal([&] { power(registers, ", where: {register: 9}"); }, {"no row", "'180'"});
  const std::string typed = "Value,Type\n1,Import (Wh)\n2,Import (Wh)\n";
  check_refusal([&] { power(typed); }, {"'Wh'", "'unit'"});
  CHECK(power(typed, ", unit: Wh") == values{0.001, 0.002});
}

TEST_CASE_METHOD(saved_file, "of two tables in a file, one must be named") {
  const std::string text = "Feed-in\ntime,kW\n2027-01-15 00:00,-1\n2027-01-15 01:00,-2\n\n"
                           "Drawn\ntime,MW\n2027-01-15 00:00,3\n2027-01-15 01:00,2\n";
  check_refusal([&] { power(text); }, {"data:6", "'table: 2'"});
  CHECK(power(text, ", table: 1") == values{-1, -2});
  CHECK(power(text, ", table: 2") == values{3'000, 2'000});
  check_refusal([&] { power(text, ", table: 3"); }, {"has 2 tables"});
}

TEST_CASE_METHOD(saved_file, "a column has a number too, unless that may be a part of a header") {
  CHECK(power(",Jan,Jan\n[kW],SA,WT\n00:00-01:00,1,2\n01:00-02:00,3,4\n", ", column: 3") ==
        values{2, 4});
  check_refusal([&] { power("time,Meter 1,Meter 2\n00:00,1,2\n01:00,3,4\n", ", column: 2"); },
                {"several", "'Meter 1'", "'Meter 2'"});
}

TEST_CASE_METHOD(saved_file, "the doubled hour's rows may be sorted by the clock") {
  span = "start: 2027-10-31 01:30, hours: 2.5, step_minutes: 30";
  CHECK(power("date;time;kW\n31.10.2027;01:30;1\n31.10.2027;02:00;2\n31.10.2027;02:00;4\n"
              "31.10.2027;02:30;3\n31.10.2027;02:30;5\n") == values{1, 2, 3, 4, 5});
}

TEST_CASE_METHOD(saved_file, "rows that run on through the skipped hour need a zone in summer") {
  span = "start: 2027-07-14 01:00, hours: 1, step_minutes: 60";
  const std::string text = "2027-03-28 01:00,5\n2027-03-28 02:00,5\n2027-03-28 03:00,5\n"
                           "2027-07-14 00:00,1\n2027-07-14 01:00,2\n";
  check_refusal([&] { power(text); }, {"data:2", "'zone'"});
  CHECK(power(text, ", zone: UTC+1") == values{1});
  CHECK(power(text, ", zone: Europe/Berlin") == values{2});
}

TEST_CASE_METHOD(saved_file, "a tariff's clock times hold until the next, and over midnight") {
  span = "day: 2027-01-15, step_minutes: 60";
  values expected(24, 320);
  std::fill_n(expected.begin(), 6, 200);
  expected[22] = expected[23] = 250;
  CHECK(prices("time,price [ct/kWh]\n00:00,20\n06:00,32\n22:00,25\n") == expected);
  expected[22] = expected[23] = 200;
  CHECK(prices("time,price [ct/kWh]\n06:00,32\n22:00,20\n") == expected);
}

TEST_CASE_METHOD(saved_file, "clock times of power, or at one step, leave gaps unless they hold") {
  span = "day: 2027-01-15, step_minutes: 60";
  std::string gapped = "time,x\n";
  for (const int hour : {0, 2, 4, 6, 8, 10, 18, 20, 22})
    gapped += fmt::format("{0:02}:00,{0}\n", hour);
  check_refusal([&] { power(gapped); }, {"data:7", "no row for 2027-01-15T12:00", "'hold: true'"});
  check_refusal([&] { prices(gapped); }, {"data:7", "no row for 2027-01-15T12:00"});
  CHECK(prices(gapped, ", hold: true")[17] == 10);
  const std::string morning = "08:00,5\n10:00,7\n";
  check_refusal([&] { power(morning); }, {"no row for 2027-01-15T00:00"});
  values expected(24, 7);
  expected[8] = expected[9] = 5;
  CHECK(power(morning, ", hold: true") == expected);
}

TEST_CASE_METHOD(saved_file, "rows on change hold for more than a day only where a key says so") {
  const std::string text = "time,kW\n2027-01-13 07:10,1\n2027-01-13 09:45,2\n2027-01-16 11:00,3\n";
  check_refusal([&] { power(text); }, {"'hold: true'"});
  CHECK(power(text, ", hold: true") == values{2, 2});
}

TEST_CASE_METHOD(saved_file, "a column that is named like a key is mapped or passed over by name") {
  const std::string text = "name,in,out,energy_kwh,charge_w\nvan,19:00,06:00,30,22000\n";
  const auto with = [&](const std::string& more) {
    return cars(text, "", ", columns: {arrive: in, depart: out" + more + "}").at(0);
  };
  const std::string read = "charge_kw: {column: charge_w, unit: w}, energy_kwh: energy_kwh";
  const std::string skipped = "charge_kw: null, energy_kwh: null";
  check_refusal([&] { with(""); }, {"data:1", read, skipped});
  CHECK(with(", " + read)["energy_kwh"] == 30);
  CHECK(with(", " + read)["charge_kw"] == 22);
  CHECK(with(", " + skipped) == cars("name,arrive,depart\nvan,19:00,06:00\n").at(0));
}

TEST_CASE_METHOD(saved_file, "columns of times are not skipped while the cars have none") {
  const std::string text = "Name;Ankunft;Abfahrt;Energy [Wh]\nvan;20:00;23:00;20000\n";
  const std::string energy = ", energy_kwh: {column: 4, unit: wh}}";
  const auto read = "columns: {arrive: Ankunft, depart: Abfahrt" + energy;
  const auto skipped = "columns: {arrive: null, depart: null" + energy;
  check_refusal([&] { cars(text); }, {"data:1", read, skipped});
  const auto van = cars(text, "", ", " + read).at(0);
  CHECK(van["arrive"] == 8);
  CHECK(van["depart"] == 11);
  CHECK(van["energy_kwh"] == 20);
  CHECK(cars(text, "", ", " + skipped) == cars("name,energy_kwh\nvan,20\n"));
  CHECK(cars(text, "", ", arrive: '18:00', depart: '06:00'").at(0)["arrive"] == 6);
  check_refusal([&] { cars("name,from,to\nvan,20:00,23:00\n", "", ", columns: {arrive: from}"); },
                {"add 'depart: to' to 'columns'"});
}

TEST_CASE_METHOD(saved_file, "a unit beside JSON's table counts at any depth, or is refused") {
  const auto with = [](const std::string& beside) {
    return "{" + beside + R"(, "data": [{"time": "2027-01-15T00:00", "load": 1250},
                                        {"time": "2027-01-15T01:00", "load": 500}]})";
  };
  for (const auto* beside :
       {R"("meta": {"unit": "W"})", R"("units": {"load": "W", "time": "iso8601"})",
        R"("unit_of_measurement": "W", "unit_id": "north7")", R"("powerUnit": "W")",
        R"("meta": {"load": {"uom": "W"}, "price": {"uom": "EUR/MWh"}})"}) {
    CAPTURE(beside);
    CHECK(power(with(beside)) == values{1.25, 0.5});
  }
  for (const auto* beside :
       {R"("meta": {"unit": "horses"})", R"("units": {"a": "W", "b": "MW"})"}) {
    check_refusal([&] { power(with(beside)); }, {"'unit'"});
    CHECK(power(with(beside), ", unit: W") == values{1.25, 0.5});
  }
  CHECK(power(with(R"("pv": {"unit": "MW", "data": [1, 2]})"), ", table: data") ==
        values{1250, 500});
  CHECK(power(R"({"meta": {"unit": "W", "tz": "UTC"},
                  "data": [["2027-01-14T23:00", 1250], ["2027-01-15T00:00", 500]]})") ==
        values{1.25, 0.5});
}

TEST_CASE_METHOD(saved_file, "a zone beside JSON's table counts at any depth, or is refused") {
  const auto with = [](const std::string& meta) {
    return R"({"meta": {)" + meta + R"(}, "price": [10, 20, 30],
               "time": ["2027-01-14T23:00", "2027-01-15T00:00", "2027-01-15T01:00"]})";
  };
  for (const auto* meta :
       {R"("timezone": "UTC")", R"("tz": "Europe/London")", R"("utcOffset": "+00:00")"})
    CHECK(prices(with(meta)) == values{10, 20});
  check_refusal([&] { prices(with(R"("time_zone": "home")")); }, {"'home'", "'zone'"});
  CHECK(prices(with(R"("time_zone": "home")"), ", zone: UTC+1") == values{20, 30});
}

TEST_CASE_METHOD(saved_file, "JSON's table may be wrapped in a list of records") {
  const std::string home = R"({"priceInfo": {"today": [
    {"total": 0.25, "startsAt": "2027-01-15T00:00:00.000+01:00", "currency": "EUR"},
    {"total": 0.5, "startsAt": "2027-01-15T01:00:00.000+01:00", "currency": "EUR"},
    {"total": 0.5, "startsAt": "2027-01-15T02:00:00.000+01:00", "currency": "EUR"}]}})";
  const auto one = R"({"homes": [)" + home + "]}";
  check_refusal([&] { prices(one); }, {"'unit: EUR/kWh'"});
  CHECK(prices(one, ", unit: EUR/kWh") == values{250, 500});
  const auto two = R"({"homes": [)" + home + ',' + home + "]}";
  check_refusal([&] { prices(two); }, {"'homes.2.priceInfo.today'", "'table'"});
  CHECK(prices(two, ", unit: EUR/kWh, table: homes.2.priceInfo.today") == values{250, 500});
}

TEST_CASE_METHOD(saved_file, "the edit that a refusal of a series gives is one that works") {
  check_refusal([&] { prices("-999\n50\n", ", unit: EUR/MWh"); }, {"'fill_values: false'"});
  CHECK(prices("-999\n50\n", ", fill_values: false") == values{-999, 50});
  check_refusal([&] { power("load [%]\n50\n80\n", ", scale: 0.5"); }, {"'unit: kW'"});
  CHECK(power("load [%]\n50\n80\n", ", scale: 0.5, unit: kW") == values{25, 40});
  check_refusal([&] { prices("price (¢/kWh)\n5\n6\n"); }, {"'unit: ct/kWh'"});
  CHECK(prices("price (¢/kWh)\n5\n6\n", ", unit: ct/kWh") == values{50, 60});
  const std::string hourly = "hour,price\n0,50\n1,60\n";
  CHECK(prices(hourly) == values{50, 60});
  span = "start: 2027-01-15 00:00, hours: 2";
  check_refusal([&] { prices(hourly); }, {"clock times", "'step_minutes: 60'"});
}

TEST_CASE_METHOD(saved_file, "Windows-1252 is taken only for letters that Windows-1250 shares") {
  const auto name_in = [&](const std::string& bytes, const std::string& keys = "") {
    return cars("name;soc\n" + bytes + ";0,5\n", keys).at(0)["name"];
  };
  CHECK(name_in("W\xE4rmepumpe-0") == "Wärmepumpe-0");
  CHECK(name_in("\xD8 5 m\xB3 \xA3/MWh") == "Ø 5 m³ £/MWh");
  for (const auto* bytes : {"\xA3\xF3"
                            "d\x9F",
                            "Wroc\xB3"
                            "aw",
                            "Plze\xF2", "\xA3ukasz",
                            "K\x9F"
                            "che"})
    check_refusal([&] { name_in(bytes); }, {"data:2", "encoding"});
  CHECK(name_in("Plze\xF2", ", encoding: windows-1250") == "Plzeň");
  CHECK(name_in("\xC5sa", ", encoding: windows-1252") == "Åsa");
}

TEST_CASE_METHOD(saved_file,
                 "a log may have weekdays, no names, and a unit that it does not state") {
  const auto fleet =
      cars("in,out,drawn,site\n\"Fri, 15 Jan 2027 12:08:04 GMT\",Fr. 15.01.2027 18:10,7900,a\n"
           "2027-01-15 13:00,2027-01-15 15:00,1000,b\n",
           ", row_names: stay, where: {site: A}",
           ", columns: {arrive: in, depart: out, energy_kwh: {column: drawn, unit: Wh}}");
  REQUIRE(fleet.size() == 1);
  CHECK(fleet[0]["name"] == "stay-1");
  CHECK(fleet[0]["arrive"] == 2);
  CHECK(fleet[0]["depart"] == 6);
  CHECK(fleet[0]["energy_kwh"] == 7.9);
}

TEST_CASE_METHOD(saved_file, "a last row that may be a unit or a total must be told") {
  const std::string text = "name,energy_kwh\nEva,10\nIda,20\nMax,20\n";
  check_refusal([&] { cars(text); }, {"data:4", "last_row"});
  CHECK(cars(text, ", last_row: unit").size() == 3);
  CHECK(cars(text, ", last_row: total").size() == 2);
}

TEST_CASE_METHOD(saved_file, "an encoding that cannot be told is named") {
  CHECK(prices("Preis [\x80/kWh]\r\n0,25\r\n0,5\r\n") == values{250, 500});
  const std::string cyrillic = "name,soc\n\xD0\xEE\xF2\xEE,0.5\n";
  check_refusal([&] { cars(cyrillic); }, {"data:2", "encoding"});
  CHECK(cars(cyrillic, ", encoding: windows-1251")[0]["name"] == "Рото");
  check_refusal([&] { cars(cyrillic, ", encoding: UTF-8"); }, {"data:2", "not in UTF-8"});
  check_refusal([&] { cars(cyrillic, ", encoding: runes"); }, {"'runes' is unknown"});
}

TEST_CASE_METHOD(saved_file, "an error has the file, line, key and cause as fields") {
  cohort::input_fault fault;
  try {
    prices("price\n10\nsoon\n");
  } catch (const cohort::input_error& error) {
    fault = error.fault;
  }
  CHECK(fault.file.filename() == "data");
  CHECK(fault.line == 3);
  CHECK(fault.key == "market.price_eur_mwh");
  CHECK(fault.cause == "column 'price': 'soon' is not a number");
}
