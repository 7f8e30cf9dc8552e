#include "io/infer/header_words.hpp"

#include "io/text.hpp"

namespace cohort::core {
namespace {

std::size_t length_of_first(std::string_view text, std::initializer_list<std::string_view> marks) {
  for (const auto mark : marks)
    if (text.starts_with(mark))
      return mark.size();
  return 0;
}

std::size_t sign_length(std::string_view text) {
  return length_of_first(text, {"/", "(", ")", "[", "]", "%", "$", "€", "£", "¢", "¥", "°"});
}

std::size_t space_length(std::string_view text) {
  const auto c = text.front();
  if (static_cast<unsigned char>(c) >= 0x80)
    return length_of_first(text, {"\u00A0", "\u202F", "\u2009", "·", "⋅", "−", "–"});
  return is_digit(c) || is_small_letter(c) || is_capital_letter(c) ? 0 : 1;
}

/// Whether a run of letters goes on with a new word. A unit's prefix stays with its unit.
bool starts_new_word(std::string_view before, std::string_view rest) {
  const bool is_prefixed = is_one_of(rest.substr(0, 2), {"kW", "kJ", "kV"}) &&
                           (rest.size() == 2 || !is_small_letter(rest[2]) ||
                            is_one_of(rest.substr(2, 1), {"h", "p"}) || rest.starts_with("kWel"));
  if (is_prefixed)
    return !before.ends_with("Pea") && !before.ends_with("pea"); // PeakW
  if (before == "Mw")                                            // MwSt, the German VAT.
    return false;
  const bool is_unit_after_prefix = (before == "m" && rest.front() == 'W') ||
                                    (before == "k" && has_part("WJV", rest.substr(0, 1)));
  if (is_small_letter(before.back()))
    return is_capital_letter(rest.front()) && !is_unit_after_prefix;
  const bool after_capitals = before.size() >= 3 && std::ranges::all_of(before, is_capital_letter);
  return after_capitals && (rest.starts_with("per") || // EURperMWh, UTCTime
                            (rest.size() > 1 && is_capital_letter(rest[0]) && rest[0] != 'W' &&
                             is_small_letter(rest[1])));
}

std::size_t word_length(std::string_view text) {
  const bool of_digits = is_digit(text.front());
  std::size_t length = 1;
  for (; length < text.size(); ++length) {
    const auto rest = text.substr(length);
    if (is_digit(rest.front()) != of_digits || space_length(rest) > 0 ||
        (static_cast<unsigned char>(rest.front()) >= 0x80 && sign_length(rest) > 0) ||
        (!of_digits && length < 40 && starts_new_word(text.substr(0, length), rest)))
      break;
  }
  return length;
}

} // namespace

std::vector<header_word> split_header(std::string_view text) {
  std::vector<header_word> found;
  while (!text.empty()) {
    const auto sign = sign_length(text);
    const auto space = sign > 0 ? 0 : space_length(text);
    const auto length = sign + space > 0 ? sign + space : word_length(text);
    if (space == 0)
      found.push_back({text.substr(0, length), folded(text.substr(0, length))});
    text.remove_prefix(length);
  }
  return found;
}

bool has_word(std::string_view header, std::initializer_list<std::string_view> choices) {
  return std::ranges::any_of(split_header(header),
                             [&](const auto& word) { return is_one_of(word.lower, choices); });
}

std::vector<std::string_view> filled_lines(std::string_view text) {
  std::vector<std::string_view> found;
  while (!text.empty()) {
    const auto line = text.substr(0, text.find_first_of("\r\n"));
    if (!line.empty())
      found.push_back(line);
    text.remove_prefix(std::min(text.size(), line.size() + 1));
  }
  return found;
}

} // namespace cohort::core
