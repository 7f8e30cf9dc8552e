#include "config/grid_keys.hpp"

#include "config/carried_peaks.hpp"
#include "config/connection_entry.hpp"
#include "config/scenario_limits.hpp"
#include "config/section_keys.hpp"
#include "io/text.hpp"

#include <fmt/core.h>

#include <ranges>

namespace cohort::core {
namespace {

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

/// The entries, and where each one's members begin among all connections.
class grid_entries {
public:
  grid_entries(const field& given, scenario_data& data) {
    const auto intervals = data.over().intervals();
    const auto most = std::min(most_connections, most_connection_numbers / intervals);
    entries_.reserve(given.size());
    std::size_t charges = 0;
    for (std::size_t i = 0; i < given.size(); ++i) {
      const auto& members = entries_.emplace_back(given.item(i), data).members();
      starts_.push_back(starts_.back() + members.size());
      charges += members.size() * peak_charges_in(members.entry()).size();
      const auto require = [&](std::size_t count, std::string_view noun, std::size_t allowed) {
        if (count > allowed)
          members.entry().fail(
              fmt::format("this makes {} {}, but with {} a scenario has at most {}", count, noun,
                          counted(intervals, "interval"), allowed));
      };
      require(size(), "connections", most);
      require(charges, "peak charges",
              std::min(10 * most_connections, most_connection_numbers / intervals));
    }
  }

  std::size_t size() const { return starts_.back(); }

  /// Calls `visit(entry, first)` with each entry and the index of its first connection.
  void for_each(auto visit) const {
    for (std::size_t i = 0; i < entries_.size(); ++i)
      visit(entries_[i], starts_[i]);
  }

  /// A connection's entry, and its number there.
  std::pair<const entry_members&, std::size_t> origin_of(std::size_t c) const {
    const auto i =
        static_cast<std::size_t>(std::ranges::upper_bound(starts_, c) - starts_.begin()) - 1;
    return {entries_[i].members(), c - starts_[i]};
  }

private:
  std::vector<connection_entry> entries_;
  std::vector<std::size_t> starts_{0};
};

void refuse_cycles(const grid_entries& entries, std::span<const connection> grid) {
  const auto cycle = cycle_in(grid);
  if (cycle.empty())
    return;
  const auto through = listing(std::span(cycle).subspan(1), [&](auto c) { return grid[c].name; });
  const auto [members, member] = entries.origin_of(cycle.front());
  members.refuse_behind(
      member, fmt::format("makes a cycle: it leads {}back to the connection itself; leave it out "
                          "for the outermost one",
                          through.empty() ? "" : "through " + through + ' '));
}

/// Fees add up along the way to the grid, but a tariff is the whole price.
void refuse_nested_tariffs(const grid_entries& entries, std::span<const connection> grid,
                           const std::vector<bool>& has_tariff) {
  if (std::ranges::count(has_tariff, true) < 2)
    return;
  std::vector<const connection*> billed_at(grid.size());
  const auto order = innermost_first(grid);
  for (const auto c : std::views::reverse(order)) {
    const auto outer = grid[c].behind;
    const auto* other = outer ? billed_at[*outer] : nullptr;
    if (const auto [members, member] = entries.origin_of(c); has_tariff[c] && other != nullptr)
      throw input_error(
          members.place_of(member),
          "connection '{}': it has buy_eur_mwh or sell_eur_mwh, and so has '{}', "
          "which it is behind, so the same energy would be paid for twice; give one "
          "of the two only what it adds, as import_fee_eur_mwh and export_fee_eur_mwh",
          grid[c].name, other->name);
    billed_at[c] = has_tariff[c] ? &grid[c] : other;
  }
}

} // namespace

std::vector<double> read_market(const field& given, std::span<const double> earlier_eur_mwh,
                                scenario_data& data) {
  if (!given.is_mapping() || given.find("file"))
    given.complain("needs its price under a key, as in {price_eur_mwh: {file: prices.csv}}");
  given.allow_keys(key_names(section::market));
  const auto kept = std::min(earlier_eur_mwh.size(), data.over().lead());
  auto price_eur_mwh = data.over_window(given.at("price_eur_mwh"), quantity::price_eur_mwh, {},
                                        data.every_interval());
  std::copy_n(earlier_eur_mwh.begin(), kept, price_eur_mwh.begin());
  return price_eur_mwh;
}

std::vector<connection> read_connections(const field& given, std::span<const double> market_eur_mwh,
                                         scenario_data& data, std::vector<std::string>& notes) {
  const grid_entries entries(given, data);
  std::vector<connection> grid(entries.size());
  entries.for_each([&](const connection_entry& entry, std::size_t first) {
    for (std::size_t member = 0; member < entry.members().size(); ++member)
      grid[first + member].name = entry.members().name_of(member);
    if (const auto* list = entry.members().list())
      std::ranges::copy(list->notes(), std::back_inserter(notes));
  });
  const auto names = names_of_all(grid);
  refuse_duplicate_names("connection", names, [&](std::size_t c) { return entries.origin_of(c); });
  connection_names known(grid);
  peak_reader peaks(data);
  std::vector<bool> has_tariff;
  entries.for_each([&](const connection_entry& entry, std::size_t first) {
    const auto own = std::span(names).subspan(first, entry.members().size());
    for (auto c = first; const auto outer : entry.members().behind(own, known))
      grid[c++].behind = outer;
    const auto points = std::span(grid).subspan(first, own.size());
    std::ranges::copy(entry.fill(points, own, market_eur_mwh, data),
                      std::back_inserter(has_tariff));
    entry.fill_peak_charges(points, peaks);
  });
  refuse_cycles(entries, grid);
  refuse_nested_tariffs(entries, grid, has_tariff);
  if (const auto* rolled = data.rolled())
    take_up_peaks(*rolled->states, data.over(), grid);
  return grid;
}

void add_connection_times(const field& given, bare_times& times) {
  for (const auto& item : given.items())
    add_peak_times(as_entry(item, "connection"), times);
}

} // namespace cohort::core
