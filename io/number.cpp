#include "io/number.hpp"

#include "io/text.hpp"

#include <fast_float/fast_float.h>

#include <cmath>
#include <string>

namespace cohort::core {
namespace {

bool drop_prefix(std::string_view& text, std::initializer_list<std::string_view> choices) {
  for (const auto prefix : choices)
    if (text.starts_with(prefix)) {
      text.remove_prefix(prefix.size());
      return true;
    }
  return false;
}

std::size_t leading_digits(std::string_view text) {
  return std::ranges::find_if_not(text, is_digit) - text.begin();
}

/// NaN for what is no number. Copying an optional would take as long as the parsing.
double parse_plain(std::string_view text, char mark) {
  double value = 0;
  const auto* end = text.data() + text.size();
  const auto [stop, error] = fast_float::from_chars_advanced(
      text.data(), end, value, fast_float::parse_options(fast_float::chars_format::general, mark));
  return error == std::errc::invalid_argument || stop != end ? NAN : value;
}

/// The text without its thousands separators, where they are between groups of three.
std::optional<std::string> ungrouped(std::string_view text, char mark) {
  const auto first_group = leading_digits(text);
  std::string digits(text.substr(0, first_group));
  text.remove_prefix(first_group);
  const bool may_group = first_group >= 1 && first_group <= 3 && digits[0] != '0';
  while (drop_prefix(text, {mark == '.' ? "," : ".", " ", "'", "’", "\u00A0", "\u202F"})) {
    if (!may_group || leading_digits(text) != 3)
      return std::nullopt;
    digits += text.substr(0, 3);
    text.remove_prefix(3);
  }
  return digits += text;
}

/// With another sign, thousands separators or a percent sign.
std::optional<double> parse_adorned(std::string_view text, char mark) {
  const bool negative = drop_prefix(text, {"-", "−", "–"});
  if (!negative)
    drop_prefix(text, {"+"});
  if (text.empty() || (!is_digit(text[0]) && text[0] != mark))
    return std::nullopt;
  const bool percent = text.ends_with('%');
  const auto digits = ungrouped(trimmed(text.substr(0, text.size() - (percent ? 1 : 0))), mark);
  const double value = digits ? parse_plain(*digits, mark) : NAN;
  if (std::isnan(value))
    return std::nullopt;
  return (negative ? -value : value) / (percent ? 100 : 1);
}

std::optional<double> parse_with(std::string_view text, char mark) {
  if (const double value = parse_plain(text, mark); !std::isnan(value))
    return value;
  return parse_adorned(text, mark);
}

} // namespace

std::optional<double> parse_number(std::string_view text, decimal_mark mark) {
  if (text == "0") // Most cells of a plan are.
    return 0.0;
  if (mark != decimal_mark::unknown)
    return parse_with(text, mark == decimal_mark::point ? '.' : ',');
  const auto with_point = parse_with(text, '.');
  const auto with_comma = parse_with(text, ',');
  if (with_point && with_comma && with_point != with_comma)
    return std::nullopt;
  return with_point ? with_point : with_comma;
}

bool spells_number(std::string_view text) {
  return parse_with(text, '.') || parse_with(text, ',');
}

decimal_mark mark_shown_by(std::string_view text) {
  if (std::ranges::none_of(text, [](char c) { return c == '.' || c == ','; }))
    return decimal_mark::unknown;
  const bool with_point = parse_with(text, '.').has_value();
  if (with_point == parse_with(text, ',').has_value())
    return decimal_mark::unknown;
  return with_point ? decimal_mark::point : decimal_mark::comma;
}

bool spells_missing(std::string_view text) {
  if (!text.empty() && is_digit(text[0]))
    return false;
  const bool spreadsheet_error =
      text.starts_with('#') && (text.ends_with('!') || text.ends_with('?'));
  constexpr std::size_t longest_mark = 7;
  if (spreadsheet_error || trimmed(text).size() > longest_mark)
    return spreadsheet_error;
  return is_one_of(folded(text), {"",     "-",    "--",   "---",  "–",    "—",       "?",   ".",
                                  "na",   "n/a",  "n.a.", "#n/a", "<na>", "n/e",     "nan", "-nan",
                                  "null", "none", "nil",  "#nv",  "k.a.", "missing", "n.v."});
}

} // namespace cohort::core
