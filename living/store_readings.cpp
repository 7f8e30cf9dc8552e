#include "living/store_readings.hpp"

#include "config/suggestion.hpp"
#include "io/plan/name_positions.hpp"
#include "io/text.hpp"
#include "living/measurements.hpp"
#include "models/measured_store.hpp"

#include <fmt/core.h>

namespace cohort::core {
namespace {

bool is_in_percent(const table& rows, std::size_t column) {
  return has_any_part(folded(rows.header(column) + '\n' + rows.unit(column)),
                      {"%", "percent", "prozent"});
}

std::optional<std::size_t> soc_column(const table& rows) {
  auto found = rows.find_column("soc");
  for (std::size_t c = 0; !found && c < rows.columns(); ++c)
    if (folded(rows.header(c)).starts_with("soc") && is_in_percent(rows, c))
      found = c;
  return found;
}

/// A percent sign in the cell has divided its number already.
std::optional<double> state_in(const table& rows, std::size_t row,
                               std::optional<std::size_t> column) {
  if (!column || rows.is_missing(row, *column))
    return std::nullopt;
  const bool is_scaled = is_in_percent(rows, *column) && !rows.text(row, *column).ends_with('%');
  return rows.number(row, *column) / (is_scaled ? 100 : 1);
}

input_error no_such_unit(const place& at, std::string_view name, const problem& task) {
  words like;
  for (const auto& who : task.units)
    if (task.units.size() <= 10 || resembles(folded(name), folded(who.name)))
      like.emplace_back(who.name);
  return {at, fmt::format("the scenario has no unit {}{}", in_quotes(name),
                          like.empty() ? "" : "; " + suggestion(name, like))};
}

/// A car with `energy_kwh` has one store for all its stays, and no level while it is away.
std::optional<double> level_kwh_of(const store_reading& read, std::size_t interval,
                                   const store_levels& store) {
  if (read.is_drawn != store.is_session)
    return std::nullopt;
  if (!store.is_session)
    return read.amount * store.capacity_kwh;
  const auto& stays = store.stays;
  const auto stay = std::ranges::upper_bound(stays, interval, {}, &store_stay::depart);
  if (stay == stays.end() || stay->arrive > interval)
    return std::nullopt;
  const double each_kwh = store.capacity_kwh / static_cast<double>(stays.size());
  return static_cast<double>(stay - stays.begin()) * each_kwh + std::min(read.amount, each_kwh);
}

} // namespace

std::vector<std::size_t> read_states(const table& rows, const scenario& loaded,
                                     std::size_t interval, store_readings& into) {
  const auto names = rows.find_column("name");
  const auto soc = soc_column(rows);
  const auto drawn = rows.find_column("drawn_kwh");
  if (!names || (!soc && !drawn))
    throw input_error(rows.place_of_header(),
                      "measured states need the columns 'name' and 'soc', or 'drawn_kwh' for cars "
                      "that have energy_kwh");
  const name_positions known(loaded.task.units);
  std::vector<bool> is_named(loaded.task.units.size());
  std::vector<std::size_t> measured;
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    const measured_state given{std::string(rows.text(row, *names)), state_in(rows, row, soc),
                               state_in(rows, row, drawn)};
    const auto u = known.find(given.name);
    if (!u)
      throw no_such_unit(rows.place_of(row), given.name, loaded.task);
    if (is_named[*u])
      throw input_error(rows.place_of(row), "unit '{}' has a second row", given.name);
    is_named[*u] = true;
    if (!says_of_a_unit(given))
      continue;
    unit_state state;
    try {
      require_sound(given, false);
      take_state(given, loaded.task.units[*u].type, loaded.own_model_of(*u), state);
    } catch (const input_error& refusal) {
      throw input_error(rows.place_of(row), refusal.cause);
    }
    into[given.name][interval] = {state.soc.value_or(state.drawn_kwh.value_or(0)), !state.soc};
    measured.push_back(*u);
  }
  return measured;
}

std::shared_ptr<const scenario> with_readings(std::shared_ptr<const scenario> loaded,
                                              const store_readings& measured) {
  if (measured.empty())
    return loaded;
  auto own = std::make_shared<scenario>(*loaded);
  for (auto& who : own->task.units) {
    const auto readings = measured.find(who.name);
    const auto model = std::dynamic_pointer_cast<const store_model>(who.model);
    if (readings == measured.end() || !model)
      continue;
    const auto store = model->store({}).value();
    std::vector<measured_level> levels;
    for (const auto& [interval, read] : readings->second)
      if (const auto kwh = level_kwh_of(read, interval, store);
          kwh && interval < own->task.intervals) {
        levels.push_back({interval, *kwh});
        own->origin.measured[who.name][interval] = read;
      }
    who.model = with_measured_levels(model, std::move(levels));
  }
  return own;
}

} // namespace cohort::core
