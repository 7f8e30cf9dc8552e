#include "actors/replan.hpp"
#include "actors/remote/session.hpp"
#include "api/access.hpp"
#include "config/bare_times.hpp"
#include "config/suggestion.hpp"
#include "config/time_keys.hpp"
#include "io/plan/name_positions.hpp"
#include "io/plan/plan_files.hpp"
#include "io/text.hpp"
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

fleet_plan plan_on(const scenario& what, const core::earlier_plan& earlier,
                   std::set<std::filesystem::path> inputs, const replan_options& since, options how,
                   const control& watch) {
  how.seed = earlier.record.seed;
  auto ready = core::access::prepare(what, how, false,
                                     {earlier.start(), earlier.record.market_eur_mwh, true, true});
  ready.how.simulate = false;
  require_fitting_protocol(*ready.loaded, ready.how);
  std::optional<core::fleet_link> link;
  if (!ready.nodes.empty()) {
    require_distributable(ready.loaded->task, ready.how);
    link.emplace(ready.loaded, ready.nodes, ready.access, ready.how.threads, watch.stop);
    link->require_names();
  }
  const std::shared_ptr<const core::scenario> whole = link ? link->whole() : ready.loaded;
  core::events read{interval_from(since.from, *whole), units_named(since.failed, whole->task),
                    whole->remote.size()};
  if (const auto& revised = earlier.record.revised; since.delivered) {
    inputs.insert(*since.delivered);
    read.metered_kw = read_metered_past(*since.delivered, whole->task, whole->over, read.from,
                                        core::access::metering_of(*whole, since.delivered_rows),
                                        revised ? &*revised : nullptr, ready.how.threads);
  }
  ready.inputs = std::move(inputs);
  const auto repair_by = [&](core::resumed_fleet&& fleet) {
    return repair({whole->task, whole->over, earlier, read}, fleet, ready.how, watch.stop,
                  core::listener_of(watch));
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
  return plan_on(what, as_earlier_plan(made.loaded->task, made.loaded->over, made.result), {},
                 since, how, watch);
}

fleet_plan replan(const scenario& what, const std::filesystem::path& earlier,
                  const replan_options& since, const options& how, const control& watch) {
  return plan_on(what, core::read_earlier_plan(earlier, how.threads.value_or(0)),
                 {earlier / core::plan_file_name, earlier / core::schedules_file_name}, since, how,
                 watch);
}

} // namespace cohort
