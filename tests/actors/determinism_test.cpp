#include "actors/negotiate.hpp"
#include "search/parameters.hpp"
#include "tests/actors/negotiations.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// Plain COHDA among so many that its members decide side by side.
problem one_large_group() {
  auto task = noisy_tables(parameters.waves.least_large_group, 2);
  task.products.resize(1);
  for (auto& each : task.units)
    each.products = {0};
  task.membership_required = true;
  return task;
}

} // namespace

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
  const auto task =
      GENERATE(noisy_tables(12, 1.5), chp_blocks(8, 2, 4, random_stream{2}), one_large_group());
  const auto once = negotiate(task, with(protocol_kind::published, 4, 1));
  const auto again = negotiate(task, with(protocol_kind::published, 4, many));
  for (std::size_t u = 0; u < task.units.size(); ++u) {
    CHECK(once.placements[u].product == again.placements[u].product);
    CHECK(once.placements[u].power_kw == again.placements[u].power_kw);
  }
  CHECK(once.stats.decodes == again.stats.decodes);
}
