#include "api/moving_on.hpp"

#include "api/access.hpp"
#include "config/time_keys.hpp"
#include "io/plan/name_positions.hpp"
#include "io/text.hpp"
#include "living/carrying_out.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

namespace cohort::core {
namespace {

/// states.csv has four decimals.
constexpr double share_rounding = 1e-4;

/// What is known of one store in the time that is dropped.
struct store_past {
  const unit_model& model;
  std::span<const double> planned_kw;
  std::span<const double> run_kw;
  std::span<const double> shares; ///< As planned. They go on beyond that time.
  const std::map<std::size_t, store_reading>& readings;

  /// Whether it was there in an interval.
  bool has_share(std::size_t t) const { return t < shares.size() && !std::isnan(shares[t]); }

  /// The latest reading from an interval on, up to the new start.
  const std::pair<const std::size_t, store_reading>* reading_since(std::size_t first) const {
    auto last = readings.upper_bound(run_kw.size());
    return last != readings.begin() && (--last)->first >= first ? &*last : nullptr;
  }
};

/// A level is linear in the power. So what metering changes of it does not depend on the demand.
void take_planned_level(const store_past& past, unit_state& state) {
  auto known = past.run_kw.size();
  while (known > 0 && !past.has_share(known - 1))
    --known;
  if (const auto* read = past.reading_since(known); read != nullptr && known < past.run_kw.size()) {
    state.soc = read->second.amount;
    state.is_measured = true;
    return;
  }
  if (known == 0)
    return;
  const auto planned = past.model.store(past.planned_kw).value();
  const double off = past.shares[known - 1] - planned.level_kwh[known] / planned.capacity_kwh;
  if (std::abs(off) <= share_rounding && !std::ranges::equal(past.planned_kw, past.run_kw))
    return;
  const double soc = std::clamp(off + past.model.store(past.run_kw).value().level_kwh.back() /
                                          planned.capacity_kwh,
                                0.0, 1.0);
  if (std::abs(soc - state.soc.value_or(0)) > share_rounding)
    state.soc = soc;
}

/// A scenario can give no index before its start. So a stay that it begins there may be under way.
void take_present_stay(const store_past& past, const store_levels& store, const unit_state& before,
                       double step_hours, unit_state& state) {
  const auto now = past.run_kw.size();
  const auto stay = std::ranges::upper_bound(store.stays, now, {}, &store_stay::depart);
  if (stay == store.stays.end() || stay->arrive > now)
    return;
  auto first = stay->arrive;
  std::optional<double> drawn_kwh;
  if (first == now && past.has_share(now - 1) && past.has_share(now) &&
      std::ranges::count(store.stays, now, &store_stay::depart) == 0) {
    while (first > 0 && past.has_share(first - 1))
      --first;
    drawn_kwh = first == 0 && before.is_measured ? before.drawn_kwh.value_or(0) : 0;
    state.is_measured = true;
  }
  if (const auto* read = past.reading_since(first)) {
    first = read->first;
    drawn_kwh = read->second.amount;
  }
  const auto since_kw = past.run_kw.subspan(first);
  if (store.is_session && drawn_kwh)
    state.drawn_kwh =
        std::max(0.0, *drawn_kwh - std::reduce(since_kw.begin(), since_kw.end()) * step_hours);
}

/// A car's `soc` is also what it comes back with each time.
void refuse_edited_first_state(const unit& who, const fingerprint_set& known, const place& at) {
  if (who.type == "ev" || !known.contains(who.fingerprint.name))
    return;
  for (std::size_t k = 0; k < first_state_keys.size(); ++k)
    if (const auto state = who.fingerprint.first_states.at(k); state != 0 && !known.contains(state))
      throw edited_first_state(at, who.name, first_state_keys.at(k), "its first start");
}

schedule as_metered(std::span<const double> planned_kw, std::span<const double> metered_kw) {
  schedule run_kw(planned_kw.begin(), planned_kw.end());
  for (std::size_t t = 0; t < std::min(run_kw.size(), metered_kw.size()); ++t)
    if (!std::isnan(metered_kw[t]))
      run_kw[t] = metered_kw[t];
  return run_kw;
}

/// The earlier plan's flows of the connections that have a peak charge. Any other is empty.
std::vector<schedule> planned_flows_kw(const problem& task, const plan_record& record,
                                       std::size_t intervals) {
  const auto& grid = task.connections;
  std::vector<schedule> flows_kw(grid.size());
  if (!record.connections)
    return flows_kw;
  const name_positions known(grid);
  for (const auto& stated : *record.connections)
    if (const auto c = known.find(stated.name);
        c && !grid[*c].peak_charges.empty() && stated.use.flow_kw.size() >= intervals)
      flows_kw[*c] = stated.use.flow_kw;
  return flows_kw;
}

/// Says whether the earlier plan has the levels of a store that depends on its series.
bool take_store(const store_past& past, const unit& who, const unit_state& before,
                double step_hours, unit_state& state) {
  const auto store = past.model.store({});
  if (!store || store->capacity_kwh <= 0)
    return true;
  if (state.soc)
    take_planned_level(past, state);
  take_present_stay(past, *store, before, step_hours, state);
  return !past.shares.empty() || who.type == "ev" || who.type == "battery";
}

} // namespace

std::optional<horizon> stated_horizon(const cohort::scenario& what) {
  yaml_document document;
  const auto given = access::keys_of(what, document).find("horizon");
  return given ? std::optional(read_horizon(*given)) : std::nullopt;
}

std::shared_ptr<rolling> rolling_of(const plan_origin& origin, const cohort::scenario& what) {
  const auto own = origin.moved ? stated_horizon(what) : std::nullopt;
  if (!own || !origin.moved)
    return nullptr;
  const auto& [start, began, states, values_what_is_left, shortened_by] = *origin.moved;
  if ((own->start(0) != start && own->start(0) != began) || shortened_by >= own->intervals())
    return nullptr;
  return std::make_shared<rolling>(
      rolling{.now = start,
              .began = own->start(0) != began ? std::optional(began) : std::nullopt,
              .states = states,
              .values_what_is_left = values_what_is_left,
              .shortened_by = shortened_by});
}

std::shared_ptr<const rolling> rolling_back_to(const earlier_plan& earlier,
                                               const cohort::scenario& what) {
  const auto own = stated_horizon(what);
  const auto start = earlier.start();
  if (!own || !own->dated() || !start || *start >= own->start(0))
    return nullptr;
  const auto planned = own->moved_to(*start);
  const auto dropped = static_cast<std::size_t>(planned.intervals_until(own->start(0)));
  if (planned.start(dropped) != own->start(0))
    return nullptr;
  require_fitting_times(planned, earlier, dropped);

  const auto& moved = earlier.record.origin.moved;
  auto states = moved ? *moved->states : carried_states{};
  const auto since = moved && moved->began < *start ? start : std::nullopt;
  for (const auto& held : earlier.rows)
    states.units.try_emplace(held.unit, carried_unit{.since = since});
  return std::make_shared<const rolling>(
      rolling{.now = *start,
              .began = moved ? moved->began : *start,
              .states = std::make_shared<const carried_states>(std::move(states))});
}

carried_states states_at_new_start(const scenario& loaded, const earlier_plan& earlier,
                                   const store_shares& shares, std::span<const schedule> metered_kw,
                                   std::vector<std::string>& notes) {
  const auto& task = loaded.task;
  const auto& record = earlier.record;
  const auto dropped = loaded.over.lead();
  const name_positions known(task.units);
  const fingerprint_set fingerprints(record.fingerprints);
  const std::map<std::size_t, store_reading> unmeasured;
  carrying_out passed(loaded, dropped);
  auto planned_kw = planned_flows_kw(task, record, dropped);
  std::size_t unrecorded = 0;
  for (const auto& held : earlier.rows) {
    const auto u = known.find(held.unit);
    if (!u)
      continue;
    const auto& who = task.units[*u];
    const auto history = record.revised ? record.revised->history_of(who.name) : unit_history{};
    const auto own_kw = std::span{held.power_kw}.first(dropped);
    const auto run_kw =
        metered_kw.empty() ? as_metered(own_kw, {}) : as_metered(own_kw, metered_kw[*u]);
    for (auto c = who.behind; c; c = task.connections[*c].behind)
      for (std::size_t t = 0; t < dropped && !planned_kw[*c].empty(); ++t)
        planned_kw[*c][t] += run_kw[t] - own_kw[t];
    const bool is_out = history.failed_from.value_or(dropped + 1) <= dropped;
    auto& state = passed.add(*u, run_kw, is_out ? "" : held.product).state;
    const auto* model = loaded.own_model_of(*u);
    if (history.present_from >= dropped)
      state = {};
    if (history.present_from >= dropped || is_out || model == nullptr)
      continue;
    refuse_edited_first_state(who, fingerprints, earlier.at);
    const auto stated = shares.find(who.name);
    const auto read = record.origin.measured.find(who.name);
    const store_past past{*model, own_kw, run_kw,
                          stated != shares.end() ? stated->second : std::span<const double>{},
                          read != record.origin.measured.end() ? read->second : unmeasured};
    unrecorded += take_store(past, who, passed.before(*u).state, task.step_hours, state) ? 0 : 1;
  }
  if (unrecorded > 0)
    notes.push_back(fmt::format(
        "note: the earlier plan has no states.csv, so the levels of {} are right only if this "
        "scenario's series reach back to its start, or are the same each day; else give --state",
        counted(unrecorded, "heat store")));
  auto flows_kw = passed.flows_kw();
  for (std::size_t c = 0; c < flows_kw.size(); ++c)
    if (!planned_kw[c].empty())
      flows_kw[c] = std::move(planned_kw[c]);
  return std::move(passed).finish(flows_kw);
}

} // namespace cohort::core
