#include "settlement/metering.hpp"

#include "io/lists.hpp"
#include "io/text.hpp"
#include "models/possible_power.hpp"
#include "problem/remainder.hpp"
#include "settlement/meter_file.hpp"
#include "settlement/stakes.hpp"
#include "system/pipeline.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace cohort::core {
namespace {

/// Throws input_error for metering that a unit clearly cannot have run: power of the wrong sign
/// beyond a standby, or many times its largest. `consumption_header` is that of its numbers if it
/// calls them consumption, and none may then be positive. `power_kw` starts with the horizon, and
/// is NaN where it is unknown.
void require_possible(std::span<const double> power_kw, const unit& who,
                      std::string_view consumption_header, const horizon& day, const place& at) {
  const auto refuse_first = [&](auto is_wrong, const std::string& cause) {
    if (const auto found = std::ranges::find_if(power_kw, is_wrong); found != power_kw.end())
      throw input_error(at, "unit '{}' is metered at {:g} kW at {}, {}", who.name, *found,
                        day.label(static_cast<std::size_t>(found - power_kw.begin())), cause);
  };
  if (!consumption_header.empty())
    refuse_first([](double kw) { return kw > 0; },
                 fmt::format("which is generation, but the header {} says consumption. Give the "
                             "scenario `metering: {{scale: -1}}` if consumption is positive in "
                             "this file, or else `metering: {{scale: 1}}`",
                             in_quotes(consumption_header)));
  const possible_power possible(*who.model, who.type, day.intervals());
  refuse_first([&](double kw) { return possible.is_too_large(kw); },
               fmt::format("but its largest power is {:g} kW. If the numbers are in another unit, "
                           "put that into the header or into the scenario, as in `metering: "
                           "{{unit: W}}`; if not, correct the unit's keys",
                           possible.largest_kw()));
  refuse_first([&](double kw) { return possible.has_wrong_sign(kw); },
               fmt::format("but it can only {}. Generation is positive and consumption negative, "
                           "so change the sign of its numbers, or that of the whole file with the "
                           "scenario's `metering: {{scale: -1}}`",
                           possible.generates() ? "generate" : "consume"));
}

void refuse_names(const std::vector<std::string>& unknown, const std::vector<std::string>& missing,
                  std::span<const connection> grid, const place& at) {
  std::string cause;
  if (!unknown.empty()) {
    cause = "the scenario has no unit " + listing(unknown);
    const std::set<std::string_view> names(unknown.begin(), unknown.end());
    const auto point =
        std::ranges::find_if(grid, [&](const connection& own) { return names.contains(own.name); });
    if (point != grid.end())
      cause += fmt::format("; {} is a connection, and only units are metered here: put its past "
                           "load, without the units' power, into its load_kw",
                           in_quotes(point->name));
    cause += missing.empty() ? "" : "; ";
  }
  if (!missing.empty())
    cause += "there is no metering of " + listing(missing);
  if (!cause.empty())
    throw input_error(at, cause);
}

/// A failed unit's meter may fall silent, and it has then delivered nothing.
std::vector<double> read_member(const meter_file& metered, std::size_t u,
                                std::span<const std::size_t> intervals,
                                std::optional<std::size_t> failed_from) {
  try {
    return metered.read(u, intervals);
  } catch (const input_error&) {
    if (!failed_from || intervals.back() < *failed_from)
      throw;
    const auto known_kw = metered.read_past(u, intervals.back() + 1, 0);
    std::vector<double> power_kw;
    for (const auto t : intervals) {
      if (std::isnan(known_kw[t]) && t < *failed_from)
        throw;
      power_kw.push_back(std::isnan(known_kw[t]) ? 0 : known_kw[t]);
    }
    return power_kw;
  }
}

/// A unit's power over the horizon, and NaN where the file has none. It tries the whole horizon,
/// then one stretch of it, and then each interval, as a file may hold just the products' windows.
schedule read_where_known(const meter_file& metered, std::size_t u, const horizon& day) {
  const auto all = indices_below(day.intervals());
  schedule power_kw(all.size(), NAN);
  std::exception_ptr refusal;
  const auto fills = [&](std::size_t from, auto read) {
    try {
      std::ranges::copy(read(), &power_kw[from]);
      return true;
    } catch (const input_error&) {
      refusal = std::current_exception();
      return false;
    }
  };
  if (fills(0, [&] { return metered.read(u, all); }) || !metered.has_times ||
      fills(0, [&] { return metered.read_past(u, all.size(), 0); }))
    return power_kw;
  const auto of_stretch = refusal;
  const auto has_reading = [&](const auto& t) {
    return fills(t, [&] { return metered.read(u, {&t, 1}); });
  };
  if (std::ranges::count_if(all, has_reading) == 0)
    std::rethrow_exception(of_stretch);
  return power_kw;
}

std::string_view consumption_header_of(const meter_file& metered, std::size_t u) {
  const auto found = metered.consumption_headers.find(u);
  return found != metered.consumption_headers.end() ? found->second : std::string_view{};
}

/// Calls `read(part, u)` for each metered unit, on several threads. Unknown names, and units
/// without metering for which `is_needed` holds, are refused ahead of anything that `read` refuses.
void read_units(const meter_parts& parts, const problem& task, const place& at, std::size_t threads,
                auto is_needed, auto read) {
  std::vector<bool> is_metered(task.units.size());
  std::vector<std::string> unknown;
  std::exception_ptr first_refusal;
  const auto next = [&] {
    auto part = parts();
    if (!part)
      return part;
    for (const auto& [u, position] : part->positions)
      is_metered[u] = true;
    std::ranges::move(part->unknown, std::back_inserter(unknown));
    return part;
  };
  const auto read_part = [&](const meter_file& part) -> std::exception_ptr {
    try {
      for (const auto& [u, position] : part.positions)
        read(part, u);
    } catch (const input_error&) {
      return std::current_exception();
    }
    return nullptr;
  };
  run_pipeline(threads, next, read_part, [&](const std::exception_ptr& refusal) {
    first_refusal = first_refusal ? first_refusal : refusal;
  });
  std::vector<std::string> missing;
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (!is_metered[u] && is_needed(u))
      missing.push_back(task.units[u].name);
  refuse_names(unknown, missing, task.connections, at);
  if (first_refusal)
    std::rethrow_exception(first_refusal);
}

} // namespace

std::vector<schedule> read_metering(const std::filesystem::path& file, const problem& task,
                                    const horizon& day, const plan& result,
                                    const metering_keys& keys, std::size_t threads) {
  const auto failure_of = [&](std::size_t u) {
    return result.revised ? result.revised->units[u].failed_from : std::nullopt;
  };
  // For each unit, the intervals in which it counts towards each of its products.
  std::vector<std::vector<std::span<const std::size_t>>> counted(task.units.size());
  for (const auto& own : stakes_of(task, result))
    if (own.unit && own.product) {
      const auto& sold = task.products[*own.product];
      const auto passed = passed_of(sold, counted_from(result, sold, *own.unit));
      if (passed < sold.over.size())
        counted[*own.unit].push_back(std::span{sold.over.intervals}.subspan(passed));
    }
  const auto is_needed = [&](std::size_t u) {
    return std::ranges::any_of(counted[u], [&](auto intervals) {
      return intervals.front() < failure_of(u).value_or(task.intervals);
    });
  };

  std::vector<schedule> metered_kw(task.units.size());
  const bool has_market = !task.market_eur_mwh.empty();
  const auto read_unit = [&](const meter_file& metered, std::size_t u) {
    const auto counted_kw = vector_of(counted[u], [&](auto intervals) {
      return read_member(metered, u, intervals, failure_of(u));
    });
    auto power_kw = has_market ? read_where_known(metered, u, day) : schedule(task.intervals, NAN);
    for (std::size_t k = 0; k < counted_kw.size(); ++k)
      for (std::size_t i = 0; i < counted_kw[k].size(); ++i)
        power_kw[counted[u][k][i]] = counted_kw[k][i];
    require_possible(power_kw, task.units[u], consumption_header_of(metered, u), day, {file});
    if (has_market || !counted_kw.empty())
      metered_kw[u] = std::move(power_kw);
  };
  read_units(open_meter_file(file, task, day, keys), task, {file}, threads, is_needed, read_unit);
  return metered_kw;
}

std::vector<schedule> read_metered_past(const std::filesystem::path& file, const problem& task,
                                        const horizon& day, std::size_t until,
                                        const metering_keys& keys, const revision_record* earlier,
                                        std::size_t threads) {
  std::vector<schedule> past_kw(task.units.size());
  const auto read_unit = [&](const meter_file& metered, std::size_t u) {
    const auto history =
        earlier != nullptr ? earlier->history_of(task.units[u].name) : unit_history{};
    past_kw[u] = metered.read_past(u, until, history.failed_from.value_or(until));
    for (auto& kw : past_kw[u])
      kw += 0.0; // A scale of -1 has made -0 of each 0.
    require_possible(past_kw[u], task.units[u], consumption_header_of(metered, u), day, {file});
  };
  const auto is_needed = [](std::size_t /*u*/) { return false; };
  read_units(open_meter_file(file, task, day, keys, until), task, {file}, threads, is_needed,
             read_unit);
  const auto is_unknown = [](const schedule& own_kw) {
    return std::ranges::all_of(own_kw, [](double kw) { return std::isnan(kw); });
  };
  if (std::ranges::all_of(past_kw, is_unknown))
    throw input_error({file}, "there is no metering of the time from {} to {}",
                      day.label(std::size_t{0}), day.label(until));
  return past_kw;
}

} // namespace cohort::core
