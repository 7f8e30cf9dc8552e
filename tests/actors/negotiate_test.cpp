#include "actors/negotiate.hpp"
#include "actors/runtime/sanitizer_hints.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// Threads. Idle workers poll, which under the other sanitizers starves the busy ones.
constexpr std::size_t many = sanitizer_hints::active ? 16 : 3;

/// Noise never meets a product exactly. This ends the search before its long last stages.
options roughly(options how, double tolerance) {
  how.tolerance = tolerance;
  return how;
}

options with(protocol_kind protocol, std::uint64_t seed = 1, std::size_t threads = many) {
  options how;
  how.protocol = protocol;
  how.seed = seed;
  how.threads = threads;
  return how;
}

options each_protocol(std::size_t threads = 1) {
  return with(GENERATE(protocol_kind::scalable, protocol_kind::published), 1, threads);
}

bool complete_and_feasible(const problem& task, const plan& result) {
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (check_placement(task, task.units[u], result.placements.at(u)))
      return false;
  return true;
}

problem noisy_tables(std::size_t units, double kw_a_unit) {
  random_stream random{3};
  std::vector<shared_model> models(units);
  std::ranges::generate(models, [&] { return table(random_rows(30, 8, random)); });
  const double kw = kw_a_unit * static_cast<double>(units) / 2;
  return problem_of({block(0, 4, kw), block(4, 8, kw)}, models);
}

/// A unit that calls `on_approach` whenever it is decoded, and may give any power.
class probed_model final : public unit_model {
public:
  explicit probed_model(std::function<void()> on_approach) : on_approach_(std::move(on_approach)) {}
  std::optional<violation> check(std::span<const double>) const override { return {}; }
  const schedule& natural() const override { return rest_; }
  double cost_eur(std::span<const double>) const override { return 0; }
  sampler samples(random_stream) const override {
    return [](std::size_t, std::span<double> power_kw) { std::ranges::fill(power_kw, 0); };
  }
  schedule approach(const target&, const schedule& start, effort) const override {
    on_approach_();
    return start;
  }

private:
  std::function<void()> on_approach_;
  schedule rest_ = schedule(8);
};

} // namespace

TEST_CASE("a single agent ends on its best schedule") {
  const auto task = problem_of({block(0, 2, 2)}, {table({{0, 1}, {2, 1}, {5, 5}})});
  const auto result = negotiate(task, each_protocol());
  CHECK(result.placements[0].power_kw == schedule{2, 1});
  CHECK(result.value == 1);
}

TEST_CASE("the scalable protocol finds the optimum of tiny problems, and proves no more") {
  const auto task = tiny_problem(random_stream{static_cast<std::uint64_t>(GENERATE(range(0, 16)))});
  const auto result = negotiate(task, {});
  CHECK(complete_and_feasible(task, result));
  CHECK(result.value == Approx(optimum(task)));
  CHECK(result.lower_bound <= optimum(task));
}

TEST_CASE("the published protocol finds the optimum of most tiny problems") {
  int optimal = 0;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    const auto task = tiny_problem(random_stream{seed});
    const auto result = negotiate(task, with(protocol_kind::published, seed, 1));
    CHECK(complete_and_feasible(task, result));
    CHECK(result.value >= optimum(task) - 1e-9);
    optimal += result.value <= optimum(task) + 1e-9 ? 1 : 0;
  }
  CHECK(optimal >= 20);
}

TEST_CASE("CHP units meet their blocks by probing") {
  const auto task = chp_blocks(12, 2, 8, random_stream{1}, 1.3);
  const auto result = negotiate(task, each_protocol());
  CHECK(complete_and_feasible(task, result));
  CHECK(result.reason == stop_reason::tolerance);
  CHECK(result.stats.inner_negotiations > 0);
  CHECK(result.stats.inner_actors > result.stats.inner_negotiations);
  CHECK(result.stats.messages > result.stats.inner_actors);
}

TEST_CASE("no unit is a member in name only") {
  const auto task = chp_blocks(150, 3, 2, random_stream{1}, 0.5);
  for (const auto& placed : negotiate(task, {}).placements)
    if (placed.product)
      CHECK(task.products[*placed.product].over.length_after(schedule(2), placed.power_kw) > 0);
}

TEST_CASE("units of a watt are planned like units of a kilowatt") {
  const double size = GENERATE(1e-3, 1.0);
  const auto model =
      make("chp", {{"max_kw", 4.7 * size}, {"store_kwh", 35 * size}, {"demand_scale", size}},
           plain_environment(32));
  const auto result =
      negotiate(problem_of({block(8, 16, 8.3 * size)}, std::vector(4, model)), each_protocol());
  CHECK(result.deliveries[0].mape < 1e-4);
}

TEST_CASE("a unit joins only the products that it may, and stays out only if it may") {
  auto task = problem_of({block(0, 1, 3), block(1, 2, -1)}, {table({{3, 3}}), table({{1, 1}})});
  task.units[0].products = {1};
  const auto how = each_protocol();
  CHECK_FALSE(negotiate(task, how).placements[0].product);
  task.membership_required = true;
  const auto result = negotiate(task, how);
  CHECK(result.placements[0].product == 1);
  CHECK(result.value == 2 + 4);
}

TEST_CASE("the distance and the weights decide which schedule is best") {
  auto task = problem_of({block(0, 2, 10)}, {table({{10, 7}, {8, 8}})});
  const auto how = each_protocol();
  CHECK(negotiate(task, how).placements[0].power_kw == schedule{8, 8});
  task.products[0].over.distance = metric::manhattan;
  CHECK(negotiate(task, how).placements[0].power_kw == schedule{10, 7});
  task.products[0].over.weights = {1, 3};
  CHECK(negotiate(task, how).placements[0].power_kw == schedule{8, 8});
}

TEST_CASE("with a cost weight the cheap units deliver") {
  std::vector<shared_model> models;
  for (const double cost_eur : {9, 1, 8, 2, 7, 3})
    models.push_back(table({{0}, {1}}, {0, cost_eur}));
  auto task = problem_of({block(0, 1, 3)}, models);
  task.objective.cost_weight = 0.4; // a kW is worth 2.50 euros
  const auto result = negotiate(task, each_protocol());
  CHECK(result.cost_eur == 1 + 2);
  CHECK(result.value == 1);
}

TEST_CASE("a unit with rules delivers in full while its cost is worth it, and nothing beyond") {
  // A kW in each of four quarter hours takes 2 off the deviation, and costs the price of a kWh.
  const double price = GENERATE(0.5, 1.8, 2.2);
  auto task = problem_of({block(0, 4, 3)},
                         {make("battery", {{"cost_eur_per_kwh", price}}, plain_environment(4))});
  task.objective.cost_weight = 1;
  CHECK(negotiate(task, each_protocol()).value == Approx(price < 2 ? 0 : 6).margin(1e-9));
}

TEST_CASE("a cheap unit takes the place of a dear one in a product that is met") {
  std::vector<shared_model> models;
  for (const double cost_eur : {9, 1, 8, 2, 7, 3, 6, 5})
    models.push_back(table({{0}, {1}}, {0, cost_eur}));
  auto task = problem_of({block(0, 1, 3)}, models);
  task.objective.cost_weight = 0.01;
  const auto result = negotiate(task, {});
  CHECK(result.cost_eur == 1 + 2 + 3);
  CHECK(result.value == 0);
}

TEST_CASE("one seed gives one plan on any number of threads") {
  const auto task = GENERATE(noisy_tables(300, 1.5), noisy_tables(150, 5),
                             chp_blocks(200, 3, 8, random_stream{2}), noisy_tables(1100, 1));
  const auto schedules = [&](std::size_t threads) {
    std::vector<std::pair<std::optional<std::size_t>, schedule>> all;
    for (auto& placed :
         negotiate(task, roughly(with(protocol_kind::scalable, 1, threads), 0.003)).placements)
      all.emplace_back(placed.product, std::move(placed.power_kw));
    return all;
  };
  CHECK((schedules(1) == schedules(many)));
}

TEST_CASE("another seed gives another plan") {
  const auto task = noisy_tables(30, 1.5);
  CHECK(negotiate(task, roughly(with(protocol_kind::scalable, 1), 0.05)).value !=
        negotiate(task, roughly(with(protocol_kind::scalable, 2), 0.05)).value);
}

TEST_CASE("the published protocol repeats its run on any number of threads") {
  const auto task = GENERATE(noisy_tables(12, 1.5), chp_blocks(8, 2, 4, random_stream{2}));
  const auto once = negotiate(task, with(protocol_kind::published, 4, 1));
  const auto again = negotiate(task, with(protocol_kind::published, 4, many));
  for (std::size_t u = 0; u < task.units.size(); ++u) {
    CHECK(once.placements[u].product == again.placements[u].product);
    CHECK(once.placements[u].power_kw == again.placements[u].power_kw);
  }
  CHECK(once.stats.decodes == again.stats.decodes);
}

TEST_CASE("the one unit of a large fleet that can fill a product is found") {
  std::vector models(1500, table({{-1}}));
  models[777] = table({{5}});
  const auto result = negotiate(problem_of({block(0, 1, 5)}, models), {});
  CHECK(result.deliveries[0].members == std::vector<std::size_t>{777});
}

TEST_CASE("a product beyond the fleet's reach ends at the proven bound") {
  const auto result = negotiate(
      problem_of({block(0, 4, 100)}, std::vector(5, table({{1, 1, 1, 1}, {4, 4, 4, 4}}))), {});
  CHECK(result.reason == stop_reason::bound);
  CHECK(result.lower_bound == Approx(2 * 80).epsilon(1e-6));
  CHECK(result.deliveries[0].out_of_reach == Approx(2 * 80).epsilon(1e-6));
}

TEST_CASE("an oversold fleet ends close to its bound") {
  const auto result = negotiate(noisy_tables(200, 5), with(protocol_kind::scalable));
  CHECK(result.lower_bound <= result.value);
  CHECK(result.value <= 1.02 * result.lower_bound);
}

TEST_CASE("progress never gets worse, and ends at the plan's value") {
  std::vector<double> values;
  const auto result =
      negotiate(noisy_tables(GENERATE(8, 20), 1.5), roughly(each_protocol(many), 0.05), {},
                [&](const progress& now) { values.push_back(now.value); });
  REQUIRE_FALSE(values.empty());
  CHECK(std::ranges::adjacent_find(values, [](double a, double b) { return b > a + 1e-9; }) ==
        values.end());
  CHECK(values.back() == Approx(result.value));
}

TEST_CASE("a time limit that has passed still gives a complete plan") {
  auto task = noisy_tables(100, 1.5);
  task.membership_required = GENERATE(false, true);
  auto how = each_protocol(many);
  how.time_limit_s = 0;
  const auto result = negotiate(task, how);
  CHECK(result.reason == stop_reason::time_limit);
  CHECK(complete_and_feasible(task, result));
}

TEST_CASE("a stop at any moment gives a complete plan, no worse than the last progress") {
  const int decodes = GENERATE(1, 3, 10, 30);
  std::stop_source source;
  std::atomic<int> seen = 0;
  auto task = noisy_tables(20, GENERATE(1.5, 5.0));
  for (std::size_t u = 0; u < 20; u += 4)
    task.units[u].model = std::make_shared<probed_model>([&] {
      if (++seen == decodes)
        source.request_stop();
    });
  double last = INFINITY;
  const auto result = negotiate(task, each_protocol(many), source.get_token(),
                                [&](const progress& now) { last = now.value; });
  CHECK(result.reason == stop_reason::interrupted);
  CHECK(complete_and_feasible(task, result));
  CHECK(result.value <= last + 1e-9);
}

TEST_CASE("a model that throws fails the plan with its unit's name, and nothing hangs") {
  const int decodes = GENERATE(1, 5);
  std::atomic<int> seen = 0;
  auto task = noisy_tables(GENERATE(6, 20), 1.5);
  task.units[3].model = std::make_shared<probed_model>([&] {
    if (++seen >= decodes)
      throw std::runtime_error("the pump is broken");
  });
  CHECK_THROWS_WITH(negotiate(task, each_protocol(many)), "unit 'unit-3': the pump is broken");
}
