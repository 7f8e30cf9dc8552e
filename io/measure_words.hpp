#pragma once

// The single words of which measures are made.

#include "io/header_words.hpp"
#include "io/measure.hpp"

namespace cohort::core {

/// Where a word counts as a measure. The shorter it is, the likelier it is a part of a name.
enum class counts_when { anywhere, last, led_in, alone, divided };

struct measure_word {
  measure means;
  counts_when counts = counts_when::anywhere;
};

/// A power, an energy, a currency, a volume, or a measure that is known not to be converted.
std::optional<measure_word> measure_word_of(const header_word& word);

/// A span of time, or an area.
std::optional<measure> divisor_word_of(std::string_view lower);

} // namespace cohort::core
