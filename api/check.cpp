#include "actors/remote/session.hpp"
#include "api/access.hpp"
#include "api/moving_on.hpp"
#include "io/lists.hpp"
#include "io/plan/plan_files.hpp"
#include "io/plan/schedule_rows.hpp"
#include "io/plan/stored_plan.hpp"
#include "living/store_readings.hpp"
#include "report/grid_summary.hpp"
#include "report/lack_summary.hpp"
#include "report/plan_folder.hpp"
#include "report/plan_page.hpp"
#include "report/summary.hpp"
#include "report/wording.hpp"

#include <cohort/check.hpp>

#include <fmt/format.h>

#include <fstream>
#include <sstream>

namespace cohort {
namespace {

using core::access;
using clock = std::chrono::steady_clock;

void go_on(const control& watch) {
  if (watch.stop.stop_requested())
    throw cancelled("the check was cancelled");
}

using checked_plan = std::pair<core::prepared, core::stored_plan>;

/// Builds the scenario with the plan's seed and its nodes' units, lets `read` check the plan
/// against that, and the nodes against their own rules. A node that the plan has lost has no part
/// in it.
template <class Read>
checked_plan check_against(const scenario& rules, options how, std::uint64_t seed,
                           core::kept_past past, const core::plan_origin& origin,
                           const std::vector<std::string>& lost, const core::place& at,
                           const control& watch, Read read) {
  how.seed = seed;
  go_on(watch);
  if (origin.moved)
    past = {.is_replan = true, .rolled = core::rolling_of(origin, rules)};
  auto ready = access::prepare(rules, how, false, past);
  if (const auto& lack = ready.loaded->lack)
    throw core::input_error(*lack);
  ready.loaded = with_readings(ready.loaded, origin.measured);
  go_on(watch);
  std::erase_if(ready.nodes, [&](const std::string& node) {
    return std::ranges::count(lost, core::address(node, "--node").as_text()) > 0;
  });
  std::optional<core::fleet_link> link;
  if (!ready.nodes.empty()) {
    link.emplace(ready.loaded, ready.nodes, ready.access, ready.how.threads, watch.stop)
        .require_names();
    ready.loaded = link->whole();
  }
  core::stored_plan stored = read(*ready.loaded, ready.how.threads);
  if (link && !stored.broken.any())
    for (std::size_t u = 0;
         const auto& said : core::linked_fleet(*link, ready.loaded->task, {}).review(stored.result))
      if (const auto& name = ready.loaded->task.units[u++].name; said.broken)
        stored.broken.add(at, fmt::format("unit '{}': its node finds that the schedule breaks {}",
                                          name, said.broken->rule));
  return {std::move(ready), std::move(stored)};
}

core::kept_past past_of(const std::optional<core::revision>& revised,
                        const std::vector<double>& market_eur_mwh) {
  if (!revised)
    return {};
  return {core::instant(cctz::seconds(revised->start_s)), market_eur_mwh, true};
}

core::plan_rules rules_of(const core::scenario& loaded, std::size_t threads) {
  core::plan_rules rules{loaded.task, loaded.over, loaded.how.tolerance};
  rules.may_drop_out = vector_of(loaded.how.simulation.drop_outs, &core::drop_out::unit_index);
  rules.has_remote_units = !loaded.remote.empty();
  rules.threads = threads;
  return rules;
}

checked_plan read_folder(const scenario& rules, const std::filesystem::path& folder,
                         const options& how, const control& watch) {
  const auto record = core::read_plan_record(folder);
  auto checked =
      check_against(rules, how, record.seed, past_of(record.revised, record.market_eur_mwh),
                    record.origin, record.lost_nodes, {folder / core::schedules_file_name}, watch,
                    [&](const core::scenario& loaded, std::size_t threads) {
                      return read_stored_plan(folder, record, rules_of(loaded, threads));
                    });
  if (auto& broken = checked.second.broken;
      broken.any() && !record.nodes.empty() && record.nodes != checked.first.nodes)
    broken.hint = fmt::format("It was made with --node {}.\n", fmt::join(record.nodes, " --node "));
  return checked;
}

/// The overloads come first and then the lacks, the worst of each at the top.
core::findings with_overloads(const core::scenario& loaded, const core::stored_plan& stored,
                              const core::place& at) {
  core::findings all{.hint = stored.broken.hint};
  for (const auto& load : tightest_first(loaded.task, stored.result))
    if (const auto& point = loaded.task.connections[load.connection]; load.overload_kwh > 0)
      all.add(at, fmt::format("connection '{}' {}", point.name,
                              overload_of(point, stored.result, load.connection, loaded.over)));
  for (const auto u : most_lacking_first(stored.result))
    all.add(at, fmt::format("unit '{}' lacks {} kWh of its target", loaded.task.units[u].name,
                            core::figure(stored.result.placements[u].lacking_kwh)));
  all.append(stored.broken);
  return all;
}

check_result result_of(const core::scenario& loaded, const core::stored_plan& stored,
                       const core::place& at, clock::time_point started, const control& watch) {
  const auto& task = loaded.task;
  const auto& result = stored.result;
  const auto broken = with_overloads(loaded, stored, at);
  if (watch.on_progress)
    watch.on_progress({static_cast<double>(broken.count),
                       std::chrono::duration<double>(clock::now() - started).count()});
  std::string files;
  for (const auto& line : core::describe_readings(loaded.readings))
    files += fmt::format("Read {}.\n", line);
  if (broken.any())
    return {broken.count, broken.first, loaded.notes, files + broken.text()};
  const auto planned = std::ranges::count(result.placements, false, &core::placement::dropped);
  auto kept = core::counted(static_cast<std::size_t>(planned), "unit");
  if (!task.connections.empty())
    kept += " and " + core::counted(task.connections.size(), "connection");
  return {0,
          {},
          loaded.notes,
          fmt::format("{}{}{}The plan keeps every rule of {}.\n", files,
                      plan_tables(task, result, loaded.over), shortfalls(task, result, loaded.over),
                      kept)};
}

/// A plan's placements, by the names of another scenario's units and products.
std::vector<core::placement> carry_over(const fleet_plan& made, const core::scenario& loaded,
                                        std::optional<core::revision>& revised,
                                        core::findings& found) {
  const auto& task = loaded.task;
  const auto products = core::positions_by_name(task.products);
  auto unplanned = core::positions_by_name(task.units);
  const auto& before = access::open(made);
  std::vector<core::placement> placements(task.units.size());
  const auto report = [&](const std::string& cause) { found.add({"the plan"}, cause); };
  revised = before.result.revised;
  if (revised) {
    revised->units.assign(task.units.size(), {});
    revised->from = std::min(revised->from, task.intervals - 1);
  }
  for (std::size_t u = 0; auto placed : before.result.placements) {
    const auto& name = before.loaded->task.units[u++].name;
    const auto known = unplanned.extract(name);
    if (known.empty()) {
      report(fmt::format("unit '{}' is not in the scenario", name));
      continue;
    }
    if (revised)
      revised->units[known.mapped()] = before.result.revised.value().units[u - 1];
    if (placed.product) {
      const auto& joined = before.loaded->task.products[*placed.product].name;
      if (!products.contains(joined)) {
        report(fmt::format("unit '{}': product '{}' is not in the scenario", name, joined));
        continue;
      }
      placed.product = products.at(joined);
    }
    if (!revised && !placed.dropped && loaded.remote.empty() &&
        placed.power_kw.size() == task.intervals) // The targets may be lower in this scenario.
      placed.lacking_kwh = std::min(
          placed.lacking_kwh, lacking_kwh(*task.units[known.mapped()].model, placed.power_kw));
    if (const auto broken =
            placed.dropped ? std::nullopt : check_planned(task, known.mapped(), placed, revised))
      report(describe(*broken, name, loaded.over));
    placements[known.mapped()] = std::move(placed);
  }
  for (const auto& member : task.units)
    if (unplanned.contains(member.name))
      report(fmt::format("unit '{}' has no schedule", member.name));
  return placements;
}

} // namespace

check_result check(const scenario& rules, const std::filesystem::path& folder, const options& how,
                   const control& watch) {
  const auto started = clock::now();
  const auto [ready, stored] = read_folder(rules, folder, how, watch);
  return result_of(*ready.loaded, stored, {folder / core::schedules_file_name}, started, watch);
}

check_result check(const scenario& rules, const fleet_plan& made, const options& how,
                   const control& watch) {
  const auto started = clock::now();
  const auto lost = core::vector_of(made.lost_nodes(), &fleet_plan::lost_node::address);
  const auto& held = access::open(made);
  const auto [ready, stored] = check_against(
      rules, how, held.result.seed, past_of(held.result.revised, held.loaded->task.market_eur_mwh),
      held.loaded->origin, lost, {"the plan"}, watch,
      [&](const core::scenario& loaded, std::size_t /*threads*/) {
        core::stored_plan carried;
        std::optional<core::revision> revised;
        auto placements = carry_over(made, loaded, revised, carried.broken);
        if (!carried.broken.any())
          carried.result =
              assess(loaded.task, std::move(placements), std::move(revised), loaded.how.tolerance);
        return carried;
      });
  return result_of(*ready.loaded, stored, {"the plan"}, started, watch);
}

job<check_result> check_async(scenario rules, std::filesystem::path folder, options how,
                              control watch) {
  return access::start<check_result>(
      [rules = std::move(rules), folder = std::move(folder),
       how = std::move(how)](const control& own) { return check(rules, folder, how, own); },
      std::move(watch));
}

fleet_plan fleet_plan::read(const scenario& of, const std::filesystem::path& folder,
                            const options& how) {
  auto [ready, stored] = read_folder(of, folder, how, {});
  if (stored.broken.any())
    throw core::input_error({folder}, "this is no plan of that scenario:\n" + stored.broken.text());
  std::ostringstream page;
  page << std::ifstream(folder / core::report_file_name).rdbuf();
  std::exception_ptr trace_fault;
  try {
    stored.result.trace = core::read_trace(folder);
  } catch (const input_error&) {
    trace_fault = std::current_exception();
  }
  return access::wrap(std::move(ready), std::move(stored.result), core::convergence_in(page.view()),
                      trace_fault);
}

} // namespace cohort
