#pragma once

#include "io/time/calendar.hpp"

#include <string>
#include <vector>

// How summaries write numbers and times.

namespace cohort::core {

/// Four digits, so that a fleet of watts reads as well as one of megawatts.
inline constexpr int usual_digits = 4;

std::string figure(double number, int digits = usual_digits);
int digits_to_tell_apart(double one, double other);

std::size_t letters_in(std::string_view utf8);

/// "12.50 EUR", and never "-0.00 EUR".
std::string euros(double eur);

/// "06:00". Times are local, with a day only where the horizon is longer than one.
std::string interval_of(const horizon& over, std::size_t interval);

/// "06:00-08:00, 12:00-12:15" for ascending intervals, with at most so many stretches.
std::string stretches_of(const std::vector<std::size_t>& intervals, const horizon& over,
                         std::size_t most);

} // namespace cohort::core
