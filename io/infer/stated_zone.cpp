#include "io/infer/stated_zone.hpp"

#include "io/infer/header_words.hpp"
#include "io/infer/heading.hpp"
#include "io/series/timeline.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <fmt/format.h>

namespace cohort::core {
namespace {

using maybe_zone = std::optional<cctz::time_zone>;

input_error unknown_zone(std::string_view name, const place& at) {
  return {at, fmt::format("the times seem to be in the zone {}, which is unknown or has several "
                          "meanings; name it with 'zone', as in Europe/Berlin",
                          in_quotes(name))};
}

bool is_in_capitals(std::string_view word) {
  return std::ranges::all_of(word, is_capital_letter);
}

/// A line that may name a zone. In a title, where there is much else, only capitals do.
class zone_line {
public:
  zone_line(std::string_view text, bool is_title, place at)
      : text_(text), words_(split_header(text)), is_title_(is_title), at_(std::move(at)) {}

  maybe_zone zone(const horizon& over) const {
    const bool all_year = denies_summer_time();
    auto found = by_iana_name();
    if (!found && !all_year)
      found = by_summer_time();
    if (!found)
      found = by_offset();
    if (!found)
      found = by_words(all_year);
    if (!found)
      refuse_other_abbreviation();
    return all_year ? standard_time(over, found) : found;
  }

private:
  bool says(std::initializer_list<std::string_view> choices) const {
    return std::ranges::any_of(words_, [&](const auto& word) {
      return is_one_of(word.lower, choices) && (!is_title_ || is_in_capitals(word.text));
    });
  }

  std::string_view from(const header_word& word) const { return {word.text.begin(), text_.end()}; }

  bool denies_summer_time() const {
    return has_any_part(header_key(text_),
                        {"no dst", "without dst", "no daylight", "without daylight", "no summer",
                         "without summer", "ohne sommerzeit", "keine sommerzeit",
                         "local standard time", "(standard time", "winter time", "winterzeit",
                         "normalzeit"});
  }

  maybe_zone by_iana_name() const {
    for (std::size_t i = 0; i + 2 < words_.size(); ++i) {
      if (words_[i + 1].lower != "/" ||
          !is_one_of(words_[i].lower,
                     {"africa", "america", "asia", "atlantic", "australia", "europe", "indian",
                      "pacific", "etc", "us", "canada", "brazil", "chile", "mexico", "antarctica"}))
        continue;
      auto name = from(words_[i]);
      name = name.substr(0, name.find_first_of(" ,;)]\"'."));
      cctz::time_zone found;
      if (!has_part(name, ":") && cctz::load_time_zone(std::string(name), &found))
        return found;
      if (!is_title_ || has_part(folded(text_), "zone"))
        throw unknown_zone(name, at_);
    }
    return std::nullopt;
  }

  /// The European abbreviations stand for the local clock, as their publishers use them.
  maybe_zone by_summer_time() const {
    const bool is_et = !is_title_ && has_part(text_, "(ET)");
    const auto* name = says({"cet", "cest", "mesz"})         ? "Europe/Berlin"
                       : says({"eet", "eest"})               ? "Europe/Helsinki"
                       : says({"bst"})                       ? "Europe/London"
                       : !is_title_ && says({"wet", "west"}) ? "Europe/Lisbon"
                       : says({"edt", "ept"}) || is_et       ? "America/New_York"
                       : says({"cdt", "cpt"})                ? "America/Chicago"
                       : says({"mdt", "mpt"})                ? "America/Denver"
                       : says({"pdt", "ppt"})                ? "America/Los_Angeles"
                       : says({"aedt"})                      ? "Australia/Sydney"
                                                             : nullptr;
    return name == nullptr ? maybe_zone() : zone_by_name(name, at_);
  }

  /// "UTC+5.5", "EST", or "(+01:00)".
  maybe_zone by_offset() const {
    for (const auto& word : words_) {
      const bool is_bracket = !is_title_ && is_one_of(word.lower, {"(", "["});
      const auto known = word.lower.size() > 1 && word.lower != "west" &&
                                 (!is_title_ || is_in_capitals(word.text) || word.lower == "utc")
                             ? parse_utc_offset(word.lower)
                             : std::nullopt;
      if (!known && !is_bracket)
        continue;
      const auto rest = trimmed(from(word).substr(word.text.size()));
      const std::size_t sign = rest.starts_with("−") ? 3 : rest.find_first_of("+-") == 0 ? 1 : 0;
      const auto digits = rest.substr(sign, rest.find_first_not_of("0123456789:., ", sign) - sign);
      const auto last_digit = digits.find_last_of("0123456789");
      if (sign > 0 && last_digit != std::string_view::npos) {
        const auto offset = parse_utc_offset(rest.substr(0, sign + last_digit + 1));
        if (!offset)
          throw unknown_zone(from(word), at_);
        return fixed_zone(*offset);
      }
      if (known && is_title_ && has_word(rest, {"offset"}))
        throw unknown_zone(from(word), at_);
      if (known && !rest.empty() && is_digit(rest.front()) && *known == 0 && rest.front() != '0')
        throw unknown_zone(from(word), at_); // UTC1
      if (known)
        return fixed_zone(*known);
    }
    return std::nullopt;
  }

  /// "Zulu", "Eastern Time" or "(London)". A title must speak of times for that.
  maybe_zone by_words(bool all_year) const {
    const auto lower = header_key(text_);
    if (is_title_ && !has_word(text_, {"times", "timestamps", "timezone", "zeitzone", "zeiten"}) &&
        !has_part(lower, "time zone"))
      return std::nullopt;
    if (has_any_part(lower, {"zulu", "weltzeit", "universal", "greenwich", "(z)", "[z]", "(tu)"}))
      return cctz::utc_time_zone();
    const auto* name = has_any_part(lower, {"central europe", "mitteleuropäisch"}) ? "Europe/Berlin"
                       : has_any_part(lower, {"eastern europe", "osteuropäisch"})
                           ? "Europe/Helsinki"
                       : has_any_part(lower, {"western europe", "westeuropäisch"}) ? "Europe/Lisbon"
                       : names_region({"uk", "british"})                           ? "Europe/London"
                       : names_region({"eastern"})  ? "America/New_York"
                       : names_region({"central"})  ? "America/Chicago"
                       : names_region({"mountain"}) ? "America/Denver"
                       : names_region({"pacific"})  ? "America/Los_Angeles"
                                                    : nullptr;
    // Windows says "Eastern Standard Time" of a clock that has summer time.
    if (has_word(text_, {"oez", "oesz", "wez"}) ||
        (name != nullptr && (has_any_part(lower, {"australia", "africa", "indonesia"}) ||
                             (!all_year && has_any_part(lower, {"standard"})))))
      throw unknown_zone(trimmed(text_), at_);
    return name != nullptr ? zone_by_name(name, at_) : by_city();
  }

  /// A title may be about a "Central plant".
  bool names_region(std::initializer_list<std::string_view> regions) const {
    for (std::size_t i = 0; i < words_.size(); ++i)
      if (is_one_of(words_[i].lower, regions) &&
          (!is_title_ || i + 1 == words_.size() ||
           is_one_of(words_[i + 1].lower,
                     {"time", "standard", "daylight", "prevailing", "summer", ")"})))
        return true;
    return false;
  }

  maybe_zone by_city() const {
    for (std::size_t i = 1; i < std::min<std::size_t>(words_.size(), 20); ++i) {
      if (!is_one_of(words_[i - 1].lower, {"(", "[", "zone", "timezone", "zeitzone", "in"}) ||
          words_[i].text.size() < 4 || !is_in_capitals(words_[i].text.substr(0, 1)))
        continue;
      for (const auto* region : {"Europe", "America", "Asia", "Australia", "Africa"})
        if (cctz::time_zone found;
            cctz::load_time_zone(fmt::format("{}/{}", region, words_[i].text), &found))
          return found;
    }
    return std::nullopt;
  }

  /// Such as (IST).
  void refuse_other_abbreviation() const {
    for (std::size_t i = 1; i < words_.size(); ++i) {
      const auto word = words_[i].text;
      const bool is_announced = is_one_of(words_[i - 1].lower, {"zone", "timezone", "zeitzone"}) &&
                                (!is_title_ || has_word(text_, {"time", "timezone", "zeitzone"}));
      if (word.size() >= 2 && word.size() <= 4 && word.ends_with('T') && is_in_capitals(word) &&
          !is_one_of(word, {"DST", "LT", "DT", "AT", "ZEIT"}) && (!is_title_ || is_announced))
        throw unknown_zone(word, at_);
    }
  }

  std::string_view text_;
  std::vector<header_word> words_;
  bool is_title_;
  place at_;
};

/// A line with a year tells when the file was made, which may be by another clock.
bool has_a_year(std::string_view line) {
  return std::ranges::any_of(split_header(line), [](const auto& word) {
    return word.lower.size() >= 4 && (word.lower.starts_with("19") || word.lower.starts_with("20"));
  });
}

} // namespace

bool names_a_zone(std::string_view key) {
  return has_word(key, {"timezone", "tz", "zeitzone"}) ||
         (has_word(key, {"zone", "offset"}) && has_word(key, {"time", "utc", "gmt"}));
}

std::optional<cctz::time_zone> stated_zone(const table& in, std::string_view labels,
                                           const horizon& over) {
  if (const auto zone = zone_line(labels, false, in.place_of_header()).zone(over))
    return zone;
  if (in.facts().zone)
    return in.facts().zone;
  std::optional<std::string_view> unknown; // JSON's title has a key and its value in each line.
  for (const auto line : filled_lines(in.facts().has_lines ? std::string_view() : in.title()))
    if (const auto comma = line.find(',');
        comma < line.size() && names_a_zone(line.substr(0, comma))) {
      unknown = line.substr(comma + 1);
      if (const auto zone = zone_line(fmt::format("({})", *unknown), false, {in.file()}).zone(over))
        return zone;
    }
  if (unknown)
    throw unknown_zone(*unknown, {in.file()});
  for (const auto line : filled_lines(in.title()))
    if (!has_a_year(line) ||
        (line.ends_with(')') && !has_part(line, ":") && has_word(line, {"for", "für"})) ||
        has_word(line, {"times", "timestamps", "timezone", "zone", "zeitzone"}))
      if (const auto zone = zone_line(line, true, {in.file()}).zone(over))
        return zone;
  return std::nullopt;
}

std::string name_of_zone(const cctz::time_zone& zone) {
  constexpr std::string_view fixed = "Fixed/"; // As in Fixed/UTC+05:30:00.
  auto name = zone.name();
  return name.starts_with(fixed) ? name.substr(fixed.size(), 9) : name;
}

} // namespace cohort::core
