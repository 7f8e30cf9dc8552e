#pragma once

// Tables with a row for each unit, and a column for each interval of the horizon.

#include "io/table/table.hpp"
#include "io/time/calendar.hpp"
#include "models/window.hpp"

#include <unordered_map>

namespace cohort::core {

/// Whether a column has numbers, and is no total of others.
bool holds_powers(const table& in, std::size_t column);

/// Why a label is clearly another time than its interval's start. One that is no known spelling of
/// a time proves nothing, and passes.
std::optional<std::string> wrong_label(const std::string& label, const horizon& over,
                                       std::size_t interval);

class schedule_rows {
public:
  /// Throws input_error unless a column for each interval follows the names. Remarks and totals may
  /// be among them. Where only a past of so many intervals matters, any stretch will do that is as
  /// long as that, or whose labels tell where it lies.
  schedule_rows(const table& rows, std::size_t name_columns, const horizon& over,
                std::optional<std::size_t> past = {});

  bool has(std::size_t interval) const {
    return interval >= first_ && interval - first_ < columns_.size();
  }
  std::size_t column_of(std::size_t interval) const { return columns_[interval - first_]; }

  /// The first that there is.
  std::optional<std::string> wrong_label() const;

  schedule at(std::size_t row, std::string_view unit_name) const;

private:
  std::optional<std::size_t> first_by_labels(std::size_t past) const;

  const table& rows_;
  const horizon& over_;
  std::vector<std::size_t> columns_;
  std::size_t first_ = 0; ///< The interval of the first of them.
};

auto positions_by_name(const auto& all) {
  std::unordered_map<std::string_view, std::size_t> positions;
  for (const auto& named : all)
    positions.emplace(named.name, positions.size());
  return positions;
}

} // namespace cohort::core
