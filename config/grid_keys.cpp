#include "config/grid_keys.hpp"

#include "config/connection_names.hpp"
#include "config/scenario_limits.hpp"
#include "io/text.hpp"

#include <fmt/core.h>

namespace cohort::core {
namespace {

/// Empty if the key is left out.
std::vector<double> read_series(const field& entry, std::string_view key, quantity wanted,
                                bounds allowed, scenario_data& data) {
  const auto given = entry.find(key);
  return given ? data.over_window(*given, wanted, allowed, data.every_interval())
               : std::vector<double>{};
}

/// Empty if it holds in no interval.
std::vector<double> read_limit(const field& entry, std::string_view key, scenario_data& data) {
  auto limit_kw = read_series(entry, key, quantity::power_kw, {0, no_limit}, data);
  if (std::ranges::all_of(limit_kw, [](double kw) { return kw == no_limit; }))
    limit_kw.clear();
  return limit_kw;
}

/// base_kw + generation_kw - load_kw. Empty if none of them is given.
std::vector<double> read_fixed_power(const field& entry, scenario_data& data) {
  auto fixed_kw = read_series(entry, "base_kw", quantity::power_kw, {}, data);
  if (!fixed_kw.empty() && std::ranges::min(fixed_kw) > 0 &&
      !data.has_row_up_to_zero(entry.at("base_kw")))
    entry.at("base_kw").complain("is above 0 throughout, which would be generation; rename it to "
                                 "load_kw if it is consumed, or to generation_kw if it is fed in");
  for (const auto& [key, sign] : {std::pair{"generation_kw", 1.0}, {"load_kw", -1.0}}) {
    const auto part_kw = read_series(entry, key, quantity::power_kw, {.least = 0}, data);
    fixed_kw.resize(std::max(fixed_kw.size(), part_kw.size()));
    for (std::size_t t = 0; t < part_kw.size(); ++t)
      fixed_kw[t] += sign * part_kw[t];
  }
  return fixed_kw;
}

connection read_connection(const field& entry, scenario_data& data) {
  entry.allow_keys({"name", "behind", "import_kw", "export_kw", "load_kw", "generation_kw",
                    "base_kw", "import_fee_eur_mwh", "export_fee_eur_mwh"});
  const auto read_fee = [&](std::string_view key) {
    return read_series(entry, key, quantity::price_eur_mwh, {.least = 0}, data);
  };
  return {.name = std::string(entry.at("name").name()),
          .import_kw = read_limit(entry, "import_kw", data),
          .export_kw = read_limit(entry, "export_kw", data),
          .base_kw = read_fixed_power(entry, data),
          .import_fee_eur_mwh = read_fee("import_fee_eur_mwh"),
          .export_fee_eur_mwh = read_fee("export_fee_eur_mwh")};
}

/// The connections of some cycle, from the one that is listed first. Empty if there is none.
std::vector<std::size_t> cycle_in(std::span<const connection> grid) {
  constexpr auto unseen = ~std::size_t{0};
  std::vector<std::size_t> seen_from(grid.size(), unseen);
  for (std::size_t from = 0; from < grid.size(); ++from) {
    std::vector<std::size_t> path;
    std::optional at = from;
    for (; at && seen_from[*at] == unseen; at = grid[*at].behind)
      seen_from[path.emplace_back(*at)] = from;
    if (at && seen_from[*at] == from) {
      path.erase(path.begin(), std::ranges::find(path, *at));
      std::ranges::rotate(path, std::ranges::min_element(path));
      return path;
    }
  }
  return {};
}

void refuse_cycles(const field& given, std::span<const connection> grid) {
  const auto cycle = cycle_in(grid);
  if (cycle.empty())
    return;
  const auto through = listing(std::span(cycle).subspan(1), [&](auto c) { return grid[c].name; });
  given.item(cycle.front())
      .as_owner("connection")
      .at("behind")
      .complain(fmt::format("makes a cycle: it leads {}back to the connection itself; leave it out "
                            "for the outermost one",
                            through.empty() ? "" : "through " + through + ' '));
}

} // namespace

std::vector<double> read_market(const field& given, std::span<const double> earlier_eur_mwh,
                                scenario_data& data) {
  if (!given.is_mapping() || given.find("file"))
    given.complain("needs its price under a key, as in {price_eur_mwh: {file: prices.csv}}");
  given.allow_keys({"price_eur_mwh"});
  const auto kept = std::min(earlier_eur_mwh.size(), data.over().lead());
  auto price_eur_mwh = data.over_window(given.at("price_eur_mwh"), quantity::price_eur_mwh, {},
                                        data.every_interval(), !earlier_eur_mwh.empty());
  std::copy_n(earlier_eur_mwh.begin(), kept, price_eur_mwh.begin());
  return price_eur_mwh;
}

std::vector<connection> read_connections(const field& given, scenario_data& data) {
  const auto intervals = data.over().intervals();
  if (const auto most = std::min(most_connections, most_connection_numbers / intervals);
      given.size() > most)
    given.complain(fmt::format("lists {} connections, but with {} a scenario has at most {}",
                               given.size(), counted(intervals, "interval"), most));
  std::vector<connection> grid;
  std::unordered_map<std::string, std::size_t> lines;
  for (std::size_t c = 0; c < given.size(); ++c) {
    const auto entry = given.item(c).as_owner("connection");
    const auto& point = grid.emplace_back(read_connection(entry, data));
    if (const auto [first, is_new] = lines.emplace(point.name, entry.where().line); !is_new)
      entry.fail(fmt::format("the name is already used on line {}", first->second));
  }
  connection_names names(grid);
  for (std::size_t c = 0; c < grid.size(); ++c)
    if (const auto behind = given.item(c).as_owner("connection").find("behind"))
      grid[c].behind = names.index_of(*behind);
  refuse_cycles(given, grid);
  return grid;
}

} // namespace cohort::core
