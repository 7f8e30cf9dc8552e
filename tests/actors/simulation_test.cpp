#include "actors/negotiate.hpp"
#include "actors/runtime/sanitizer_hints.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

options simulated(protocol_kind protocol, simulation_terms terms = {}, std::uint64_t seed = 1) {
  options how;
  how.protocol = protocol;
  how.seed = seed;
  how.threads = 1;
  how.tolerance = 0.03; // Noise never meets a product exactly.
  how.simulate = true;
  how.simulation = std::move(terms);
  return how;
}

protocol_kind either_protocol() {
  return GENERATE(protocol_kind::scalable, protocol_kind::published);
}

problem small_tables(std::size_t units) {
  random_stream random{5};
  std::vector<shared_model> models(units);
  std::ranges::generate(models, [&] { return table(random_rows(6, 4, random)); });
  const double kw = 0.8 * static_cast<double>(units);
  return problem_of({block(0, 2, kw), block(2, 4, kw)}, models);
}

/// So many units of 0 or 1 kW, and a product that wants some of them.
problem switches(std::size_t units, double wanted_kw) {
  return problem_of({block(0, 1, wanted_kw)}, std::vector(units, table({{0}, {1}})));
}

std::vector<std::pair<double, std::uint64_t>> convergence_of(const plan& result) {
  std::vector<std::pair<double, std::uint64_t>> convergence;
  convergence.reserve(result.trace.size());
  for (const auto& seen : result.trace)
    convergence.emplace_back(seen.value, seen.messages);
  return convergence;
}

void check_sound(const problem& task, const plan& result) {
  for (std::size_t u = 0; u < task.units.size(); ++u) {
    const auto& placed = result.placements.at(u);
    CHECK((placed.dropped ? !placed.product : !check_placement(task, task.units[u], placed)));
  }
  CHECK(result.trace.back().value == Approx(result.value).margin(1e-9));
  CHECK(result.trace.back().mape == Approx(result.mape).margin(1e-9));
  CHECK(std::ranges::is_sorted(result.trace, {}, &tick_record::messages));
}

} // namespace

TEST_CASE("a trace starts with nothing supplied, and ends at the plan") {
  const auto task = switches(9, 4);
  const auto result = negotiate(task, simulated(either_protocol()));
  check_sound(task, result);
  CHECK(result.trace.front().value == 4);
  CHECK(result.trace.front().mape == 100);
  CHECK(result.value == 0);
}

TEST_CASE("a trace follows from the seed, and not from the threads") {
  const auto task = small_tables(10);
  auto how = simulated(
      either_protocol(),
      {.delay = 2, .duplication = 0.2, .reordering = 0.2, .loss = 0.1, .drop_outs = {{3, 2}}});
  const auto once = convergence_of(negotiate(task, how));
  how.threads = sanitizer_hints::active ? 16 : 3;
  CHECK(convergence_of(negotiate(task, how)) == once);
  how.seed = 2;
  CHECK(convergence_of(negotiate(task, how)) != once);
}

TEST_CASE("a simulation of the scalable protocol gives the plan of a free run, whatever is lost") {
  const auto task = small_tables(GENERATE(12, 150));
  auto how = simulated(protocol_kind::scalable, {.delay = 1, .duplication = 0.3, .loss = 0.3});
  const auto in_ticks = negotiate(task, how);
  how.simulate = false;
  const auto free = negotiate(task, how);
  CHECK(in_ticks.value == free.value);
  CHECK(in_ticks.stats.decodes == free.stats.decodes);
  CHECK(in_ticks.stats.messages > free.stats.messages);
  CHECK(free.trace.empty());
}

TEST_CASE("under any faults a run ends, with a feasible plan for the units that remain") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 25)))};
  auto task = small_tables(7);
  task.membership_required = random.chance(0.5);
  const auto chance = [&] { return std::array{0.0, 0.3, 1.0}[random.below(3)]; };
  simulation_terms terms{random.chance(0.5) ? random.below(8) : 300, random.below(3), chance(),
                         chance(), chance()};
  for (std::size_t u = 1; u < task.units.size(); ++u)
    if (random.chance(0.3))
      terms.drop_outs.push_back({u, 1 + random.below(12)});
  auto how = simulated(either_protocol(), terms, random.bits());
  how.overlay.kind = static_cast<overlay_kind>(random.below(3));

  const auto result = negotiate(task, how);
  check_sound(task, result);
  CHECK(result.trace.size() <= terms.max_ticks + 1);
  for (const auto& [unit_index, tick] : terms.drop_outs)
    CHECK(result.placements[unit_index].dropped == (tick <= terms.max_ticks));
}

TEST_CASE("the others take over from units that drop out, even after they had agreed") {
  const auto task = switches(8, 4);
  auto how = simulated(either_protocol());
  const auto first_members = negotiate(task, how).deliveries[0].members;
  how.simulation.drop_outs = {{first_members.at(0), 40}, {first_members.at(1), 40}};
  const auto result = negotiate(task, how);
  check_sound(task, result);
  CHECK(result.trace.at(39).value == 0);
  CHECK(result.value == 0);
  CHECK(result.placements[first_members[0]].dropped);
}

TEST_CASE("the limit on ticks ends a run, and says so") {
  const auto task = small_tables(12);
  const auto result = negotiate(task, simulated(either_protocol(), {.max_ticks = 2, .delay = 3}));
  check_sound(task, result);
  CHECK(result.reason == stop_reason::tick_limit);
  CHECK(result.trace.size() == 3);
}

TEST_CASE("published agents whose messages are all lost have stalled, and not converged") {
  const auto result = negotiate(switches(6, 4), simulated(protocol_kind::published, {.loss = 1}));
  CHECK(result.reason == stop_reason::stalled);
  CHECK(result.value == 3);
}

TEST_CASE("delay and a sparse overlay cost ticks") {
  const auto task = switches(24, 24);
  const auto ticks = [&](overlay_kind kind, std::size_t delay) {
    auto how = simulated(protocol_kind::published, {.delay = delay});
    how.overlay.kind = kind;
    return negotiate(task, how).trace.size();
  };
  CHECK(ticks(overlay_kind::complete, 0) < ticks(overlay_kind::ring, 0));
  CHECK(ticks(overlay_kind::ring, 0) < ticks(overlay_kind::ring, 4));
}

TEST_CASE("a memory of the published protocol goes one link in each tick") {
  const auto task = switches(21, 21);
  auto how = simulated(protocol_kind::published);
  how.overlay.kind = overlay_kind::ring;
  const auto trace = negotiate(task, how).trace;
  // It goes round both ways, and the best candidate has the agents of one of them.
  for (std::size_t tick = 0; tick <= 10; ++tick)
    CHECK(trace.at(tick).value == static_cast<double>(21 - tick));
}

TEST_CASE("which probes of a simulation find their value known does not depend on the threads") {
  const auto task = small_tables(30);
  auto how = simulated(protocol_kind::published, {.max_ticks = 20});
  how.tolerance = 0;
  const auto once = negotiate(task, how);
  how.threads = 4;
  const auto again = negotiate(task, how);
  CHECK(convergence_of(again) == convergence_of(once));
  CHECK(again.stats.decodes == once.stats.decodes);
  CHECK(again.stats.inner_negotiations == once.stats.inner_negotiations);
  CHECK(again.stats.inner_actors == once.stats.inner_actors);
}
