#include "backtest/baseline.hpp"

#include "io/lists.hpp"

#include <utility>

namespace cohort::core {
namespace {

/// The units' schedules so far, and the flows that they give.
class running_fleet {
public:
  explicit running_fleet(const problem& task)
      : task_(task), placed_(task.units.size(), {.power_kw = schedule(task.intervals)}),
        flow_kw_(flows_of(task.connections,
                          std::vector(task.connections.size(), schedule(task.intervals)))) {}

  const schedule& power_kw(std::size_t u) const { return placed_[u].power_kw; }

  void set(std::size_t u, std::size_t t, double kw) {
    const double more_kw = kw - std::exchange(placed_[u].power_kw[t], kw);
    for (auto c = task_.units[u].behind; c; c = task_.connections[*c].behind)
      flow_kw_[*c][t] += more_kw;
  }

  void set(std::size_t u, const schedule& power_kw) {
    for (std::size_t t = 0; t < task_.intervals; ++t)
      set(u, t, power_kw[t]);
  }

  /// How much more a unit may draw, or give, before a limit. It is negative beyond one.
  double import_room_kw(std::size_t u, std::size_t t) const {
    double room_kw = HUGE_VAL;
    for (auto c = task_.units[u].behind; c; c = task_.connections[*c].behind)
      room_kw = std::min(room_kw, flow_kw_[*c][t] - task_.connections[*c].least_flow_kw(t));
    return room_kw;
  }
  double export_room_kw(std::size_t u, std::size_t t) const {
    double room_kw = HUGE_VAL;
    for (auto c = task_.units[u].behind; c; c = task_.connections[*c].behind)
      room_kw = std::min(room_kw, task_.connections[*c].most_flow_kw(t) - flow_kw_[*c][t]);
    return room_kw;
  }

  /// At the first meter from a unit outwards. It is 0 without one.
  double surplus_kw(std::size_t u, std::size_t t) const {
    for (auto c = task_.units[u].behind; c; c = task_.connections[*c].behind)
      if (is_meter_[*c])
        return flow_kw_[*c][t];
    return 0;
  }

  std::vector<placement> placements() && {
    for (std::size_t u = 0; u < placed_.size(); ++u)
      placed_[u].lacking_kwh = lacking_kwh(*task_.units[u].model, placed_[u].power_kw);
    return std::move(placed_);
  }

private:
  const problem& task_;
  std::vector<placement> placed_;
  std::vector<schedule> flow_kw_;
  std::vector<bool> is_meter_ =
      vector_of(task_.connections, [](const connection& point) { return point.is_meter(); });
};

/// A store's schedule that follows the wanted power wherever its levels allow that. Its targets
/// have no say.
schedule as_far_as_it_can(const unit_model& store, const schedule& wanted_kw) {
  auto targets = store.targets();
  const auto reached = reached_targets(store, targets, wanted_kw);
  for (auto& target : targets)
    target.level_kwh = 0;
  const auto free = targets.empty() ? nullptr : store.with_targets(targets);
  return (free ? *free : store).keep_within({wanted_kw, wanted_kw}, wanted_kw, reached);
}

struct queued_stay {
  instant came;
  std::size_t unit = 0;
  store_stay stay;
  std::optional<double> to_draw_kwh; ///< Of a car that has `energy_kwh`.
};

/// A car draws its stay's energy. One with a store draws what its natural schedule does, and
/// catches up on what it had to wait for.
void serve_cars(const problem& task, std::span<const queued_stay> queue, running_fleet& fleet) {
  std::vector<double> owed_kw(task.units.size()); // Summed over intervals.
  for (const auto& [came, u, stay, to_draw_kwh] : queue) {
    const auto& car = *task.units[u].model;
    const auto& natural_kw = car.natural();
    const auto own = car.limits().value();
    const double least_kw = car.traits().least_load_kw.value();
    if (to_draw_kwh)
      owed_kw[u] = *to_draw_kwh / task.step_hours;
    for (auto t = stay.arrive; t < stay.depart; ++t) {
      owed_kw[u] -= to_draw_kwh ? 0 : natural_kw[t];
      const double most_kw = std::min(-own.least_kw[t], fleet.import_room_kw(u, t));
      if (owed_kw[u] <= rounding * -own.least_kw[t] || most_kw < least_kw || most_kw <= 0)
        continue;
      const double load_kw = std::clamp(owed_kw[u], least_kw, most_kw);
      fleet.set(u, t, -load_kw);
      owed_kw[u] -= load_kw;
    }
  }
}

void run_battery(const problem& task, std::size_t u, running_fleet& fleet) {
  const auto wanted_kw = vector_of(indices_below(task.intervals), [&](std::size_t t) {
    return std::clamp(0.0 - fleet.surplus_kw(u, t), std::min(0.0, -fleet.import_room_kw(u, t)),
                      std::max(0.0, fleet.export_room_kw(u, t)));
  });
  fleet.set(u, as_far_as_it_can(*task.units[u].model, wanted_kw));
}

void curtail(const problem& task, std::size_t u, running_fleet& fleet) {
  auto power_kw = fleet.power_kw(u);
  for (std::size_t t = 0; t < task.intervals; ++t)
    power_kw[t] -= std::max(
        0.0, std::min({power_kw[t], -fleet.export_room_kw(u, t), fleet.import_room_kw(u, t)}));
  if (!task.units[u].model->check(power_kw))
    fleet.set(u, power_kw);
}

} // namespace

instant baseline::arrival_of(const std::string& car, instant now) const {
  if (const auto known = visits_.find(car); known != visits_.end())
    for (const auto& [arrive, depart] : known->second)
      if (arrive < now && depart >= now)
        return arrive;
  return now;
}

std::vector<placement> baseline::schedules_for(const problem& task, const horizon& over) {
  running_fleet fleet(task);
  std::vector<queued_stay> queue;
  std::vector<std::size_t> cars;
  std::vector<std::size_t> batteries;
  decltype(visits_) visits;
  for (std::size_t u = 0; u < task.units.size(); ++u) {
    const auto& who = task.units[u];
    const auto traits = who.model->traits();
    if (!traits.least_load_kw) {
      fleet.set(u, who.model->natural());
    } else if (traits.priority == store_priority) {
      batteries.push_back(u);
    } else {
      cars.push_back(u);
      const auto levels = who.model->store(who.model->natural()).value();
      for (double earlier_kwh = levels.level_kwh.front(); const auto& stay : levels.stays) {
        const double own_kwh = stay.wanted_kwh - std::exchange(earlier_kwh, stay.wanted_kwh);
        const auto start = over.start(stay.arrive);
        queue.push_back({stay.arrive == 0 ? arrival_of(who.name, start) : start, u, stay,
                         levels.is_session ? std::optional(own_kwh) : std::nullopt});
        visits[who.name].push_back({queue.back().came, over.start(stay.depart)});
      }
    }
  }
  visits_ = std::move(visits);

  std::ranges::stable_sort(queue, {}, &queued_stay::came);
  serve_cars(task, queue, fleet);
  for (const auto u : cars) // What a trip or `min_soc` needs goes before a limit.
    if (const auto& car = task.units[u].model; check_lacking(car, fleet.power_kw(u), HUGE_VAL))
      fleet.set(u, as_far_as_it_can(*car, fleet.power_kw(u)));
  for (const auto u : batteries)
    run_battery(task, u, fleet);
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (task.units[u].type == "pv" || task.units[u].type == "wind")
      curtail(task, u, fleet);
  return std::move(fleet).placements();
}

} // namespace cohort::core
