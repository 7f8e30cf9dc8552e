#include "config/product_keys.hpp"

#include "config/scenario_limits.hpp"
#include "config/time_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace cohort::core {
namespace {

std::vector<std::size_t> read_intervals(const field& entry, const horizon& over) {
  entry.keep_apart("block", "from");
  entry.keep_apart("block", "to");
  if (const auto block = entry.find("block")) {
    const auto name = block->text();
    return block->through([&] { return over.block(name, block->where()); });
  }
  const auto from = entry.find("from");
  const auto to = entry.find("to");
  const auto first = from ? read_start_time(*from, over) : over.lead();
  const auto end = to ? read_end_time(*to, over, first) : over.intervals();
  if (first >= end)
    entry.fail(
        fmt::format("it runs from interval {} to {}, but must end after it starts", first, end));
  std::vector<std::size_t> intervals(end - first);
  std::iota(intervals.begin(), intervals.end(), first);
  return intervals;
}

product read_product(const field& item, metric distance, scenario_data& data) {
  const auto name = item.find("name");
  const auto entry = name ? item.owned_by("product", name->name()) : item;
  entry.allow_keys({"name", "from", "to", "block", "power_kw", "fleet_share", "planted", "weights",
                    "price_eur_mwh", "imbalance_eur_mwh"});
  entry.keep_apart("power_kw", "fleet_share");
  if (is_planted(entry)) {
    entry.keep_apart("power_kw", "planted");
    entry.keep_apart("fleet_share", "planted");
  }

  product wanted;
  wanted.name = entry.at("name").name();
  wanted.over.distance = distance;
  const auto& intervals = wanted.over.intervals = read_intervals(entry, data.over());
  if (entry.find("fleet_share") || is_planted(entry))
    wanted.power_kw.resize(intervals.size());
  else
    wanted.power_kw = data.over_window(entry.at("power_kw"), quantity::power_kw, {}, intervals);
  if (const auto weights = entry.find("weights"))
    wanted.over.weights = data.over_window(*weights, quantity::plain, {.least = 0}, intervals);
  else
    wanted.over.weights.assign(intervals.size(), 1);
  if (const auto price = entry.find("price_eur_mwh"))
    wanted.price_eur_mwh = data.over_window(*price, quantity::price_eur_mwh, {}, intervals);
  if (const auto price = entry.find("imbalance_eur_mwh"))
    wanted.imbalance_eur_mwh = data.over_window(*price, quantity::price_eur_mwh, {}, intervals);
  return wanted;
}

} // namespace

bool is_planted(const field& entry) {
  const auto planted = entry.find("planted");
  return planted && planted->flag();
}

std::vector<product> read_products(const field& given, metric distance, scenario_data& data) {
  if (given.size() > most_products)
    given.complain(
        fmt::format("lists {} products, but must list at most {}", given.size(), most_products));
  std::vector<product> products;
  for (std::size_t j = 0; j < given.size(); ++j) {
    auto wanted = read_product(given.item(j), distance, data);
    if (const auto twin = std::ranges::find(products, wanted.name, &product::name);
        twin != products.end()) {
      const auto first = given.item(static_cast<std::size_t>(twin - products.begin()));
      given.item(j)
          .owned_by("product", wanted.name)
          .fail(fmt::format("the name is already used on line {}", first.where().line));
    }
    products.push_back(std::move(wanted));
  }
  return products;
}

} // namespace cohort::core
