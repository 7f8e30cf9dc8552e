#include "config/small_prices.hpp"

#include "config/entry_members.hpp"
#include "io/text.hpp"

#include <fmt/core.h>

#include <set>

namespace cohort::core {
namespace {

/// Of a number, a list, `{values, after}`, a range or numbers by the clock. A file's reader judges
/// that file's prices.
bool is_small(const yaml_node& price) {
  if (price.is == yaml_node::shape::scalar)
    return looks_like_price_of_kwh(plain_number<double>(price.text).value_or(0));
  const bool is_mapping = price.is == yaml_node::shape::mapping;
  if (is_mapping && price.position_of("file"))
    return false;
  const auto values = is_mapping ? price.position_of("values") : std::nullopt;
  bool has_small = false;
  for (const auto* item : (values ? *price.items[*values] : price).items) {
    const auto number = plain_number<double>(item->text);
    if (!number || (*number != 0 && !looks_like_price_of_kwh(*number)))
      return false;
    has_small = has_small || *number != 0;
  }
  return has_small;
}

} // namespace

std::vector<std::string> review_typed_prices(const field& root) {
  std::vector<std::string> notes;
  std::set<std::pair<std::string_view, std::string_view>> noted;
  const auto review = [&](const yaml_node& entry, std::string_view section, auto as_field) {
    for (std::size_t k = 0; k < entry.keys.size(); ++k) {
      const std::string_view key = entry.keys[k]->text;
      if (!key.ends_with("_eur_mwh") || !is_small(*entry.items[k]) ||
          !noted.emplace(section, key).second)
        continue;
      if (key == "buy_eur_mwh" && section == "connections")
        as_field().at(key).complain(std::string(small_price_advice));
      notes.emplace_back(input_error(as_field().at(key).where(),
                                     fmt::format("note: {} {}", key, small_price_advice))
                             .what());
    }
  };
  if (const auto market = root.find("market"))
    review(market->node(), "market", [&] { return *market; });
  for (const std::string_view section : {"connections", "products", "units"}) {
    const auto entries = root.find(section);
    for (std::size_t i = 0; entries && entries->is_list() && i < entries->size(); ++i)
      review(*entries->node().items[i], section, [&] {
        return section == "connections" ? as_entry(entries->item(i), "connection")
                                        : entries->item(i);
      });
  }
  return notes;
}

} // namespace cohort::core
