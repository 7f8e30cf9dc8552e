#include "actors/negotiate.hpp"
#include "tests/actors/negotiations.hpp"
#include "tests/car_parks.hpp"

#include <catch2/catch.hpp>

#include <cmath>
#include <limits>
#include <stop_token>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// Cheap at night and at noon.
std::vector<double> day_prices(std::size_t intervals) {
  std::vector<double> eur_mwh;
  for (std::size_t t = 0; t < intervals; ++t)
    eur_mwh.push_back(
        80 - 40 * std::cos(12.6 * static_cast<double>(t) / static_cast<double>(intervals)));
  return eur_mwh;
}

/// Every type that the runtime knows, behind a street and its substation, with one product.
problem mixed_street(std::size_t each) {
  const auto at = plain_environment(24, 3, 1);
  random_stream random{9};
  std::vector<shared_model> models;
  for (std::size_t k = 0; k < each; ++k) {
    for (const auto* type :
         {"chp", "heat_pump", "boiler", "battery", "ev", "pv", "wind", "shiftable"})
      models.push_back(make(type, keys{}, at, k));
    models.push_back(table(random_rows(6, 24, random, -2, 2)));
  }
  const auto kw = static_cast<double>(each);
  return at_market(models, day_prices(24),
                   {{"street", 1, schedule(24, 5 * kw), schedule(24, 5 * kw)},
                    {"substation", {}, schedule(24, 4 * kw)}},
                   {block(17, 19, 3 * kw)});
}

/// A car that asks the run to stop when it is asked for its nth answer to prices.
class impatient_car final : public unit_model {
public:
  impatient_car(int answers, std::stop_source stop) : left_(answers), stop_(std::move(stop)) {}
  std::optional<violation> check(std::span<const double> power_kw) const override {
    return car_->check(power_kw);
  }
  const schedule& natural() const override { return car_->natural(); }
  double cost_eur(std::span<const double> /*power_kw*/) const override { return 0; }
  sampler samples(random_stream random) const override { return car_->samples(random); }
  model_traits traits() const override { return {.response = car_->traits().response}; }
  void answer_prices(const price_question& asked, double& hint, price_sums& sums,
                     schedule* power_kw) const override {
    if (--left_ == 0)
      stop_.request_stop();
    car_->answer_prices(asked, hint, sums, power_kw);
  }

private:
  shared_model car_ = session(24, 0, 24, 3, 10);
  mutable int left_;
  std::stop_source stop_;
};

} // namespace

TEST_CASE("lists keep a limit where any choice does, and the bound is below the best choice") {
  random_stream random{GENERATE(range<std::uint64_t>(1, 16))};
  constexpr std::size_t units = 4;
  constexpr std::size_t rows = 4;
  std::vector<std::vector<schedule>> lists;
  std::vector<shared_model> models;
  while (models.size() < units)
    models.push_back(table(lists.emplace_back(random_rows(rows, 3, random, -4, 0))));
  const auto task = at_market(models, {30, 60, 90}, {{"yard", {}, {8, 8, 8}}});

  double least_eur = std::numeric_limits<double>::infinity();
  for (std::size_t choice = 0; choice < rows * rows * rows * rows; ++choice) {
    schedule load_kw(3);
    for (std::size_t u = 0, rest = choice; u < units; ++u, rest /= rows)
      std::ranges::transform(load_kw, lists[u][rest % rows], load_kw.begin(), std::minus{});
    if (std::ranges::max(load_kw) <= 8)
      least_eur = std::min(least_eur, 0.03 * load_kw[0] + 0.06 * load_kw[1] + 0.09 * load_kw[2]);
  }
  const auto result = negotiate(task, with(protocol_kind::scalable, 1, 1));
  CHECK(result.is_overloaded() == std::isinf(least_eur));
  CHECK(result.cost_bound_eur.value() <= least_eur);
  CHECK(result.total_cost_eur() <= 1.15 * least_eur);
  const auto& use = result.connections[0];
  for (std::size_t t = 0; t < 3; ++t)
    CHECK_FALSE((use.flow_kw[t] > -7.9 && use.price_eur_per_kw[t] > 0));
}

TEST_CASE("appliances fill the cheapest hours up to the limit, and the limit has its price") {
  const auto washer =
      make("shiftable", {{"profile_kw", numbers({-1})}}, plain_environment(6, 3, 1));
  const auto result = negotiate(at_market(std::vector(25, washer), {60, 10, 50, 20, 40, 90},
                                          {{"house", {}, schedule(6, 10)}}),
                                with(protocol_kind::scalable, 1, 1));
  CHECK(result.connections[0].flow_kw == schedule{0, -10, 0, -10, -5, 0});
  CHECK(result.cost_bound_eur.value() == Approx(0.5).epsilon(0.01));
  CHECK(result.connections[0].price_eur_per_kw[1] == Approx(0.03).epsilon(0.05));
}

TEST_CASE("heat pumps that would all start together keep a limit, near their bound") {
  const auto at = plain_environment(96);
  std::vector<shared_model> models(30);
  for (std::uint64_t seed = 0; auto& model : models)
    model = make("heat_pump", keys{}, at, ++seed);
  auto task = at_market(models, day_prices(96), {{"street", {}, schedule(96, 54)}});
  task.step_hours = at.step_hours;
  const auto result = negotiate(task, with(protocol_kind::scalable, 1, 1));
  CHECK(complete_and_feasible(task, result));
  CHECK_FALSE(result.is_overloaded());
  CHECK(std::ranges::min(result.connections[0].flow_kw) == Approx(-54));
  CHECK(result.total_cost_eur() <= 1.04 * result.cost_bound_eur.value());
}

TEST_CASE("all types together keep the limits and meet a product, alike on any number of threads") {
  const auto task = mixed_street(8);
  const auto one = negotiate(task, with(protocol_kind::scalable, 1, 1));
  CHECK(complete_and_feasible(task, one));
  CHECK_FALSE(one.is_overloaded());
  CHECK(one.deliveries[0].met);
  CHECK(one.total_cost_eur() - one.cost_bound_eur.value() <= 0.05 * one.turnover_eur);
  const auto more = negotiate(task, with(protocol_kind::scalable));
  CHECK(std::ranges::equal(one.placements, more.placements, {}, &placement::power_kw,
                           &placement::power_kw));
}

TEST_CASE("connection agents in many cells find a network flow's cost, alike on any threads") {
  double room = 1;
  while (car_park(200, 60, 12, room, random_stream{4}).unserved_kwh > 0)
    room *= 1.2;
  const car_park grid(200, 60, 12, room, random_stream{4});
  const auto one = negotiate(grid.task, with(protocol_kind::scalable, 1, 1));
  CHECK_FALSE(one.is_overloaded());
  CHECK(one.total_cost_eur() == Approx(grid.least_cost_eur).margin(1e-4 * one.turnover_eur));
  const auto more = negotiate(grid.task, with(protocol_kind::scalable));
  CHECK(std::ranges::equal(one.placements, more.placements, {}, &placement::power_kw,
                           &placement::power_kw));
}

TEST_CASE("a stop at any moment writes a plan that keeps the limits, and soon every target") {
  car_park park(80, 1, 24, 1.6, random_stream{2});
  REQUIRE(park.unserved_kwh == 0);
  if (GENERATE(false, true))
    park.task.products = {block(10, 12, -20)};
  park.task.units.push_back({"impatient", "ev", nullptr, {}, nullptr, 0});
  for (auto& own : park.task.units)
    own.products.resize(park.task.products.size());

  for (int answers = 1; answers < 45; answers += 2) {
    const std::stop_source stop;
    park.task.units.back().model = std::make_shared<impatient_car>(answers, stop);
    const auto result = negotiate(park.task, with(protocol_kind::scalable, 1, 1), stop.get_token());
    CAPTURE(answers);
    CHECK(complete_and_feasible(park.task, result));
    CHECK_FALSE(result.is_overloaded());
    CHECK((answers < 25 || result.lacking_kwh() == 0));
  }
}

TEST_CASE("after a car has dropped out of a simulation, the others take its cheap hour") {
  auto how = with(protocol_kind::scalable, 1, 1);
  how.simulate = true;
  how.simulation.drop_outs = {{0, GENERATE(as<std::size_t>{}, 1, 9, 30, 2000)}};
  const auto car = session(2, 0, 2, 2, 2);
  const auto result = negotiate(at_market({car, car}, {90, 10}, {{"yard", {}, {2, 2}}}), how);
  CHECK(result.placements[0].dropped);
  CHECK_THAT(result.placements[1].power_kw, Catch::Approx(schedule{0, -2}).margin(1e-4));
}

TEST_CASE("a simulation that ends at any tick around a drop-out keeps the limit that it had kept") {
  auto how = with(protocol_kind::scalable, 1, 1);
  how.simulate = true;
  how.simulation.drop_outs = {{0, 2000}};
  how.simulation.max_ticks = GENERATE(as<std::size_t>{}, 1000, 2000, 2002, 2010, 2025);
  const auto task = at_market(std::vector(4, session(6, 0, 6, 11, 22)), day_prices(6),
                              {{"yard", {}, schedule(6, 20)}});
  CHECK_FALSE(negotiate(task, how).is_overloaded());
}

TEST_CASE("a unit that stays out makes room behind a limit for one that supplies a product") {
  // Nothing may be exported, so the battery can deliver only while the load runs in the dear hour.
  auto task = at_market(
      {make("battery", {{"soc", 1.0}}, plain_environment(2, 3, 1)), table({{-3, 0}, {0, -3}})},
      {300, -50}, {{.name = "site", .export_kw = {0, 0}}}, {block(0, 1, 3)});

  task.units[1].products.clear();
  const auto result = negotiate(task, with(protocol_kind::scalable, 1, 1));
  CHECK_FALSE(result.is_overloaded());
  CHECK(result.deliveries[0].met);
}
