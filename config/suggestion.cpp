#include "config/suggestion.hpp"

#include "io/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace cohort::core {
namespace {

constexpr std::size_t longest_compared = 64;
constexpr std::size_t most_listed = 30;

/// Levenshtein's distance, a row of the matrix at a time.
std::size_t edits_between(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    auto diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const auto replaced = diagonal + (letter == to[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

std::string unquoted_listing(std::span<const std::string_view> words) {
  std::string text(words.front());
  for (std::size_t i = 1; i < std::min(words.size(), most_listed); ++i)
    text.append(i + 1 == words.size() ? " and " : ", ").append(words[i]);
  return words.size() > most_listed ? text + " and more" : text;
}

/// Silently taking capacity_kwh for capacity_mwh would be off by a thousand.
bool has_other_unit(std::string_view typed, std::string_view key) {
  const auto unit = typed.substr(typed.rfind('_') + 1);
  return (key.ends_with("_kw") || key.ends_with("_kwh")) &&
         is_one_of(unit, {"w", "wp", "wh", "mw", "mwp", "mwh", "gw", "gwh"});
}

/// A word such as "buy_ct_kwh", without its unit. Empty unless it is a price for a kWh.
std::string_view stem_of_kwh_price(std::string_view typed) {
  for (const std::string_view unit : {"_eur_kwh", "_eur_per_kwh", "_ct_kwh", "_ct_per_kwh"})
    if (typed.ends_with(unit))
      return typed.substr(0, typed.size() - unit.size());
  return {};
}

/// What must become of the number if it moves to this key.
std::string_view conversion_advice(std::string_view typed, std::string_view key) {
  if (const auto stem = stem_of_kwh_price(typed); !stem.empty()) {
    const bool in_cents = typed.substr(stem.size()).starts_with("_ct");
    if (key.ends_with("_eur_mwh"))
      return in_cents ? ", with the number multiplied by 10"
                      : ", with the number multiplied by 1,000";
    if (key.ends_with("_eur_per_kwh") && in_cents)
      return ", with the number divided by 100";
  }
  return has_other_unit(typed, key) ? ", with the number converted to that unit" : "";
}

} // namespace

bool resembles(std::string_view word, std::string_view known) {
  if (word.size() > longest_compared)
    return false;
  const auto shorter = std::min(word.size(), known.size());
  const bool abridged = shorter >= 4 && word.substr(0, shorter) == known.substr(0, shorter);
  return abridged || std::ranges::is_permutation(word, known) ||
         edits_between(word, known) <= std::max<std::size_t>(1, shorter / 3);
}

std::string suggestion(std::string_view word, std::span<const std::string_view> known) {
  if (known.empty())
    return "the scenario has none";
  const auto typed = folded(word).substr(0, longest_compared);
  const std::string price(stem_of_kwh_price(typed));
  // A key without its unit, such as "capacity", counts as one slip, and so does a price's unit.
  const auto slips = [&](std::string_view candidate) -> std::size_t {
    if (!price.empty() && candidate.starts_with(price + "_eur_"))
      return 1;
    return candidate.starts_with(typed + '_') ? 1 : edits_between(typed, folded(candidate));
  };
  const auto nearest = std::ranges::min(known, {}, slips);
  if (slips(nearest) <= std::max<std::size_t>(2, typed.size() / 3) && slips(nearest) < typed.size())
    return fmt::format("did you mean '{}'{}?", nearest, conversion_advice(typed, nearest));
  return (known.size() == 1 ? "known is only " : "known are ") + unquoted_listing(known);
}

} // namespace cohort::core
