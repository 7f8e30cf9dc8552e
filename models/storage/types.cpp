// The keys and defaults of batteries and cars.

#include "models/storage/answers.hpp"
#include "models/storage/moved_stays.hpp"
#include "models/storage/targets.hpp"
#include "models/store/keys.hpp"

#include <fmt/format.h>

namespace cohort::core {
namespace {

struct usual_storage {
  double charge_kw;
  double discharge_kw;
  double efficiency;
  double capacity_kwh;
  double final_soc;
  bool is_car;
};

/// The price answers count a kWh by the share of it that is left at the end, and square that.
constexpr double least_lasting_share = 1e-100;

/// The value of a `limit` key.
class limit_value {
public:
  limit_value(settings& given, std::string_view key, double usual) {
    const auto* value = given.find(key);
    if (const auto* listed = std::get_if<series>(value))
      series_ = listed->get();
    peak_ = varies() ? std::ranges::max(*series_) : given.get(key, usual);
  }

  bool varies() const { return series_ != nullptr; }
  double peak() const { return peak_; }
  double at(std::size_t t) const { return varies() ? (*series_)[t] : peak_; }

private:
  const std::vector<double>* series_ = nullptr;
  double peak_ = 0;
};

struct soc_limits {
  limit_value least;
  limit_value most;

  bool varies() const { return least.varies() || most.varies(); }
};

void refuse_beside(const settings& given, std::string_view key,
                   std::initializer_list<const char*> others, std::string_view reason) {
  for (const auto* other : others)
    if (given.find(other) != nullptr)
      throw unit_error({other,
                        {},
                        fmt::format("{} does not go with {}, which {}; give one or the other",
                                    other, key, reason)});
}

/// The defaults are those of a home battery and a private car, and do not suit a much larger one.
void refuse_defaults_of_large(const settings& given, const usual_storage& usual) {
  const auto is_needed = [&](std::string_view key) {
    return key == "capacity_kwh" ? given.find("energy_kwh") == nullptr
                                 : key == "charge_kw" || usual.discharge_kw > 0;
  };
  std::string large;
  std::vector<std::string_view> lacking;
  for (const auto& [key, usual_size] : {std::pair{"capacity_kwh", usual.capacity_kwh},
                                        {"charge_kw", usual.charge_kw},
                                        {"discharge_kw", usual.charge_kw}})
    if (const auto* value = given.find(key)) {
      const auto* listed = std::get_if<series>(value);
      const double size = listed != nullptr ? std::ranges::max(**listed) : std::get<double>(*value);
      if (size > 5 * usual_size && large.empty())
        large = fmt::format("{} is {:g}", key, size);
    } else if (is_needed(key)) {
      lacking.emplace_back(key);
    }
  if (!large.empty() && !lacking.empty())
    throw unit_error(
        {std::string(lacking.front()),
         {},
         fmt::format("{}, which is too large for the default of {:g} kWh and {:g} kW "
                     "to fit; give {} as well",
                     large, usual.capacity_kwh, usual.charge_kw, fmt::join(lacking, " and "))});
}

/// A car that is known only by what it draws: an empty store without losses, which must end full.
void read_session(settings& given, storage_rules& unit) {
  refuse_beside(given, "energy_kwh",
                {"capacity_kwh", "soc", "final_soc", "efficiency", "charge_efficiency",
                 "discharge_efficiency", "loss_per_hour", "final_value_eur_mwh", "min_soc",
                 "max_soc", "stays"},
                "is drawn from the grid and stands in place of the store's keys");
  if (unit.discharge_kw > 0)
    throw unit_error({"discharge_kw",
                      {},
                      "discharge_kw does not go with energy_kwh; a car that feeds back needs "
                      "capacity_kwh, soc and final_soc"});
  unit.is_session = true;
  unit.capacity_kwh = unit.most_kwh = unit.final_kwh = given.get("energy_kwh", 0.0);
}

soc_limits read_store(settings& given, const usual_storage& usual, storage_rules& unit) {
  for (const auto& [key, own] : {std::pair{"charge_efficiency", &unit.charge_efficiency},
                                 {"discharge_efficiency", &unit.discharge_efficiency}})
    *own = given.get(given.find(key) != nullptr ? key : "efficiency", usual.efficiency);
  unit.capacity_kwh = given.get("capacity_kwh", usual.capacity_kwh);
  unit.start_kwh = given.get("soc", 0.5) * unit.capacity_kwh;
  const soc_limits soc{{given, "min_soc", 0}, {given, "max_soc", 1}};
  for (std::size_t t = 0; t < (soc.varies() ? unit.intervals : 1); ++t)
    if (soc.least.at(t) > soc.most.at(t))
      throw unit_error({"min_soc", soc.varies() ? std::optional{t} : std::nullopt,
                        fmt::format("min_soc is {:g}, but must be at most max_soc ({:g})",
                                    soc.least.at(t), soc.most.at(t))});
  unit.least_kwh = (soc.least.varies() ? 0 : soc.least.peak()) * unit.capacity_kwh;
  unit.most_kwh = (soc.most.varies() ? 1 : soc.most.peak()) * unit.capacity_kwh;
  return soc;
}

/// Null where the keys are not used.
std::shared_ptr<const storage_extras> read_extras(const settings& given, const environment& at) {
  const double loss_per_hour = given_or(given, loss_key.name, 0);
  storage_extras extras{.keep = 1 - loss_per_hour * at.step_hours,
                        .wear_eur_per_kw =
                            given_or(given, "wear_eur_mwh", 0) * at.step_hours / 1000,
                        .final_eur_kwh = read_final_eur_kwh(given)};
  if (extras.keep == 1 && extras.wear_eur_per_kw == 0 && extras.final_eur_kwh == 0)
    return nullptr;
  if (const double most =
          (1 - std::pow(least_lasting_share, 1.0 / static_cast<double>(at.intervals()))) /
          at.step_hours;
      loss_per_hour > most)
    throw unit_error({std::string(loss_key.name),
                      {},
                      fmt::format("loss_per_hour is {:g}, but over a horizon this long it can be "
                                  "at most about {:.2g}; plan a shorter one",
                                  loss_per_hour, most)});
  return std::make_shared<const storage_extras>(std::move(extras));
}

/// A series holds while the store is plugged in. So does a number for `min_soc` against a standing
/// loss, unless the store starts below it.
void add_limits(const storage_rules& unit, const soc_limits& soc, storage_steps& all) {
  const bool holds_least =
      soc.least.varies() || (unit.keep() != 1 && unit.least_kwh > 0 &&
                             unit.start_kwh >= unit.least_kwh - unit.slack_kwh() / 2);
  if (!holds_least && !soc.most.varies())
    return;
  all.limits.assign(all.steps.size(), all_levels);
  for (auto t = unit.arrive; t < unit.depart; ++t) {
    auto& rule = all.steps[t - unit.arrive];
    if (!rule.is_plugged)
      continue;
    auto& limits = all.limits[t - unit.arrive];
    rule.arrival_kwh = soc.least.at(std::max<std::size_t>(t, 1) - 1) * unit.capacity_kwh;
    if (holds_least)
      limits.least = soc.least.at(t) * unit.capacity_kwh;
    if (soc.most.varies())
      limits.most = soc.most.at(t) * unit.capacity_kwh;
  }
}

void note_lowered(std::span<const shortfall> missed, storage_rules& unit) {
  if (missed.empty())
    return;
  auto extras = unit.extras ? *unit.extras : storage_extras{};
  for (const auto& [target, lacks_kwh] : missed)
    extras.lowered.push_back({target.rule, target.interval.value(), lacks_kwh});
  unit.extras = std::make_shared<const storage_extras>(std::move(extras));
}

std::vector<storage_step> steps_of(const storage_rules& unit, std::span<const stay> stays,
                                   const limit_value& charge, const limit_value& discharge) {
  std::vector<storage_step> steps(unit.depart - unit.arrive);
  for (const auto& visit : stays)
    for (auto t = visit.arrive; t < visit.depart; ++t)
      steps[t - unit.arrive] = {.is_plugged = true,
                                .charge_kw = charge.at(t),
                                .discharge_kw = discharge.at(t),
                                .used_kwh = t == visit.arrive ? visit.used_kwh : 0,
                                .arrival_kwh = unit.least_kwh,
                                .final_kwh = t + 1 == visit.depart && visit.final_soc
                                                 ? *visit.final_soc * unit.capacity_kwh
                                                 : no_target};
  return steps;
}

/// Each stay's draw ends at that stay's part of the store.
void count_as_one_store(std::span<const stay> stays, storage_rules& unit, storage_steps& all) {
  all.limits.assign(all.steps.size(), all_levels);
  for (std::size_t i = 0; i < stays.size(); ++i)
    for (auto t = stays[i].arrive; t < stays[i].depart; ++t)
      all.limits[t - unit.arrive].most =
          unit.capacity_kwh * static_cast<double>(i + 1) / static_cast<double>(stays.size());
}

/// `drawn_kwh` is for a car with `energy_kwh` in a moved horizon.
std::shared_ptr<const unit_model> make_storage(settings& given, const environment& at,
                                               const usual_storage& usual,
                                               std::span<const stay> stays, double drawn_kwh = 0) {
  refuse_defaults_of_large(given, usual);
  const limit_value charge(given, "charge_kw", usual.charge_kw);
  const limit_value discharge(given, "discharge_kw", usual.discharge_kw);
  storage_rules unit{.charge_kw = charge.peak(),
                     .discharge_kw = discharge.peak(),
                     .step_hours = at.step_hours,
                     .intervals = at.intervals(),
                     .arrive = stays.front().arrive,
                     .depart = stays.back().depart,
                     .extras = read_extras(given, at),
                     .min_charge_kw = given.get("min_charge_kw", 0.0),
                     .priority = usual.is_car ? given.get("priority", 0.0) : store_priority};
  if (unit.charge_kw > 0 && unit.min_charge_kw > unit.charge_kw)
    throw unit_error({"min_charge_kw",
                      {},
                      fmt::format("min_charge_kw is {:g}, but must be at most charge_kw ({:g})",
                                  unit.min_charge_kw, unit.charge_kw)});
  const energy_cost cost{given, at, unit.min_charge_kw > 0 ? -1.0 : 0.0,
                         given.moved != nullptr && given.moved->state.load_kw > 0.0};
  if (cost.start_eur > 0 && unit.min_charge_kw == 0)
    throw unit_error({"start_cost_eur",
                      {},
                      "start_cost_eur needs min_charge_kw, as without a least power a trickle "
                      "would save every start"});
  const auto& last_soc = stays.back().final_soc;
  const bool is_session = given.find("energy_kwh") != nullptr;
  const bool has_target = is_session || last_soc || given.find("final_soc") != nullptr;
  std::optional<soc_limits> soc;
  if (is_session) {
    read_session(given, unit);
    unit.start_kwh = drawn_kwh;
    unit.most_kwh = unit.capacity_kwh *= static_cast<double>(stays.size());
    unit.final_kwh = unit.capacity_kwh * last_soc.value_or(1);
  } else {
    soc = read_store(given, usual, unit);
    const double usual_soc =
        std::min(usual.final_soc, soc->most.at(std::max<std::size_t>(unit.depart, 1) - 1));
    unit.final_kwh =
        unit.capacity_kwh *
        std::max(last_soc.value_or(0), given.get("final_soc", last_soc.value_or(usual_soc)));
  }

  storage_steps all;
  if (stays.size() > 1 || stays.front().used_kwh != 0 || charge.varies() || discharge.varies() ||
      unit.keep() != 1 || (soc && soc->varies()))
    all.steps = steps_of(unit, stays, charge, discharge);
  if (soc)
    add_limits(unit, *soc, all);
  else if (stays.size() > 1)
    count_as_one_store(stays, unit, all);
  auto missed = fit_targets(unit, std::move(all));
  note_lowered(missed, unit);
  // A target that the user has not set is no reason to refuse the car.
  if (!has_target && !missed.empty() && missed.back().missed.rule == "final_soc" &&
      *missed.back().missed.interval + 1 >= unit.depart) {
    missed.back().missed.cause += "; that target is the default";
    given.note(std::move(missed.back()));
    missed.pop_back();
    const double final_soc = unit.final_kwh / unit.capacity_kwh;
    given.set("final_soc", final_soc);
    unit.final_kwh = unit.capacity_kwh * final_soc;
  }
  for (auto& target : missed)
    given.give_up(std::move(target));
  return make_storage_model(std::move(unit), cost);
}

std::shared_ptr<const unit_model> make_battery(settings& given, const environment& at,
                                               random_stream /*random*/) {
  constexpr usual_storage usual{3.5, 3.5, 0.93, 8.85, 0, false};
  if (given.moved != nullptr && given.moved->state.soc)
    given.set("soc", given.moved->state.soc.value_or(0));
  if (const auto eur_kwh = refill_eur_kwh(given)) { // It is what discharging would save later.
    const double saved_eur_mwh = 1000 * (*eur_kwh - given_or(given, energy_cost::key.name, 0)) -
                                 given_or(given, "wear_eur_mwh", 0);
    given.set(final_value_key.name, std::max(0.0, saved_eur_mwh) *
                                        given_or(given, "discharge_efficiency",
                                                 given_or(given, "efficiency", usual.efficiency)));
  }
  const stay always{0, at.intervals()};
  return make_storage(given, at, usual, {&always, 1});
}

void require_order(std::span<const stay> stays) {
  for (std::size_t i = 0; i < stays.size(); ++i) {
    const auto& own = stays[i];
    if (own.depart <= own.arrive)
      throw unit_error({"stays",
                        {},
                        fmt::format("stays[{}].depart is interval {}, but must come after its "
                                    "arrive ({})",
                                    i, own.depart, own.arrive)});
    if (i > 0 && own.arrive < stays[i - 1].depart)
      throw unit_error({"stays",
                        {},
                        fmt::format("stays[{}].arrive is interval {}, but must not come before the "
                                    "last departure ({})",
                                    i, own.arrive, stays[i - 1].depart)});
  }
}

std::shared_ptr<const unit_model> make_moved_ev(settings& given, const environment& at,
                                                const usual_storage& usual) {
  if (given.find("energy_kwh") != nullptr) {
    const auto [stays, drawn_kwh] =
        stays_of_sessions(given, given.get("energy_kwh", 0.0), at.intervals());
    return make_storage(given, at, usual, stays, drawn_kwh);
  }
  const auto* most_soc = std::get_if<double>(given.find("max_soc"));
  return make_storage(
      given, at, usual,
      stays_with_store(given, given_or(given, "capacity_kwh", usual.capacity_kwh),
                       std::min(usual.final_soc, most_soc != nullptr ? *most_soc : 1),
                       at.intervals()));
}

std::shared_ptr<const unit_model> make_ev(settings& given, const environment& at,
                                          random_stream /*random*/) {
  constexpr usual_storage usual{11, 0, 0.92, 60, 0.8, true};
  if (given.moved != nullptr)
    return make_moved_ev(given, at, usual);
  if (const auto* listed = given.find("stays")) {
    refuse_beside(given, "stays", {"arrive", "depart"}, "has the times of each stay");
    const auto stays = std::get<stay_list>(*listed);
    require_order(*stays);
    return make_storage(given, at, usual, *stays);
  }
  const stay only{
      static_cast<std::size_t>(given.get("arrive", 0.0)),
      static_cast<std::size_t>(given.get("depart", static_cast<double>(at.intervals())))};
  if (only.depart < only.arrive + (given.has_shrunk ? 0 : 1))
    throw unit_error({"depart",
                      {},
                      fmt::format("depart is interval {}, but must come after arrive ({}); a stay "
                                  "overnight needs a horizon of two days, or one that starts at "
                                  "noon",
                                  only.depart, only.arrive)});
  return make_storage(given, at, usual, {&only, 1});
}

std::vector<unit_key> storage_keys() {
  using enum key_kind;
  return {{"charge_kw", limit},
          {"discharge_kw", limit},
          {"min_charge_kw"},
          {"efficiency", number, 0.01, 1},
          {"charge_efficiency", number, 0.01, 1},
          {"discharge_efficiency", number, 0.01, 1},
          loss_key,
          {"capacity_kwh"},
          {"soc", number, 0, 1},
          {"min_soc", limit, 0, 1},
          {"max_soc", limit, 0, 1},
          {"final_soc", number, 0, 1},
          final_value_key,
          {"wear_eur_mwh"},
          energy_cost::key,
          energy_cost::start_key};
}

} // namespace

unit_type battery_type() {
  return {"battery", storage_keys(), make_battery};
}

unit_type ev_type() {
  auto keys = storage_keys();
  keys.push_back({"energy_kwh"});
  keys.push_back({"priority", key_kind::number, -largest_number});
  keys.push_back({"arrive", key_kind::start_time});
  keys.push_back({"depart", key_kind::end_time});
  keys.push_back({"stays", key_kind::stays});
  return {"ev", std::move(keys), make_ev};
}

} // namespace cohort::core
