#include <cohort/cohort.hpp>

#include <algorithm>
#include <cmath>
#include <iostream>

/// A product is as far off as its worst interval.
struct peak : cohort::distance_function {
  double measure(std::span<const double> gap_kw) const override {
    return std::abs(std::ranges::max(gap_kw, {}, [](double kw) { return std::abs(kw); }));
  }
};

/// Each member has to be worth 0.5 kW of deviation.
struct lean : cohort::objective_function {
  double rate(std::span<const coalition> coalitions) const override {
    double value = 0;
    for (const auto& each : coalitions)
      value += each.deviation + 0.5 * static_cast<double>(each.members.size());
    return value;
  }
};

int main() {
  cohort::scenario fleet;
  fleet.set("horizon", cohort::keys{{"intervals", 24}});
  fleet.add_product({{"name", "night"}, {"from", "02:00"}, {"to", "04:00"}, {"power_kw", 20}});
  fleet.add_units({{"name", "house"}, {"type", "chp"}, {"count", 20}});
  fleet.add_code("peak", std::make_shared<peak>()).set("distance", "peak");
  fleet.add_code("lean", std::make_shared<lean>()).set("objective", "lean");

  const auto plan =
      cohort::plan(fleet, {.protocol = "published", .decoder = "nearest", .simulate = true});
  for (const auto& tick : plan.trace())
    std::cout << tick.value << '\n';
  return plan.value() < 20 ? 0 : 1;
}
