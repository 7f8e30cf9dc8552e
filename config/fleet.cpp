#include "config/fleet.hpp"

#include "config/joinable.hpp"
#include "config/moved_terms.hpp"
#include "config/recurring_times.hpp"
#include "config/scenario_limits.hpp"
#include "config/unit_entry.hpp"
#include "config/unit_fingerprints.hpp"
#include "io/lists.hpp"
#include "io/text.hpp"
#include "models/stepped.hpp"
#include "system/batches.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <unordered_map>
#include <utility>

namespace cohort::core {
namespace {

/// Where a unit is written down.
struct origin {
  const unit_entry* entry;
  std::size_t member;

  place where() const { return entry->members().place_of(member); }
};

void refuse_beyond_limits(std::size_t units, const problem& task, const field& item) {
  if (units > most_units)
    item.fail(fmt::format("this makes {} units, but a scenario has at most {}", units, most_units));
  const auto each = std::max(task.intervals, task.products.size());
  if (units * each > most_plan_numbers)
    item.fail(fmt::format("this makes {} units, but with {} {} a scenario has at most {}", units,
                          each, each == task.intervals ? "intervals" : "products",
                          most_plan_numbers / each));
}

/// Those with a user's model come last.
std::vector<unit_entry> read_entries(const field& given, const problem& task,
                                     const connection_names& grid, scenario_data& data,
                                     const load_options& asked) {
  if (given.size() == 0)
    given.complain("is empty, but a scenario needs at least one unit");
  std::vector<unit_entry> entries;
  entries.reserve(given.size());
  std::size_t units = 0;
  const auto items = given.items();
  for (const bool with_model : {false, true})
    for (const auto& item : items)
      if (unit_entry::has_model(item) == with_model) {
        units += entries.emplace_back(item, task, grid.is_used(), data, asked).size();
        refuse_beyond_limits(units, task, item);
      }
  return entries;
}

/// Each list is judged by its own times.
void refuse_bare_hours(std::span<const unit_entry> entries, bare_times& of_scenario,
                       const horizon& over) {
  for (const auto& entry : entries) {
    bare_times of_list(over);
    entry.add_times(of_scenario, of_list);
    of_list.refuse_if_ambiguous();
  }
  of_scenario.refuse_if_ambiguous();
}

/// Gives a study's number of units to the entries, in proportion to their sizes. Only an entry with
/// a `count` can grow.
void resize(std::vector<unit_entry>& entries, const field& given, const problem& task) {
  const auto wanted = given.whole_number(1, most_units);
  refuse_beyond_limits(wanted, task, given);
  std::size_t units = 0;
  std::size_t fixed = 0;
  for (const auto& entry : entries) {
    units += entry.size();
    fixed += entry.members().has_count() ? 0 : entry.size();
  }
  if (units == 0)
    return;
  const bool grows = wanted > units;
  if (grows && fixed == units)
    given.reject(fmt::format("be at most {}, as no entry of the scenario has a count", units));
  const auto before = grows ? units - fixed : units;
  const auto after = grows ? wanted - fixed : wanted;
  std::size_t seen = 0;
  std::size_t dealt = 0;
  for (auto& entry : entries)
    if (!grows || entry.members().has_count()) {
      seen += entry.size();
      const auto due = (seen * after + before / 2) / before;
      entry.resize(due - std::exchange(dealt, due));
    }
}

const unit_state& state_of(const rolling& rolled, const std::string& name) {
  static const unit_state by_its_keys;
  const auto found = rolled.states->units.find(name);
  return found != rolled.states->units.end() ? found->second.state : by_its_keys;
}

/// In a moved horizon, a unit that cannot be built does not stop the others. It gets no model.
void build_or_note(const std::string& name, const place& at, scenario& into, std::mutex& noting,
                   const auto& build_it) {
  if (!into.rolled)
    return build_it();
  const auto note = [&](const input_error& fault) {
    const std::scoped_lock alone(noting);
    into.faults.emplace(name, fault);
  };
  try {
    build_it();
  } catch (const input_error& fault) {
    note(fault);
  } catch (const unit_failure& fault) {
    note({at, fault.what()});
  }
}

/// The times of the stay that the horizon's end cuts. There are two where a list of stays is open
/// at both ends, and so goes on into its own first one.
std::span<occurrence> cut_stay(std::span<occurrence> times, std::int64_t end) {
  for (std::size_t i = 0; i < times.size(); ++i) {
    const bool goes_on = i + 1 < times.size() && times[i + 1].first == times[i].end &&
                         times[i + 1].place < times[i].place;
    if (times[i].first < end && (times[i].end > end || (times[i].end == end && goes_on)))
      return times.subspan(i, goes_on ? 2 : 1);
  }
  return {};
}

/// Returns whether the car stays beyond the horizon.
bool fit_last_stay(const rolling& rolled, std::size_t intervals, moved_unit& car, settings& keys) {
  const auto end = static_cast<std::int64_t>(intervals);
  const auto cut = cut_stay(car.times, end);
  if (rolled.serves_cars_at_once) {
    keys.comes_closest = true;
    for (auto& when : cut) {
      when.first = std::min(when.first, end);
      when.end = end;
    }
  }
  return !cut.empty();
}

/// Gives a named unit the rest, and returns its keys. Its random numbers follow from its name, so
/// a unit stays the same when others are added or moved.
settings build(unit& named, const origin& from, const scenario& around, const scenario_data& data,
               std::span<const double> lowest_eur_kwh, unit_fingerprints& fingerprints,
               bool& stays_on) {
  const random_stream seeded(around.how.seed);
  const auto& entry = *from.entry;
  named.type = entry.type().name;
  named.products = entry.products_of(from.member);
  named.behind = entry.connection_of(from.member);
  const auto ranges = seeded.fork("ranges").fork(named.name);
  auto keys = entry.settings_of(from.member, named.name, data, ranges);
  std::optional<moved_unit> moved;
  if (around.rolled) {
    moved.emplace(moved_unit{state_of(*around.rolled, named.name),
                             entry.times_of(from.member, named.name, keys, data, ranges),
                             entry.phase(data)});
    if (!lowest_eur_kwh.empty())
      moved->refill_eur_kwh = lowest_eur_kwh[named.behind.value_or(lowest_eur_kwh.size() - 1)];
    stays_on =
        named.type == "ev" && fit_last_stay(*around.rolled, around.task.intervals, *moved, keys);
    keys.moved = &*moved;
  }
  const auto stated = keys.entries().size();
  const auto* soc = std::get_if<double>(keys.find("soc"));
  const double first_soc = soc != nullptr ? *soc : -1;
  const auto& steps = entry.own_model();
  try {
    named.model =
        steps ? make_stepped(named.name, steps, around.task.intervals, keys.moved,
                             data.first().intervals())
              : entry.type().make(keys, around.weather, seeded.fork("models").fork(named.name));
  } catch (const unit_error& error) {
    throw input_error(from.where(), describe(error.broken, named.name, around.over));
  }
  if (!around.task.products.empty()) // Its agent then needs this throughout.
    named.model->natural();
  if (moved && first_soc >= 0) // The fingerprint is to tell of an edited key, and not of the state.
    keys.set("soc", first_soc);
  keys.moved = nullptr;
  named.misses_target = !keys.shortfalls().empty();
  named.own_decoder = entry.own_decoder();
  named.fingerprint = steps ? fingerprints.of(named, *steps) : fingerprints.of(named, keys, stated);
  return keys;
}

void drop_removed(const rolling& rolled, std::vector<origin>& origins, std::vector<unit>& units) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < units.size(); ++i)
    if (!origins[i].entry->members().are_many() || !rolled.removed.contains(units[i].name)) {
      origins[kept] = origins[i];
      std::swap(units[kept++], units[i]);
    }
  origins.resize(kept);
  units.resize(kept);
}

using shortfalls_by_unit = std::map<std::size_t, std::vector<shortfall>>;

void note_shortfalls(const shortfalls_by_unit& all, std::span<const origin> origins,
                     scenario& into) {
  constexpr std::size_t most_named = 100;
  std::size_t seen = 0;
  for (const auto& [i, own] : all) {
    if (seen++ == most_named) {
      into.notes.push_back(fmt::format("note: {} more units cannot reach their targets; `cohort "
                                       "expand` shows the lacks_kwh of each",
                                       all.size() - most_named));
      return;
    }
    for (auto [missed, lacks_kwh] : own) {
      missed.cause = fmt::format("it lacks {:.4g} kWh: {}", lacks_kwh, missed.cause);
      const auto cause = "note: " + describe(missed, into.task.units[i].name, into.over);
      into.notes.emplace_back(input_error(origins[i].where(), cause).what());
    }
  }
}

std::vector<std::size_t> products_of(const own_unit& own, const problem& task, const place& at) {
  for (const auto& name : own.products) {
    const auto found = std::ranges::find(task.products, name, &product::name);
    if (found == task.products.end())
      throw input_error(at, "unit '{}': there is no product {}", own.name, in_quotes(name));
    if (found->at)
      throw input_error(at, "unit '{}': a product is {}, which {}", own.name, in_quotes(name),
                        cannot_be_joined);
  }
  auto allowed = joinable_products(task);
  std::erase_if(allowed, [&](std::size_t j) {
    return !own.products.empty() && std::ranges::count(own.products, task.products[j].name) == 0;
  });
  return allowed;
}

} // namespace

void read_fleet(const field& given, connection_names& grid, scenario_data& data, bare_times& times,
                const load_options& asked, scenario& into) {
  auto entries = read_entries(given, into.task, grid, data, asked);
  if (asked.role == scenario_role::node)
    std::ranges::for_each(entries, &unit_entry::refuse_unmapped_products);
  if (!into.has_index_times)
    refuse_bare_hours(entries, times, into.rolled ? data.first() : into.over);
  if (const auto count = asked.varied.find("units"); count != asked.varied.end())
    resize(entries, count->second, into.task);
  for (const auto& entry : entries)
    std::ranges::copy(entry.notes(), std::back_inserter(into.notes));
  std::vector<origin> origins;
  for (const auto& entry : entries)
    for (std::size_t member = 0; member < entry.size(); ++member)
      origins.push_back({&entry, member});

  if (origins.empty() && asked.own_units.empty() && !asked.rolled &&
      asked.role != scenario_role::planner) {
    if (std::ranges::none_of(entries, &unit_entry::has_dated_stays))
      given.fail("the cells for the units' keys are empty in every row, so there is no unit to "
                 "plan");
    given.fail(fmt::format("no stay of the lists lies in the horizon from {} to {}, so there is no "
                           "unit to plan",
                           into.over.label(0), into.over.label(into.over.intervals())));
  }

  auto& units = into.task.units;
  units.resize(origins.size());
  for_each_batch(units.size(), into.how.threads, [&](std::size_t first, std::size_t end) {
    for (auto i = first; i < end; ++i)
      units[i].name = origins[i].entry->members().name_of(origins[i].member);
  });
  auto names = names_of_all(units);
  const auto refuse_duplicates = [&] {
    refuse_duplicate_names("unit", names, [&](std::size_t i) {
      return entry_member(origins[i].entry->members(), origins[i].member);
    });
  };
  const bool has_removed = asked.rolled && !asked.rolled->removed.empty();
  if (!has_removed)
    refuse_duplicates();
  for (std::size_t first = 0; auto& entry : entries) {
    entry.read_by_names(std::span(names).subspan(first, entry.size()), grid, data);
    first += entry.size();
  }
  if (has_removed) {
    drop_removed(*asked.rolled, origins, units);
    names = names_of_all(units);
    refuse_duplicates();
  }

  const auto lowest_eur_kwh = asked.rolled && asked.rolled->values_what_is_left
                                  ? lowest_prices_eur_kwh(into.task)
                                  : std::vector<double>{};
  into.unit_settings.resize(asked.keep_settings ? units.size() : 0);
  shortfalls_by_unit shortfalls;
  std::mutex noting;
  const place at{given.where().file};
  const auto build_batch = [&](std::size_t first, std::size_t end) {
    unit_fingerprints fingerprints(into.task);
    for (auto i = first; i < end; ++i) {
      settings keys;
      bool stays_on = false;
      build_or_note(units[i].name, at, into, noting, [&] {
        keys = build(units[i], origins[i], into, data, lowest_eur_kwh, fingerprints, stays_on);
      });
      if (stays_on) {
        const std::scoped_lock alone(noting);
        into.staying_cars.insert(i);
      }
      if (!keys.shortfalls().empty()) {
        const std::scoped_lock alone(noting);
        shortfalls[i] = keys.shortfalls();
      }
      if (asked.keep_settings)
        into.unit_settings[i] = std::move(keys);
    }
  };
  for_each_batch(units.size(), into.how.threads, build_batch, asked.give_up);
  note_shortfalls(shortfalls, origins, into);
}

void plug_in(const field& root, const load_options& asked, const scenario_data& data,
             connection_names& grid, scenario& into) {
  auto& task = into.task;
  if (asked.own_units.empty() && asked.own_decoders.empty())
    return;
  const place at{root.where().file};
  std::unordered_map<std::string, std::size_t> indices;
  for (const auto& named : task.units)
    indices.emplace(named.name, indices.size());
  for (const auto& own : asked.own_units) {
    const std::string name(given_text(at.file, "a unit's name", own.name)->name());
    if (!indices.emplace(name, indices.size()).second)
      throw input_error(at, "unit '{}': the name is already used", name);
    if (!own.steps)
      throw input_error(at, "unit '{}': its model is null", name);
    auto& added = task.units.emplace_back(
        unit{name, std::string(own_type_name), nullptr, products_of(own, task, at)});
    if (!own.behind.empty())
      added.behind = grid.index_of(*given_text(at.file, "behind", own.behind, 0, name));
    std::mutex noting;
    build_or_note(name, at, into, noting, [&] {
      std::optional<moved_unit> moved;
      if (asked.rolled)
        moved.emplace(moved_unit{state_of(*asked.rolled, name), {}, phase_of(root, data)});
      added.model = make_stepped(name, own.steps, task.intervals, moved ? &*moved : nullptr,
                                 data.first().intervals());
      added.fingerprint = unit_fingerprints(task).of(added, *own.steps);
    });
  }
  for (const auto& [name, own] : asked.own_decoders) {
    if (!indices.contains(name))
      throw input_error(at, "there is no unit {} to use a decoder", in_quotes(name));
    task.units[indices.at(name)].own_decoder = own;
  }
}

} // namespace cohort::core
