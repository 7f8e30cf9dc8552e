#include "report/grid_summary.hpp"

#include "io/lists.hpp"
#include "io/text.hpp"
#include "report/peak_summary.hpp"
#include "report/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

constexpr std::size_t most_named_connections = 10;
constexpr std::size_t most_named_limits = 5;
constexpr std::size_t most_stretches = 6;

connection_load load_of(std::size_t index, const connection& point, const connection_use& use,
                        std::size_t from) {
  connection_load load{index, use.overload_kwh};
  for (auto t = from; t < use.flow_kw.size(); ++t) {
    const double flow_kw = use.flow_kw[t];
    const bool is_near =
        std::abs(flow_kw) + 1 > std::min(point.most_flow_kw(t), -point.least_flow_kw(t)) / 2;
    const bool at_limit =
        is_near && (point.is_at_limit(t, flow_kw, true) || point.is_at_limit(t, flow_kw, false));
    const double limit_kw = flow_kw < 0 ? point.least_flow_kw(t) : point.most_flow_kw(t);
    load.highest_share = std::max(load.highest_share, at_limit ? 1 : flow_kw / limit_kw);
    load.peak_import_kw = std::max(load.peak_import_kw, -flow_kw);
    load.peak_export_kw = std::max(load.peak_export_kw, flow_kw);
    load.intervals_at_limit += at_limit ? 1 : 0;
  }
  for (const double price : use.price_eur_per_kw)
    load.saving_eur += std::isnan(price) ? 0 : price;
  return load;
}

/// For each connection, whether it is overloaded or leaves units short. A plan that does not know
/// where room is missing has that of all connections above a unit that lacks.
std::vector<bool> too_small(const problem& task, const plan& result) {
  const auto& grid = task.connections;
  std::vector<bool> is_small(grid.size());
  for (std::size_t u = 0; u < result.placements.size() && result.missing.empty(); ++u)
    if (result.placements[u].lacking_kwh > 0)
      for (auto c = task.units[u].behind; c && !is_small[*c]; c = grid[*c].behind)
        is_small[*c] = true;
  for (const auto& room : result.missing)
    is_small[room.connection] = true;
  for (std::size_t c = 0; c < result.connections.size(); ++c)
    if (result.connections[c].overload_kwh > 0)
      is_small[c] = true;
  return is_small;
}

/// Of some intervals, the first that is as high as any in the digits that are shown.
std::size_t first_peak(const std::vector<std::size_t>& intervals, auto height) {
  const double highest = height(std::ranges::max(intervals, {}, height));
  return *std::ranges::find_if(intervals,
                               [&](std::size_t t) { return height(t) >= 0.9999 * highest; });
}

/// What rounding leaves of a flow of 0 is shown as that.
std::string shown_flow(double kw) {
  return figure(kw <= flow_rounding_kw(0) ? 0 : kw);
}

/// Whether the fixed loads pass a limit in every interval in which the plan does.
bool is_overloaded_without_units(const connection& point, const connection_use& use,
                                 std::span<const double> base_kw) {
  return !any_index(base_kw.size(), [&](auto t) {
    return point.overload_kw(t, use.flow_kw[t]) > 0 && point.overload_kw(t, base_kw[t]) == 0;
  });
}

/// A unit that lacks its `behind` would leave its connection looking as if it were kept.
std::string idle_connections(const problem& task) {
  const auto& grid = task.connections;
  std::vector<bool> has_units(grid.size());
  std::size_t loose = 0;
  for (const auto& who : task.units) {
    loose += who.behind ? 0 : 1;
    for (auto c = who.behind; c && !has_units[*c]; c = grid[*c].behind)
      has_units[*c] = true;
  }
  const auto idle = indices_where(grid.size(), [&](auto c) { return !has_units[c]; });
  if (idle.empty() || loose == 0)
    return {};
  return fmt::format("No unit is behind {}, and {} behind no connection. The key or column "
                     "'behind' places a unit.\n",
                     listing(idle, [&](auto i) { return grid[i].name; }),
                     loose == 1 ? "one is" : fmt::format("{} are", loose));
}

std::string limit_cost(const connection& point, const connection_use& use, double saving_eur,
                       const horizon& over) {
  const auto& prices = use.price_eur_per_kw;
  const double least_price = 1e-4 * saving_eur / static_cast<double>(prices.size());
  const auto priced = indices_where(prices.size(), [&](auto t) { return prices[t] > least_price; });
  const auto dearest = first_peak(priced, [&](std::size_t t) { return prices[t]; });
  const auto is_at = [&](bool of_export) {
    return std::ranges::all_of(
        priced, [&](std::size_t t) { return point.is_at_limit(t, use.flow_kw[t], of_export); });
  };
  const auto* way = is_at(false) == is_at(true) ? "" : is_at(true) ? "export " : "import ";
  return fmt::format(
      "The {}limit of '{}' binds {}: one more kW then would have saved about {} EUR{}.\n", way,
      point.name,
      priced.size() == prices.size() ? "throughout"
                                     : "during " + stretches_of(priced, over, most_stretches),
      figure(saving_eur, 3),
      priced.size() == 1 ? ""
                         : fmt::format(", most at {} ({} EUR)", interval_of(over, dearest),
                                       figure(prices[dearest], 3)));
}

} // namespace

std::vector<connection_load> tightest_first(const problem& task, const plan& result) {
  std::vector<connection_load> loads;
  loads.reserve(result.connections.size());
  for (std::size_t c = 0; c < result.connections.size(); ++c)
    loads.push_back(load_of(c, task.connections[c], result.connections[c], result.counted_from()));
  // The prices of such a connection leave out the intervals that matter most.
  const auto is_small = too_small(task, result);
  for (auto& load : loads)
    if (is_small[load.connection])
      load.saving_eur = 0;
  std::ranges::stable_sort(loads, std::ranges::greater{}, [&](const connection_load& load) {
    return std::tuple{load.overload_kwh, is_small[load.connection], load.saving_eur,
                      load.highest_share};
  });
  return loads;
}

std::vector<connection_load> most_telling_first(const problem& task, const plan& result) {
  auto loads = tightest_first(task, result);
  if (loads.size() <= most_named_connections)
    return loads;
  std::vector<bool> is_root(loads.size());
  for (const auto& point : task.connections)
    if (point.behind && !task.connections[*point.behind].behind)
      is_root[*point.behind] = true;
  auto next = loads.begin();
  for (const auto latest : {loads.begin() + 4, loads.begin() + 5}) {
    next =
        std::find_if(next, loads.end(), [&](const auto& load) { return is_root[load.connection]; });
    if (next == loads.end())
      break;
    std::rotate(std::min(latest, next), next, next + 1);
    ++next;
  }
  return loads;
}

std::string connection_table(const problem& task, const plan& result) {
  auto loads = most_telling_first(task, result);
  if (loads.empty())
    return {};
  loads.resize(std::min(loads.size(), most_named_connections));
  auto width = letters_in("connection");
  for (const auto& load : loads)
    width = std::max(width, letters_in(task.connections[load.connection].name));
  auto table = fmt::format("{:{}}  peak import kW  peak export kW  intervals at a limit\n",
                           "connection", width);
  for (const auto& load : loads)
    table +=
        fmt::format("{:{}}  {:>14}  {:>14}  {:20}  {}\n", task.connections[load.connection].name,
                    width, shown_flow(load.peak_import_kw), shown_flow(load.peak_export_kw),
                    load.intervals_at_limit, load.overload_kwh > 0 ? "OVERLOADED" : "kept");
  if (const auto others = task.connections.size() - loads.size(); others > 0)
    table += fmt::format("and {} more, none of them tighter than the first four\n", others);
  const auto is_billed_by_mean = [&](const connection_load& load) {
    return std::ranges::any_of(task.connections[load.connection].peak_charges,
                               [](const peak_charge& own) { return longest_period(own) > 1; });
  };
  if (std::ranges::any_of(loads, is_billed_by_mean))
    table += "These peaks are the highest single interval. A billed peak that is a mean over "
             "several can be lower.\n";
  return table + idle_connections(task);
}

std::string overload_of(const connection& point, const plan& result, std::size_t c,
                        const horizon& over) {
  const auto& use = result.connections[c];
  const auto beyond_kw = [&](std::size_t t) { return point.overload_kw(t, use.flow_kw[t]); };
  const auto intervals = indices_where(
      use.flow_kw.size(), [&](auto t) { return t >= result.counted_from() && beyond_kw(t) > 0; });
  const auto worst = first_peak(intervals, beyond_kw);
  const bool imports = use.flow_kw[worst] < 0;
  const double flow_kw = std::abs(use.flow_kw[worst]);
  const double limit_kw = imports ? -point.least_flow_kw(worst) : point.most_flow_kw(worst);
  const int digits = digits_to_tell_apart(flow_kw, limit_kw);
  return fmt::format("is overloaded by {} kWh during {}. At worst it is {} kW over: at {} it {} {} "
                     "kW, but {} is {}.",
                     figure(use.overload_kwh), stretches_of(intervals, over, most_stretches),
                     figure(beyond_kw(worst)), interval_of(over, worst),
                     imports ? "imports" : "exports", figure(flow_kw, digits),
                     imports ? "import_kw" : "export_kw", figure(limit_kw, digits));
}

std::string overloads(const problem& task, const plan& result, const horizon& over) {
  if (!result.is_overloaded())
    return {};
  const auto& grid = task.connections;
  const auto base_kw = flows_of(grid, std::vector(grid.size(), schedule(task.intervals)));
  std::string sentences;
  std::size_t count = 0;
  for (const auto& load : tightest_first(task, result)) {
    if (load.overload_kwh == 0 || ++count > most_named_connections)
      continue;
    const auto c = load.connection;
    sentences +=
        fmt::format("Connection '{}' {}\n", grid[c].name, overload_of(grid[c], result, c, over));
    if (is_overloaded_without_units(grid[c], result.connections[c], base_kw[c]))
      sentences += "  The fixed power behind it is beyond the limit then, even without any unit.\n";
  }
  if (count > most_named_connections)
    sentences += fmt::format("In all, {} connections are overloaded; plan.json has each.\n", count);
  if (result.is_cut_short())
    sentences += "The search was cut short, so a plan with less overload may exist.\n";
  else if (!result.is_overload_least)
    sentences += "It is not proven that no plan has less overload.\n";
  return sentences;
}

std::string limit_costs(const problem& task, const plan& result, const horizon& over) {
  auto loads = tightest_first(task, result);
  std::erase_if(loads, [&](const connection_load& load) {
    return load.saving_eur <= std::max(1e-6, 1e-9 * result.turnover_eur);
  });
  std::ranges::stable_sort(loads, std::ranges::greater{}, &connection_load::saving_eur);
  std::string sentences;
  for (const auto& load : std::span{loads}.first(std::min(loads.size(), most_named_limits)))
    sentences += limit_cost(task.connections[load.connection], result.connections[load.connection],
                            load.saving_eur, over);
  if (loads.size() > most_named_limits)
    sentences += fmt::format("In all, the limits of {} connections bind; plan.json has each one's "
                             "prices.\n",
                             loads.size());
  return sentences;
}

std::string limits_in_the_way(const problem& task, const plan& result, std::size_t product,
                              std::size_t interval, bool lacks_generation) {
  const auto& grid = task.connections;
  if (grid.empty())
    return {};
  std::vector<bool> seen(grid.size());
  std::vector<std::size_t> full;
  const auto may_supply = [&](std::size_t u) {
    return task.products[product].at
               ? std::ranges::binary_search(result.deliveries[product].members, u)
               : std::ranges::binary_search(task.units[u].products, product);
  };
  for (const auto u : indices_where(task.units.size(), may_supply)) {
    for (auto c = task.units[u].behind; c && !seen[*c]; c = grid[*c].behind) {
      seen[*c] = true;
      if (grid[*c].is_at_limit(interval, result.connections[*c].flow_kw[interval],
                               lacks_generation))
        full.push_back(*c);
    }
  }
  if (full.empty())
    return {};
  return fmt::format("  At that time {} {} at the limit of {}, which may be why: connections come "
                     "before products.\n",
                     listing(full, [&](auto i) { return grid[i].name; }),
                     full.size() == 1 ? "is" : "are", lacks_generation ? "export_kw" : "import_kw");
}

} // namespace cohort::core
