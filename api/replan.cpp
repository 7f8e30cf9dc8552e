#include "actors/replan.hpp"
#include "actors/remote/session.hpp"
#include "api/access.hpp"
#include "api/moving_on.hpp"
#include "config/bare_times.hpp"
#include "config/suggestion.hpp"
#include "config/time_keys.hpp"
#include "io/plan/name_positions.hpp"
#include "io/plan/plan_files.hpp"
#include "io/text.hpp"
#include "living/store_readings.hpp"
#include "report/states.hpp"
#include "settlement/metering.hpp"

#include <cohort/replan.hpp>

#include <fmt/core.h>

namespace cohort {
namespace {

/// A bare clock time is the first in the scenario's own horizon.
std::size_t interval_from(const std::string& time, const core::scenario& loaded) {
  const auto& over = loaded.over;
  const core::given_text given(core::command_line, "--from", time);
  if (time.empty())
    given->complain("is missing; give a time such as 12:00");
  if (!loaded.has_index_times && time != "0") { // 0 is the start, whatever the clock says.
    core::bare_times alone(over);
    alone.add(*given);
    alone.refuse_if_ambiguous();
  }
  const auto from = over.lead() + read_start_time(*given, over.without_lead());
  if (from == over.intervals())
    given->reject(fmt::format("be before the horizon's end at {}", over.label(from)));
  return from;
}

std::vector<std::size_t> units_named(const std::vector<std::string>& names,
                                     const core::problem& task) {
  if (names.empty())
    return {};
  const core::name_positions known(task.units);
  std::vector<std::size_t> found;
  for (const auto& name : names) {
    const auto u = known.find(name);
    if (!u) {
      core::words all;
      for (const auto& who : task.units)
        if (task.units.size() <= 10 || core::resembles(core::folded(name), core::folded(who.name)))
          all.emplace_back(who.name);
      throw core::input_error({"--failed"},
                              fmt::format("there is no unit {}{}", core::in_quotes(name),
                                          all.empty() ? "" : "; " + core::suggestion(name, all)));
    }
    found.push_back(*u);
  }
  return found;
}

/// Gives the earlier plan's shares for so many of its first intervals.
using share_source = std::function<core::store_shares(std::size_t)>;

std::vector<core::schedule> metered_past(const replan_options& since, const core::scenario& loaded,
                                         const core::earlier_plan& earlier, std::size_t threads) {
  if (!since.delivered)
    return {};
  const auto& revised = earlier.record.revised;
  return read_metered_past(*since.delivered, loaded.task, loaded.over,
                           interval_from(since.from, loaded),
                           core::access::metering_of(loaded, since.delivered_rows),
                           revised ? &*revised : nullptr, threads);
}

/// What is left of the time before a scenario's new start.
struct dropped_time {
  std::shared_ptr<const core::rolling> rolled; ///< Reads the scenario at that start.
  std::unordered_map<std::string, core::schedule> metered_kw{}; ///< From then on, by unit.
  std::vector<std::string> notes{};
};

/// The scenario has been read from the earlier plan's start on. That plan then begins at its own.
dropped_time move_on(const core::prepared& back, core::earlier_plan& earlier,
                     const share_source& shares, const replan_options& since) {
  const auto& loaded = *back.loaded;
  const auto dropped = loaded.over.lead();
  const auto metered_kw = metered_past(since, loaded, earlier, back.how.threads);
  dropped_time left;
  auto states = states_at_new_start(loaded, earlier, shares(dropped + 1), metered_kw, left.notes);
  left.rolled = std::make_shared<const core::rolling>(
      core::rolling{.now = loaded.over.start(dropped),
                    .began = loaded.rolled->began,
                    .states = std::make_shared<const core::carried_states>(std::move(states))});
  for (std::size_t u = 0; u < metered_kw.size(); ++u)
    if (const auto& own = metered_kw[u]; own.size() > dropped)
      left.metered_kw[loaded.task.units[u].name].assign(
          own.begin() + static_cast<std::ptrdiff_t>(dropped), own.end());
  earlier.drop_past(dropped);
  return left;
}

core::prepared prepare_replan(const scenario& what, const options& how,
                              std::shared_ptr<const core::rolling> rolled) {
  if (rolled && !how.nodes.empty())
    throw input_error("with nodes a re-plan cannot move on; keep the horizon's start, and make it "
                      "longer");
  return core::access::prepare(
      what, how, false, {.is_replan = true, .is_planned_now = true, .rolled = std::move(rolled)});
}

/// Only a living fleet goes on without a unit that cannot be built.
void require_whole(const core::scenario& loaded) {
  if (loaded.lack)
    throw core::input_error(*loaded.lack);
  if (!loaded.faults.empty() && loaded.rolled->began)
    throw core::input_error(loaded.faults.begin()->second);
}

/// Gives the stores their readings so far, and returns the units that have a new one.
std::vector<std::size_t> take_readings(const replan_options& since, core::store_readings measured,
                                       core::prepared& ready) {
  std::vector<std::size_t> units;
  if (since.state) {
    core::table_keys cells;
    cells.held = since.state_rows ? core::access::open(*since.state_rows) : nullptr;
    units = read_states(core::table::read(*since.state, "name", cells), *ready.loaded,
                        interval_from(since.from, *ready.loaded), measured);
  }
  ready.loaded = with_readings(ready.loaded, measured);
  return units;
}

fleet_plan plan_on(const scenario& what, core::earlier_plan earlier, const share_source& shares,
                   std::set<std::filesystem::path> inputs, const replan_options& since, options how,
                   const control& watch) {
  how.seed = earlier.record.seed;
  dropped_time dropped;
  if (const auto back = core::rolling_back_to(earlier, what)) {
    dropped = move_on(prepare_replan(what, how, back), earlier, shares, since);
  } else if (const auto rolled = core::rolling_of(earlier.record.origin, what)) {
    rolled->values_what_is_left = false;
    dropped.rolled = rolled;
  }
  auto ready = prepare_replan(what, how, dropped.rolled);
  require_whole(*ready.loaded);
  auto measured = take_readings(since, earlier.record.origin.measured, ready);
  ready.how.simulate = false;
  require_fitting_protocol(*ready.loaded, ready.how);
  std::optional<core::fleet_link> link;
  if (!ready.nodes.empty()) {
    require_distributable(ready.loaded->task, ready.how);
    link.emplace(ready.loaded, ready.nodes, ready.access, ready.how.threads, watch.stop);
    link->require_names();
  }
  const std::shared_ptr<const core::scenario> whole = link ? link->whole() : ready.loaded;
  const core::events read{
      interval_from(since.from, *whole), units_named(since.failed, whole->task),
      whole->remote.size(),
      earlier.has_moved ? core::vector_of(whole->task.units,
                                          [&](const core::unit& who) {
                                            const auto own = dropped.metered_kw.find(who.name);
                                            return own != dropped.metered_kw.end()
                                                       ? own->second
                                                       : core::schedule{};
                                          })
                        : metered_past(since, *whole, earlier, ready.how.threads),
      std::move(measured)};
  for (const auto& file : {since.delivered, since.state})
    if (file)
      inputs.insert(*file);
  ready.inputs = std::move(inputs);
  const auto repair_by = [&](core::resumed_fleet&& fleet) {
    core::draft held(whole->task, whole->over, earlier, read);
    for (const auto& note : dropped.notes)
      held.note(note);
    return repair(std::move(held), fleet, ready.how, watch.stop, core::listener_of(watch));
  };
  auto result = link ? repair_by(core::linked_fleet(*link, whole->task, watch.stop))
                     : repair_by(core::local_fleet(whole->task, watch.stop));
  for (const auto& part : whole->remote)
    result.nodes.push_back(part.address);
  ready.loaded = whole;
  return core::access::wrap(std::move(ready), std::move(result));
}

} // namespace

fleet_plan replan(const scenario& what, const fleet_plan& earlier, const replan_options& since,
                  const options& how, const control& watch) {
  const auto& made = core::access::open(earlier);
  if (made.loaded->task.units.empty())
    throw input_error("the earlier plan has no units");
  const auto& task = made.loaded->task;
  auto held = as_earlier_plan(task, made.loaded->over, made.result);
  held.record.origin = made.loaded->origin;
  const auto shares = [&](std::size_t /*intervals*/) {
    core::store_shares all;
    for (std::size_t u = 0; u < task.units.size(); ++u)
      all.emplace(task.units[u].name, shares_of(task, made.result, u));
    return all;
  };
  return plan_on(what, std::move(held), shares, {}, since, how, watch);
}

fleet_plan replan(const scenario& what, const std::filesystem::path& earlier,
                  const replan_options& since, const options& how, const control& watch) {
  const auto threads = how.threads.value_or(0);
  const auto shares = [&](std::size_t intervals) {
    return core::read_earlier_shares(earlier, intervals, threads);
  };
  return plan_on(what, core::read_earlier_plan(earlier, threads), shares,
                 {earlier / core::plan_file_name, earlier / core::schedules_file_name}, since, how,
                 watch);
}

} // namespace cohort
