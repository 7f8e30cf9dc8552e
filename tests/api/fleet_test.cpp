#include "tests/scratch_folder.hpp"

#include <cohort/cohort.hpp>

#include <catch2/catch.hpp>

#include <numeric>

using namespace cohort;
using Catch::Contains;

namespace {

/// In hours from noon in Berlin. The price is highest at 18:00, and lowest at 03:00.
scenario from_noon(const std::string& day = "2027-01-15") {
  keys by_hour;
  for (int hour = 0; hour < 24; ++hour) {
    const int since_peak = (hour + 6) % 24;
    by_hour.emplace_back((hour < 10 ? "0" : "") + std::to_string(hour) + ":00",
                         since_peak <= 9 ? 200 - 20 * since_peak : 20 + 11.5 * (since_peak - 9));
  }
  return scenario{}
      .set("horizon", keys{{"start", day + " 12:00"},
                           {"hours", 24},
                           {"step_minutes", 60},
                           {"zone", "Europe/Berlin"}})
      .set("market", keys{{"price_eur_mwh", by_hour}});
}

const keys night_van{{"name", "van"},     {"type", "ev"},     {"arrive", "18:00"},
                     {"depart", "07:00"}, {"energy_kwh", 20}, {"charge_kw", 4}};

std::vector<double> schedule_in(const fleet_plan& made, std::string_view name) {
  const auto units = made.units();
  const auto found = std::ranges::find(units, name, &fleet_plan::unit::name);
  REQUIRE(found != units.end());
  return {found->power_kw.begin(), found->power_kw.end()};
}

double drawn_kwh(std::span<const double> power_kw) {
  return -std::reduce(power_kw.begin(), power_kw.end());
}

/// What a unit runs if the fleet plans anew after so many hours each time.
std::vector<double> carried_out(fleet& living, std::string_view name, std::size_t hours,
                                std::size_t every = 1) {
  std::vector<double> power_kw;
  while (power_kw.size() < hours) {
    std::ranges::copy_n(schedule_in(living.plan(), name).begin(),
                        static_cast<std::ptrdiff_t>(every), std::back_inserter(power_kw));
    living.advance(living.time(every));
  }
  return power_kw;
}

/// A store of 6 kWh that is drained by 1 kW.
struct drained_tank : step_model {
  state initial() const override { return {3}; }
  range limits(std::size_t /*interval*/, const state& /*before*/) const override { return {-3, 0}; }
  bool step(std::size_t /*interval*/, double power_kw, state& now) const override {
    now[0] += -power_kw - 1;
    return now[0] >= -1e-9 && now[0] <= 6 + 1e-9;
  }
};

} // namespace

TEST_CASE("a car gets its energy in each night's cheapest hours, however often the fleet plans") {
  fleet living(from_noon().add_units(night_van), {.how = {.cost_gap = 1e-6}});
  const auto power_kw = carried_out(living, "van", 72, GENERATE(1, 4, 24));
  for (std::size_t t = 0; t < power_kw.size(); ++t) // From 02:00 to 07:00.
    CHECK(power_kw[t] == Approx(t % 24 >= 14 && t % 24 < 19 ? -4 : 0).margin(1e-3));
}

TEST_CASE("a car keeps its clock times when the clocks change") {
  const bool is_spring = GENERATE(true, false);
  fleet living(from_noon(is_spring ? "2027-03-27" : "2027-10-30").add_units(night_van));
  const std::size_t first_day = is_spring ? 23 : 25;
  const auto power_kw = carried_out(living, "van", first_day + 24);
  CHECK(living.time() == (is_spring ? "2027-03-29T12:00+02:00" : "2027-11-01T12:00+01:00"));
  CHECK(drawn_kwh(std::span(power_kw).subspan(6, first_day - 11)) == Approx(20));
  CHECK(drawn_kwh(std::span(power_kw).subspan(first_day + 6, 13)) == Approx(20));
  CHECK(drawn_kwh(power_kw) == Approx(40));
}

TEST_CASE("a stay that the horizon cuts asks for its share, beside the stay under way") {
  fleet living(from_noon().add_units(night_van));
  living.take({.time = "22:00", .states = {{.name = "van", .drawn_kwh = 5}}});
  const auto power_kw = schedule_in(living.plan(), "van");
  CHECK(drawn_kwh(std::span(power_kw).first(9)) == Approx(15));
  CHECK(drawn_kwh(std::span(power_kw).last(4)) == Approx(20.0 * 4 / 13));
}

TEST_CASE("a car with a store comes back with its soc, or with the one that was measured") {
  fleet living(from_noon().add_units({{"name", "car"},
                                      {"type", "ev"},
                                      {"arrive", "18:00"},
                                      {"depart", "07:00"},
                                      {"soc", 0.5},
                                      {"final_soc", 0.8},
                                      {"efficiency", 1}}));
  CHECK(drawn_kwh(carried_out(living, "car", 48, 24)) == Approx(2 * 0.3 * 60));
  living.observe({{.name = "car", .soc = 0.1}});
  CHECK(drawn_kwh(carried_out(living, "car", 24, 24)) == Approx(0.7 * 60));
}

TEST_CASE("a car's list of stays goes on from day to day") {
  const std::vector<keys> stays{{{"depart", "07:00"}, {"final_soc", 0.6}},
                                {{"arrive", "09:00"}, {"used_kwh", 9}}};
  fleet living(from_noon().add_units(
      {{"name", "car"}, {"type", "ev"}, {"soc", 0.45}, {"efficiency", 1}, {"stays", stays}}));
  double level_kwh = 0.45 * 60;
  for (std::size_t t = 0; const double kw : carried_out(living, "car", 72)) {
    level_kwh -= kw + (t % 24 == 21 ? 9 : 0);
    if (t % 24 == 19 || t % 24 == 20)
      CHECK((kw == 0 && level_kwh >= 0.6 * 60 - 1e-6));
    ++t;
  }
  CHECK(living.units().at(0).soc.value() == Approx(level_kwh / 60));
}

TEST_CASE("the joined schedules of a heat unit keep its minimum times and its store") {
  const keys chp{{"name", "chp"},         {"type", "chp"},          {"heat_demand_kw", 4},
                 {"min_on_minutes", 180}, {"min_off_minutes", 120}, {"store_kwh", 30},
                 {"loss_per_hour", 0},    {"heat_per_kw", 2.5}};
  fleet living(from_noon().add_units(chp));
  const auto power_kw = carried_out(living, "chp", 72);
  double level_kwh = 15;
  std::size_t switches = 0;
  for (std::size_t t = 0, since = 0; t < power_kw.size(); ++t) {
    level_kwh += 2.5 * power_kw[t] - 4;
    CHECK(level_kwh == Approx(15).margin(15 + 1e-6));
    if (t > 0 && (power_kw[t] > 0) != (power_kw[t - 1] > 0)) {
      CHECK((t - since >= (power_kw[t] > 0 ? 2U : 3U) || (since == 0 && power_kw[0] == 0)));
      since = t;
      ++switches;
    }
  }
  CHECK(switches > 4);
}

TEST_CASE("an appliance runs its whole profile once a day") {
  fleet living(from_noon().add_units({{"name", "washer"},
                                      {"type", "shiftable"},
                                      {"load_kw", std::vector{2, 1, 3}},
                                      {"earliest", "20:00"},
                                      {"latest", "02:00"}}));
  const auto power_kw = carried_out(living, "washer", 72, GENERATE(1, 3));
  std::vector<double> day_kw(24);
  std::ranges::copy(std::vector{-2, -1, -3}, day_kw.begin() + 14);
  for (std::size_t t = 0; t < power_kw.size(); ++t)
    CHECK(power_kw[t] == day_kw[t % 24]);
}

TEST_CASE("a table keeps to one of its rows in each horizon") {
  const std::vector<std::vector<int>> rows{{0, 1, 0, 0}, {0, 0, 1, 1}, {2, 0, 0, 0}};
  fleet living(scenario{}
                   .set("horizon", keys{{"intervals", 4}, {"step_minutes", 60}})
                   .set("market", keys{{"price_eur_mwh", std::vector{1, 10, 20, 30, 90, 1, 1, 1}}})
                   .add_units({{"name", "list"}, {"type", "table"}, {"schedules", rows}}));
  CHECK(carried_out(living, "list", 8) == std::vector<double>{0, 0, 1, 1, 2, 0, 0, 0});
}

TEST_CASE("a model of one's own takes its state along, and a saved fleet gets it back") {
  const auto code = scenario{}.add_unit("tank", std::make_shared<drained_tank>());
  fleet living(from_noon().add_unit("tank", std::make_shared<drained_tank>()));
  auto power_kw = carried_out(living, "tank", 15, 3);
  living = fleet::load(living.save(), {}, code);
  std::ranges::copy(carried_out(living, "tank", 15, 3), std::back_inserter(power_kw));
  for (double level_kwh = 3; const double kw : power_kw)
    CHECK((level_kwh += -kw - 1) == Approx(3).margin(3 + 1e-6));
}

TEST_CASE("a store is not sold empty because the horizon ends") {
  const auto flat = from_noon()
                        .set("market", keys{{"price_eur_mwh", 100}})
                        .add_units({{"name", "store"}, {"type", "battery"}, {"capacity_kwh", 10}});
  CHECK(drawn_kwh(schedule_in(fleet(flat).plan(), "store")) == Approx(0).margin(1e-3));
  CHECK(drawn_kwh(schedule_in(fleet(flat, {.values_what_is_left = false}).plan(), "store")) ==
        Approx(-5 * 0.93).margin(1e-2));
}

TEST_CASE("at a flat tariff a store covers its home's load, and sells nothing") {
  fleet living(
      from_noon()
          .add_connection(
              {{"name", "home"}, {"load_kw", 0.1}, {"buy_eur_mwh", 300}, {"sell_eur_mwh", 80}})
          .add_units(
              {{"name", "store"}, {"type", "battery"}, {"behind", "home"}, {"wear_eur_mwh", 20}}));
  CHECK_THAT(schedule_in(living.plan(), "store"), Catch::Approx(std::vector(24, 0.1)).margin(1e-3));
}

TEST_CASE("members stay in a delivery under way, and are free for another once it has ended") {
  const keys store{{"name", "store"}, {"type", "battery"}, {"capacity_kwh", 20}, {"soc", 1}};
  fleet living(
      scenario{}
          .set("horizon", keys{{"intervals", 4}, {"step_minutes", 60}})
          .add_product({{"name", "early"},
                        {"from", "00:00"},
                        {"to", "02:00"},
                        {"power_kw", std::vector{1, 2}}})
          .add_product({{"name", "late"}, {"from", "04:00"}, {"to", "06:00"}, {"power_kw", 3}})
          .add_units(store));
  std::vector<std::string> joined;
  std::vector<double> power_kw;
  for (int hour = 0; hour < 8; ++hour) {
    const auto made = living.plan();
    joined.emplace_back(made.units().at(0).product);
    power_kw.push_back(made.units().at(0).power_kw[0]);
    living.advance(living.time(1));
  }
  CHECK(joined ==
        std::vector<std::string>{"early", "early", "late", "late", "late", "late", "", ""});
  CHECK_THAT(power_kw, Catch::Approx(std::vector<double>{1, 2, 0, 0, 3, 3, 0, 0}).margin(1e-4));
}

TEST_CASE("the peak so far is free for the rest of its month, and the next month pays again") {
  auto van = night_van;
  van.emplace_back("behind", "yard");
  const bool is_yearly = GENERATE(false, true);
  const keys charge{{"price_eur_kw", 50}, {"per", is_yearly ? "year" : "month"}};
  fleet living(from_noon("2027-01-29")
                   .add_units(van)
                   .add_connection({{"name", "yard"}, {"peak_charges", std::vector{charge}}}));
  const auto peak_kw = [&] { return -std::ranges::min(carried_out(living, "van", 24, 24)); };
  CHECK(peak_kw() == Approx(20.0 / 13).epsilon(1e-3));
  CHECK(living.plan().fees_eur() == Approx(0).margin(0.05));
  living.observe({{.name = "yard", .peak_kw = 4}});
  CHECK(peak_kw() == Approx(4).epsilon(1e-3));
  living.advance("2027-02-01 12:00");
  living.advance("2027-03-01 12:00");
  CHECK((living.plan().fees_eur() > 1) == !is_yearly);
}

TEST_CASE("units come, go, fail and return, and one of a count can change alone") {
  auto vans = night_van;
  vans.emplace_back("count", 3);
  fleet living(from_noon().add_units(vans));
  living.take(
      {.removed = {"van-1"},
       .changes =
           scenario{}
               .add_units({{"name", "van-2"}, {"energy_kwh", 8}})
               .add_units(
                   {{"name", "guest"}, {"type", "ev"}, {"energy_kwh", 5}, {"depart", "15:00"}}),
       .failed = {"van-3"}});
  living = fleet::load(living.save());
  const auto made = living.plan();
  CHECK(made.units().size() == 3);
  CHECK(drawn_kwh(schedule_in(made, "van-2")) == Approx(8));
  CHECK(drawn_kwh(schedule_in(made, "van-3")) == 0);
  CHECK(drawn_kwh(std::span<const double>(made.units().at(2).power_kw).first(3)) == Approx(5));

  living.take({.time = "01:00", .removed = {"guest"}, .restored = {"van-3"}});
  const auto power_kw = schedule_in(living.plan(), "van-3");
  CHECK(drawn_kwh(std::span(power_kw).first(6)) == Approx(20));
  living.remove("van");
  CHECK(living.plan().units().empty());
}

TEST_CASE("news with any fault is not taken at all") {
  fleet living(
      from_noon().add_units(night_van).add_units({{"name", "store"}, {"type", "battery"}}));
  living.plan();
  const auto before = living.save();
  const auto refuses = [&](fleet_news news, const std::string& cause) {
    news.time = news.time.value_or("13:00");
    CHECK_THROWS_WITH(living.take(news), Contains(cause));
    CHECK(living.save() == before);
  };
  refuses({.time = "13:07"}, "the start of an interval");
  refuses({.time = "2027-01-15 11:00"}, "before the fleet's time");
  refuses({.failed = {"vna"}}, "did you mean 'van'");
  refuses({.states = {{.name = "store", .soc = 45}}}, "0.45?");
  refuses({.states = {{.name = "van", .soc = 0.5}}}, "give its drawn_kwh");
  refuses({.changes = scenario{}.add_units({{"name", "store"}, {"soc", 0.2}})}, "measured state");
  refuses(
      {.changes = scenario{}.add_units({{"name", "store"}, {"min_soc", 0.9}, {"max_soc", 0.1}})},
      "min_soc");
  refuses({.changes = scenario{}.set("horizon", keys{{"intervals", 3}})}, "cannot change");
}

TEST_CASE("a list that is given anew begins now, and comes again, also in a saved fleet") {
  fleet living(
      scenario{}
          .set("horizon", keys{{"intervals", 3}, {"step_minutes", 60}})
          .set("market", keys{{"price_eur_mwh", 10}})
          .add_units({{"name", "roof"}, {"type", "pv"}, {"available_kw", std::vector{1, 2, 3}}}));
  CHECK_THAT(carried_out(living, "roof", 4), Catch::Approx(std::vector<double>{1, 2, 3, 1}));
  living.update(scenario{}.add_units({{"name", "roof"}, {"available_kw", std::vector{7, 8, 9}}}));
  living.advance("05:00");
  living = fleet::load(living.save());
  CHECK_THAT(schedule_in(living.plan(), "roof"), Catch::Approx(std::vector<double>{8, 9, 7}));
}

TEST_CASE("a heat store that is found too low does not end the fleet") {
  const keys pump{{"name", "pump"}, {"type", "heat_pump"}, {"store_kwh", 200},
                  {"soc", 1},       {"heat_per_kw", 3},    {"heat_demand_kw", 12}};
  fleet living(from_noon().add_units(pump).add_units(night_van));
  living.observe({{.name = "pump", .soc = 0}});
  const auto made = living.plan();
  CHECK(drawn_kwh(schedule_in(made, "van")) == Approx(20));
  CHECK(drawn_kwh(schedule_in(made, "pump")) > 70);
  CHECK_THAT(made.notes().at(0), Contains("pump"));
}

TEST_CASE("what is no saved fleet is refused") {
  CHECK_THROWS_AS(fleet::load("{\"cohort_fleet\": 1}"), input_error);
  CHECK_THROWS_WITH(fleet::load("{\"cohort_fleet\": 2}"), Contains("version 2"));
  CHECK_THROWS_AS(fleet::load("horizon: 3"), input_error);
}

TEST_CASE("A fleet's plan is checked and re-planned with the scenario that it began with") {
  const auto with_store = [](const std::string& day) {
    return from_noon(day).add_units(night_van).add_units({{"name", "store"}, {"type", "battery"}});
  };
  const auto first = with_store("2027-01-15");
  fleet living(first);
  living.plan();
  living.advance("20:00");
  living.take({.states = {{.name = "van", .drawn_kwh = 12}, {.name = "store", .soc = 0.9}}});
  const auto made = living.plan();
  const core::scratch_folder folder;
  made.write(folder.path());
  CHECK(check(first, made).broken_rules == 0);
  CHECK(check(first, folder.path()).broken_rules == 0);
  CHECK(check(with_store("2027-01-14"), folder.path()).broken_rules > 0);

  const auto again = schedule_in(replan(first, folder.path(), {.from = "22:00"}), "van");
  CHECK(drawn_kwh(std::span{again}.first(11)) == Approx(8));
  const auto next_day = replan(with_store("2027-01-16"), made, {.from = "12:00"});
  CHECK(drawn_kwh(schedule_in(next_day, "van")) == Approx(20));
  CHECK(check(with_store("2027-01-16"), next_day).broken_rules == 0);
}
