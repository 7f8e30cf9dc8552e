#pragma once

// Fleets of cars and batteries, with a profile for the whole horizon that they can follow exactly.

#include "tests/fleets.hpp"

namespace cohort::core::fleets {

inline double roughly_normal(random_stream& random) {
  return 2 * (random.uniform() + random.uniform() + random.uniform() - 1.5);
}

/// Units, and the sum of one hidden schedule of each.
class planted_profile {
public:
  planted_profile(std::size_t intervals, random_stream random)
      : at_(plain_environment(intervals)), random_(random), summed_kw_(intervals) {
    double phase = 0;
    for (std::size_t t = 0; t < intervals; ++t) {
      phase = t % 96 == 0 ? random_.uniform(0, 6) : phase;
      signal_.push_back(std::sin(static_cast<double>(t) * std::numbers::pi / 24 + phase) +
                        0.3 * roughly_normal(random_));
    }
  }

  /// Each charges when the signal, with noise of its own, is lowest. Less noise puts the profile
  /// nearer to the edge of what the fleet can do.
  planted_profile& add_cars(std::size_t count, double noise = 0.5) {
    for (; count > 0; --count) {
      const auto arrive = random_.below(at_.intervals() - 48);
      const auto depart = std::min(at_.intervals(), arrive + 16 + random_.below(40));
      const double capacity_kwh = random_.uniform(40, 80);
      const double soc = random_.uniform(0.3, 0.6);
      models.push_back(make("ev",
                            {{"arrive", static_cast<double>(arrive)},
                             {"depart", static_cast<double>(depart)},
                             {"capacity_kwh", capacity_kwh},
                             {"soc", soc},
                             {"final_soc", 0.7}},
                            at_));
      std::vector<std::pair<double, std::size_t>> ranked;
      for (auto t = arrive; t < depart; ++t)
        ranked.emplace_back(signal_[t] + noise * roughly_normal(random_), t);
      std::ranges::sort(ranked);
      double needed_kw = 1.0001 * (0.7 - soc) * capacity_kwh / 0.92 / 0.25;
      for (const auto& [rank, t] : ranked) {
        summed_kw_[t] -= std::clamp(needed_kw, 0.0, 11.0);
        needed_kw -= 11;
      }
    }
    return *this;
  }

  /// Each follows the signal until it is full or empty.
  planted_profile& add_batteries(std::size_t count) {
    constexpr double kw = 4.6;
    constexpr double efficiency = 0.95;
    for (; count > 0; --count) {
      const double capacity_kwh = random_.uniform(5, 15);
      const double soc = random_.uniform(0.2, 0.8);
      models.push_back(make("battery",
                            {{"charge_kw", kw},
                             {"discharge_kw", kw},
                             {"efficiency", efficiency},
                             {"capacity_kwh", capacity_kwh},
                             {"soc", soc},
                             {"final_soc", 0.3}},
                            at_));
      double kwh = soc * capacity_kwh;
      for (std::size_t t = 0; t < signal_.size(); ++t) {
        const auto left = static_cast<double>(signal_.size() - 1 - t);
        const double spare = kwh - std::max(0.0, 0.3 * capacity_kwh - left * kw * efficiency / 4);
        const double wanted =
            kw * std::clamp(0.5 * signal_[t] + 0.2 * roughly_normal(random_), -1.0, 1.0);
        const double power = std::clamp(wanted, 4 * (kwh - capacity_kwh) / efficiency,
                                        4 * (spare > 0 ? spare * efficiency : spare / efficiency));
        kwh -= (power < 0 ? power * efficiency : power / efficiency) / 4;
        summed_kw_[t] += power;
      }
    }
    return *this;
  }

  problem as_problem() const {
    auto task = problem_of({{"profile", span_of(0, at_.intervals()), summed_kw_, {}}}, models);
    task.membership_required = true;
    return task;
  }

  std::vector<shared_model> models;

private:
  environment at_;
  random_stream random_;
  std::vector<double> signal_;
  std::vector<double> summed_kw_;
};

} // namespace cohort::core::fleets
