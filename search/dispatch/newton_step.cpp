#include "search/dispatch/newton_step.hpp"

#include <algorithm>
#include <limits>
#include <optional>

#include "search/dispatch/parameters.hpp"
#include "search/dispatch/tree_system.hpp"

namespace cohort::core {
namespace {

/// The prices within which a row's may move. There are none while it is right at a kink.
std::optional<balance::step> free_range(const balance& row, double price, double sum_kw) {
  if (const auto above = row.above(price); sum_kw < above.wanted_kw || above.least < price)
    return above;
  if (const auto below = row.below(price); sum_kw > below.wanted_kw)
    return below;
  return std::nullopt;
}

} // namespace

std::vector<double> newton_step(const local_model& model) {
  const auto& rows = model.rows;
  struct free_row {
    std::size_t block = 0;
    std::size_t row = 0;
    double least = 0;
    double most = 0;
  };
  std::vector<free_row> free_rows;
  std::vector stiffness_kw(rows.size(), std::numeric_limits<double>::infinity());
  std::vector<double> lack_kw(rows.size());
  for (std::size_t block = 0; block < rows.blocks(); ++block)
    for (auto row = rows.first(block), end = rows.end(block); row < end; ++row)
      if (const auto range = free_range(rows[row], model.prices[row], model.supplied_kw[row])) {
        free_rows.push_back({block, row, range->least, range->most});
        stiffness_kw[row] = model.stiffness_kw[row];
        lack_kw[row] = range->wanted_kw - model.supplied_kw[row];
      }
  tree_system system(rows, model.groups, std::move(stiffness_kw), std::move(lack_kw));

  std::vector prices(model.prices.begin(), model.prices.end());
  for (std::size_t solved = 0; solved < dispatch_rules.newton.most_solves; ++solved) {
    const auto signals = system.solve();
    const auto is_held = [&](const free_row& own) {
      const double reached = model.prices[own.row] + signals[own.row] / model.scale;
      prices[own.row] = std::clamp(reached, own.least, own.most);
      if (prices[own.row] != reached)
        system.hold(own.block, own.row, (prices[own.row] - model.prices[own.row]) * model.scale);
      return prices[own.row] != reached;
    };
    if (std::erase_if(free_rows, is_held) == 0)
      break;
  }
  return prices;
}

} // namespace cohort::core
