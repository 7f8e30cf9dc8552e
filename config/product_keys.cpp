#include "config/product_keys.hpp"

#include "config/connection_names.hpp"
#include "config/recurring_times.hpp"
#include "config/scenario_limits.hpp"
#include "config/section_keys.hpp"
#include "config/time_keys.hpp"
#include "decoders/decoder.hpp"
#include "io/lists.hpp"
#include "io/time/daily_window.hpp"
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

/// A product's windows in a horizon that moves on.
std::vector<occurrence> read_occurrences(const field& entry, const scenario_data& data) {
  entry.keep_apart("block", "from");
  entry.keep_apart("block", "to");
  recurring_times times(data, entry);
  if (const auto block = entry.find("block")) {
    const auto daily = block->through([&] { return block_named(block->text(), block->where()); });
    times.add_daily(daily);
  } else {
    times.add_window(entry);
  }
  return times.occurrences();
}

/// Reads a product's series over its intervals.
class window_series {
public:
  window_series(const field& entry, scenario_data& data)
      : data_(data), has_new_start_(data.rolled() != nullptr && data.rolled()->began),
        is_block_(entry.find("block").has_value()) {
    if (data.rolled() != nullptr)
      times = read_occurrences(entry, data);
    intervals = data.rolled() != nullptr ? intervals_of(times, data.over())
                                         : read_intervals(entry, data.over());
  }

  std::vector<double> read(const field& given, quantity wanted, bounds allowed = {}) const {
    if (intervals.empty() && given.find_if_mapping("file")) { // Its rows may not exist yet.
      data_.check_path_of(given);
      return {};
    }
    if (intervals.empty() && times.empty()) // It is over.
      return {};
    if (const auto listed = times.empty() ? std::nullopt : data_.short_list(given, wanted, allowed);
        listed && !is_in_horizons_order(listed->size()))
      return by_place(given, *listed);
    return data_.over_window(given, wanted, allowed, intervals);
  }

  std::vector<occurrence> times; ///< Empty unless the horizon moves.
  std::vector<std::size_t> intervals;

private:
  /// As in a first plan, a block's list may have just the intervals that the horizon has of it.
  bool is_in_horizons_order(std::size_t numbers) const {
    return has_new_start_ && is_block_ &&
           std::cmp_equal(numbers, intervals.end() -
                                       std::ranges::lower_bound(intervals, data_.over().lead()));
  }

  /// A list has a number for each interval of one window, or of several in turn. Where the clocks
  /// change, a window may be an hour longer or shorter than that.
  std::vector<double> by_place(const field& given, std::span<const double> listed) const {
    const auto& over = data_.over();
    std::vector<double> numbers;
    for (const auto& own : times) {
      const auto local = [&](std::int64_t t) {
        return cctz::convert(over.start(0) + t * (over.start(1) - over.start(0)), over.zone());
      };
      const auto length = static_cast<std::size_t>(own.end - own.first);
      const auto usual = std::max<std::size_t>(
          static_cast<std::size_t>((local(own.end) - local(own.first)) / 60 / over.step_minutes()),
          1);
      const auto each = listed.size() % usual == 0 ? usual : length;
      if (listed.empty() || listed.size() % each != 0)
        given.complain(fmt::format("has {}, but its window has {}",
                                   counted(listed.size(), "number"), counted(length, "interval")));
      const auto cycle = own.cycle - (has_new_start_ ? times.front().cycle : 0);
      for (const auto t : intervals_of({&own, 1}, over)) {
        const auto place = static_cast<std::size_t>(static_cast<std::int64_t>(t) - own.first);
        numbers.push_back(listed[(cycle * each + std::min(place, each - 1)) % listed.size()]);
      }
    }
    numbers.resize(intervals.size());
    return numbers;
  }

  scenario_data& data_;
  bool has_new_start_; ///< The scenario's own start has been moved on, and lists begin there.
  bool is_block_;
};

std::vector<double> read_penalty(const field& given, const window_series& series,
                                 const horizon& over) {
  auto penalty = series.read(given, quantity::price_eur_mwh);
  if (const auto least = std::ranges::min_element(penalty); least != penalty.end() && *least < 0)
    given.complain(fmt::format(
        "is {:g} at {}, but a penalty for too much and too little must not be negative; for a "
        "market's imbalance price, which a shortage pays and a surplus earns, rename it to "
        "imbalance_price_eur_mwh",
        *least, over.label(series.intervals[static_cast<std::size_t>(least - penalty.begin())])));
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

product read_product(const field& entry, metric distance, scenario_data& data,
                     std::set<std::string>& under_way) {
  entry.allow_keys(key_names(section::product));
  entry.keep_apart("power_kw", "fleet_share");
  if (is_planted(entry)) {
    entry.keep_apart("power_kw", "planted");
    entry.keep_apart("fleet_share", "planted");
  }

  product wanted;
  wanted.name = entry.at("name").name();
  wanted.over.distance = distance;
  const window_series series(entry, data);
  const auto& intervals = wanted.over.intervals = series.intervals;
  if (!series.times.empty() && series.times.front().first < 0)
    under_way.insert(wanted.name);
  if (entry.find("fleet_share") || is_planted(entry))
    wanted.power_kw.resize(intervals.size());
  else
    wanted.power_kw = series.read(entry.at("power_kw"), quantity::power_kw);
  if (const auto weights = entry.find("weights"))
    wanted.over.weights = series.read(*weights, quantity::plain, {.least = 0});
  else
    wanted.over.weights.assign(intervals.size(), 1);
  if (const auto price = entry.find("price_eur_mwh"))
    wanted.price_eur_mwh = series.read(*price, quantity::price_eur_mwh);
  if (const auto penalty = entry.find("imbalance_eur_mwh"))
    wanted.imbalance_eur_mwh = read_penalty(*penalty, series, data.over());
  if (const auto price = entry.find("imbalance_price_eur_mwh"))
    wanted.imbalance_price_eur_mwh = series.read(*price, quantity::price_eur_mwh);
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
  std::vector<per_product> batches((task.units.size() + units_in_a_batch - 1) / units_in_a_batch);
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
                                   std::vector<std::string>& notes,
                                   std::set<std::string>& under_way) {
  if (given.size() > most_products)
    given.complain(
        fmt::format("lists {} products, but must list at most {}", given.size(), most_products));
  std::vector<product> products;
  std::map<std::string, std::size_t> lines;
  for (std::size_t j = 0; j < given.size(); ++j) {
    const auto entry = given.item(j).as_owner("product");
    auto& wanted = products.emplace_back(read_product(entry, distance, data, under_way));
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
