#include "search/prices/signals.hpp"

#include <algorithm>
#include <ranges>
#include <stdexcept>

namespace cohort::core {
namespace {

std::optional<std::size_t> position_of(std::span<const coupling_id> ids, coupling_id id) {
  const auto found = std::ranges::lower_bound(ids, id);
  if (found == ids.end() || *found != id)
    return std::nullopt;
  return found - ids.begin();
}

} // namespace

interval_range range_of(const problem_terms& task, coupling_id id) {
  if (id <= market_id(task))
    return {0, task.intervals};
  const auto& intervals = task.products[id - product_id(task, 0)].over.intervals;
  return {intervals.front(), intervals.back() + 1 - intervals.front()};
}

interval_range priced_range(const problem_terms& task, commitment taken) {
  const bool has_one_price = !task.plans_all_units() && taken.products().size() == 1;
  return range_of(task, has_one_price ? product_id(task, taken.products()[0]) : market_id(task));
}

signal_layers signal_layers::of_market(const problem_terms& task, schedule prices) {
  signal_layer market{{market_id(task)}};
  market.series.push_back(std::move(prices));
  return {{std::make_shared<const signal_layer>(std::move(market))}};
}

std::span<const double> signal_layers::find(coupling_id id) const {
  for (const auto& layer : layers | std::views::reverse)
    if (const auto position = position_of(layer->ids, id))
      return layer->series[*position];
  return {};
}

std::span<const double> signal_layers::at(coupling_id id) const {
  const auto series = find(id);
  if (series.empty())
    throw std::out_of_range("a round has come without the signal of a connection");
  return series;
}

held_tree::held_tree(const problem_terms& task, std::vector<coupling_id> ids)
    : task_(&task), ids_(std::move(ids)), ports_(ids_.size()) {
  std::ranges::sort(ids_);
  std::vector<std::vector<std::size_t>> inner(size());
  for (std::size_t block = 0; block < size(); ++block) {
    const auto above = find(outer(block));
    (above ? inner[*above] : order_).push_back(block);
  }
  for (std::size_t done = 0; done < order_.size(); ++done) {
    const auto block = order_[done];
    ports_[block] = port(outer(block));
    order_.insert(order_.end(), inner[block].begin(), inner[block].end());
  }
}

std::optional<std::size_t> held_tree::find(coupling_id id) const {
  return position_of(ids_, id);
}

} // namespace cohort::core
