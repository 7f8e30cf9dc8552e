#pragma once

// Batteries and cars that use every rule, in hours.

#include "tests/fleets.hpp"

namespace cohort::core::fleets {

inline stay_list stays_of(std::vector<stay> stays) {
  return std::make_shared<const std::vector<stay>>(std::move(stays));
}

/// A car's keys as a user gives them, which come as close as they can. With a `grain` of 1, every
/// power and energy is a whole number and nothing is lost.
struct drawn_device {
  drawn_device(random_stream& random, std::size_t hours, double size, double grain = 0)
      : capacity_kwh(8 * size),
        efficiency(grain > 0 || random.chance(0.3) ? 1 : random.uniform(0.7, 1)) {
    const auto amount = [&](double least, double most) {
      const double drawn = random.uniform(least, most);
      return size * (grain > 0 ? std::round(drawn) : drawn);
    };
    const auto band = [&](double least, double most) {
      std::vector kw(hours, amount(least, most));
      if (random.chance(0.4))
        for (auto t = std::size_t{1}; t < hours; ++t)
          kw[t] = random.chance(0.3) ? 0 : amount(0, most);
      return kw;
    };
    const auto limit = [](const std::vector<double>& kw) {
      return std::ranges::min(kw) == std::ranges::max(kw) ? setting{kw[0]} : setting{numbers(kw)};
    };
    is_session = random.chance(0.2);
    charge_kw = band(2, 3);
    discharge_kw = is_session || random.chance(0.4) ? std::vector(hours, 0.0) : band(1, 2);
    min_charge_kw = random.chance(0.5) ? 0 : random.chance(0.2) ? charge_kw[0] : amount(1, 2);
    given.comes_closest = true;
    given.set("charge_kw", limit(charge_kw));
    given.set("discharge_kw", limit(discharge_kw));
    given.set("min_charge_kw", min_charge_kw);
    given.set("cost_eur_per_kwh", random.chance(0.5) ? 0 : random.uniform(0, 0.02));
    if (is_session) {
      efficiency = 1;
      stays = {{random.below(2), hours - random.below(2)}};
      given.set("energy_kwh", most_kwh = final_kwh = amount(1, 10));
      given.set("arrive", static_cast<double>(stays[0].arrive));
      given.set("depart", static_cast<double>(stays[0].depart));
    } else {
      const auto share = [&](const char* key, double kwh) {
        given.set(key, kwh / capacity_kwh);
        return kwh;
      };
      given.set("capacity_kwh", capacity_kwh);
      given.set("efficiency", efficiency);
      start_kwh = share("soc", amount(0, 8));
      least_kwh = share("min_soc", amount(0, 3));
      most_kwh = share("max_soc", amount(5, 8));
      final_kwh = share("final_soc", random.chance(0.2) ? most_kwh : amount(0, 7));
      for (std::size_t t = random.below(2); t < hours; t = stays.back().depart + random.below(3)) {
        const auto depart = std::min(hours, t + 1 + random.below(2 * hours));
        stays.push_back({t, depart, random.chance(t > 1 ? 0.8 : 0.1) ? amount(0, 4) : 0});
        if (depart < hours && random.chance(0.3))
          stays.back().final_soc = amount(0, 6) / capacity_kwh;
      }
      given.set("stays", stays_of(stays));
    }
    model = make("ev", given, plain_environment(hours, 3, 1));
  }

  /// The rules as the manual states them, for a car that can reach its targets.
  bool allows(const schedule& power_kw) const {
    const double slack = 1e-8 * capacity_kwh;
    double kwh = start_kwh;
    bool holds = true;
    for (std::size_t t = 0; t < power_kw.size(); ++t) {
      const auto own = std::ranges::find_if(
          stays, [&](const stay& each) { return t >= each.arrive && t < each.depart; });
      const double kw = power_kw[t];
      if (own == stays.end()) {
        holds = holds && kw == 0;
        continue;
      }
      if (t == own->arrive && own->used_kwh > 0)
        holds = (kwh -= own->used_kwh) >= least_kwh - slack && holds;
      kwh -= kw * (kw < 0 ? efficiency : 1 / efficiency);
      if (kw < -slack)
        holds = holds && -kw <= charge_kw[t] + slack && -kw >= min_charge_kw - slack &&
                kwh <= most_kwh + slack;
      if (kw > slack)
        holds = holds && kw <= discharge_kw[t] + slack && kwh >= least_kwh - slack;
      if (t + 1 == own->depart && own->final_soc)
        holds = holds && kwh >= *own->final_soc * capacity_kwh - slack;
    }
    return holds && kwh >= final_kwh - slack;
  }

  bool is_feasible(const schedule& power_kw) const {
    return !model->check(power_kw) && (!given.shortfalls().empty() || allows(power_kw));
  }

  double capacity_kwh;
  double efficiency;
  bool is_session = false;
  std::vector<double> charge_kw;
  std::vector<double> discharge_kw;
  double min_charge_kw = 0;
  double start_kwh = 0;
  double least_kwh = 0;
  double most_kwh = 0;
  double final_kwh = 0;
  std::vector<stay> stays;
  settings given;
  shared_model model;
};

} // namespace cohort::core::fleets
