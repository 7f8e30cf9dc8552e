#pragma once

// The single words of which measures are made.

#include "io/infer/header_words.hpp"
#include "io/table/measure.hpp"

namespace cohort::core {

/// Where a word counts as a measure. The shorter it is, the likelier it is a part of a name.
enum class counts_when { anywhere, last, led_in, alone, divided };

struct measure_word {
  measure means;
  counts_when counts = counts_when::anywhere;
};

/// A power, an energy, a currency, a volume, or a measure that is known not to be converted.
std::optional<measure_word> measure_word_of(const header_word& word);

/// A scale of temperature. Its letter alone, as in "temp_f", is one only where one is expected.
std::optional<measure> temperature_word_of(std::string_view lower);

/// Whether a word says which number a column holds, as "net" does, and so is no unit.
bool is_remark_word(std::string_view lower);

/// A span of time, or an area.
std::optional<measure> divisor_word_of(std::string_view lower);

} // namespace cohort::core
