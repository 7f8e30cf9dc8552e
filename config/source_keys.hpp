#pragma once

#include "config/field.hpp"
#include "io/series_keys.hpp"

namespace cohort::core {

/// Reads `zone`, `stamp`, `unit` and `cumulative`, which say how a file is to be read. The mapping
/// may have `others` too.
series_keys read_series_keys(const field& given, words others);

} // namespace cohort::core
