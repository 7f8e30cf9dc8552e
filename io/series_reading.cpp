#include "io/series_reading.hpp"

#include "io/text.hpp"

#include <fmt/format.h>

namespace cohort::core {
namespace {

std::string sentence_on(const series_reading& read) {
  auto text = fmt::format("{}: column {}", read.file, in_quotes(read.column));
  if (read.cumulative)
    text += ", a running register";
  if (!read.unit.empty())
    text += (read.is_unit_stated ? ", in " : ", taken to be in ") + read.unit;
  if (read.stamp.empty())
    text += "; no times";
  else
    text += fmt::format("; zone {}, stamp {}{}", read.zone, read.stamp,
                        read.on_change ? ", rows on change" : "");
  return text + fmt::format("; {} from line {} to {}", counted(read.rows, "row"), read.first_line,
                            read.last_line);
}

} // namespace

std::vector<std::string> describe_readings(std::span<const series_reading> readings) {
  const auto shown = std::min<std::size_t>(readings.size(), 20);
  std::vector<std::string> sentences;
  for (const auto& read : readings.first(shown))
    sentences.push_back(sentence_on(read));
  if (shown < readings.size())
    sentences.push_back(
        fmt::format("{} more series, which `cohort expand` lists", readings.size() - shown));
  return sentences;
}

} // namespace cohort::core
