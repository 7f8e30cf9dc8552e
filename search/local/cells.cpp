#include "search/local/cells.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <map>

namespace cohort::core {

namespace {

/// Brings the units of each connection together, in their order, so that a cell has few sums.
void follow_connections(const problem& task, std::vector<cell_units>& cells) {
  cell_units units;
  for (const auto& cell : cells)
    units.insert(units.end(), cell.begin(), cell.end());
  std::ranges::stable_sort(units, {}, [&](std::size_t u) { return task.units[u].behind; });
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

std::vector<double> count_eligible(const problem& task, std::span<const cell_units> cells) {
  std::vector<double> counts(task.products.size());
  for (const auto& cell : cells)
    for (const auto u : cell)
      for (const auto j : task.units[u].products)
        ++counts[j];
  return counts;
}

} // namespace cohort::core
