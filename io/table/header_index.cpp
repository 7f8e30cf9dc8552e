#include "io/table/header_index.hpp"

#include "io/infer/heading.hpp"
#include "io/table/measure.hpp"
#include "io/text.hpp"

namespace cohort::core {
namespace {

std::size_t hash_of_header(std::string_view header) {
  return std::hash<std::string>{}(header_key(header));
}

/// "home-1 [kWh]" has both parts, and "home-1" only the first.
std::pair<std::string_view, std::string_view> split_last_brackets(std::string_view header) {
  const auto open = std::min(header.size(), header.find_last_of("[("));
  return {trimmed(header.substr(0, open)), header.substr(open)};
}

} // namespace

header_index::header_index(const table& of) : in_(of) {
  columns_.reserve(of.columns());
  for (std::size_t column = 0; column < of.columns(); ++column) {
    columns_.emplace_back(hash_of_header(of.header(column)), column);
    if (const auto [name, unit] = split_last_brackets(of.header(column)); !unit.empty())
      columns_.emplace_back(hash_of_header(name), column);
  }
  std::ranges::sort(columns_);
}

std::optional<header_index::match> header_index::find(std::string_view header) const {
  const auto alike = std::ranges::equal_range(columns_, hash_of_header(header), {},
                                              [](const auto& entry) { return entry.first; });
  for (const bool is_exact : {true, false})
    for (const bool has_unit : {false, true}) {
      std::optional<match> found;
      for (const auto& [hash, column] : alike) {
        const std::string_view whole = in_.header(column);
        const auto [name, unit] =
            has_unit ? split_last_brackets(whole) : std::pair(whole, std::string_view());
        if ((is_exact ? name != header : header_key(name) != header_key(header)) ||
            (has_unit && measures_in_header(unit).empty()))
          continue;
        if (found)
          throw input_error(in_.place_of_header(),
                            "{} fits both column {} and column {}; rename or delete one",
                            in_quotes(header), found->column + 1, column + 1);
        found = {column, unit};
      }
      if (found)
        return found;
    }
  return std::nullopt;
}

} // namespace cohort::core
