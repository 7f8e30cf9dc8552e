#include "search/relays/cells.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <ranges>

namespace cohort::core {

namespace {

/// Brings the units of each connection together, in their order, so that few connections span
/// cells.
void follow_connections(const problem& task, std::vector<cell_units>& cells) {
  cell_units units;
  for (const auto& cell : cells)
    units.insert(units.end(), cell.begin(), cell.end());
  std::vector<std::size_t> places(task.connections.size());
  for (std::size_t place = 0; const auto c : innermost_first(task.connections))
    places[c] = ++place;
  std::ranges::stable_sort(units, {}, [&](std::size_t u) {
    return task.units[u].behind ? places[*task.units[u].behind] : 0;
  });
  auto next = units.begin();
  for (auto& cell : cells)
    next = std::ranges::copy_n(next, std::ssize(cell), cell.begin()).in;
}

} // namespace

std::vector<cell_units> deal_cells(const problem& task, unit_range own, random_stream random) {
  std::map<std::string_view, cell_units> by_type;
  for (auto u = own.first; u < own.end(); ++u)
    by_type[task.units[u].type].push_back(u);
  const auto cell_size = parameters.cells.most_agents;
  std::vector<cell_units> cells((own.count + cell_size - 1) / cell_size);
  std::size_t dealt = 0;
  for (auto& [type, units] : by_type) {
    random.shuffle(std::span{units});
    for (const auto u : units)
      cells[dealt++ % cells.size()].push_back(u);
  }
  for (auto& cell : cells)
    random.shuffle(std::span{cell});
  if (!task.connections.empty())
    follow_connections(task, cells);
  return cells;
}

std::vector<cell_span> cell_span::branches(std::size_t most) const {
  std::vector<cell_span> all(std::min(size(), most));
  for (std::size_t b = 0; b < all.size(); ++b)
    all[b] = {first + b * size() / all.size(), first + (b + 1) * size() / all.size()};
  return all;
}

holdings deal_connections(const problem& task, std::span<const std::size_t> connections,
                          std::span<const cell_units> leaves, std::size_t most_branches) {
  const auto& grid = task.connections;
  const cell_span top{0, leaves.size()};
  std::vector spans(grid.size(), cell_span{top.end, 0});
  const auto cover = [&](std::optional<std::size_t> c, cell_span part) {
    if (c)
      spans[*c] = {std::min(spans[*c].first, part.first), std::max(spans[*c].end, part.end)};
  };
  for (std::size_t leaf = 0; leaf < leaves.size(); ++leaf)
    for (const auto u : leaves[leaf])
      cover(task.units[u].behind, {leaf, leaf + 1});
  const auto order = innermost_first(grid);
  for (const auto c : order)
    cover(grid[c].behind, spans[c]);
  for (const auto c : order | std::views::reverse)
    if (spans[c].end == 0)
      spans[c] = grid[c].behind ? spans[*grid[c].behind] : top;

  holdings dealt;
  for (const auto c : connections) {
    auto at = top;
    while (at.size() > 1) {
      const auto below = at.branches(most_branches);
      const auto next = *std::ranges::upper_bound(below, spans[c].first, {}, &cell_span::end);
      if (next.end < spans[c].end)
        break;
      dealt[std::exchange(at, next)].has_more_below = true;
    }
    dealt[at].connections.push_back(c);
  }
  return dealt;
}

std::vector<double> count_eligible(const problem& task, std::span<const cell_units> cells) {
  std::vector<double> counts(task.products.size());
  for (const auto& cell : cells)
    for (const auto u : cell)
      for (const auto j : task.units[u].products)
        ++counts[j];
  return counts;
}

} // namespace cohort::core
