#include "search/prices/signals.hpp"

#include "search/prices/row_layout.hpp"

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

std::optional<std::pair<std::size_t, std::size_t>> place_of_peak(const problem_terms& task,
                                                                 coupling_id id) {
  const auto first = peak_id(task, 0, 0);
  if (id < first || task.connections.empty())
    return std::nullopt;
  return std::pair{(id - first) % market_id(task), (id - first) / market_id(task)};
}

const peak_charge* charge_of(const problem_terms& task, coupling_id id) {
  const auto place = place_of_peak(task, id);
  if (!place)
    return nullptr;
  const auto& charges = task.connections[place->first].peak_charges;
  return place->second < charges.size() ? &charges[place->second] : nullptr;
}

std::optional<coupling_id> attached_to(const problem_terms& task, coupling_id id) {
  if (const auto place = place_of_peak(task, id))
    return place->first;
  return id > market_id(task) ? task.products[id - product_id(task, 0)].at : std::nullopt;
}

void add_attached(const problem_terms& task, std::vector<coupling_id>& ids) {
  const auto count = ids.size();
  for (std::size_t i = 0; i < count; ++i)
    for (std::size_t k = 0;
         ids[i] < market_id(task) && k < task.connections[ids[i]].peak_charges.size(); ++k)
      ids.push_back(peak_id(task, ids[i], k));
  for (std::size_t j = 0; j < task.products.size() && !task.connections.empty(); ++j)
    if (const auto at = task.products[j].at;
        at && std::ranges::count(std::span{ids}.first(count), *at) > 0)
      ids.push_back(product_id(task, static_cast<option>(j)));
}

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
    if (const auto connection = attached_to(task, ids_[block])) {
      attached_.resize(size());
      attached_[find(*connection).value()].push_back(block);
      continue;
    }
    const auto above = find(outer(block));
    (above ? inner[*above] : order_).push_back(block);
  }
  for (std::size_t done = 0; done < order_.size(); ++done) {
    const auto block = order_[done];
    ports_[block] = port(outer(block));
    order_.insert(order_.end(), inner[block].begin(), inner[block].end());
  }
}

void held_tree::spread(std::size_t block, const schedule& rows, schedule& series) const {
  row_layout(*task_, ids_[block]).spread(rows, 1, series);
}

std::optional<std::size_t> held_tree::find(coupling_id id) const {
  return position_of(ids_, id);
}

} // namespace cohort::core
