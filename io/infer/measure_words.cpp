#include "io/infer/measure_words.hpp"

#include "io/formats/csv.hpp"
#include "io/text.hpp"

#include <array>

namespace cohort::core {
namespace {

struct si_prefix {
  std::string_view spelling;
  double times = 1; ///< Against kilo.
  double over = 1;
};

constexpr auto si_prefixes = std::to_array<si_prefix>({{"", 1, 1e3},
                                                       {"k"},
                                                       {"kilo"},
                                                       {"m", 1e3},
                                                       {"mega", 1e3},
                                                       {"g", 1e6},
                                                       {"giga", 1e6},
                                                       {"t", 1e9},
                                                       {"tera", 1e9}});

/// Electrical, thermal or peak.
bool is_kind_of_watt(std::string_view ending) {
  return is_one_of(ending, {"", "e", "el", "t", "th", "p", "peak", "ac", "dc"});
}

std::optional<measure_word> energy_word_of(const header_word& word, const si_prefix& prefix) {
  const auto stem = std::string_view(word.lower).substr(prefix.spelling.size());
  const bool is_bare = prefix.spelling.empty();
  measure_word found{{{.energy = 1}, prefix.times, prefix.over}};
  found.means.understood = !word.text.starts_with("mW"); // Milli, or a slip for mega.
  if (is_one_of(stem, {"j", "joule", "joules"})) {
    found.means.over *= 3'600;
    found.counts = word.lower == "j" ? counts_when::alone : counts_when::last;
  } else if (is_one_of(stem,
                       {"whr", "whrs", "watthour", "watthours", "wattstunde", "wattstunden"}) ||
             (stem.starts_with("wh") && is_kind_of_watt(stem.substr(2)))) {
    found.counts = is_bare && word.text != "Wh" ? counts_when::last : counts_when::anywhere;
  } else if (is_one_of(stem, {"watt", "watts"})) {
    found.means.of.time = -1;
  } else if (stem.starts_with('w') && is_kind_of_watt(stem.substr(1)) &&
             (!is_bare || stem == "w" || is_one_of(word.text, {"Wp", "We", "Wel", "Wth"}))) {
    found.means.of.time = -1;
    if (is_bare)
      found.counts = stem == "w" ? counts_when::led_in : counts_when::alone;
  } else {
    return std::nullopt;
  }
  return found;
}

/// In another script or language, or with an ending that is unknown.
bool is_spelled_like_energy(const header_word& word) {
  if (is_ascii(word.text))
    return is_one_of(word.text, {"kWs", "MWs", "kWhs", "MWhs", "kWa", "MWa", "kWd", "MWd"});
  return has_any_part(word.text, {"Вт", "кВ", "ｋＷ", "ＭＷ", "千瓦", "兆瓦", "万", "watt"});
}

std::optional<measure_word> money_word_of(const header_word& word) {
  const auto& lower = word.lower;
  const auto money = [](double over, std::string_view currency, counts_when counts) {
    return measure_word{{{.money = 1}, 1, over, std::string(currency)}, counts};
  };
  if (is_one_of(lower, {"eur", "euro", "euros", "€"}))
    return money(1, "", counts_when::anywhere);
  if (is_one_of(lower, {"cent", "cents", "snt", "eurocent", "eurocents", "eurct", "ceur"}))
    return money(100, "", counts_when::anywhere);
  if (is_one_of(lower, {"ct", "cts"}))
    return money(100, "", counts_when::last);
  if (lower == "c")
    return money(100, "", counts_when::divided);
  if (word.text == "p" || is_one_of(lower, {"ore", "rp", "gr"}))
    return money(100, word.text, counts_when::divided);
  if (is_one_of(lower, {"pence", "¢", "øre", "öre", "rappen"}) || word.text == "Øre")
    return money(100, word.text, counts_when::anywhere);
  if (is_one_of(lower,
                {"$",     "£",     "¥",      "zł",     "kč",     "gbp",     "usd",    "chf",
                 "pln",   "czk",   "dkk",    "sek",    "nok",    "huf",     "bgn",    "uah",
                 "aud",   "nzd",   "jpy",    "cny",    "inr",    "brl",     "zar",    "isk",
                 "rsd",   "krw",   "mxn",    "sgd",    "dollar", "dollars", "₹",      "₺",
                 "₽",     "₩",     "₴",      "pounds", "francs", "franken", "kronor", "kroner",
                 "zloty", "złoty", "forint", "rupees"}) ||
      is_one_of(word.text, {"RON", "CAD", "TRY", "RUB", "ILS", "MAD", "MKD", "BAM",
                            "MDL", "GEL", "HRK", "HKD", "TWD", "THB", "PHP", "MYR",
                            "IDR", "VND", "CLP", "ARS", "AED", "SAR", "EGP", "KZT"}))
    return money(1, word.text, counts_when::anywhere);
  if (is_one_of(lower, {"kr", "ron", "cad", "lei"}) || is_one_of(word.text, {"Ft", "Rs"}))
    return money(1, word.text, counts_when::last);
  return std::nullopt;
}

} // namespace

std::optional<measure_word> measure_word_of(const header_word& word) {
  for (const auto& prefix : si_prefixes)
    if (word.lower.starts_with(prefix.spelling))
      if (auto found = energy_word_of(word, prefix))
        return found;
  if (word.text == "MAW") // The UN's code, as ENTSO-E writes it.
    return measure_word{{{.energy = 1, .time = -1}, 1e3}};
  if (is_spelled_like_energy(word))
    return measure_word{{.understood = false}};
  if (is_one_of(word.lower, {"l", "litre", "litres", "liter", "liters"}))
    return measure_word{{{.volume = 1}}, counts_when::alone};
  if (const auto scale = word.lower.size() > 1 ? temperature_word_of(word.lower) : std::nullopt)
    return measure_word{*scale,
                        word.lower == "kelvin" ? counts_when::alone : counts_when::anywhere};
  if (is_one_of(word.lower, {"kva", "mva", "kvah", "kvar", "mvar", "kvarh", "mvarh", "btu", "kbtu",
                             "mmbtu", "kcal", "gcal", "therms", "m³"}))
    return measure_word{{.understood = false}};
  if (is_one_of(word.lower,
                {"%", "°", "va", "hz", "kv", "kg", "amps", "volt", "volts", "therm", "ps"}) ||
      is_one_of(word.text, {"hp", "Ws"}))
    return measure_word{{.understood = false}, counts_when::alone};
  return money_word_of(word);
}

std::optional<measure> temperature_word_of(std::string_view lower) {
  constexpr dimension degrees{.temperature = 1};
  if (is_one_of(lower, {"c", "degc", "celsius", "℃"}))
    return measure{.of = degrees, .text = "°C"};
  if (is_one_of(lower, {"f", "degf", "fahr", "fahrenheit", "℉"}))
    return measure{.of = degrees, .over = 1.8, .text = "°F", .zero = 32};
  if (is_one_of(lower, {"k", "degk", "kelvin"}))
    return measure{.of = degrees, .text = "K", .zero = 273.15};
  return std::nullopt;
}

bool is_remark_word(std::string_view lower) {
  return is_one_of(
      lower, {"pu",         "avg",      "average",  "mean",     "median",    "mittel", "mittelwert",
              "max",        "net",      "netto",    "gross",    "brutto",    "total",  "gesamt",
              "actual",     "ist",      "soll",     "plan",     "planned",   "target", "forecast",
              "prognose",   "measured", "gemessen", "estimate", "estimated", "raw",    "import",
              "export",     "bezug",    "sold",     "el",       "th",        "ac",     "dc",
              "electrical", "thermal",  "north",    "south",    "east",      "west",   "nord",
              "süd",        "ost",      "old",      "new",      "alt",       "neu",    "value",
              "wert"});
}

std::optional<measure> divisor_word_of(std::string_view lower) {
  const auto span = [](double hours, double over = 1) { return measure{{.time = 1}, hours, over}; };
  if (is_one_of(lower, {"s", "sec", "second"}))
    return span(1, 3'600);
  if (is_one_of(lower, {"min", "mins", "minute", "minutes", "minuten"}))
    return span(1, 60);
  if (is_one_of(lower, {"h", "hr", "hrs", "hour", "hours", "std", "stunde", "stunden"}))
    return span(1);
  if (is_one_of(lower, {"d", "day", "tag"}))
    return span(24);
  if (is_one_of(lower, {"week", "woche"}))
    return span(168);
  if (is_one_of(lower, {"a", "y", "yr", "year", "jahr"}))
    return span(8'760);
  if (is_one_of(lower, {"m²", "m2", "qm"}))
    return measure{{.area = 1}};
  if (is_one_of(lower, {"cm²", "cm2"}))
    return measure{{.area = 1}, 1, 1e4};
  return std::nullopt;
}

} // namespace cohort::core
