#include "config/field.hpp"

#include "config/scenario_limits.hpp"
#include "config/suggestion.hpp"
#include "io/number.hpp"
#include "io/text.hpp"

#include <fmt/core.h>

#include <cmath>

namespace cohort::core {
namespace {

using shape = yaml_node::shape;

template <class Number>
std::optional<Number> number_in(const yaml_node& node) {
  auto text = trimmed(node.text);
  if (text.starts_with('+') && !text.starts_with("+-"))
    text.remove_prefix(1);
  const auto number = plain_number<Number>(text);
  return number && std::isfinite(static_cast<double>(*number)) ? number : std::nullopt;
}

std::string shown(const yaml_node& node) {
  if (node.is == shape::list)
    return "a list";
  if (node.is == shape::mapping)
    return "a mapping";
  if (trimmed(node.text).empty())
    return "empty";
  return node.text.size() < 25 && number_in<double>(node) ? node.text : in_quotes(node.text);
}

} // namespace

std::optional<bool> flag_in(std::string_view text) {
  const auto word = folded(text);
  if (is_one_of(word, {"true", "yes", "on", "1", "wahr", "ja"}))
    return true;
  if (is_one_of(word, {"false", "no", "off", "0", "falsch", "nein"}))
    return false;
  return std::nullopt;
}

bool is_name(std::string_view text) {
  return !text.empty() && text.size() <= most_name_bytes &&
         std::ranges::none_of(text, [](unsigned char byte) { return byte < 0x20 || byte == 0x7F; });
}

bool spells_no_limit(std::string_view text) {
  return is_one_of(folded(text), {"null", ".inf", "+.inf", "inf", "infinity"});
}

std::string bounds::rule_broken_by(double number) const {
  if (number < least && most >= largest_number)
    return least == 0 ? "not be negative" : fmt::format("be at least {:g}", least);
  auto rule = fmt::format("lie between {:g} and {:g}", least, std::min(most, largest_number));
  // A share of 45 is in percent, but one of 1.02 is a full store that was measured a little high.
  if (most == 1 && number > 1 && number <= 100)
    rule += fmt::format(" ({:g}?)", number < 2 ? 1 : number / 100);
  return rule;
}

double bounds::without_rounding(double number) const {
  const double nearest = std::clamp(number, least, most);
  return std::abs(number - nearest) <= rounding ? nearest : number;
}

field field::owned_by(std::string_view noun, std::string_view name) const {
  auto owned = of_member(noun, name);
  if (is_mapping()) // It is the owner itself.
    owned.key_.clear();
  return owned;
}

field field::of_member(std::string_view noun, std::string_view name) const {
  auto owned = *this;
  owned.owner_noun_ = noun;
  owned.owner_name_ = name;
  return owned;
}

field field::as_owner(std::string_view noun) const {
  const auto name = find("name");
  return name ? owned_by(noun, name->name()) : *this;
}

std::string_view field::text() const {
  const auto text = trimmed(node_->text);
  if (const auto file = find_if_mapping("file"))
    complain(fmt::format("takes no {{file: ...}}; write it as '{}: {}'",
                         key_.substr(key_.rfind('.') + 1), file->node().text));
  for (const auto* placeholder : {"name", "number"})
    if (const auto inner = find_if_mapping(placeholder); inner && inner->is_nothing())
      complain(fmt::format("needs quotes around its braces: \"{{{}}}\"", placeholder));
  if (text.empty())
    reject("be a text");
  return text;
}

std::string_view field::name() const {
  const auto name = text();
  if (name.size() > most_name_bytes)
    reject(fmt::format("be at most {} bytes long", most_name_bytes));
  if (!is_name(name))
    reject("be one line, without tabs or control characters");
  return name;
}

bool field::flag() const {
  const auto flag = flag_in(node_->text);
  if (!flag)
    reject("be true or false");
  return *flag;
}

double field::number(bounds allowed) const {
  // Only for shares and factors: whoever writes `charge_kw: 50%` does not mean 0.5 kW.
  const bool is_share = allowed.most <= 1 || has_any_part(key_, {"scale", "weights", "share"});
  if (const auto text = trimmed(node_->text);
      is_share && text.ends_with('%') && !has_part(text, ","))
    if (const auto share = parse_number(text, decimal_mark::point)) {
      if (!allowed.hold(*share))
        reject(fmt::format("lie between {:g}% and {:g}%", 100 * allowed.least, 100 * allowed.most));
      return *share;
    }
  const auto number = number_in<double>(*node_);
  if (!number && allowed.most == no_limit && (is_nothing() || spells_no_limit(node_->text)))
    return no_limit;
  if (!number && node_->text.find(',') != std::string::npos && spells_number(node_->text))
    reject("be written with a decimal point and no commas");
  if (!number)
    reject("be a finite number");
  const double meant = allowed.without_rounding(*number);
  if (!allowed.hold(meant))
    reject(allowed.rule_broken_by(meant));
  return meant;
}

std::uint64_t field::whole_number(std::uint64_t least, std::uint64_t most) const {
  auto number = number_in<std::uint64_t>(*node_);
  if (const auto real = number_in<double>(*node_); // 100.0 or 1e5
      !number && real && bounds{.least = 0}.hold(*real) && *real == std::floor(*real))
    number = static_cast<std::uint64_t>(*real);
  if (!number || *number < least || *number > most)
    reject(fmt::format("be a whole number from {} to {}", least, most));
  return *number;
}

std::size_t field::choice(const words& known) const {
  const auto found = std::ranges::find(known, text());
  if (found == known.end())
    complain(fmt::format("is {}, which is unknown; {}", shown(*node_), suggestion(text(), known)));
  return static_cast<std::size_t>(found - known.begin());
}

std::size_t field::size() const {
  if (!is_list())
    reject("be a list");
  return node_->items.size();
}

field field::item(std::size_t index) const {
  const auto& item = *node_->items[index];
  return part(item, item.line, fmt::format("{}[{}]", key_, index));
}

std::vector<field> field::items() const {
  return vector_of(indices_below(size()), [&](std::size_t index) { return item(index); });
}

std::vector<double> field::numbers(bounds allowed) const {
  std::vector<double> numbers(size());
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    // Lists are long, so an item becomes a field only to say what is wrong with it.
    const auto number = number_in<double>(*node_->items[i]);
    numbers[i] = number && allowed.hold(*number) ? *number : item(i).number(allowed);
  }
  return numbers;
}

void field::allow_keys(const words& known) const {
  require_mapping();
  for (const auto* key : node_->keys) {
    if (std::ranges::find(known, key->text) != known.end())
      continue;
    // In braces, `soc: 0,5` is the keys "soc" and "5", and `soc:0.5` is one key.
    const auto advice = number_in<double>(*key) ? "is there a decimal comma before it?"
                        : key->text.find(':') != std::string::npos
                            ? "a colon needs a space after it"
                            : suggestion(key->text, known);
    part(*key, key->line, {})
        .fail(fmt::format("unknown key {}{}; {}", in_quotes(key->text),
                          key_.empty() ? "" : " in " + key_, advice));
  }
}

std::optional<field> field::find(std::string_view key) const {
  require_mapping();
  const auto i = node_->position_of(key);
  if (!i)
    return std::nullopt;
  return part(*node_->items[*i], node_->keys[*i]->line,
              (key_.empty() ? "" : key_ + '.').append(key));
}

std::optional<field> field::find_if_mapping(std::string_view key) const {
  return is_mapping() ? find(key) : std::nullopt;
}

std::optional<field> field::find_filled(std::string_view key) const {
  const auto given = find(key);
  return given && !given->is_nothing() ? given : std::nullopt;
}

field field::at(std::string_view key) const {
  auto found = find(key);
  if (!found)
    fail(fmt::format("the key '{}' is missing{}", key, key_.empty() ? "" : " in " + key_));
  return *std::move(found);
}

void field::keep_apart(std::string_view key, std::string_view other) const {
  if (const auto given = find(other); given && find(key))
    given->complain(fmt::format("does not go with {}; give one or the other", key));
}

input_error field::error_of(const std::string& cause) const {
  input_error error(where(), owner_noun_.empty()
                                 ? cause
                                 : fmt::format("{} '{}': {}", owner_noun_, owner_name_, cause));
  error.fault.key = key_;
  return error;
}

void field::fail(const std::string& cause) const {
  throw error_of(cause);
}

input_error field::complaint(const std::string& predicate) const {
  return error_of(fmt::format("{} {}", key_.empty() ? "the file" : key_, predicate));
}

void field::complain(const std::string& predicate) const {
  throw complaint(predicate);
}

void field::reject(const std::string& rule) const {
  complain(fmt::format("is {}, but must {}", shown(*node_), rule));
}

input_error field::passed_on(const input_error& error) const {
  const bool is_here = error.where.file == *file_ && error.where.line == line_;
  const std::string cause = is_here ? error.cause : error.what();
  auto outer = error_of(key_.empty() ? cause : fmt::format("{}: {}", key_, cause));
  if (!is_here)
    outer.fault = {error.fault.file, error.fault.line,
                   error.fault.key.empty() ? key_ : error.fault.key, error.fault.cause};
  return outer;
}

field field::part(const yaml_node& node, std::size_t line, std::string key) const {
  field inner(node, node.file != nullptr ? *node.file : *file_, std::move(key));
  inner.line_ = line;
  inner.owner_noun_ = owner_noun_;
  inner.owner_name_ = owner_name_;
  return inner;
}

void field::require_mapping() const {
  if (!is_mapping())
    reject("be a mapping of keys to values");
}

} // namespace cohort::core
