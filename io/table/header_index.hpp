#pragma once

#include "io/table/table.hpp"

namespace cohort::core {

/// Finds each of a wide table's columns without a search through all headers. The table outlives
/// it.
class header_index {
public:
  explicit header_index(const table& of);

  struct match {
    std::size_t column = 0;
    std::string_view unit; ///< What follows in its header, such as "[kWh]".
  };

  /// The column with this whole header, which a unit in brackets may follow. Letter case and
  /// underscores count only where they tell columns apart. Throws input_error if several fit.
  std::optional<match> find(std::string_view header) const;

private:
  const table& in_;
  std::vector<std::pair<std::size_t, std::size_t>> columns_; ///< After their hashes, sorted.
};

} // namespace cohort::core
