#include "io/infer/weather_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <initializer_list>

#include "io/infer/measure_words.hpp"
#include "io/table/column_values.hpp"
#include "io/text.hpp"

namespace cohort::core {
namespace {

using word_list = std::vector<std::string>;

/// With ² as 2, and without the sign for degrees. "AirTempF" has three.
word_list weather_words(std::string text) {
  for (const auto& [sign, plain] : {std::pair{"²", "2"},
                                    {"°", " "},
                                    {"º", " "},
                                    {"℃", " c"},
                                    {"℉", " f"},
                                    {"⁻", " "},
                                    {"（", "("},
                                    {"）", ")"}})
    for (auto at = text.find(sign); at != std::string::npos; at = text.find(sign))
      text.replace(at, std::string_view(sign).size(), plain);
  for (auto at = text.size(); at-- > 2;)
    if (is_capital_letter(text[at]) && is_small_letter(text[at - 1]) &&
        is_small_letter(text[at - 2]))
      text.insert(at, " ");
  return words_of(text);
}

word_list words_in(const table& in, std::size_t column) {
  return weather_words(in.header(column) + ' ' + in.unit(column));
}

bool has_any(const word_list& words, std::initializer_list<std::string_view> wanted) {
  return std::ranges::any_of(words, [&](const auto& word) { return is_one_of(word, wanted); });
}

bool is_weather_unit(std::string_view word) {
  return is_one_of(word,
                   {"c",    "f",       "k",          "deg",  "degc",   "degf", "degk", "degrees",
                    "grad", "celsius", "fahrenheit", "fahr", "kelvin", "in",   "per",  "w",
                    "kw",   "wh",      "kwh",        "j",    "kj",     "mj",   "m",    "m2",
                    "cm",   "cm2",     "2",          "wm2",  "wm",     "qm"});
}

/// The first of these names that a header has, whatever unit follows it.
std::optional<std::size_t> find_named(const table& in,
                                      std::initializer_list<std::string_view> names) {
  for (const auto name : names)
    for (std::size_t column = 0; column < in.columns(); ++column) {
      const auto wanted = words_of(name);
      const auto& header = in.header(column);
      const auto words = weather_words(
          has_part(name, "(") ? header : header.substr(0, header.find_first_of("[(")));
      if (words.size() >= wanted.size() &&
          std::equal(wanted.begin(), wanted.end(), words.begin()) &&
          std::all_of(words.begin() + std::ssize(wanted), words.end(), is_weather_unit))
        return column;
    }
  return std::nullopt;
}

bool is_test_reference_year(const table& in) {
  return in.find_column("MM") && in.find_column("t");
}

/// Of something else than the outdoor air, or not its mean.
bool is_other_temperature(std::string_view header) {
  const std::initializer_list<std::string_view> parts{
      "soil",  "boden", "ground",   "surface", "skin",   "apparent", "feel",   "felt",   "gefühlt",
      "chill", "dew",   "taupunkt", "wet",     "feucht", "water",    "wasser", "indoor", "inside",
      "innen", "room",  "raum",     "module",  "cell",   "panel",    "supply", "vorlauf"};
  return has_any_part(folded(header), parts) ||
         has_any(words_of(header),
                 {"min", "max", "minimum", "maximum", "tempmin", "tempmax", "sea", "app", "dp",
                  "set", "setpoint", "return", "tank", "battery", "inverter", "road"});
}

/// Whether nothing before "temp" says of what else it is, as in "Tank temp" and "Erdtemperatur".
bool may_be_air_temperature(const std::string& header) {
  for (const std::string_view word : weather_words(header)) {
    const auto before = word.substr(0, word.find("temp"));
    if (!before.empty() && !is_digit(before[0]) &&
        !is_one_of(before, {"air",        "outdoor",   "outdoors", "outside",  "out",    "ambient",
                            "amb",        "external",  "ext",      "exterior", "dry",    "bulb",
                            "drybulb",    "mean",      "avg",      "average",  "hourly", "forecast",
                            "weather",    "site",      "local",    "main",     "luft",   "aussen",
                            "aussenluft", "umgebungs", "mittlere", "buiten",   "ute",    "m",
                            "oa"}))
      return false;
    if (before.size() < word.size())
      break;
  }
  return !is_other_temperature(header);
}

/// What the title or a column of units says of a column that states no unit itself.
std::optional<measure> measure_around(const table& in, std::size_t column,
                                      bool (*is_wanted)(const dimension&)) {
  const table_measures around(in);
  const auto next = std::ranges::upper_bound(around.unit_columns, column);
  if (next != around.unit_columns.end())
    if (auto stated = parse_measure(in.text(0, *next)); stated && is_wanted(stated->of))
      return stated;
  for (const auto& stated : around.in_title)
    if (stated.understood && is_wanted(stated.of))
      return stated;
  return std::nullopt;
}

/// What a header has in brackets, or else the unit row.
std::string stated_unit(const table& in, std::size_t column) {
  const auto& header = in.header(column);
  const auto bracket = header.find_last_of("[(");
  return bracket == std::string::npos ? in.unit(column) : header.substr(bracket);
}

} // namespace

std::size_t air_temperature_column(const table& in) {
  if (const auto named =
          find_named(in, {"temperature_2m", "TT_TU", "TT_10", "T2m", "temp_air", "air_temperature",
                          "Lufttemperatur", "temperature", "Temperatur", "tair", "dry bulb"});
      named && !is_other_temperature(in.header(*named)))
    return *named;
  if (is_test_reference_year(in))
    return in.column("t");

  std::vector<std::size_t> fitting;
  std::vector<std::size_t> others;
  for (std::size_t column = 0; column < in.columns(); ++column)
    if (has_part(folded(in.header(column)), "temp") &&
        !has_part(folded(in.header(column)), "stempel"))
      (may_be_air_temperature(in.header(column)) ? fitting : others).push_back(column);
  if (fitting.size() == 1)
    return fitting.front();
  const auto& named = fitting.empty() ? others : fitting;
  const auto headers = listing(named, [&](auto i) { return in.header(i); });
  throw input_error(in.place_of_header(),
                    "{}; name the outdoor air's with 'column', as in {{file: ..., column: ...}}",
                    !fitting.empty() ? "there are several temperatures, " + headers
                    : others.empty() ? "there is no column of temperatures"
                                     : "there is no air temperature, only " + headers);
}

std::vector<std::size_t> radiation_columns(const table& in) {
  if (const auto global =
          find_named(in, {"shortwave_radiation", "GHI", "G(h)", "global_radiation",
                          "Globalstrahlung", "GS_10", "radiation", "shortwave_radiation_instant"}))
    return {*global};
  const bool is_try = is_test_reference_year(in);
  const auto direct = find_named(in, {is_try ? "B" : "direct_radiation"});
  const auto diffuse = find_named(in, {is_try ? "D" : "diffuse_radiation"});
  if (direct && diffuse)
    return {*direct, *diffuse};
  return {};
}

measure temperature_measure_of(const table& in, std::size_t column) {
  measure found{.of = {.temperature = 1}};
  bool is_clear =
      !has_any(weather_words(stated_unit(in, column)), {"r", "degr", "rankine", "0", "10"});
  for (const std::string_view word : words_in(in, column))
    if (const auto scale = temperature_word_of(word.substr(word.starts_with("temp") ? 4 : 0))) {
      is_clear = is_clear && (found.text.empty() || found.text == scale->text);
      found = *scale;
    }
  if (!is_clear)
    throw in.column_error(column, "must be in °C, °F or K");
  const auto is_temperature = [](const dimension& of) { return of == dimension{.temperature = 1}; };
  return found.text.empty() ? measure_around(in, column, is_temperature).value_or(found) : found;
}

measure radiation_measure_of(const table& in, std::size_t column) {
  auto words = words_in(in, column);
  if (in.header(column) == "GS_10") // The DWD's sum over ten minutes.
    words = {"j", "cm2"};
  constexpr auto amounts =
      std::to_array<std::string_view>({"W", "kW", "Wh", "kWh", "J", "kJ", "MJ"});
  const auto amount = std::ranges::find_if(words, [&](const auto& word) {
    return is_one_of(word, {"wm", "wm2"}) || std::ranges::count(amounts, word, folded) > 0;
  });
  const bool is_understood = amount == words.end()
                                 ? weather_words(stated_unit(in, column)).size() <=
                                       (has_part(folded(in.header(column)), "(h)") ? 1U : 0U)
                                 : std::all_of(amount, words.end(), is_weather_unit);
  if (!is_understood)
    throw in.column_error(column, "must be in W, kW, Wh, kWh, J, kJ or MJ for each m² or cm²");
  const auto is_radiation = [](const dimension& of) {
    return of == dimension{.energy = 1, .time = of.time == 0 ? 0 : -1, .area = -1};
  };
  if (amount == words.end())
    return measure_around(in, column, is_radiation)
        .value_or(measure{.of = {.energy = 1, .time = -1, .area = -1}, .over = 1e3});
  // Headers write the area in many ways, such as w_m2 and MJ m-2.
  const auto* spelling =
      std::ranges::find(amounts, amount->starts_with("wm") ? "w" : *amount, folded);
  return parse_measure(
             fmt::format("{}/{}", *spelling, has_any(words, {"cm", "cm2"}) ? "cm²" : "m²"))
      .value();
}

} // namespace cohort::core
