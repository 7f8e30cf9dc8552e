#include "config/plug_in.hpp"

#include "config/unit_fingerprints.hpp"
#include "io/text.hpp"
#include "models/stepped.hpp"

#include <fmt/core.h>

#include <unordered_map>

namespace cohort::core {
namespace {

std::vector<std::size_t> products_of(const own_unit& own, const problem& task, const place& at) {
  for (const auto& name : own.products)
    if (std::ranges::find(task.products, name, &product::name) == task.products.end())
      throw input_error(
          at, fmt::format("unit '{}': there is no product {}", own.name, in_quotes(name)));
  std::vector<std::size_t> allowed;
  for (std::size_t j = 0; j < task.products.size(); ++j)
    if (own.products.empty() || std::ranges::count(own.products, task.products[j].name) > 0)
      allowed.push_back(j);
  return allowed;
}

} // namespace

void plug_in(const field& root, const load_options& asked, connection_names& grid, problem& task) {
  if (asked.own_units.empty() && asked.own_decoders.empty())
    return;
  const place at{root.where().file};
  std::unordered_map<std::string, std::size_t> indices;
  for (const auto& named : task.units)
    indices.emplace(named.name, indices.size());
  for (const auto& own : asked.own_units) {
    const yaml_node given{.is = yaml_node::shape::scalar, .text = own.name};
    const std::string name(field(given, at.file, "a unit's name").name());
    if (!indices.emplace(name, indices.size()).second)
      throw input_error(at, fmt::format("unit '{}': the name is already used", name));
    if (!own.steps)
      throw input_error(at, fmt::format("unit '{}': its model is null", name));
    task.units.push_back({name, "custom", make_stepped(name, own.steps, task.intervals),
                          products_of(own, task, at)});
    if (!own.behind.empty()) {
      const yaml_node behind{.is = yaml_node::shape::scalar, .text = own.behind};
      task.units.back().behind =
          grid.index_of(field(behind, at.file, "behind").owned_by("unit", name));
    }
    task.units.back().fingerprint = unit_fingerprints(task).of(task.units.back(), *own.steps);
  }
  for (const auto& [name, own] : asked.own_decoders) {
    if (!indices.contains(name))
      throw input_error(at, fmt::format("there is no unit {} to use a decoder", in_quotes(name)));
    task.units[indices.at(name)].own_decoder = own;
  }
}

} // namespace cohort::core
