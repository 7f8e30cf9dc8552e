#include "config/moved_terms.hpp"

#include <ranges>

namespace cohort::core {
namespace {

/// Of the span between a meter's two prices. At a flat tariff a store so covers its load now,
/// rather than keep the energy for the same saving later.
constexpr double tie_share = 0.01;

void drop_absent_products(problem& task) {
  std::vector<std::optional<std::size_t>> kept;
  kept.reserve(task.products.size());
  for (std::size_t count = 0; const auto& wanted : task.products)
    kept.push_back(wanted.over.size() > 0 ? std::optional(count++) : std::nullopt);
  if (std::erase_if(task.products, [](const product& wanted) { return wanted.over.size() == 0; }) ==
      0)
    return;
  for (auto& who : task.units) {
    std::erase_if(who.products, [&](std::size_t j) { return !kept[j]; });
    for (auto& j : who.products)
      j = kept[j].value_or(0);
  }
}

} // namespace

std::vector<double> lowest_prices_eur_kwh(const problem_terms& task) {
  const auto& grid = task.connections;
  std::vector<double> lowest(grid.size() + 1);
  const auto least_of = [](const schedule& eur_mwh) {
    return std::max(0.0, std::ranges::min(eur_mwh)) / 1000;
  };
  // Each connection follows the one that it is behind, so only those on one path keep their prices.
  std::vector<std::pair<std::optional<std::size_t>, schedule>> path{
      {std::nullopt, task.market_eur_mwh}};
  path[0].second.resize(task.intervals);
  lowest.back() = least_of(path[0].second);
  const auto order = innermost_first(grid);
  for (const auto c : std::views::reverse(order)) {
    while (path.back().first != grid[c].behind)
      path.pop_back();
    auto eur_mwh = path.back().second;
    for (std::size_t t = 0; t < eur_mwh.size(); ++t)
      eur_mwh[t] +=
          grid[c].import_fee(t) - tie_share * (grid[c].import_fee(t) + grid[c].export_fee(t));
    lowest[c] = least_of(eur_mwh);
    path.emplace_back(c, std::move(eur_mwh));
  }
  return lowest;
}

void set_idle_units(scenario& loaded) {
  for (const auto& [name, fault] : loaded.faults)
    loaded.notes.emplace_back(
        input_error(fault.where, "note: " + fault.cause + "; so it is planned at 0").what());
  const auto& carried = loaded.rolled->states->units;
  const auto idle = make_idle(loaded.task.intervals);
  for (std::size_t u = 0; auto& who : loaded.task.units) {
    const auto past = carried.find(who.name);
    if (!who.model || (past != carried.end() && past->second.has_failed)) {
      loaded.idle_units[u] = std::exchange(who.model, idle);
      who.products.clear();
      who.own_decoder = nullptr;
    }
    ++u;
  }
}

void keep_present_products(const std::set<std::string>& under_way, scenario& loaded) {
  auto& task = loaded.task;
  drop_absent_products(task);
  if (under_way.empty() && !task.membership_required)
    return;
  const auto& carried = loaded.rolled->states->units;
  for (auto& who : task.units) {
    const auto past = carried.find(who.name);
    const bool is_known = past != carried.end();
    const auto bound = std::ranges::find_if(who.products, [&](std::size_t j) {
      return is_known && task.products[j].name == past->second.product &&
             under_way.contains(past->second.product);
    });
    if (bound != who.products.end()) {
      who.start =
          std::make_shared<const unit_start>(unit_start{*bound, who.model->natural(), true});
      who.products = {*bound};
    } else if (task.membership_required && who.products.empty()) {
      who.start = std::make_shared<const unit_start>(unit_start{{}, who.model->natural(), false});
    }
  }
}

} // namespace cohort::core
