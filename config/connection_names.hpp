#pragma once

#include "config/field.hpp"
#include "problem/grid.hpp"

#include <unordered_map>

namespace cohort::core {

/// Finds the connection that a `behind` names.
class connection_names {
public:
  /// A node learns of the connections only from a planner. So with `takes_any`, a name that is not
  /// known is added to the grid.
  explicit connection_names(std::vector<connection>& grid, bool takes_any = false);

  /// Whether a list's column `behind` means a connection.
  bool is_used() const { return takes_any_ || !grid_.empty(); }

  std::optional<std::size_t> find(std::string_view name) const;

  /// Throws input_error.
  std::size_t index_of(const field& behind);

private:
  std::vector<connection>& grid_;
  std::unordered_map<std::string, std::size_t> indices_;
  bool takes_any_;
};

/// "is 'stret', which is no connection; did you mean 'street'?"
std::string no_such_connection(std::string_view name, std::span<const connection> grid);

} // namespace cohort::core
