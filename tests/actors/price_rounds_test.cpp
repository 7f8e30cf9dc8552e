#include "actors/negotiate.hpp"
#include "tests/actors/negotiations.hpp"
#include "tests/profiles.hpp"

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

planted_profile each_profile(int draws, std::size_t intervals = 96) {
  return {intervals, random_stream{static_cast<std::uint64_t>(GENERATE_COPY(range(0, draws)))}};
}

options on_one_thread(std::vector<search_stage> skipped = {}) {
  options how;
  how.threads = 1;
  how.skipped = std::move(skipped);
  return how;
}

void require_met(const problem& task, const plan& result) {
  CHECK(complete_and_feasible(task, result));
  CHECK(result.reason == stop_reason::tolerance);
}

shared_model hourly_battery(std::size_t hours, double soc) {
  return make("battery",
              {{"charge_kw", 4.0},
               {"discharge_kw", 4.0},
               {"efficiency", 1.0},
               {"capacity_kwh", 10.0},
               {"soc", soc}},
              plain_environment(hours, 3, 1));
}

} // namespace

TEST_CASE("price rounds alone follow a profile of cars, of batteries, or of both") {
  const auto [cars, batteries] = GENERATE(Catch::Generators::table<std::size_t, std::size_t>(
      {{1, 0}, {200, 0}, {0, 1}, {0, 70}, {40, 40}}));
  auto task = each_profile(3).add_cars(cars).add_batteries(batteries).as_problem();
  task.products[0].over.distance = GENERATE(metric::euclidean, metric::manhattan);
  const auto result = negotiate(task, on_one_thread({search_stage::relays}));
  require_met(task, result);
  CHECK(result.stats.decodes <= 100 * task.units.size());
}

TEST_CASE("a profile at the fleet's edge is met, whether or not all have to join") {
  auto task = each_profile(4).add_cars(150, 0.05).as_problem();
  task.membership_required = GENERATE(true, false);
  require_met(task, negotiate(task, on_one_thread()));
}

TEST_CASE("batteries follow a profile of several days, through which they are often full") {
  const auto task = each_profile(4, std::size_t{3} * 96).add_batteries(60).as_problem();
  require_met(task, negotiate(task, on_one_thread({search_stage::relays})));
}

TEST_CASE("a profile with weights, and with holes in its window, is met") {
  auto task = each_profile(3).add_cars(60).add_batteries(20).as_problem();
  const auto whole = std::exchange(task.products[0], {"holes", {}, {}, {}});
  auto& wanted = task.products[0];
  for (std::size_t t = 5; t < 90; ++t)
    if (t % 20 < 14) {
      wanted.over.intervals.push_back(t);
      wanted.over.weights.push_back(static_cast<double>(t % 4));
      wanted.power_kw.push_back(t % 4 == 0 ? 1e6 : whole.power_kw[t]);
    }
  require_met(task, negotiate(task, on_one_thread({search_stage::relays})));
}

TEST_CASE("cars and batteries sort themselves into two profiles, beside lists and CHP units") {
  auto cars = each_profile(2).add_cars(80);
  auto stores = planted_profile(96, random_stream{9}).add_batteries(40);
  std::vector products{cars.as_problem().products[0], stores.as_problem().products[0]};
  auto models = stores.add_batteries(10).models;
  models.insert(models.end(), cars.models.begin(), cars.models.end());
  random_stream random{1};
  for (int k = 0; k < 5; ++k) {
    models.push_back(scattered_chp(plain_environment(96), random));
    models.push_back(fleets::table(random_rows(5, 96, random, -1, 1)));
  }
  const auto task = problem_of(products, models);
  require_met(task, negotiate(task, on_one_thread({search_stage::relays})));
}

TEST_CASE("a list takes the row that lets a battery meet the rest") {
  auto task = problem_of({block(0, 2, 13)},
                         {fleets::table({{0, 0}, {10, 12}, {20, 20}}), hourly_battery(2, 0.5)});
  task.membership_required = true;
  const auto result = negotiate(task, on_one_thread({search_stage::relays}));
  CHECK(result.placements[0].power_kw == schedule{10, 12});
  CHECK_THAT(result.placements[1].power_kw, Catch::Approx(schedule{3, 1}).margin(1e-4));
}

TEST_CASE("price rounds give one plan on any number of threads, and in a simulation") {
  auto task = each_profile(1).add_cars(150).add_batteries(50).as_problem();
  task.membership_required = GENERATE(true, false);
  const auto once = negotiate(task, on_one_thread());
  auto how = with(protocol_kind::scalable);
  how.simulate = GENERATE(false, true);
  const auto again = negotiate(task, how);
  CHECK(std::ranges::equal(once.placements, again.placements, {}, &placement::power_kw,
                           &placement::power_kw));
}

TEST_CASE("out of reach, price rounds end at the least weighted distance of either kind") {
  // Ten batteries hold 50 kWh, of the 70 that are wanted.
  auto task = problem_of({block(0, 2, 35)}, std::vector(10, hourly_battery(2, 0.5)));
  task.membership_required = true;
  auto& over = task.products[0].over;
  over.weights = {1, 2};
  over.distance = GENERATE(metric::euclidean, metric::manhattan);
  const auto result = negotiate(task, on_one_thread({search_stage::relays}));
  const auto best = over.distance == metric::euclidean ? schedule{19, 31} : schedule{15, 35};
  CHECK_THAT(result.deliveries[0].supplied_kw, Catch::Approx(best).margin(0.05));
  CHECK(result.value <= 1.001 * result.lower_bound);

  REQUIRE(result.deliveries[0].shortages.size() == 1);
  const auto& lack = result.deliveries[0].shortages[0];
  CHECK(lack.sign == 1);
  CHECK(lack.intervals == std::vector<std::size_t>{0, 1});
  CHECK(lack.alone_kw == Approx(20));
}

TEST_CASE("products that are only out of reach together say so") {
  const auto task =
      problem_of({block(0, 1, -30), block(1, 2, -30)}, std::vector(10, hourly_battery(2, 0)));
  const auto result = negotiate(task, on_one_thread());
  CHECK(result.value == Approx(20));
  for (const auto& delivered : result.deliveries)
    for (const auto& lack : delivered.shortages)
      CHECK((lack.sign == -1 && lack.alone_kw == 0 && lack.together_kw == Approx(20)));
  CHECK(result.deliveries[0].shortages.size() + result.deliveries[1].shortages.size() == 2);
}

TEST_CASE("batteries make room before a block only if the fleet has too little without") {
  // They have room for 20 kWh together, and for 80 after making some.
  const double wanted_kw = GENERATE(9.0, 15.0);
  const auto task = problem_of({block(2, 4, -wanted_kw)}, std::vector(10, hourly_battery(4, 0.8)));
  const auto result = negotiate(task, on_one_thread());
  require_met(task, result);
  double discharged_kwh = 0;
  for (const auto& placed : result.placements)
    for (const double power : placed.power_kw)
      discharged_kwh += std::max(0.0, power);
  CHECK(discharged_kwh == Approx(std::max(0.0, 2 * wanted_kw - 20)).margin(1e-3));
}

TEST_CASE("a wider gap ends an oversold search sooner, within that gap") {
  const auto task = chp_blocks(40, 1, 40, random_stream{1}, 6);
  auto how = on_one_thread();
  const auto closely = negotiate(task, how);
  how.gap = 0.3;
  const auto loosely = negotiate(task, how);
  CHECK(loosely.reason == stop_reason::gap);
  CHECK(loosely.value <= 1.3 * loosely.lower_bound);
  CHECK(loosely.stats.decodes < closely.stats.decodes);
  CHECK(closely.lower_bound <= loosely.value);
}

TEST_CASE("a stage that is skipped leaves no trace") {
  using enum search_stage;
  const auto task = chp_blocks(12, 2, 4, random_stream{1}, 5);
  CHECK(negotiate(task, on_one_thread({probes})).stats.inner_negotiations == 0);
  CHECK(negotiate(task, on_one_thread({bound})).lower_bound == 0);
  const auto nothing = negotiate(task, on_one_thread({relays, prices, offers, bound}));
  CHECK(nothing.stats.decodes == 0);
  CHECK(nothing.deliveries[0].members.empty());
}

TEST_CASE("a stop between two passes of price rounds leaves the plan that was last reported") {
  auto task = each_profile(2).add_cars(100).add_batteries(30).as_problem();
  for (double& power : task.products[0].power_kw)
    power *= 3;
  std::stop_source source;
  std::vector<double> values;
  const auto result =
      negotiate(task, with(protocol_kind::scalable), source.get_token(), [&](const progress& now) {
        values.push_back(now.value);
        if (values.size() == 2)
          source.request_stop();
      });
  CHECK(result.reason == stop_reason::interrupted);
  CHECK(complete_and_feasible(task, result));
  CHECK(result.value == Approx(values.back()));
  CHECK(result.value < values.front());
}
