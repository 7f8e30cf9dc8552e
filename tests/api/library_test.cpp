#include "tests/api/scenarios.hpp"
#include "tests/scratch_folder.hpp"

#include <catch2/catch.hpp>

#include <sstream>

using namespace cohort;
using namespace cohort::scenarios;
using Catch::Contains;

TEST_CASE("a plan tells its intervals, and what each product asks for") {
  scenario fleet;
  fleet.set("horizon", keys{{"day", "2027-03-28"}, {"zone", "Europe/Berlin"}, {"step_minutes", 60}})
      .add_product({{"name", "p"}, {"from", "03:00"}, {"to", "04:00"}, {"power_kw", 1.5}})
      .add_units({{"name", "mill"}, {"type", "wind"}});
  const auto made = plan(fleet);
  const auto axis = made.horizon();
  using namespace std::chrono;
  CHECK(axis.start.value() == sys_days(2027y / March / 27) + 23h);
  CHECK(axis.zone == "Europe/Berlin");
  CHECK(axis.step == 1h);
  CHECK(axis.intervals == 23);
  const auto [window, power_kw] = made.targets().at(0);
  CHECK(std::vector(window.begin(), window.end()) == std::vector<std::size_t>{2});
  CHECK(power_kw.front() == 1.5);
  CHECK_FALSE(fleet_plan().horizon().start.has_value());
}

TEST_CASE("a scenario in code is the same as its file") {
  const core::scratch_folder folder;
  folder.write("s.yaml", R"(
horizon: {day: 2027-01-15, zone: Europe/Berlin}
products: [{name: p, from: "06:00", to: 26, power_kw: [4.5, 5]}]
units: [{name: b, type: battery, count: 2, soc: {min: 0.3, max: 0.7}, products: [p]}]
)");
  auto from_file = scenario::load(folder.path() / "s.yaml");
  from_file.add_units({{"name", "roof"}, {"type", "pv"}, {"curtailable", false}});
  scenario in_code;
  in_code.set("horizon", keys{{"day", "2027-01-15"}, {"zone", "Europe/Berlin"}})
      .add_product(
          {{"name", "p"}, {"from", "06:00"}, {"to", 26}, {"power_kw", std::vector{4.5, 5.0}}})
      .add_units({{"name", "b"},
                  {"type", "battery"},
                  {"count", 2},
                  {"soc", keys{{"min", 0.3}, {"max", 0.7}}},
                  {"products", std::vector{"p"}}})
      .add_units({{"name", "roof"}, {"type", "pv"}, {"curtailable", false}});
  const auto expanded = [](const scenario& what, std::uint64_t seed) {
    std::ostringstream text;
    CHECK(what.expand(text, {.seed = seed}).units == 3);
    return text.str();
  };
  CHECK(expanded(in_code, 4) == expanded(from_file, 4));
  CHECK(expanded(in_code, 5) != expanded(from_file, 4));
}

TEST_CASE("a parsed scenario finds its files beside its name, unless it may name none") {
  const core::scratch_folder folder;
  folder.write("roofs.csv", "name\neast\nwest\n");
  auto parsed = scenario::parse(R"(
horizon: {intervals: 2}
market: {price_eur_mwh: 50}
units: [{type: pv, list: roofs.csv}])",
                                folder.path() / "sent");
  CHECK(parsed.validate().units == 2);
  CHECK_THROWS_WITH(parsed.allow_files(false).validate(),
                    Contains("sent:4:") && Contains("may name none"));
  const data_table one_roof({data_table::column{"name", {"south"}}});
  CHECK(parsed.add_table("roofs.csv", one_roof).validate().units == 1);
}

TEST_CASE("a fleet that may name no file refuses one in an update, also once it is loaded") {
  auto sent = scenario::parse(R"(
horizon: {day: 2027-01-15, zone: Europe/Berlin}
market: {price_eur_mwh: 50}
units: [{name: roof, type: pv, count: 2}])");
  fleet first(sent.allow_files(false));
  auto loaded = fleet::load(first.save(), {}, scenario{}.allow_files(false));
  const auto* changes =
      GENERATE("market: {price_eur_mwh: {file: a.csv}}", "units: [{type: pv, list: a.csv}]",
               "units: [{name: roof-2, available_kw: {file: a.csv}}]",
               "products: [{name: later, from: 2027-01-20 06:00, to: 2027-01-20 08:00, power_kw: "
               "{file: a}}]");
  CHECK_THROWS_WITH(first.update(scenario::parse(changes)), Contains("may name none"));
  CHECK_THROWS_WITH(loaded.update(scenario::parse(changes)), Contains("may name none"));
}

TEST_CASE("neither a copy nor an earlier call's options change a scenario") {
  const auto first = switches(3, 2);
  CHECK(plan(first, {.seed = 9, .max_ticks = 0}).value() == 0);
  CHECK(plan(first, {.simulate = true, .max_ticks = 0}).stop_reason() == "tick_limit");
  auto second = first;
  second.add_product({{"name", "q"}, {"power_kw", 1}});
  CHECK(second.validate().products == 2);
  CHECK(first.validate().products == 1);
  CHECK_THAT(plan(first).json(), Contains(R"("seed": 1,)") && Contains(R"("tolerance")"));
}

TEST_CASE("what is wrong in code is named as in a file") {
  const auto cause = [](const scenario& what, const options& how = {}) -> std::string {
    try {
      plan(what, how);
    } catch (const input_error& error) {
      return error.what();
    }
    return "none";
  };
  CHECK_THAT(cause({}), Contains("'horizon' is missing"));
  CHECK_THAT(cause(switches(1, NAN)), Contains("product 'p': power_kw") && Contains("finite"));
  CHECK_THAT(cause(switches(1, 1), {.time_limit_s = -1}), Contains("options: time_limit"));
  CHECK_THAT(cause(switches(1, 1).add_units({{"name", "b"}, {"type", "battery"}, {"sco", 1}})),
             Contains("unit 'b': unknown key 'sco'"));
  CHECK_THAT(cause(switches(1, 1).set("weather", "here.epw")), Contains("an absolute path"));
  CHECK_THROWS_WITH(scenario{}.add_product({{"to", 1}, {"to", 2}}),
                    Contains("'to' is given twice"));
}

TEST_CASE("a plan is written, read, checked and settled") {
  const core::scratch_folder folder;
  const auto what = switches(3, 2);
  const auto made = plan(what);
  REQUIRE(made.products().size() == 1);
  CHECK(made.products()[0].members.size() == 2);
  CHECK(std::ranges::count(made.units(), "p", &fleet_plan::unit::product) == 2);
  CHECK(made.write(folder.path() / "new").size() == 3);
  CHECK(check_async(what, folder.path() / "new").get().broken_rules == 0);

  const auto again = fleet_plan::read(what, folder.path() / "new");
  std::vector<std::int64_t> paid;
  for (const auto& payment : settle_async(again, {.surplus_eur = {{"p", 0.03}}}).get().payments())
    paid.push_back(payment.cents);
  CHECK_THAT(paid, Catch::UnorderedEquals<std::int64_t>({2, 1, 0}));

  CHECK(check(what, made).broken_rules == 0);
  CHECK(check(switches(2, 2), made).findings ==
        std::vector<std::string>{"the plan: unit 'u-3' is not in the scenario"});
  CHECK_THROWS_AS(fleet_plan::read(switches(4, 2), folder.path() / "new"), input_error);

  const std::stop_source stop;
  stop.request_stop();
  CHECK_THROWS_AS(settle(made, {}, {stop.get_token()}), cancelled);
  CHECK_THROWS_AS(check(what, made, {}, {stop.get_token()}), cancelled);
}

TEST_CASE("a stop gives a plan even before the units are built, but giving up gives none") {
  const std::stop_source stop;
  stop.request_stop();
  auto what = switches(3, 2);
  const auto made = plan(what, {}, {stop.get_token()});
  CHECK(made.units().size() == 3);

  what.give_up_on(stop.get_token());
  CHECK_THROWS_AS(what.validate(), cancelled);
  CHECK_THROWS_AS(plan(what), cancelled);
  CHECK_THROWS_AS(plan_async(what).get(), cancelled);
  CHECK_THROWS_AS(replan(what, made, {.from = "0"}), cancelled);
  CHECK_THROWS_AS(check(what, made), cancelled);
}

TEST_CASE("the best plan so far keeps every rule, and a stop token ends the search") {
  const auto what = endless();
  const std::stop_source stop;
  const auto running = plan_async(what, {}, {stop.get_token()});
  const auto early = running.best_so_far();
  CHECK(early.stop_reason() == "interrupted");
  CHECK(check(what, early).broken_rules == 0);
  CHECK(!running.wait_for(std::chrono::seconds(0)));

  stop.request_stop();
  CHECK(running.get().stop_reason() == "interrupted");
  CHECK(running.best_so_far().json() == running.get().json());
}

TEST_CASE("the published protocol tells of its progress while its agents take turns") {
  const auto what = endless();
  auto running = plan_async(what);
  while (!running.latest())
    REQUIRE(!running.wait_for(std::chrono::milliseconds(10)));
  CHECK(check(what, running.best_so_far()).broken_rules == 0);
  running.cancel();
  CHECK(running.get().stop_reason() == "interrupted");
}

TEST_CASE("the published protocol sends the same number of messages in each run") {
  auto what = switches(40, 17.5);
  what.add_units({{"name", "chp"}, {"type", "chp"}, {"count", 6}});
  const auto messages = [&](std::size_t threads) {
    const auto text = plan(what, {.threads = threads, .protocol = "published"}).json();
    const auto start = text.find("\"messages\"");
    return text.substr(start, text.find(',', start) - start);
  };
  CHECK(messages(1) == messages(2));
}

TEST_CASE("a snapshot of the plan leaves the final one as it would have been") {
  auto what = switches(12, 7.5);
  what.add_units({{"name", "chp"}, {"type", "chp"}, {"count", 3}});
  const options how{.protocol = GENERATE("scalable", "published"), .decoder = "nearest"};
  const auto undisturbed = plan(what, how);

  const auto running = plan_async(what, how);
  while (!running.wait_for(std::chrono::seconds(0)))
    REQUIRE(running.best_so_far().value() >= undisturbed.value() - 1e-9);
  CHECK(running.latest().value().value == Approx(undisturbed.value()).margin(1e-9));
  for (std::size_t u = 0; const auto& own : running.get().units())
    CHECK(std::ranges::equal(own.power_kw, undisturbed.units()[u++].power_kw));
}

TEST_CASE("a failure reaches whoever waits for the plan") {
  const auto running = plan_async(scenario{});
  CHECK_THROWS_AS(running.best_so_far(), input_error);
  CHECK_THROWS_AS(running.get(), input_error);
}
