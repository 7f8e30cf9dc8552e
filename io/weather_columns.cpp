#include "io/weather_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <initializer_list>

#include "io/input_error.hpp"
#include "io/measure.hpp"
#include "io/text.hpp"

namespace cohort::core {
namespace {

using word_list = std::vector<std::string>;

/// With ² as 2, and without the sign for degrees.
word_list weather_words(std::string text) {
  for (const auto& [sign, plain] :
       {std::pair{"²", "2"}, {"°", " "}, {"º", " "}, {"℃", " c"}, {"℉", " f"}, {"⁻", " "}})
    for (auto at = text.find(sign); at != std::string::npos; at = text.find(sign))
      text.replace(at, std::string_view(sign).size(), plain);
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
                   {"c",    "f",       "k",          "deg",    "degc", "degf", "degk", "degrees",
                    "grad", "celsius", "fahrenheit", "kelvin", "in",   "per",  "w",    "kw",
                    "wh",   "kwh",     "j",          "kj",     "mj",   "m",    "m2",   "cm",
                    "cm2",  "2",       "wm2",        "wm",     "qm"});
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
  const auto name = folded(header);
  constexpr std::array parts{
      "soil",  "boden", "ground",   "surface", "skin",   "apparent", "feel",   "felt",   "gefühlt",
      "chill", "dew",   "taupunkt", "wet",     "feucht", "water",    "wasser", "indoor", "inside",
      "innen", "room",  "raum",     "module",  "cell",   "panel",    "supply", "vorlauf"};
  return std::ranges::any_of(parts, [&](const char* part) { return has_part(name, part); }) ||
         has_any(words_of(header),
                 {"min", "max", "minimum", "maximum", "tempmin", "tempmax", "sea", "app"});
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
                          "Lufttemperatur", "temperature", "Temperatur"});
      named && !is_other_temperature(in.header(*named)))
    return *named;
  if (is_test_reference_year(in))
    return in.column("t");

  std::vector<std::size_t> fitting;
  std::vector<std::size_t> others;
  for (std::size_t column = 0; column < in.columns(); ++column)
    if (has_part(folded(in.header(column)), "temp") &&
        !has_part(folded(in.header(column)), "stempel"))
      (is_other_temperature(in.header(column)) ? others : fitting).push_back(column);
  if (fitting.size() == 1)
    return fitting.front();
  const auto& named = fitting.empty() ? others : fitting;
  const auto headers = listing(named.size(), [&](std::size_t i) { return in.header(named[i]); });
  throw input_error(
      in.place_of_header(),
      fmt::format(
          "{}; the outdoor air's needs a header such as 'temperature_2m' or 'air temperature'",
          !fitting.empty() ? "there are several temperatures, " + headers
          : others.empty() ? "there is no column of temperatures"
                           : "there is no air temperature, only " + headers));
}

std::vector<std::size_t> radiation_columns(const table& in) {
  if (const auto global = find_named(in, {"shortwave_radiation", "GHI", "G(h)", "global_radiation",
                                          "Globalstrahlung", "GS_10", "radiation"}))
    return {*global};
  const bool is_try = is_test_reference_year(in);
  const auto direct = find_named(in, {is_try ? "B" : "direct_radiation"});
  const auto diffuse = find_named(in, {is_try ? "D" : "diffuse_radiation"});
  if (direct && diffuse)
    return {*direct, *diffuse};
  return {};
}

temperature_scale temperature_scale_of(const table& in, std::size_t column) {
  const auto words = words_in(in, column);
  const bool is_fahrenheit = has_any(words, {"f", "degf", "tempf", "fahrenheit"});
  const bool is_kelvin = has_any(words, {"k", "degk", "tempk", "kelvin"});
  const auto stated = weather_words(stated_unit(in, column));
  if ((is_fahrenheit && is_kelvin) || has_any(stated, {"r", "degr", "rankine", "0", "10"}))
    throw input_error(in.place_of_header(), in.describe(column) + " must be in °C, °F or K");
  return is_fahrenheit ? temperature_scale{1 / 1.8, -32 / 1.8}
                       : temperature_scale{1, is_kelvin ? -273.15 : 0};
}

conversion radiation_conversion_of(const table& in, std::size_t column) {
  auto words = words_in(in, column);
  if (in.header(column) == "GS_10") // The DWD's sum over ten minutes.
    words = {"j", "cm2"};
  const auto amount = std::ranges::find_if(words, [](const auto& word) {
    return is_one_of(word, {"w", "wm", "wm2", "kw", "wh", "kwh", "j", "kj", "mj"});
  });
  const bool is_understood = amount == words.end()
                                 ? weather_words(stated_unit(in, column)).size() <=
                                       (has_part(folded(in.header(column)), "(h)") ? 1U : 0U)
                                 : std::all_of(amount, words.end(), is_weather_unit);
  if (!is_understood)
    throw input_error(in.place_of_header(),
                      in.describe(column) +
                          " must be in W, kW, Wh, kWh, J, kJ or MJ for each m² or cm²");
  if (amount == words.end())
    return {};
  // Headers write the area in many ways, such as w_m2 and MJ m-2.
  const auto unit = parse_measure(fmt::format("{}/{}", amount->starts_with("wm") ? "w" : *amount,
                                              has_any(words, {"cm", "cm2"}) ? "cm²" : "m²"))
                        .value();
  return {1e3 * unit.times, unit.over, unit.of.time == 0};
}

} // namespace cohort::core
