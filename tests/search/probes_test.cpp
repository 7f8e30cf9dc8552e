#include "tests/car_parks.hpp"
#include "tests/search/plain_search.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

constexpr std::size_t rows_each = 3;

/// Five lists with costs behind a limit, and two products that they can hardly meet.
problem five_lists(random_stream random) {
  std::vector<shared_model> models(5);
  std::ranges::generate(models, [&] {
    auto rows = random_rows(rows_each, 4, random, -3, 3);
    for (auto& row : rows)
      std::ranges::transform(row, row.begin(), [](double kw) { return std::round(kw); });
    return table(rows, random_rows(1, rows_each, random, 0, 0.3).front());
  });
  return at_market(models, random_rows(1, 4, random, 20, 200).front(),
                   {{"street", {}, schedule(4, 3), schedule(4, 3)}},
                   {block(0, 2, 2), block(3, 4, -3)});
}

plan_rank rank_of(const plan& result) {
  return {.overload = result.connections.front().overload_kwh,
          .value = result.value,
          .cost_eur = result.total_cost_eur()};
}

constexpr plan_order nearly{.overload_share = 1e-6, .value_share = 1e-3, .tolerance_eur = 1e-6};

/// Tries every schedule in every option.
plan_rank best_by_enumeration(const problem& task) {
  const auto each = rows_each * (task.products.size() + 1);
  std::size_t plans = 1;
  for (std::size_t u = 0; u < task.units.size(); ++u)
    plans *= each;
  plan_rank best{.overload = HUGE_VAL};
  for (std::size_t number = 0; number < plans; ++number) {
    std::vector<placement> placements;
    for (auto rest = number; const auto& who : task.units) {
      auto& own = placements.emplace_back(placement{std::nullopt, schedule(task.intervals)});
      who.model->samples({})(rest % rows_each, own.power_kw);
      if (const auto product = rest % each / rows_each; product > 0)
        own.product = product - 1;
      rest /= each;
    }
    const auto rank = rank_of(assess(task, std::move(placements), 1e-6));
    if (number == 0 || std::is_lt(nearly.compare(rank, best)))
      best = rank;
  }
  return best;
}

bool is_best(const problem& task, const plan_rank& best, const options& how) {
  return !std::is_gt(nearly.compare(rank_of(plain_search(task, how).run()), best));
}

} // namespace

TEST_CASE("probes find the best plan of nearly all small fleets, which the other stages do not") {
  std::size_t poor_with = 0;
  std::size_t poor_without = 0;
  for (std::uint64_t seed = 1, fleets = 0; fleets < 12; ++seed) {
    const auto task = five_lists(random_stream{seed});
    const auto best = best_by_enumeration(task);
    if (best.overload > 0)
      continue;
    ++fleets;
    poor_with += is_best(task, best, {}) ? 0 : 1;
    options how;
    how.skipped = {search_stage::probes};
    poor_without += is_best(task, best, how) ? 0 : 1;
  }
  CHECK(poor_with <= 2);
  CHECK(2 * poor_with < poor_without);
}

TEST_CASE("a battery helps a wallbox to its least power, so that both live on the roof") {
  const auto at = plain_environment(6, 3, 1);
  const auto car = make("ev", {{"energy_kwh", 2.8}, {"min_charge_kw", 1.4}}, at);
  const auto battery = make("battery",
                            {{"capacity_kwh", 1.0},
                             {"soc", 0.0},
                             {"charge_kw", 1.0},
                             {"discharge_kw", 0.8},
                             {"efficiency", 1.0}},
                            at);
  const connection home{.name = "home",
                        .base_kw = {0.7, 0.7, 0.7, 0.7, 0, 0},
                        .import_fee_eur_mwh = schedule(6, 220)};
  const auto task = at_market({car, battery}, schedule(6, 80), {home});
  options how;
  how.seed = GENERATE(as<std::uint64_t>{}, 1, 2, 3);
  const auto result = plain_search(task, how).run();
  CHECK(result.fees_eur == Approx(0).margin(1e-4));
}

TEST_CASE("a roof stays out of a product that it could supply only by overloading") {
  const auto at = plain_environment(4, 3, 1);
  const auto roof = make("pv", {{"available_kw", steady(4, 10)}}, at);
  auto task = at_market({roof, roof}, schedule(4, 50), {{"thin", {}, {}, schedule(4, 1)}},
                        {block(1, 3, 8)});
  task.units[GENERATE(0U, 1U)].behind.reset();
  const auto result = plain_search(task).run();
  CHECK_FALSE(result.is_overloaded());
  CHECK(result.deliveries.front().met);
}

TEST_CASE("a large unit switches to spare a small connection a few watts, whatever that costs") {
  const auto task = at_market({table({{3000, 0}, {0, 3000}})}, {20, 3000},
                              {{.name = "hut", .import_kw = {0.3, 0.3}, .base_kw = {-0.33, 0}}});
  CHECK_FALSE(plain_search(task).run().is_overloaded());
}

TEST_CASE("a product that is 0 but for rounding is met without members") {
  const auto task = at_market({session(2, 0, 2, 11, 5)}, {20, 30}, {}, {block(0, 2, 1e-16)});
  CHECK(plain_search(task).run().deliveries.front().met);
}

TEST_CASE("a search that is cut short among its probes writes a whole plan, and no worse for more "
          "rounds") {
  const auto task = five_lists(random_stream{3});
  plain_search whole(task);
  whole.run();
  plan_rank earlier{.overload = HUGE_VAL};
  for (auto rounds = whole.rounds / 2; rounds < whole.rounds; rounds += whole.rounds / 8) {
    const auto result = plain_search(task).run(rounds);
    for (std::size_t u = 0; u < task.units.size(); ++u)
      CHECK_FALSE(task.units[u].model->check(result.placements[u].power_kw));
    CHECK(rank_of(result).overload <= std::exchange(earlier, rank_of(result)).overload);
  }
}
