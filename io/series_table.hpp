#pragma once

#include "io/table.hpp"

namespace cohort::core {

/// A file that is parsed already, for a series_reader.
struct series_table {
  table rows;
};

} // namespace cohort::core
