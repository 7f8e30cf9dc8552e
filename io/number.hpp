#pragma once

#include <optional>
#include <string_view>

namespace cohort::core {

enum class decimal_mark { unknown, point, comma };

/// The number in a cell, which may group its thousands. It can be infinite, but never NaN.
/// With an unknown mark, a spelling with two readings, such as 1.234, has none.
std::optional<double> parse_number(std::string_view text, decimal_mark mark);

/// Whether the text is a number with one decimal mark or the other.
bool spells_number(std::string_view text);

/// The mark that a spelling proves: 0,5 and 1.234,5 do, but 12 and 1.234 do not.
decimal_mark mark_shown_by(std::string_view text);

/// Whether the text is empty, or one of the usual ways to write that there is no value.
bool spells_missing(std::string_view text);

} // namespace cohort::core
