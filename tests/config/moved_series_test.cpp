#include "io/table/cell_grid.hpp"
#include "tests/config/grid_loader.hpp"

#include <fmt/core.h>

using namespace cohort::core;
using Catch::Contains;

namespace {

struct moved_series : grid_loader {
  /// A scenario with four intervals of an hour, so many hours after its start.
  scenario at(std::optional<int> hours, const std::string& keys,
              const std::string& start = "2027-01-15 00:00") {
    if (hours) {
      const auto first = horizon::of_hours(start, "Europe/Berlin", 4, 60, {});
      asked.rolled = std::make_shared<const rolling>(
          rolling{.now = first.start(0) + std::chrono::hours(*hours)});
    }
    return load(fmt::format("horizon: {{start: {}, hours: 4, zone: Europe/Berlin, step_minutes: "
                            "60}}\n{}",
                            start, keys),
                asked);
  }

  series_kw prices(std::optional<int> hours, const std::string& given,
                   const std::string& start = "2027-01-15 00:00") {
    return at(hours, "market: {price_eur_mwh: " + given + "}", start).task.market_eur_mwh;
  }

  /// Rows for the hours of a day, with numbers that count up from `first`.
  static std::string day_of_rows(const std::string& day, int first) {
    std::string rows;
    for (int hour = 0; hour < 24; ++hour)
      rows += fmt::format("{} {:02}:00,{}\n", day, hour, first + hour);
    return rows;
  }

  load_options asked{.keep_settings = true, .parsed = std::make_shared<parsed_files>()};
};

} // namespace

TEST_CASE_METHOD(moved_series, "a list and rows without times come again from their start") {
  folder.write("p.csv", "price\n10\n20\n30\n40\n50\n");
  CHECK(prices(3, "[10, 20, 30, 40]") == series_kw{40, 10, 20, 30});
  CHECK(prices(8, "[10, 20, 30, 40, 50]") == series_kw{40, 50, 10, 20});
  CHECK(prices(8, "{file: p.csv}") == series_kw{40, 50, 10, 20});
  CHECK(prices(28, "{'06:00': 34, '22:00': 22}") == series_kw{22, 22, 34, 34});
  check_refusal([&] { prices(1, "[10, 20]"); }, {"has 2 numbers", "after: last"});
}

TEST_CASE_METHOD(moved_series, "values of any length say what follows them") {
  CHECK(prices({}, "{values: [10, 20], after: last}") == series_kw{10, 20, 20, 20});
  CHECK(prices({}, "{values: [10, 20, 30], after: repeat}") == series_kw{10, 20, 30, 10});
  check_refusal([&] { prices({}, "{values: [10]}"); }, {"price_eur_mwh needs 'after"});
  check_refusal([&] { prices({}, "{values: [], after: last}"); }, {"has no numbers"});
  std::string thirty = "0";
  for (int hour = 1; hour < 30; ++hour)
    thirty += fmt::format(", {}", hour);
  CHECK(prices(28, "{values: [" + thirty + "], after: repeat}") == series_kw{28, 29, 6, 7});
}

TEST_CASE_METHOD(moved_series, "beyond its end a file repeats its last day by the clock") {
  folder.write("p.csv",
               "time,price\n" + day_of_rows("2027-03-26", 100) + day_of_rows("2027-03-27", 200));
  const std::string start = "2027-03-28 00:00"; // The clocks skip from 02:00 to 03:00.
  check_refusal([&] { prices({}, "{file: p.csv}", start); }, {"no row for", "'after: repeat'"});
  CHECK(prices({}, "{file: p.csv, after: repeat}", start) == series_kw{200, 201, 203, 204});
  CHECK(prices(0, "{file: p.csv, after: last}", "2027-03-27 22:00") ==
        series_kw{222, 223, 223, 223});
  CHECK(prices(23 + 240, "{file: p.csv, after: repeat}", start) == series_kw{200, 201, 202, 203});
}

TEST_CASE_METHOD(moved_series, "a moved horizon notes a file that ends early, and fills it") {
  folder.write("p.csv", "time,temperature\n" + day_of_rows("2027-01-15", 10));
  const std::string market = "market: {price_eur_mwh: {file: p.csv, unit: EUR/MWh}}";
  CHECK_FALSE(at(20, market).lack);
  const auto late = at(22, market);
  CHECK(late.task.market_eur_mwh == series_kw{32, 33, 10, 11});
  CHECK_THAT(late.lack.value().what(), Contains("price_eur_mwh") && Contains("2027-01-16T00:00"));
  check_refusal([&] { at(0, market, "2027-01-14 23:00"); }, {"no row for 2027-01-14T23:00"});

  const auto cold = at(22, "market: {price_eur_mwh: 50}\nweather: p.csv");
  CHECK(cold.weather.temperature_c == series_kw{32, 33, 10, 11});
  CHECK_THAT(cold.lack.value().what(), Contains("weather") && Contains("'after: last'"));
  const auto told = at(22, "market: {price_eur_mwh: 50}\nweather: {file: p.csv, after: last}");
  CHECK(told.weather.temperature_c == series_kw{32, 33, 33, 33});
  CHECK_FALSE(told.lack);
}

TEST_CASE_METHOD(moved_series, "rows without times that fill a product's window go with it") {
  folder.write("sold.csv", "W\n1000\n2000\n3000\n");
  const auto sold_kw = [&](int hours) {
    return at(hours, "products: [{name: p, from: '01:00', to: '04:00', power_kw: {file: sold.csv, "
                     "unit: W}}]")
        .task.products.at(0)
        .power_kw;
  };
  CHECK(sold_kw(0) == series_kw{1, 2, 3});
  CHECK(sold_kw(2) == series_kw{2, 3});
  CHECK(sold_kw(23) == series_kw{1, 2});
}

TEST_CASE_METHOD(moved_series, "an appliance's profile does not move with the horizon") {
  folder.write("run.csv", "time,kW\n2027-01-15 00:00,2\n2027-01-15 01:00,1\n");
  const auto loaded = at(48, "market: {price_eur_mwh: 50}\n"
                             "units: [{name: w, type: shiftable, load_kw: {file: run.csv}}]");
  CHECK(*std::get<series>(*loaded.unit_settings.at(0).find("load_kw")) == series_kw{2, 1});
}

TEST_CASE_METHOD(moved_series, "a file is parsed again only when its size or time has changed") {
  const auto file = folder.write("p.csv", "price\n10\n20\n30\n40\n");
  const auto written = std::filesystem::last_write_time(file);
  CHECK(prices(0, "{file: p.csv}").front() == 10);
  folder.write("p.csv", "price\n11\n21\n31\n41\n");
  std::filesystem::last_write_time(file, written);
  CHECK(prices(1, "{file: p.csv}").front() == 20);
  std::filesystem::last_write_time(file, written + std::chrono::seconds(1));
  CHECK(prices(1, "{file: p.csv}").front() == 21);
}

TEST_CASE_METHOD(moved_series, "a table that was replaced is not kept") {
  const auto hold = [&](const char* rows) {
    return asked.tables["p"] = std::make_shared<const held_table>(held_table{.bytes = rows});
  };
  const std::weak_ptr<const held_table> earlier = hold("price\n10\n20\n30\n40\n");
  CHECK(prices(0, "{file: p}").front() == 10);
  hold("price\n11\n21\n31\n41\n");
  CHECK(prices(0, "{file: p}").front() == 11);
  CHECK(earlier.expired());
}
