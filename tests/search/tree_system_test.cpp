#include "search/prices/tree_system.hpp"

#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

#include <deque>
#include <numeric>
#include <ranges>

using namespace cohort::core;

namespace {

constexpr std::size_t drawn_intervals = 20;

using by_coupling = std::map<coupling_id, schedule>;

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
    groups.push_back({{id_behind(task, behind), {product}}, price_sums::zeros(drawn_intervals)});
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

  /// Calls `visit(id, row, interval)` for each row that a group counts in.
  void for_each_row(const group_key& key, auto visit) const {
    std::vector<coupling_id> ids;
    for (auto id = key.behind; id != market_id(task);
         id = id_behind(task, task.connections[id].behind))
      ids.push_back(id);
    if (key.taken.product != outside)
      ids.push_back(product_id(task, key.taken.product));
    for (const auto id : ids)
      for (std::size_t row = 0; row < range_of(task, id).count; ++row)
        visit(id, row, range_of(task, id).first + row);
  }

  /// By how much the signals change each row's sum, worked out group by group.
  by_coupling changes_kw(const by_coupling& signals) const {
    by_coupling sums_kw;
    for (const auto& [id, own] : signals)
      sums_kw[id].resize(own.size());
    for (std::size_t g = 0; g < groups.size(); ++g) {
      schedule seen(drawn_intervals);
      for_each_row(groups[g].key,
                   [&](auto id, auto row, auto t) { seen[t] += signals.at(id)[row]; });
      for_each_row(groups[g].key, [&](auto id, auto row, auto t) {
        sums_kw[id][row] += dot_product(derivatives[g][t], seen.data());
      });
    }
    return sums_kw;
  }

  /// The products, the outer connections and the inner ones, as three agents hold them.
  std::vector<held_tree> split(random_stream& random) const {
    std::vector<coupling_id> products(task.products.size());
    std::iota(products.begin(), products.end(), product_id(task, 0));
    const auto order = innermost_first(task.connections);
    const auto middle = order.begin() + static_cast<std::ptrdiff_t>(random.below(order.size() + 1));
    return {{task, products}, {task, {middle, order.end()}}, {task, {order.begin(), middle}}};
  }

  problem_terms task;
  std::vector<group_sums> groups;
  std::vector<std::vector<schedule>> derivatives;
};

block_equations drawn_equations(std::size_t rows, random_stream& random) {
  block_equations own{schedule(rows, HUGE_VAL),
                      fleets::random_rows(1, rows, random, -5, 5).front()};
  const double free_share = random.chance(0.25) ? 0 : random.uniform();
  for (double& kw : own.stiffness_kw)
    kw = random.chance(free_share) ? std::pow(10, random.uniform(-4, 1)) : kw;
  return own;
}

/// One agent's part of a drawn system.
struct drawn_part {
  drawn_part(held_tree own, const drawn_system& drawn, signal_layers& free_rows,
             random_stream& random)
      : tree(std::move(own)) {
    for (std::size_t b = 0; b < tree.size(); ++b)
      blocks.push_back(drawn_equations(range_of(drawn.task, tree.id(b)).count, random));
    const bool is_root = free_rows.layers.size() == 1;
    std::ranges::copy_if(drawn.groups, std::back_inserter(groups), [&](const group_sums& group) {
      return is_root ? group.key.behind == market_id(drawn.task)
                     : tree.find(group.key.behind).has_value();
    });
    system.emplace(tree, blocks, groups, free_rows);
  }

  /// Holds some rows at a signal of 0.25, and marks them by a stiffness of 0.
  void hold_some(random_stream& random) {
    for (std::size_t b = 0; b < blocks.size(); ++b)
      for (std::size_t row = 0; row < blocks[b].lack_kw.size(); ++row)
        if (!std::isinf(blocks[b].stiffness_kw[row]) && random.chance(0.05)) {
          blocks[b].stiffness_kw[row] = 0;
          system.value().hold(b, row, 0.25);
        }
  }

  double summed_miss(const by_coupling& signals, const by_coupling& changes_kw) const {
    double sum = 0;
    for (std::size_t b = 0; b < blocks.size(); ++b)
      for (std::size_t row = 0; row < blocks[b].lack_kw.size(); ++row) {
        const double signal = signals.at(tree.id(b))[row];
        const double stiffness_kw = blocks[b].stiffness_kw[row];
        sum += std::abs(std::isinf(stiffness_kw) ? signal
                        : stiffness_kw == 0      ? signal - 0.25
                                                 : changes_kw.at(tree.id(b))[row] +
                                                  stiffness_kw * signal - blocks[b].lack_kw[row]);
      }
    return sum;
  }

  held_tree tree;
  std::vector<block_equations> blocks;
  std::vector<group_sums> groups;
  std::optional<tree_system> system;
};

/// Up from the innermost part, and down again.
by_coupling solve(std::deque<drawn_part>& parts, signal_layers above) {
  std::vector<shared_front> fronts;
  for (auto& part : parts | std::views::reverse)
    fronts = part.system.value().eliminate(fronts);
  by_coupling signals;
  for (const auto& part : parts)
    for (std::size_t b = 0; auto& own : part.system.value().substitute(above))
      signals[part.tree.id(b++)] = std::move(own);
  return signals;
}

} // namespace

TEST_CASE("agents that each eliminate their own rows solve the whole system, also with held rows") {
  const auto seed = static_cast<std::uint64_t>(GENERATE(range(0, 25)));
  const auto most_stores = GENERATE(as<std::size_t>{}, 2, 30);
  const auto products = GENERATE(as<std::size_t>{}, 0, 3);
  CAPTURE(seed, most_stores, products);
  random_stream random{seed};
  const drawn_system drawn(random, most_stores, products);
  const auto none = signal_layers::of_market(drawn.task, schedule(drawn_intervals));
  auto free_rows = none;
  std::deque<drawn_part> parts;
  for (auto& tree : drawn.split(random))
    parts.emplace_back(std::move(tree), drawn, free_rows, random);

  for (int solved = 0; solved < 3; ++solved) {
    const auto signals = solve(parts, none);
    const auto changes_kw = drawn.changes_kw(signals);
    for (auto& part : parts) {
      CHECK(part.summed_miss(signals, changes_kw) < 1e-5);
      part.hold_some(random);
    }
  }
}
