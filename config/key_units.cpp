#include "config/key_units.hpp"

#include "io/infer/measure_words.hpp"
#include "io/text.hpp"

#include <algorithm>

namespace cohort::core {
namespace {

/// Such as "_kwh". Empty where the name ends with no unit.
std::string_view unit_ending_of(const unit_key& key) {
  if (!key.name.ends_with("_per_kw"))
    for (const std::string_view ending :
         {"_eur_per_kwh", "_eur_mwh", "_eur_kw", "_kw", "_kwh", "_minutes", "_litres"})
      if (key.name.ends_with(ending))
        return ending;
  return {};
}

std::string_view stem_of(const unit_key& key) {
  return key.name.substr(0, key.name.size() - unit_ending_of(key).size());
}

/// Under a key, "h" and "wp" are no names, as they may be in the header of a series.
std::optional<measure> measure_under_key(std::string_view unit) {
  std::string text(unit);
  if (text.starts_with('w'))
    text[0] = 'W';
  const auto found = parse_measure(text);
  return found ? found : divisor_word_of(folded(text));
}

} // namespace

std::optional<conversion> conversion_to_key(std::string_view unit, const unit_key& key) {
  const auto ending = unit_ending_of(key);
  if (ending.empty()) {
    const bool is_share = key.most <= 1 || key.name.ends_with("_scale");
    return is_share && unit == "percent" ? std::optional(conversion{.over = 100}) : std::nullopt;
  }
  const auto stated = measure_under_key(unit);
  const auto own = measure_under_key(ending == "_eur_mwh"  ? "eur_per_mwh"
                                     : ending == "_eur_kw" ? "eur_per_kw"
                                                           : ending.substr(1));
  if (!stated || !own || !stated->understood || !stated->currency.empty() || stated->of != own->of)
    return std::nullopt;
  // The parser takes "kW/15 min" and "kWh/kWp" for kW and kWh, which a key does not mean by them.
  if (own->of.money == 0 && (has_part(unit, "/") || has_word(unit, {"per", "pro", "je"})))
    return std::nullopt;
  const auto ratio = divided(*stated, *own);
  return in_lowest_terms(ratio.times, ratio.over);
}

key_in_unit key_with_unit(std::string_view name, std::span<const unit_key> keys) {
  for (const auto& key : keys)
    for (const auto stem : {stem_of(key), key.name}) {
      if (!name.starts_with(stem) || !name.substr(stem.size()).starts_with('_'))
        continue;
      std::string unit(name.substr(stem.size() + 1));
      std::ranges::replace(unit, '_', ' ');
      if (unit.starts_with("in "))
        unit.erase(0, 3);
      // "max_kw [kW]" says the same twice, but "max_kw [W]" contradicts itself.
      if (const auto convert = conversion_to_key(unit, key);
          convert && (stem == stem_of(key) || convert->times == convert->over))
        return {&key, *convert, std::move(unit)};
    }
  return {};
}

const unit_key* key_without_unit(std::string_view name, std::span<const unit_key> keys) {
  const auto key = std::ranges::find_if(
      keys, [&](const unit_key& each) { return each.name != name && stem_of(each) == name; });
  return key == keys.end() ? nullptr : &*key;
}

bool names_other_span_than_hour(std::string_view header) {
  const auto all = words_of(header);
  const auto is_hour = [](std::string_view word) {
    return is_one_of(word, {"h", "1h", "hr", "hrs", "hour", "hours", "std", "stunde", "stunden"});
  };
  for (std::size_t i = 0; i < all.size(); ++i) {
    const std::string_view word = all[i];
    const auto next = i + 1 < all.size() ? std::string_view(all[i + 1]) : std::string_view();
    const auto digits = std::min(word.find_first_not_of("0123456789"), word.size());
    const auto counted_unit = digits == word.size() ? next : word.substr(digits);
    const bool is_count = digits > 0 && (word.substr(0, digits) != "1" || !is_hour(counted_unit)) &&
                          divisor_word_of(counted_unit);
    const bool divides = (is_one_of(word, {"per", "pro", "je"}) || (word == "p" && next == "a")) &&
                         !next.empty() && !is_hour(next) && !is_one_of(next, {"1", "cent", "unit"});
    if (is_count || divides ||
        is_one_of(word, {"day", "days", "daily", "week", "weekly", "month", "months", "monthly",
                         "year", "yearly", "annual", "pa", "tag", "täglich", "woche", "monat",
                         "monatlich", "jahr", "jährlich"}))
      return true;
  }
  return false;
}

} // namespace cohort::core
