#include "io/table/measure.hpp"

#include "io/infer/measure_words.hpp"
#include "io/number.hpp"
#include "io/text.hpp"

namespace cohort::core {
namespace {

/// A measure among a line's words, from `first` up to `end`.
struct measure_phrase {
  measure means;
  counts_when counts = counts_when::anywhere;
  std::size_t first = 0;
  std::size_t end = 0;
};

/// One line of a header or a title.
class measure_line {
public:
  explicit measure_line(std::string_view line) : line_(line), words_(split_header(line)) {}

  /// The measure that the line consists of.
  std::optional<measure> whole() const {
    const std::size_t first = opens(0) ? 1 : 0;
    const auto found = phrase_at(first);
    if (!found || found->end + first != words_.size() || found->counts == counts_when::divided)
      return std::nullopt;
    return found->means;
  }

  /// Adds the measures that the line states to one list or the other.
  void collect(std::vector<measure>& bracketed, std::vector<measure>& bare, bool is_title) const {
    int depth = 0;
    for (std::size_t i = 0; i < words_.size(); ++i) {
      depth = std::max(0, depth + (opens(i) ? 1 : 0) - (closes(i) ? 1 : 0));
      auto found = phrase_at(i);
      if (!found || !is_meant(*found, depth > 0))
        continue;
      i = found->end - 1;
      const bool rated = is_rating(*found);
      if ((is_title && is_fact(*found)) ||
          (rated && !may_be_no_rating(*found, depth > 0 || is_title)))
        continue;
      // "k€" and "Meter 1 kWh" may or may not be multiples.
      const auto lead = rated ? 1 : words_of_multiple(*found);
      const auto tail = words_of_qualifier(*found);
      if (lead + tail > 0) {
        found->means.understood = false;
        found->means.text = text_of(found->first - lead, found->end + tail);
      }
      (depth > 0 && found->means.understood ? bracketed : bare).push_back(found->means);
    }
  }

  /// A lone word in square brackets stands where a measure would, unless it is known as a remark.
  std::optional<measure> unknown_in_brackets() const {
    for (std::size_t i = 0; i < words_.size(); ++i) {
      if (lower(i) != "[" || is_number(i + 1) || lower(i + 1) == "]" ||
          is_remark_word(lower(i + 1)))
        continue;
      auto end = i + 2;
      if (lower(end) == "/")
        end += 2;
      else if (lower(i + 1) == "m" && is_number(end))
        ++end;
      if (lower(end) == "]")
        return measure{.understood = false, .text = text_of(i + 1, end)};
    }
    return std::nullopt;
  }

private:
  /// Empty beyond either end.
  std::string_view lower(std::size_t i) const {
    return i < words_.size() ? std::string_view(words_[i].lower) : std::string_view();
  }
  bool opens(std::size_t i) const { return is_one_of(lower(i), {"(", "["}); }
  bool closes(std::size_t i) const { return is_one_of(lower(i), {")", "]"}); }
  bool is_number(std::size_t i) const { return !lower(i).empty() && is_digit(lower(i).front()); }

  char letter_before(std::size_t i) const {
    return words_[i].text.data() == line_.data() ? ' ' : *(words_[i].text.data() - 1);
  }

  std::string text_of(std::size_t first, std::size_t end) const {
    return {words_[first].text.begin(), words_[end - 1].text.end()};
  }

  /// A word with what belongs to it, as in "kilo watt", "kW h" and "c€".
  std::optional<measure_phrase> term_at(std::size_t i) const {
    if (i >= words_.size())
      return std::nullopt;
    const bool is_prefix = is_one_of(lower(i), {"kilo", "mega", "giga"}) && i + 1 < words_.size();
    const auto word = measure_word_of(
        is_prefix ? header_word{words_[i].text, words_[i].lower + words_[i + 1].lower} : words_[i]);
    if (!word)
      return std::nullopt;
    measure_phrase found{word->means, word->counts, i, i + (is_prefix ? 2 : 1)};
    auto& means = found.means;
    if (means.of == of_power &&
        is_one_of(lower(found.end), {"h", "hr", "hour", "hours", "stunden"})) {
      means.of = of_energy;
      ++found.end;
    } else if (const auto scale =
                   lower(i) == "°" ? temperature_word_of(lower(found.end)) : std::nullopt) {
      means = *scale;
      ++found.end;
    } else if (means.of == of_money && found.end < words_.size()) {
      const auto next = measure_word_of(words_[found.end]);
      const bool is_letter = found.counts == counts_when::divided;
      if (next && next->means.of == of_money && next->means.over != means.over &&
          (!is_letter || (lower(i) == "c" && letter_before(found.end) != ' '))) {
        means.over = 100;
        means.currency += next->means.currency;
        found.counts = counts_when::anywhere;
        ++found.end;
      }
    }
    if (means.of == of_money && means.currency.empty() && lower(i - 1) == "us")
      means.currency = "USD";
    return found;
  }

  /// An area or a span of time such as "15 min", which it takes from `i` on.
  std::optional<measure> take_divisor(std::size_t& i) const {
    const bool has_count = is_number(i);
    const auto count = has_count ? parse_number(lower(i), decimal_mark::point).value_or(0) : 1;
    const auto at = i + (has_count ? 1 : 0);
    const bool is_squared = is_one_of(lower(at), {"m", "cm"}) && lower(at + 1) == "2";
    auto found = divisor_word_of(std::string(lower(at)).append(is_squared ? "2" : ""));
    if (!found || count < 1 || count > 1e6)
      return std::nullopt;
    found->times *= count;
    i = at + (is_squared ? 2 : 1);
    return found;
  }

  /// Takes what follows a slash into the phrase.
  void divide(measure_phrase& found) const {
    auto& means = found.means;
    const auto at = ++found.end;
    const auto term = term_at(at);
    // What holds for each row, or for each plant of a size that `scale` gives, is as it is.
    if (is_one_of(lower(at), {"interval", "intervall", "period", "step", "timestep", "hh", "qh",
                              "viertelstunde", "kwp", "unit", "household", "haushalt"})) {
      ++found.end;
    } else if (is_one_of(lower(at), {"half", "quarter"}) && lower(at + 1) == "hour") {
      found.end += 2;
    } else if (const auto divisor = take_divisor(found.end)) {
      if (means.of != of_power || !is_number(at)) // "kW/15 min" is a mean.
        means = divided(means, *divisor);
    } else if (term) {
      means = divided(means, term->means);
      found.end = term->end;
    } else {
      means.understood = false;
      found.end += at < words_.size() && !closes(at) ? 1 : 0;
    }
  }

  std::optional<measure_phrase> phrase_at(std::size_t i) const {
    auto found = term_at(i);
    if (!found)
      return found;
    auto& means = found->means;
    const auto term_end = found->end;
    if (const auto next = term_at(term_end); // price_eur_mwh
        next && means.of == of_money && next->means.of == of_energy &&
        (found->counts != counts_when::divided || lower(i - 1) == "price")) {
      means = divided(means, next->means);
      found->end = next->end;
    } else if (means.of.energy > 0 && lower(term_end) == "m" && lower(term_end + 1) == "2") {
      means = divided(means, *take_divisor(found->end)); // W m-2
    }
    constexpr std::size_t longest = 12;
    while (found->end < i + longest && is_one_of(lower(found->end), {"/", "per", "pro", "je"}))
      divide(*found);
    const bool is_price = means.of == of_price;
    if (found->end > term_end && means.understood && (means.of.money == 0 || is_price))
      found->counts = counts_when::anywhere;
    means.text = text_of(i, found->end);
    return found;
  }

  bool is_meant(const measure_phrase& found, bool in_brackets) const {
    const auto before = found.first - 1;
    const bool is_last = found.end == words_.size() || // or as in grid_w_avg
                         (found.end + 1 == words_.size() && is_remark_word(lower(found.end)) &&
                          letter_before(found.end) == '_');
    const bool is_alone = (opens(before) && closes(found.end)) || (found.first == 0 && is_last) ||
                          is_one_of(lower(before), {"in", "unit", "units", "einheit"});
    switch (found.counts) {
    case counts_when::anywhere:
      return true;
    case counts_when::last:
      return is_alone || is_last || opens(found.end) || (in_brackets && !is_number(found.end));
    case counts_when::led_in:
      return is_alone || (in_brackets && (opens(before) || closes(found.end))) ||
             (is_last && (letter_before(found.first) == '_' || lower(before) == "/")) ||
             is_one_of(lower(before),
                       {"p", "power", "load", "demand", "output", "generation", "production",
                        "consumption", "last", "verbrauch", "value", "wert", "erzeugung"}) ||
             (lower(before) == "k" && opens(before - 1)) || lower(before).ends_with("leistung");
    case counts_when::alone:
      return is_alone;
    case counts_when::divided:
      break;
    }
    return false;
  }

  /// As in "Capacity (kWh): 10".
  bool is_fact(const measure_phrase& found) const {
    const auto number = found.end + (closes(found.end) ? 1 : 0);
    return is_number(number) &&
           std::string_view(words_[number - 1].text.end(), words_[number].text.begin())
                   .find_first_of(":=,;\t") != std::string_view::npos;
  }

  /// How many words before a measure multiply it, as in "Mio. kWh" and "x1000 kW".
  std::size_t words_of_multiple(const measure_phrase& found) const {
    const auto before = found.first - 1;
    if (is_number(before) && is_one_of(lower(before - 1), {"x", "×"}))
      return 2;
    const bool is_letter =
        (lower(before) == "k" && (found.means.of.money > 0 || lower(found.first) == "w")) ||
        (is_one_of(lower(before), {"t", "m"}) && found.means.of.money > 0 &&
         letter_before(found.first) != ' ' && letter_before(found.first) != '_');
    return is_letter || is_one_of(lower(before),
                                  {"mio", "mrd", "tsd", "tausend", "thousand", "thousands",
                                   "million", "millions", "millionen", "billion"})
               ? 1
               : 0;
  }

  /// The same after it, as in "kW x 10" and "kWh p.a.".
  std::size_t words_of_qualifier(const measure_phrase& found) const {
    const auto after = found.end;
    return (is_one_of(lower(after), {"x", "×"}) && is_number(after + 1)) ||
                   (lower(after) == "p" && lower(after + 1) == "a")
               ? 2
               : 0;
  }

  /// "5 MW" and "pv_10kwp" are, but "PV5 MW", "house-1 kWh" and "pv_1_mw" are not.
  bool is_rating(const measure_phrase& found) const {
    const auto number = found.first - 1;
    if (!is_number(number) || (found.means.of != of_power && found.means.of != of_energy))
      return false;
    const auto between = letter_before(found.first);
    return is_digit(between) ||
           (between != '_' && has_part(" .,([:;=", std::string(1, letter_before(number))));
  }

  bool may_be_no_rating(const measure_phrase& found, bool is_set_apart) const {
    const auto number = found.first - 1;
    if (is_one_of(lower(number - 1), {"[", "in"}))
      return true;
    // "Load (1000 kW)" and "Energy (0.1 kWh)" count in steps of that size.
    const auto first_digit = lower(number - 1) == "0" ? number - 1 : number;
    if (opens(first_digit - 1) && lower(number).find_first_not_of("01") == std::string_view::npos &&
        is_one_of(lower(first_digit - 2),
                  {"p", "e", "power", "energy", "load", "demand", "consumption", "leistung",
                   "energie", "last", "verbrauch", "value", "wert"}))
      return true;
    const bool is_year =
        lower(number).size() == 4 && lower(number).starts_with("20") && lower(number) != "2000";
    return !is_set_apart && found.end == words_.size() && !is_digit(letter_before(found.first)) &&
           (is_year || found.means.of == of_energy);
  }

  std::string_view line_;
  std::vector<header_word> words_;
};

} // namespace

measure divided(measure above, const measure& below) {
  above.of = {above.of.energy - below.of.energy, above.of.time - below.of.time,
              above.of.money - below.of.money,   above.of.volume - below.of.volume,
              above.of.area - below.of.area,     above.of.temperature - below.of.temperature};
  above.times *= below.over;
  above.over *= below.times;
  above.understood = above.understood && below.understood;
  return above;
}

std::optional<measure> parse_measure(std::string_view text) {
  constexpr std::size_t longest = 40;
  return text.size() > longest ? std::nullopt : measure_line(text).whole();
}

std::vector<measure> measures_in_header(std::string_view header) {
  std::vector<measure> bracketed;
  std::vector<measure> bare;
  std::optional<measure> unknown;
  for (const auto text : filled_lines(header)) {
    const measure_line line(text);
    line.collect(bracketed, bare, false);
    if (!unknown)
      unknown = line.unknown_in_brackets();
  }
  // The halves of a price may stand apart, as in "Price per kWh [ct]".
  for (const auto& half : bare)
    if (bracketed.size() == 1 && ((bracketed[0].of == of_money && half.of == of_energy) ||
                                  (bracketed[0].of == of_energy && half.of == of_money)))
      bracketed.push_back(half);
  if (bare.empty() && unknown)
    bare.push_back(*unknown);
  return bracketed.empty() ? bare : bracketed;
}

std::vector<measure> measures_in_title(std::string_view title) {
  std::vector<measure> found;
  for (const auto text : filled_lines(title))
    measure_line(text).collect(found, found, true);
  return found;
}

std::optional<amount_text> split_any_amount(std::string_view cell) {
  auto first = cell.find_first_of("0123456789");
  if (first == std::string_view::npos || (first == 0 && is_digit(cell.back())))
    return std::nullopt;
  auto end = first;
  for (auto i = first; i < cell.size() && has_part("0123456789.,' ", cell.substr(i, 1)); ++i)
    end = is_digit(cell[i]) ? i + 1 : end;
  first -= first > 0 && has_part(".,", cell.substr(first - 1, 1)) ? 1 : 0;
  amount_text found;
  auto before = trimmed(cell.substr(0, first));
  for (const std::string_view sign : {"-", "−", "–", "+"})
    if (before.starts_with(sign) || before.ends_with(sign)) {
      found.number += sign;
      before = trimmed(
          before.substr(before.starts_with(sign) ? sign.size() : 0, before.size() - sign.size()));
    }
  const auto after = trimmed(cell.substr(end));
  // Signs such as < and ~ say that the number is not the value.
  if (cell.find_first_of("<>~=?*()") != std::string_view::npos || after.ends_with('-'))
    return std::nullopt;
  found.number += cell.substr(first, end - first);
  found.unit.append(before).append(after);
  // Only a currency stands before its number, and CT-1 is a current transformer.
  const auto leads = before.empty() ? std::nullopt : parse_measure(found.unit);
  if (!spells_number(found.number) || (!before.empty() && (!leads || leads->of.money == 0)) ||
      folded(before).starts_with("ct"))
    return std::nullopt;
  return found;
}

std::optional<amount_text> split_amount(std::string_view cell) {
  auto found = split_any_amount(cell);
  const auto unit = found ? parse_measure(found->unit) : std::nullopt;
  return unit && unit->understood ? std::move(found) : std::nullopt;
}

} // namespace cohort::core
