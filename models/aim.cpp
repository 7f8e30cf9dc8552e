#include "models/aim.hpp"

#include <algorithm>

namespace cohort::core {

aim::aim(const target& wanted, const schedule& start, double sign, double eur_per_kw)
    : aim(start.size()) {
  const auto& over = wanted.over;
  from = over.intervals.front();
  to = over.intervals.back() + 1;
  cost_per_kw = wanted.cost_weight * eur_per_kw;
  manhattan = over.distance == metric::manhattan;
  const double missed = std::max(over.norm_after(wanted.power_kw, start), 1e-100);
  for (std::size_t i = 0; i < over.size(); ++i) {
    const double w = over.weights[i];
    load_kw[over.intervals[i]] = sign * wanted.power_kw[i];
    weight[over.intervals[i]] = manhattan ? w : w * w / (2 * missed);
  }
}

double aim::penalty(std::span<const double> load) const {
  const bool window_only = !has_costs();
  double sum = 0;
  for (auto t = window_only ? from : 0; t < (window_only ? to : load.size()); ++t)
    sum += penalty(t, load[t]);
  return sum;
}

double aim::best_between(std::size_t t, double least_kw, double most_kw) const {
  if (!has_costs())
    return std::clamp(load_kw[t], least_kw, most_kw);
  // Cost pulls a squared penalty's best load towards zero; the other candidates are corners.
  const bool is_negative = load_kw[t] < 0 && least_kw < 0;
  const double pull =
      manhattan || weight[t] == 0 ? 0 : cost_of_kw(t, is_negative) / (2 * weight[t]);
  double best = std::clamp(load_kw[t] - (is_negative ? -pull : pull), least_kw, most_kw);
  for (const double corner : {least_kw, most_kw, std::clamp(0.0, least_kw, most_kw)})
    if (penalty(t, corner) < penalty(t, best))
      best = corner;
  return best;
}

void apply_sign(std::span<double> values, double sign) {
  for (double& value : values)
    value = sign * value + 0.0;
}

} // namespace cohort::core
