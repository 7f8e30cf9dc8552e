#include "search/dispatch/tree_system.hpp"

#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

#include <numeric>

using namespace cohort::core;

namespace {

constexpr std::size_t drawn_intervals = 20;

/// A random tree with stores behind it, whose derivatives are also kept as full matrices.
struct drawn_system {
  drawn_system(random_stream& random, std::size_t most_stores, std::size_t products) {
    task.intervals = drawn_intervals;
    task.connections.resize(1 + random.below(12));
    for (std::size_t c = 1; c < task.connections.size(); ++c)
      if (random.chance(0.9))
        task.connections[c].behind = random.chance(0.5) ? c - 1 : random.below(c);
    for (std::size_t j = 0; j < products; ++j)
      task.products.push_back(fleets::block(3 * j, 3 * j + 9, 0));
    for (std::size_t c = 0; c <= task.connections.size(); ++c)
      for (auto product = outside; std::cmp_less(product, products); ++product)
        if (random.chance(0.7))
          add_group(c > 0 ? std::optional(c - 1) : std::nullopt, product,
                    1 + random.below(most_stores), random);
  }

  void add_group(std::optional<std::size_t> behind, option product, std::size_t stores,
                 random_stream& random) {
    groups.push_back({behind, product, price_sums::zeros(drawn_intervals)});
    auto& sums = groups.back().sums;
    auto& full = derivatives.emplace_back(drawn_intervals, schedule(drawn_intervals));
    for (std::size_t store = 0; store < stores; ++store) {
      const auto first = random.below(drawn_intervals);
      schedule rates(1 + random.below(drawn_intervals - first));
      std::ranges::generate(rates,
                            [&] { return random.chance(0.7) ? random.uniform(0.8, 1.2) : 0; });
      rates.back() = 1;
      const double size_kw = random.uniform(1, 10);
      const double factor = -size_kw / dot_product(rates, rates.data());
      sums.coupling.add_outer(first, rates, factor);
      for (std::size_t i = 0; i < rates.size(); ++i) {
        sums.free_kw[first + i] += rates[i] > 0 ? size_kw : 0;
        full[first + i][first + i] += rates[i] > 0 ? size_kw : 0;
        for (std::size_t k = 0; k < rates.size(); ++k)
          full[first + i][first + k] += factor * rates[i] * rates[k];
      }
    }
  }

  /// By how much the signals change each row's sum, worked out group by group.
  schedule changes_kw(const balances& rows, const schedule& signals) const {
    schedule sums_kw(rows.size());
    for (std::size_t g = 0; g < groups.size(); ++g) {
      schedule seen(drawn_intervals);
      rows.for_each_block(groups[g].behind, groups[g].product, [&](std::size_t block) {
        rows.for_each_row(block, [&](std::size_t row, std::size_t t) { seen[t] += signals[row]; });
      });
      schedule change_kw;
      for (const auto& row : derivatives[g])
        change_kw.push_back(std::inner_product(row.begin(), row.end(), seen.begin(), 0.0));
      rows.add(sums_kw, groups[g].behind, groups[g].product, change_kw);
    }
    return sums_kw;
  }

  problem_terms task;
  std::vector<group_sums> groups;
  std::vector<std::vector<schedule>> derivatives;
};

} // namespace

TEST_CASE("eliminating connection by connection solves the whole system, also with held rows") {
  const auto seed = static_cast<std::uint64_t>(GENERATE(range(0, 25)));
  const auto most_stores = GENERATE(as<std::size_t>{}, 2, 30);
  const auto products = GENERATE(as<std::size_t>{}, 0, 3);
  CAPTURE(seed, most_stores, products);
  random_stream random{seed};
  const drawn_system drawn(random, most_stores, products);
  const balances rows(drawn.task, {});
  schedule stiffness_kw(rows.size(), HUGE_VAL);
  for (std::size_t block = 0; block < rows.blocks(); ++block) {
    const double free_share = random.chance(0.25) ? 0 : random.uniform();
    for (double& kw : rows.part(std::span{stiffness_kw}, block))
      kw = random.chance(free_share) ? std::pow(10, random.uniform(-4, 1)) : kw;
  }
  const auto lack_kw = fleets::random_rows(1, rows.size(), random, -5, 5).front();
  tree_system system(rows, drawn.groups, stiffness_kw, lack_kw);

  std::vector<bool> is_held(rows.size());
  for (int solved = 0; solved < 3; ++solved) {
    const auto signals = system.solve();
    const auto changes_kw = drawn.changes_kw(rows, signals);
    double worst = 0;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const double miss = std::isinf(stiffness_kw[row]) ? signals[row]
                          : is_held[row]
                              ? signals[row] - 0.25
                              : changes_kw[row] + stiffness_kw[row] * signals[row] - lack_kw[row];
      worst = std::abs(miss) <= worst ? worst : std::abs(miss);
      REQUIRE(std::isfinite(miss));
    }
    CHECK(worst < 1e-6);
    for (std::size_t block = 0; block < rows.blocks(); ++block)
      for (auto row = rows.first(block); row < rows.end(block); ++row)
        if (!std::isinf(stiffness_kw[row]) && random.chance(0.05)) {
          is_held[row] = true;
          system.hold(block, row, 0.25);
        }
  }
}
