// The keys and defaults of the three heat-led types.

#include "models/heat/house.hpp"
#include "models/heat/model.hpp"
#include "models/store/keys.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

namespace cohort::core {
namespace {

void require_temperature(const environment& at, const std::string& instead) {
  if (at.temperature_c.empty())
    throw unit_error({instead, {}, "the weather has no temperature, so give " + instead});
}

constexpr double water_kwh_per_litre_k = 4.186 / 3600;
constexpr double longest_lock_minutes = 24 * 60;

/// A typical unit of one type.
struct appliance {
  double sign;
  double min_kw;
  double max_kw;
  double min_on_minutes;
  double (*heat_per_kw)(double outdoor_c);
  double heat_offset_kw;
  double store_litres;
  double store_min_c;
  double store_max_c;
  double annual_heat_kwh; ///< 0 for a unit that only heats water.
};

constexpr appliance chp{1,        1.5,  4.7, 60, [](double) { return 2.46875; },
                        0.996875, 1500, 50,  70, 17'000};
constexpr appliance heat_pump{-1, 2.4, 3.2, 15, heat::heat_pump_cop, 0, 600, 40, 50, 20'000};
constexpr appliance boiler{-1, 4, 4, 15, [](double) { return 1.0; }, 0, 200, 40, 65, 0};

[[noreturn]] void refuse(std::string key, std::string cause) {
  throw unit_error({std::move(key), std::nullopt, std::move(cause)});
}

double read_store_kwh(settings& given, const appliance& usual) {
  const bool as_water = given.find("store_litres") != nullptr ||
                        given.find("store_min_c") != nullptr ||
                        given.find("store_max_c") != nullptr;
  if (!as_water && given.find("store_kwh") != nullptr)
    return given.get("store_kwh", 0.0);
  const double litres = given.get("store_litres", usual.store_litres);
  const double coldest = given.get("store_min_c", usual.store_min_c);
  const double hottest = given.get("store_max_c", usual.store_max_c);
  if (hottest < coldest)
    refuse("store_max_c",
           fmt::format("store_max_c is {:g}, but must be at least store_min_c ({:g})", hottest,
                       coldest));
  const double kwh = litres * (hottest - coldest) * water_kwh_per_litre_k;
  if (const double stated = given.get("store_kwh", kwh); std::abs(stated - kwh) > rounding * kwh)
    refuse("store_kwh", fmt::format("store_kwh is {:g}, but its litres and temperatures make {:g}; "
                                    "give one or the other",
                                    stated, kwh));
  return kwh;
}

/// `within_kwh` is the paper's heat pump: any load up to 3 kW, while the heat made stays that close
/// to the integral of the demand. This is a lossless store of twice the size that starts half full.
void read_within_kwh(settings& given) {
  const double within_kwh = given.get("within_kwh", 0.0);
  if (given.get("store_kwh", 2 * within_kwh) != 2 * within_kwh)
    refuse("within_kwh", "within_kwh and store_kwh both size the store; give one or the other");
  given.get("max_kw", 3.0);
  for (const auto* key : {"min_kw", "min_on_minutes", "loss_per_hour"})
    given.get(key, 0.0);
}

std::vector<double> simulate_demand_kw(settings& given, const environment& at,
                                       const appliance& usual, random_stream random) {
  auto demand_kw = heat::hot_water_kw(at, random);
  // Half a kWh cannot buffer a shower, so that unit sees the day's mean.
  if (given.find("within_kwh") != nullptr)
    std::ranges::fill(demand_kw, heat::hot_water_kwh_a_day / 24);
  if (usual.annual_heat_kwh > 0) {
    const auto rooms_kw =
        heat::space_heating_kw(at, usual.annual_heat_kwh - 365 * heat::hot_water_kwh_a_day);
    std::ranges::transform(demand_kw, rooms_kw, demand_kw.begin(), std::plus{});
  }
  return demand_kw;
}

void read_power_band(settings& given, const environment& at, const appliance& usual,
                     heat::rules& unit) {
  const double step_minutes = 60 * at.step_hours;
  const auto intervals = [&](double minutes) {
    const auto whole = static_cast<std::size_t>(std::ceil(minutes / step_minutes - rounding));
    return std::clamp<std::size_t>(whole, 1, at.intervals());
  };
  unit.max_kw = given.get("max_kw", usual.max_kw);
  // Within a step that is longer than its shortest run, a unit can run for a part of the time.
  const double part = std::min(1.0, usual.min_on_minutes / step_minutes);
  unit.min_kw = given.get("min_kw", usual.min_kw * (unit.max_kw / usual.max_kw) * part);
  unit.ramp_kw = std::min(given.get("ramp_kw", unit.max_kw), largest_number);
  unit.initial_kw = given.get("initial_kw", 0.0);
  unit.min_on = intervals(given.get("min_on_minutes", usual.min_on_minutes));
  unit.min_off = intervals(given.get("min_off_minutes", 0.0));
  if (unit.max_kw == 0)
    refuse("max_kw", "max_kw is 0, but must be above 0");
  unit.lowest_share = std::max(unit.lowest_share, least_set_point_kw(unit.max_kw) / unit.max_kw);
  if (unit.min_kw > unit.max_kw)
    refuse("min_kw", fmt::format("min_kw is {:g}, but must be at most max_kw ({:g})", unit.min_kw,
                                 unit.max_kw));
  if (unit.initial_kw > 0 && (unit.initial_kw < unit.min_kw || unit.initial_kw > unit.max_kw))
    refuse("initial_kw", fmt::format("initial_kw is {:g}, but must be 0 or between {:g} and {:g}",
                                     unit.initial_kw, unit.min_kw, unit.max_kw));
}

void take_up(const unit_state& past, heat::rules& unit) {
  if (past.soc)
    unit.start_kwh = *past.soc * unit.store_kwh;
  if (!past.load_kw)
    return;
  const bool is_on = *past.load_kw > 0;
  unit.initial_kw = is_on ? std::clamp(*past.load_kw, unit.min_kw, unit.max_kw) : 0;
  unit.initial_lock = std::min(past.locked, (is_on ? unit.min_on : unit.min_off) - 1);
}

/// What making a kWh of heat costs. A CHP unit earns the electricity instead.
double heat_eur_kwh(const heat::rules& unit, double electricity_eur_kwh, double own_eur_kwh) {
  const auto& ratios = *unit.heat_per_kw;
  return std::max(0.0, own_eur_kwh - unit.sign * electricity_eur_kwh) *
         static_cast<double>(ratios.size()) / std::reduce(ratios.begin(), ratios.end());
}

template <const appliance& usual>
std::shared_ptr<const unit_model> make(settings& given, const environment& at,
                                       random_stream random) {
  if (given.find("within_kwh") != nullptr)
    read_within_kwh(given);
  heat::rules unit;
  unit.sign = usual.sign;
  unit.step_hours = at.step_hours;
  read_power_band(given, at, usual, unit);

  // The usual offset belongs to the usual slope.
  const double offset_share = given.find("heat_per_kw") != nullptr ? 0 : unit.max_kw / usual.max_kw;
  unit.heat_offset_kw = given.get("heat_offset_kw", usual.heat_offset_kw * offset_share);
  unit.heat_per_kw = given.get_series("heat_per_kw", [&] {
    require_temperature(at, "heat_per_kw");
    auto ratios = at.temperature_c;
    std::ranges::transform(ratios, ratios.begin(), usual.heat_per_kw);
    return ratios;
  });
  unit.demand_kw = given.get_series("heat_demand_kw", [&] {
    require_temperature(at, "heat_demand_kw");
    return simulate_demand_kw(given, at, usual, random.fork("hot water"));
  });
  unit.demand_scale = given.get("demand_scale", 1.0);

  if (const auto eur_kwh = refill_eur_kwh(given))
    given.set(final_value_key.name,
              1000 * heat_eur_kwh(unit, *eur_kwh, given_or(given, energy_cost::key.name, 0)));
  unit.store_kwh = read_store_kwh(given, usual);
  unit.start_kwh = given.get("soc", 0.5) * unit.store_kwh;
  unit.final_kwh = given.get("final_soc", 0.0) * unit.store_kwh;
  unit.keep = 1 - given.get(loss_key.name, 0.002) * at.step_hours;
  unit.final_eur_kwh = read_final_eur_kwh(given);
  if (given.moved != nullptr)
    take_up(given.moved->state, unit);
  const energy_cost cost{given, at, unit.sign, unit.initial_kw > 0};
  return heat::make_model(std::move(unit), cost, given);
}

std::vector<unit_key> heat_keys() {
  using enum key_kind;
  return {{"min_kw"},
          {"max_kw"},
          {"ramp_kw", key_kind::number, 0, no_limit},
          {"min_on_minutes", number, 0, longest_lock_minutes},
          {"min_off_minutes", number, 0, longest_lock_minutes},
          {"initial_kw"},
          {"heat_per_kw", per_interval, 1e-6},
          {"heat_offset_kw", number, -largest_number},
          {"heat_demand_kw", per_interval},
          {"demand_scale"},
          {"store_kwh"},
          {"store_litres"},
          {"store_min_c", number, -273, 2000},
          {"store_max_c", number, -273, 2000},
          {"soc", number, 0, 1},
          {"final_soc", number, 0, 1},
          loss_key,
          final_value_key,
          energy_cost::key,
          energy_cost::start_key};
}

} // namespace

unit_type chp_type() {
  return {"chp", heat_keys(), make<chp>};
}

unit_type heat_pump_type() {
  auto keys = heat_keys();
  keys.push_back({"within_kwh"});
  return {"heat_pump", std::move(keys), make<heat_pump>};
}

unit_type boiler_type() {
  return {"boiler", heat_keys(), make<boiler>};
}

} // namespace cohort::core
