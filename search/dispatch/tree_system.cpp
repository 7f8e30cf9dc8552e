#include "search/dispatch/tree_system.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <ranges>

namespace cohort::core {
namespace {

constexpr std::size_t root_level = 0;

/// A row that is this stiff has the signal of its lack over its stiffness, whatever the units do.
constexpr double rigid_kw = 1e40;

void add_as_list(const price_sums& sums, low_rank_system& to) {
  for (const auto* diagonal : {&sums.free_kw, &sums.coupling.summed.lower})
    std::ranges::transform(*diagonal, to.diagonal, to.diagonal.begin(), std::plus{});
  to.terms.insert(to.terms.end(), sums.coupling.listed.begin(), sums.coupling.listed.end());
}

} // namespace

tree_system::tree_system(const balances& rows, std::span<const group_sums> groups,
                         std::vector<double> stiffness_kw, std::vector<double> lack_kw)
    : rows_(rows), stiffness_kw_(std::move(stiffness_kw)), lack_kw_(std::move(lack_kw)),
      level_of_(rows.blocks(), root_level) {
  const auto& grid = rows.task().connections;
  levels_.push_back({.block = grid.size(), .is_free = std::vector<char>(rows.task().intervals)});
  for (const auto c : std::span{rows.innermost_blocks()}.first(grid.size()) | std::views::reverse) {
    const auto above = level_of_[c] = grid[c].behind ? level_of_[*grid[c].behind] : root_level;
    if (!has_free_rows(c))
      continue;
    levels_[above].below.push_back(level_of_[c] = levels_.size());
    level own{.block = c, .above = above, .is_free = levels_[above].is_free};
    rows.for_each_row(c, [&](std::size_t row, std::size_t t) {
      own.is_free[t] = own.is_free[t] != 0 || is_free(row) ? 1 : 0;
    });
    levels_.push_back(std::move(own));
  }
  for (const auto& group : groups)
    levels_[group.behind ? level_of_[*group.behind] : root_level].groups.push_back(&group);
}

bool tree_system::has_free_rows(std::size_t block) const {
  return !std::ranges::all_of(rows_.part(std::span{stiffness_kw_}, block),
                              [](double kw) { return std::isinf(kw); });
}

std::size_t tree_system::row_of(std::size_t block, std::size_t key) const {
  const auto intervals = rows_.task().intervals;
  return key < intervals ? rows_.first(block) + key : rows_.first_of_products() + key - intervals;
}

void tree_system::hold(std::size_t block, std::size_t row, double signal) {
  stiffness_kw_[row] = rigid_kw;
  lack_kw_[row] = rigid_kw * signal;
  for (auto at = level_of_[block]; levels_[at].eliminated.index() != 0; at = levels_[at].above)
    levels_[at].eliminated = std::monostate{};
}

front::inputs tree_system::inputs_of(const level& at) const {
  const auto intervals = rows_.task().intervals;
  front::inputs below{{std::vector<double>(intervals), {}, std::vector<double>(intervals)}};
  const bool is_root = &at == &levels_[root_level];
  for (const auto* group : at.groups)
    if ((group->product != outside &&
         has_free_rows(rows_.block_of_product(static_cast<std::size_t>(group->product)))) ||
        (!is_root && !group->sums.coupling.is_list()))
      below.groups.push_back(group);
    else if (!is_root)
      add_as_list(group->sums, below.listed);
  for (const auto inner : at.below)
    if (const auto* dense = std::get_if<front>(&levels_[inner].eliminated)) {
      if (!dense->keys().outer.empty())
        below.fronts.push_back(dense);
    } else if (!is_root) {
      std::get<low_rank_elimination>(levels_[inner].eliminated).add_to(below.listed);
    }
  return below;
}

/// A free row that no unit follows is in no front.
front_keys tree_system::keys_of(const level& at, const front::inputs& below) const {
  const auto intervals = rows_.task().intervals;
  auto followed_kw = below.listed.diagonal;
  std::vector<std::size_t> of_products;
  for (const auto* group : below.groups) {
    const auto& free_kw = group->sums.free_kw;
    std::ranges::transform(free_kw, followed_kw, followed_kw.begin(), std::plus{});
    if (group->product == outside)
      continue;
    const auto j = static_cast<std::size_t>(group->product);
    auto key = first_key_of(rows_, j);
    rows_.for_each_row(rows_.block_of_product(j), [&](std::size_t row, std::size_t t) {
      if (is_free(row) && free_kw[t] > 0)
        of_products.push_back(key);
      ++key;
    });
  }
  for (const auto* inner : below.fronts)
    for (const auto key : inner->keys().outer)
      if (key < intervals)
        followed_kw[key] = 1;
      else
        of_products.push_back(key);
  std::ranges::sort(of_products);
  of_products.erase(std::ranges::unique(of_products).begin(), of_products.end());
  if (&at == &levels_[root_level])
    return {std::move(of_products), {}};

  front_keys keys;
  for (std::size_t t = 0; t < intervals; ++t) {
    if (followed_kw[t] > 0 && is_free(row_of(at.block, t)))
      keys.own.push_back(t);
    if (followed_kw[t] > 0 && levels_[at.above].is_free[t] != 0)
      keys.outer.push_back(t);
  }
  keys.outer.insert(keys.outer.end(), of_products.begin(), of_products.end());
  return keys;
}

void tree_system::eliminate(level& at) {
  auto below = inputs_of(at);
  if (&at != &levels_[root_level] && below.groups.empty() && below.fronts.empty() &&
      are_few(below.listed.terms.size(), rows_.task().intervals)) {
    at.eliminated.emplace<low_rank_elimination>(std::move(below.listed),
                                                rows_.part(std::span{stiffness_kw_}, at.block),
                                                rows_.part(std::span{lack_kw_}, at.block));
    return;
  }
  auto keys = keys_of(at, below);
  std::vector<double> stiffness_kw;
  std::vector<double> lack_kw;
  for (const auto key : keys.own) {
    stiffness_kw.push_back(stiffness_kw_[row_of(at.block, key)]);
    lack_kw.push_back(lack_kw_[row_of(at.block, key)]);
  }
  at.eliminated.emplace<front>(rows_, std::move(keys), below, stiffness_kw, std::move(lack_kw));
}

/// `above` has the summed signal of the connections above, and `signals` those of the products.
void tree_system::substitute(const level& at, std::span<const double> above,
                             std::span<double> signals) const {
  if (const auto* listed = std::get_if<low_rank_elimination>(&at.eliminated))
    return listed->solve(above, rows_.part(signals, at.block));
  const auto& dense = std::get<front>(at.eliminated);
  std::vector<double> outer;
  for (const auto key : dense.keys().outer)
    outer.push_back(key < above.size() ? above[key] : signals[row_of(at.block, key)]);
  for (std::size_t i = 0; const double signal : dense.solve(outer))
    signals[row_of(at.block, dense.keys().own[i++])] = signal;
}

std::vector<double> tree_system::solve() {
  for (auto& at : levels_ | std::views::reverse)
    if (at.eliminated.index() == 0)
      eliminate(at);

  std::vector<double> signals(rows_.size());
  std::ranges::transform(lack_kw_, stiffness_kw_, signals.begin(), std::divides{});
  const auto intervals = rows_.task().intervals;
  std::vector<schedule> summed(levels_.size()); // What the levels below each one see.
  summed[root_level].resize(intervals);
  for (std::size_t k = 0; k < levels_.size(); ++k) {
    const auto& at = levels_[k];
    substitute(at, summed[at.above], signals);
    if (k == root_level || at.below.empty())
      continue;
    summed[k].resize(intervals);
    std::ranges::transform(summed[at.above], rows_.part(std::span{signals}, at.block),
                           summed[k].begin(), std::plus{});
  }
  return signals;
}

} // namespace cohort::core
