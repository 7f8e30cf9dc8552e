#include "actors/negotiation.hpp"
#include "actors/remote/session.hpp"
#include "api/access.hpp"
#include "io/files/folder_update.hpp"
#include "io/lists.hpp"
#include "io/plan/plan_json.hpp"
#include "report/bills.hpp"
#include "report/lack_summary.hpp"
#include "report/plan_folder.hpp"
#include "report/states.hpp"
#include "report/summary.hpp"

#include <limits>

namespace cohort {
namespace {

fleet_plan plan_in_view(core::prepared ready, const control& watch,
                        std::shared_ptr<core::snapshot_channel> snapshots) {
  require_fitting_protocol(*ready.loaded, ready.how);
  if (!ready.nodes.empty()) {
    require_distributable(ready.loaded->task, ready.how);
    core::fleet_link link(ready.loaded, ready.nodes, ready.access, ready.how.threads, watch.stop);
    auto [whole, result] =
        negotiate(link, ready.how, watch.stop, core::listener_of(watch), snapshots);
    ready.loaded = std::move(whole);
    return core::access::wrap(std::move(ready), std::move(result));
  }
  const core::negotiation talks({ready.loaded, &ready.loaded->task}, ready.how,
                                {.stop = watch.stop,
                                 .listener = core::listener_of(watch),
                                 .snapshots = std::move(snapshots),
                                 .source = ready.loaded});
  return core::access::wrap(std::move(ready), talks.draw_up(talks.await()));
}

std::string_view name_of_connection(const core::problem& task, std::optional<std::size_t> c) {
  return c ? task.connections[*c].name : std::string_view{};
}

} // namespace

fleet_plan core::access::wrap(prepared made_of, plan result, std::optional<std::string> convergence,
                              std::exception_ptr trace_fault) {
  const bool was_read = convergence.has_value();
  if (!was_read)
    convergence = convergence_of(result);
  made_of.inputs.insert(made_of.loaded->files.begin(), made_of.loaded->files.end());
  fleet_plan made;
  made.state_ = std::make_shared<const fleet_plan::state>(fleet_plan::state{
      std::move(made_of.loaded), std::move(made_of.how), std::move(result), std::move(*convergence),
      std::move(made_of.access), was_read, std::move(made_of.inputs), std::move(trace_fault)});
  return made;
}

fleet_plan::fleet_plan()
    : state_(
          std::make_shared<const state>(state{std::make_shared<const core::scenario>(core::scenario{
                                                  core::horizon::of_intervals(1, 15, {}), {}}),
                                              {},
                                              {},
                                              convergence_of(core::plan{})})) {}

std::vector<fleet_plan::unit> fleet_plan::units() const {
  const auto& task = state_->loaded->task;
  std::vector<unit> all;
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (const auto& [joined, power_kw, dropped, lack_kwh] = state_->result.placements[u]; !dropped)
      all.push_back({task.units[u].name, joined ? task.products[*joined].name : std::string_view{},
                     power_kw, lack_kwh, name_of_connection(task, task.units[u].behind)});
  return all;
}

std::vector<fleet_plan::product> fleet_plan::products() const {
  const auto& task = state_->loaded->task;
  std::vector<product> all;
  for (const auto& got : state_->result.deliveries) {
    all.push_back({task.products[all.size()].name,
                   {},
                   got.supplied_kw,
                   got.deviation,
                   got.mape,
                   got.met,
                   got.price_eur_per_kw});
    for (const auto u : got.members)
      all.back().members.emplace_back(task.units[u].name);
  }
  return all;
}

std::vector<fleet_plan::connection> fleet_plan::connections() const {
  const auto& task = state_->loaded->task;
  std::vector<connection> all;
  all.reserve(task.connections.size());
  for (const auto& use : state_->result.connections) {
    const auto& point = task.connections[all.size()];
    all.push_back({point.name, use.flow_kw, use.overload_kwh, use.price_eur_per_kw});
    all.back().behind = name_of_connection(task, point.behind);
  }
  for (const auto& room : state_->result.missing) {
    all.at(room.connection).missing_import_kw = room.import_kw;
    all.at(room.connection).missing_export_kw = room.export_kw;
  }
  return all;
}

std::vector<fleet_plan::peak> fleet_plan::peaks() const {
  std::vector<peak> all;
  for (std::size_t c = 0; const auto& use : state_->result.connections) {
    const auto& point = state_->loaded->task.connections[c++];
    for (std::size_t k = 0; const auto& [peak_kw, cost_eur, lowering_eur_kw] : use.peaks) {
      const auto& charge = point.peak_charges[k++];
      all.push_back({point.name, charge.of_export, charge.price_eur_kw, charge.floor_kw, peak_kw,
                     cost_eur, lowering_eur_kw});
    }
  }
  return all;
}

std::vector<fleet_plan::bill> fleet_plan::bills() const {
  const auto& task = state_->loaded->task;
  return vector_of(bills_of(task, state_->result), [&](const core::meter_bill& own) {
    return bill{task.connections[own.connection].name,
                own.import_kwh,
                own.export_kwh,
                own.peak_kw,
                own.energy_eur,
                own.fees_eur,
                own.bill_eur()};
  });
}

std::vector<fleet_plan::store> fleet_plan::states() const {
  const auto& task = state_->loaded->task;
  std::vector<store> all;
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (auto soc = shares_of(task, state_->result, u); !soc.empty())
      all.push_back({task.units[u].name, std::move(soc)});
  return all;
}

std::vector<fleet_plan::target> fleet_plan::targets() const {
  return vector_of(state_->loaded->task.products, [](const core::product& sold) {
    return target{sold.over.intervals, sold.power_kw};
  });
}

fleet_plan::time_axis fleet_plan::horizon() const {
  return core::axis_of(state_->loaded->over);
}

bool fleet_plan::is_overloaded() const {
  return state_->result.is_overloaded();
}

double fleet_plan::lacking_kwh() const {
  return state_->result.lacking_kwh();
}

double fleet_plan::bill_eur() const {
  return state_->result.bill_eur();
}

std::optional<double> fleet_plan::saving_eur() const {
  return state_->result.saving_eur;
}

double fleet_plan::value() const {
  return state_->result.value;
}

double fleet_plan::lower_bound() const {
  return state_->loaded->task.objective.is_own() ? -std::numeric_limits<double>::infinity()
                                                 : state_->result.lower_bound;
}

double fleet_plan::cost_eur() const {
  return state_->result.cost_eur;
}

double fleet_plan::energy_cost_eur() const {
  return state_->result.energy_cost_eur;
}

double fleet_plan::fees_eur() const {
  return state_->result.fees_eur;
}

std::optional<double> fleet_plan::cost_bound_eur() const {
  return state_->result.cost_bound_eur;
}

std::string_view fleet_plan::stop_reason() const {
  return to_string(state_->result.reason);
}

std::vector<fleet_plan::tick> fleet_plan::trace() const {
  if (state_->trace_fault)
    std::rethrow_exception(state_->trace_fault);
  return vector_of(state_->result.trace, [](const core::tick_record& seen) {
    return tick{seen.value, seen.mape, seen.messages};
  });
}

std::vector<fleet_plan::lost_node> fleet_plan::lost_nodes() const {
  return vector_of(state_->result.lost_nodes, [](const core::lost_node& lost) {
    return lost_node{lost.address, lost.cause};
  });
}

std::vector<fleet_plan::change> fleet_plan::changes() const {
  std::vector<change> all;
  if (const auto& revised = state_->result.revised)
    for (const auto& [name, cause, detail] : revised->changes)
      all.push_back({name, core::change_cause_names.at(static_cast<std::size_t>(cause)), detail});
  return all;
}

std::vector<std::string> fleet_plan::notes() const {
  auto all = state_->loaded->notes;
  if (const auto& revised = state_->result.revised) {
    // What a target lacks after the past includes what it has lacked from the start.
    for (const auto& later : revised->notes)
      if (const auto lacking = core::lacking_target_in(later); !lacking.empty())
        std::erase_if(all,
                      [&](const auto& note) { return core::lacking_target_in(note) == lacking; });
    all.insert(all.end(), revised->notes.begin(), revised->notes.end());
  }
  return all;
}

std::string fleet_plan::json() const {
  return plan_json(state_->loaded->task, state_->result, state_->loaded->origin);
}

std::string fleet_plan::json_with_schedules() const {
  return plan_json_with_schedules(state_->loaded->task, state_->result, state_->loaded->over,
                                  state_->loaded->origin);
}

std::string fleet_plan::shortfalls() const {
  const auto& loaded = *state_->loaded;
  return short_limits(loaded.task, state_->result, loaded.over) +
         core::shortfalls(loaded.task, state_->result, loaded.over);
}

std::string fleet_plan::summary() const {
  const auto& loaded = *state_->loaded;
  return plan_summary(loaded.task, state_->result, loaded.over);
}

std::vector<std::filesystem::path> fleet_plan::write(const std::filesystem::path& folder,
                                                     csv_style style) const {
  const auto& [loaded, how, result, convergence, access, was_read, inputs, trace_fault] = *state_;
  const auto names = core::plan_file_names(loaded->task, !result.trace.empty());
  core::claim_folder(folder, names, inputs);
  write_plan(folder, loaded->task, result, loaded->over, how.threads, style, loaded->readings,
             loaded->origin);
  return core::paths_in(folder, names);
}

void prepare_folder(const std::filesystem::path& folder, const scenario& what, const options& how) {
  const auto ready = core::access::prepare(what, how);
  core::claim_folder(folder, core::plan_file_names(ready.loaded->task, ready.how.simulate),
                     ready.loaded->files);
}

fleet_plan plan(const scenario& what, const options& how, const control& watch) {
  return plan_in_view(core::access::prepare(what, how), watch, nullptr);
}

struct planning::state {
  core::snapshot_channel snapshots;
  core::prepared ready; ///< Set before the first snapshot.
};

planning::planning(scenario what, options how, control watch, const std::shared_ptr<state>& shared)
    : job(core::access::start<fleet_plan>(
          [what = std::move(what), how = std::move(how), shared](const control& own) {
            const auto close = [](core::snapshot_channel* view) { view->show(std::nullopt); };
            const std::unique_ptr<core::snapshot_channel, decltype(close)> open(&shared->snapshots);
            shared->ready = core::access::prepare(what, how);
            return plan_in_view(shared->ready, own, {shared, &shared->snapshots});
          },
          std::move(watch))),
      state_(shared) {}

fleet_plan planning::best_so_far() const {
  auto latest = state_->snapshots.await();
  if (!latest)
    return get();
  auto ready = state_->ready;
  ready.loaded = std::static_pointer_cast<const core::scenario>(latest->source);
  return core::access::wrap(std::move(ready), std::move(latest->now));
}

planning plan_async(scenario what, options how, control watch) {
  return {std::move(what), std::move(how), std::move(watch), std::make_shared<planning::state>()};
}

} // namespace cohort
