#include "actors/negotiate.hpp"
#include "tests/actors/negotiations.hpp"
#include "tests/car_parks.hpp"
#include "tests/devices.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("stores keep all their rules under every decoder, and at a market within its bound") {
  const auto seed = static_cast<std::uint64_t>(GENERATE(1, 2, 3));
  const std::string way = GENERATE("model", "nearest", "support-vector", "published", "market");
  CAPTURE(seed, way);
  random_stream random{seed};
  constexpr std::size_t hours = 12;
  std::vector<drawn_device> cars;
  std::vector<shared_model> models(12);
  std::ranges::generate(models, [&] { return cars.emplace_back(random, hours, 1).model; });
  const std::vector products{block(2, 5, -6), block(8, 10, 2)};
  const auto task = way == "market" ? at_market(models, random_rows(1, hours, random, -20, 200)[0],
                                                {{"street", {}, schedule(hours, 20)}}, products)
                                    : problem_of(products, models);
  auto how = with(way == "published" ? protocol_kind::published : protocol_kind::scalable, seed, 1);
  how.samples = 100;
  how.tolerance = 0.05;
  if (way == "nearest" || way == "support-vector")
    how.decoder = way;
  const auto result = negotiate(task, how);
  for (std::size_t u = 0; u < cars.size(); ++u)
    CHECK(cars[u].is_feasible(result.placements.at(u).power_kw));
  CHECK(result.lower_bound <= result.value + 1e-9);
  CHECK(result.stats.replaced_answers == 0);
  CHECK(result.stats.dropped_bounds == 0);
  CHECK(result.cost_bound_eur.has_value() == (way == "market"));
}

TEST_CASE("cars with a least power meet a profile that they can run") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(1, 2, 3))};
  const auto at = plain_environment(32);
  std::vector<shared_model> models(60);
  auto profile = block(0, 32, 0);
  schedule sample(32);
  for (auto& model : models) {
    model = make("ev",
                 {{"min_charge_kw", 4.14},
                  {"energy_kwh", random.uniform(5, 30)},
                  {"arrive", static_cast<double>(random.below(8))},
                  {"depart", static_cast<double>(32 - random.below(8))}},
                 at);
    model->samples(random.fork(random.bits()))(0, sample);
    profile.over.withdraw(profile.power_kw, sample);
  }
  auto task = problem_of({profile}, models);
  task.membership_required = true;
  const auto result = negotiate(task, with(protocol_kind::scalable));
  CHECK(complete_and_feasible(task, result));
  CHECK(result.value <= 1e-6 * profile.over.length(profile.power_kw));
}
