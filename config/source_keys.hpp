#pragma once

#include "config/field.hpp"
#include "io/series/series_keys.hpp"

namespace cohort::core {

/// With the keys that say which cells of any table are meant, such as `sheet` and `where`.
words with_table_keys(words others);

/// Reads those, and `zone`, `stamp`, `unit` and `cumulative`. The mapping may have `others` too.
series_keys read_series_keys(const field& given, words others);

/// The same, with `column` and `scale`.
metering_keys read_metering_keys(const field& given);

} // namespace cohort::core
