#include "config/connection_names.hpp"

#include "config/suggestion.hpp"
#include "io/text.hpp"

#include <fmt/core.h>

namespace cohort::core {

connection_names::connection_names(std::vector<connection>& grid, bool takes_any)
    : grid_(grid), takes_any_(takes_any) {
  indices_.reserve(grid.size());
  for (std::size_t c = 0; c < grid.size(); ++c)
    indices_.emplace(grid[c].name, c);
}

std::optional<std::size_t> connection_names::find(std::string_view name) const {
  const auto found = indices_.find(std::string(name));
  return found != indices_.end() ? std::optional(found->second) : std::nullopt;
}

std::size_t connection_names::index_of(const field& behind) {
  std::string name(behind.name());
  if (const auto found = find(name))
    return *found;
  if (!takes_any_)
    behind.complain(no_such_connection(name, grid_));
  indices_.emplace(name, grid_.size());
  grid_.push_back({std::move(name)});
  return grid_.size() - 1;
}

std::string no_such_connection(std::string_view name, std::span<const connection> grid) {
  return fmt::format("is {}, which is no connection; {}", in_quotes(name),
                     suggestion(name, names_of_all(grid)));
}

} // namespace cohort::core
