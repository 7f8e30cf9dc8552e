#pragma once

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <functional>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cohort::core {

/// A file's bytes. Throws input_error where it is absent, unreadable or beyond `most_file_bytes`.
std::string read_bytes(const std::filesystem::path& file);

/// UTF-8 without a byte-order mark. Unless it is named, the encoding is Unicode or Windows-1252.
/// Throws input_error for bytes that are not in that encoding, and for what is no text, such as a
/// workbook.
std::string decode_text(std::string bytes, const std::filesystem::path& file,
                        std::string encoding = {});

/// Without the blanks around it, no-break spaces included.
std::string_view trimmed(std::string_view text);

/// The form in which headers are compared: trimmed, case-folded, with single spaces.
std::string folded(std::string_view text);

/// The folded runs of letters and digits: "Power_el [kW]" has power, el and kw.
std::vector<std::string> words_of(std::string_view text);

inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

inline bool is_small_letter(char c) {
  return c >= 'a' && c <= 'z';
}

inline bool is_capital_letter(char c) {
  return c >= 'A' && c <= 'Z';
}

inline bool has_part(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

inline bool has_any_part(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [&](auto part) { return has_part(text, part); });
}

/// The number that the whole text spells, as std::from_chars reads it.
template <class Number>
std::optional<Number> plain_number(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc{} && end == text.end() ? std::optional(number) : std::nullopt;
}

inline bool is_one_of(std::string_view text, std::initializer_list<std::string_view> choices) {
  return std::ranges::find(choices, text) != choices.end();
}

/// A user's text for a message: in quotes, on one line, and cut short where it is long.
std::string in_quotes(std::string_view text);

/// "1 unit", "2 units"
inline std::string counted(std::size_t count, std::string_view noun) {
  return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

/// The names of the first items for a message: "'a', 'b' and 12 more".
template <class Name = std::identity>
std::string listing(const auto& items, Name name = {}, std::size_t most_shown = 10) {
  const auto count = std::size(items);
  const auto shown = std::min(count, most_shown);
  std::string text;
  for (std::size_t i = 0; i < shown; ++i)
    text += (i == 0           ? ""
             : i + 1 == count ? " and "
                              : ", ") +
            in_quotes(std::invoke(name, items[i]));
  return shown == count ? text : text + " and " + std::to_string(count - shown) + " more";
}

} // namespace cohort::core
