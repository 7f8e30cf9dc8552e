#include "io/formats/cell_style.hpp"

#include <cctz/civil_time.h>
#include <fmt/format.h>

#include <cmath>
#include <map>

#include "io/number.hpp"
#include "io/table/measure.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

namespace cohort::core {
namespace {

/// The formats that a file need not spell out, with those of East Asia.
cell_style built_in_style(double id) {
  const auto is_between = [&](int first, int last) { return id >= first && id <= last; };
  const bool has_time = is_between(18, 22) || is_between(32, 33) || is_between(45, 47);
  return {.has_date = id == 22 || (!has_time && (is_between(14, 17) || is_between(27, 36) ||
                                                 is_between(50, 58))),
          .has_time = has_time,
          .is_percent = is_between(9, 10),
          .is_elapsed = id == 46};
}

cell_style style_of(std::string_view code) {
  std::string tokens; // Without literal text, colours and locales.
  std::string literal;
  for (std::size_t i = 0; i < code.size() && code[i] != ';'; ++i) {
    if (code[i] == '"' || code[i] == '[') {
      const auto end = std::min(code.size(), code.find(code[i] == '"' ? '"' : ']', i + 1));
      const auto inside = code.substr(i + 1, end - i - 1);
      if (code[i] == '"')
        literal += inside;
      else if (inside.starts_with('$')) // A currency and its locale.
        literal += inside.substr(1, inside.find('-') - 1);
      else if (is_one_of(folded(inside), {"h", "hh"}))
        tokens += "[h]";
      i = end;
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      // The character after it may have several bytes.
      const bool is_shown = code[i] == '\\';
      do
        literal += is_shown ? code.substr(i + 1, 1) : "";
      while (++i + 1 < code.size() && (static_cast<unsigned char>(code[i + 1]) & 0xC0U) == 0x80);
    } else {
      (code[i] == '$' || static_cast<unsigned char>(code[i]) >= 0x80 ? literal : tokens) += code[i];
    }
  }
  tokens = folded(tokens);
  cell_style style{.is_percent = has_part(tokens, "%"), .is_elapsed = has_part(tokens, "[h]")};
  if (!has_part(tokens, "general") && !has_part(tokens, "standard")) {
    style.has_time = has_part(tokens, "h") || has_part(tokens, "s");
    style.has_date = has_part(tokens, "d") || has_part(tokens, "y") ||
                     (!style.has_time && has_part(tokens, "m"));
  }
  if (style.has_time &&
      (literal.ends_with("UTC") || literal.ends_with("GMT") || literal.ends_with('Z')))
    style.suffix = "Z";
  else if (const auto unit = parse_measure(trimmed(literal));
           unit && unit->understood && !style.has_time && !style.has_date)
    style.suffix = trimmed(literal);
  // Another text, such as "k", makes up for the commas.
  if (const auto digit = tokens.find_last_of("0#?");
      digit != std::string::npos && trimmed(literal) == style.suffix)
    style.divisor = std::pow(1e3, std::ranges::count(tokens.substr(digit), ','));
  return style;
}

} // namespace

std::vector<cell_style> read_cell_styles(std::string_view part, const std::filesystem::path& file) {
  std::map<std::string, cell_style, std::less<>> own;
  std::vector<cell_style> styles;
  const auto on_open = [&](const xml_element& at) {
    const auto id = at.attribute("numFmtId");
    if (at.is_in("numFmts"))
      own[std::string(id)] = style_of(at.attribute("formatCode"));
    else if (at.is_in("cellXfs"))
      styles.push_back(own.contains(id)
                           ? own.find(id)->second
                           : built_in_style(parse_number(id, decimal_mark::point).value_or(0)));
  };
  scan_xml(part, file, "styles", on_open);
  return styles;
}

std::string time_text(double days, const cell_style& style, bool counts_from_1904) {
  constexpr double last_day = 2'958'465; // 31 December 9999
  if (!std::isfinite(days) || days < 0 || days > last_day)
    return {};
  const auto seconds = std::llround(days * seconds_a_day);
  const auto clock = [](long long of_day) {
    return fmt::format("{:02}:{:02}{}", of_day / seconds_an_hour, of_day / 60 % 60,
                       of_day % 60 == 0 ? "" : fmt::format(":{:02}", of_day % 60));
  };
  if (!style.has_date && seconds <= seconds_a_day)
    return clock(seconds);
  if (!style.has_date && days < 366) // It has run past midnight, and is no date.
    return (style.is_elapsed ? fmt::format("day {} ", seconds / seconds_a_day + 1) : "") +
           clock(seconds % seconds_a_day);

  // The count from 1900 has a 29 February in that year, so it is right only from March on.
  const auto day =
      (counts_from_1904 ? cctz::civil_day(1904, 1, 1) : cctz::civil_day(1899, 12, 30)) +
      seconds / seconds_a_day;
  const auto date = fmt::format("{:04}-{:02}-{:02}", day.year(), day.month(), day.day());
  return style.has_time || seconds % seconds_a_day != 0
             ? date + ' ' + clock(seconds % seconds_a_day)
             : date;
}

} // namespace cohort::core
