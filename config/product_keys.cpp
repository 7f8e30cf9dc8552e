#include "config/product_keys.hpp"

#include "config/connection_names.hpp"
#include "config/scenario_limits.hpp"
#include "config/time_keys.hpp"
#include "decoders/decoder.hpp"
#include "io/lists.hpp"
#include "problem/problem.hpp"
#include "system/batches.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <ranges>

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

std::vector<double> read_penalty(const field& given, scenario_data& data,
                                 std::span<const std::size_t> intervals) {
  auto penalty = data.over_window(given, quantity::price_eur_mwh, {}, intervals);
  if (const auto least = std::ranges::min_element(penalty); *least < 0)
    given.complain(fmt::format(
        "is {:g} at {}, but a penalty for too much and too little must not be negative; for a "
        "market's imbalance price, which a shortage pays and a surplus earns, rename it to "
        "imbalance_price_eur_mwh",
        *least, data.over().label(intervals[static_cast<std::size_t>(least - penalty.begin())])));
  return penalty;
}

/// Nothing where the members' own power supplies the product.
std::optional<std::size_t> read_place(const field& entry, std::span<const connection> grid,
                                      std::vector<std::string>& notes) {
  const auto at = entry.find("at");
  if (!at)
    return std::nullopt;
  const auto found = std::ranges::find(grid, at->name(), &connection::name);
  if (at->name() == "units") {
    if (found != grid.end())
      notes.emplace_back(input_error(at->where(),
                                     "note: `at: units` means the members' own power; for the "
                                     "flow of the connection 'units', rename that")
                             .what());
    return std::nullopt;
  }
  if (found == grid.end())
    at->complain(grid.empty() ? "must be units, the members' own power, or a connection's name, "
                                "but the scenario has no connections"
                              : no_such_connection(at->name(), grid) +
                                    " (or write units for the members' own power)");
  if (const auto* key = is_planted(entry) ? "planted" : "fleet_share"; entry.find(key))
    entry.at(key).complain("follows from the members' own power, so it does not go with a "
                           "connection as `at`; give power_kw");
  return static_cast<std::size_t>(found - grid.begin());
}

/// One flow cannot be two amounts.
void refuse_shared_flow(const field& entry, std::span<const product> products,
                        std::span<const connection> grid, const horizon& over) {
  const auto& wanted = products.back();
  if (!wanted.at)
    return;
  for (const auto& other : products.first(products.size() - 1)) {
    std::vector<std::size_t> both;
    if (other.at == wanted.at)
      std::ranges::set_intersection(other.over.intervals, wanted.over.intervals,
                                    std::back_inserter(both));
    if (!both.empty())
      entry.fail(fmt::format("the flow of '{}' at {} supplies product '{}' already; add up their "
                             "power into one product",
                             grid[*wanted.at].name, over.label(both.front()), other.name));
  }
}

product read_product(const field& entry, metric distance, scenario_data& data) {
  entry.allow_keys({"name", "from", "to", "block", "power_kw", "fleet_share", "planted", "weights",
                    "at", "price_eur_mwh", "imbalance_eur_mwh", "imbalance_price_eur_mwh",
                    "distance"});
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
  if (const auto penalty = entry.find("imbalance_eur_mwh"))
    wanted.imbalance_eur_mwh = read_penalty(*penalty, data, intervals);
  if (const auto price = entry.find("imbalance_price_eur_mwh"))
    wanted.imbalance_price_eur_mwh =
        data.over_window(*price, quantity::price_eur_mwh, {}, intervals);
  return wanted;
}

/// For each connection, a meter that it is or lies behind, and that has a fixed load behind it.
std::vector<const connection*> loaded_meters(std::span<const connection> grid) {
  const auto order = innermost_first(grid);
  std::vector<bool> has_load(grid.size());
  for (const auto c : order) {
    if (std::ranges::any_of(grid[c].base_kw, [](double kw) { return kw < 0; }))
      has_load[c] = true;
    if (const auto outer = grid[c].behind; outer && has_load[c])
      has_load[*outer] = true;
  }
  std::vector<const connection*> meters(grid.size());
  for (const auto c : std::views::reverse(order))
    if (has_load[c] && grid[c].is_meter())
      meters[c] = &grid[c];
    else if (const auto outer = grid[c].behind)
      meters[c] = meters[*outer];
  return meters;
}

const connection& outermost_of(const connection& point, std::span<const connection> grid) {
  const auto* outer = &point;
  while (const auto next = outer->behind)
    outer = &grid[*next];
  return *outer;
}

constexpr std::size_t samples_in_a_mean = 32;

/// Adds up, in a fixed order, what `add_unit(u, sums_kw)` gives for each unit.
template <class Add>
per_product sum_over_fleet(const scenario& loaded, const std::stop_token& give_up, Add add_unit) {
  const auto& task = loaded.task;
  std::vector<per_product> batches((task.units.size() - 1) / units_in_a_batch + 1);
  const auto add_batch = [&](std::size_t first, std::size_t end) {
    auto& sums_kw = batches[first / units_in_a_batch] = zeros(task);
    for (auto u = first; u < end; ++u)
      add_unit(u, sums_kw);
  };
  for_each_batch(task.units.size(), loaded.how.threads, add_batch, give_up);
  auto total_kw = zeros(task);
  for (const auto& sums_kw : batches)
    add(total_kw, sums_kw);
  return total_kw;
}

schedule mean_schedule(const unit& who, const scenario& loaded) {
  const auto intervals = loaded.task.intervals;
  const auto count = who.model->listed().value_or(samples_in_a_mean);
  const auto draw = who.model->samples(random_stream{loaded.how.seed}.fork("means").fork(who.name));
  schedule mean_kw(intervals);
  std::vector<double> rows;
  for (std::size_t k = 0; k < count; k += samples_in_a_mean) {
    rows.resize(std::min(samples_in_a_mean, count - k) * intervals);
    draw(k, rows);
    for (std::size_t i = 0; i < rows.size(); ++i)
      mean_kw[i % intervals] += rows[i] / static_cast<double>(count);
  }
  return mean_kw;
}

void size_from_fleet(const std::map<std::size_t, double>& shares, const std::stop_token& give_up,
                     scenario& into) {
  auto& task = into.task;
  const auto means_kw = sum_over_fleet(into, give_up, [&](std::size_t u, per_product& sums_kw) {
    const auto mean_kw = mean_schedule(task.units[u], into);
    for (const auto j : task.units[u].products)
      task.products[j].over.withdraw(sums_kw[j], mean_kw);
  });
  for (const auto& [j, share] : shares) {
    const double sum_kw = std::accumulate(means_kw[j].begin(), means_kw[j].end(), 0.0);
    std::ranges::fill(task.products[j].power_kw,
                      share * sum_kw / static_cast<double>(means_kw[j].size()));
  }
}

/// In a random order, each unit goes to the planted product that it may join and has fewest so far.
std::vector<std::optional<std::size_t>>
deal(const problem& task, const std::set<std::size_t>& planted, random_stream random) {
  auto order = indices_below(task.units.size());
  random.shuffle(std::span{order});
  std::vector<std::size_t> members(task.products.size());
  std::vector<std::optional<std::size_t>> dealt(order.size());
  for (const auto u : order) {
    for (const auto j : task.units[u].products)
      if (planted.contains(j) && (!dealt[u] || members[j] < members[*dealt[u]]))
        dealt[u] = j;
    if (dealt[u])
      ++members[*dealt[u]];
  }
  return dealt;
}

/// The hidden schedules are among the units' samples, so that every decoder can find them.
void plant(const std::set<std::size_t>& planted, const std::stop_token& give_up, scenario& into) {
  auto& task = into.task;
  const auto random = random_stream{into.how.seed}.fork("planted");
  const auto dealt = deal(task, planted, random);
  auto hidden_kw = sum_over_fleet(into, give_up, [&](std::size_t u, per_product& sums_kw) {
    const auto& who = task.units[u];
    const auto samples = make_decoder(
        "nearest", {who.model, {}, into.how.samples, sampling_stream(into.how.seed, who.name)});
    if (const auto j = dealt[u])
      task.products[*j].over.withdraw(sums_kw[*j], samples->draw(random.fork(who.name)).power_kw);
  });
  for (const auto j : planted)
    task.products[j].power_kw = std::move(hidden_kw[j]);
}

} // namespace

bool is_planted(const field& entry) {
  const auto planted = entry.find("planted");
  return planted && planted->flag();
}

std::vector<product> read_products(const field& given, metric distance,
                                   std::span<const connection> grid, scenario_data& data,
                                   std::vector<std::string>& notes) {
  if (given.size() > most_products)
    given.complain(
        fmt::format("lists {} products, but must list at most {}", given.size(), most_products));
  std::vector<product> products;
  std::map<std::string, std::size_t> lines;
  for (std::size_t j = 0; j < given.size(); ++j) {
    const auto entry = given.item(j).as_owner("product");
    auto& wanted = products.emplace_back(read_product(entry, distance, data));
    wanted.at = read_place(entry, grid, notes);
    if (const auto [first, is_new] = lines.emplace(wanted.name, entry.where().line); !is_new)
      entry.fail(fmt::format("the name is already used on line {}", first->second));
    refuse_shared_flow(entry, products, grid, data.over());
  }
  return products;
}

void add_product_times(const field& given, bare_times& times) {
  for (std::size_t j = 0; j < given.size(); ++j)
    for (const auto* key : {"from", "to"})
      if (const auto time = given.item(j).as_owner("product").find(key))
        times.add(*time);
}

void require_place_of_delivery(const field& given, const problem& task, bool has_nodes) {
  const auto meters = loaded_meters(task.connections);
  std::vector<const connection*> reached(task.products.size());
  for (const auto* meter : meters)
    if (has_nodes && meter != nullptr && reached.front() == nullptr)
      std::ranges::fill(reached, meter);
  for (const auto& who : task.units)
    if (const auto* meter = who.behind ? meters[*who.behind] : nullptr)
      for (const auto j : who.products)
        reached[j] = reached[j] != nullptr ? reached[j] : meter;
  for (std::size_t j = 0; j < reached.size(); ++j)
    if (const auto entry = given.item(j).as_owner("product");
        reached[j] != nullptr && !entry.find("at"))
      entry.fail(fmt::format(
          "units behind the meter '{}' may join it, and the fixed load there may use up what they "
          "supply. If the members' own power is what was sold, add `at: units`. If it must reach "
          "the grid, add `at: {}`, which makes that connection's flow supply it",
          reached[j]->name, outermost_of(*reached[j], task.connections).name));
}

void derive_products(const field& given, const std::stop_token& give_up, scenario& into) {
  std::map<std::size_t, double> shares;
  std::set<std::size_t> planted;
  for (std::size_t j = 0; j < into.task.products.size(); ++j) {
    const auto entry = given.item(j).owned_by("product", into.task.products[j].name);
    if (const auto share = entry.find("fleet_share"))
      shares[j] = share->number({.least = 0, .most = 1000});
    if (is_planted(entry))
      planted.insert(j);
  }
  if (!shares.empty())
    size_from_fleet(shares, give_up, into);
  if (!planted.empty())
    plant(planted, give_up, into);
}

} // namespace cohort::core
