#include "search/prices/list_blend.hpp"

#include <algorithm>
#include <cmath>

#include "search/parameters.hpp"

namespace cohort::core {
namespace {

void add_outer_product(outer_sum& sum, std::span<const double> power_kw, double factor) {
  for (std::size_t t = 0; t < power_kw.size(); t += band_matrix::longest_outer)
    sum.add_outer(t, power_kw.subspan(t, std::min(band_matrix::longest_outer, power_kw.size() - t)),
                  factor);
}

} // namespace

list_blend::list_blend(const flexibility& unit) {
  unit.for_each_schedule([&](const schedule& power_kw, double /*cost_eur*/) {
    const auto [least, most] = std::ranges::minmax(power_kw);
    size_kw_ = std::max({size_kw_, most, -least, rounding});
    log_weights_.push_back(0);
  });
  std::ranges::fill(log_weights_, -std::log(static_cast<double>(log_weights_.size())));
}

answer list_blend::respond(const flexibility& unit, const price_question& asked, price_sums& sums,
                           bool keeps) {
  const auto& rules = parameters.prices.newton;
  std::vector<double> logs;
  unit.for_each_schedule([&](const schedule& power_kw, double cost_eur) {
    const double earned = dot_product(power_kw, asked.signal.data()) - asked.cost_scale * cost_eur;
    logs.push_back(log_weights_[logs.size()] + earned / size_kw_);
  });
  const double highest = std::ranges::max(logs);
  double total = 0;
  for (const double log : logs)
    total += std::exp(log - highest);
  for (double& log : logs)
    log -= highest + std::log(total);

  answer blend{schedule(asked.signal.size())};
  schedule squares(blend.power_kw.size());
  schedule coupled_kw(squares.size()); // The weighted sum of the schedules whose covariance counts.
  double coupled = 0;
  std::size_t k = 0;
  unit.for_each_schedule([&](const schedule& power_kw, double cost_eur) {
    const double weight = std::exp(logs[k]);
    sums.departure += size_kw_ * weight * (logs[k] - log_weights_[k]);
    ++k;
    blend.cost_eur += weight * cost_eur;
    const bool is_coupled = asked.wants_derivative && weight > rules.least_weight;
    for (std::size_t t = 0; t < power_kw.size() && weight > 0; ++t) {
      blend.power_kw[t] += weight * power_kw[t];
      (is_coupled ? coupled_kw[t] : squares[t]) +=
          weight * power_kw[t] * (is_coupled ? 1 : power_kw[t]);
    }
    if (is_coupled) {
      add_outer_product(sums.coupling, power_kw, weight / size_kw_);
      coupled += weight;
    }
  });
  if (coupled > 0)
    add_outer_product(sums.coupling, coupled_kw, -1 / (coupled * size_kw_));

  // The light schedules add only to the diagonal.
  for (std::size_t t = 0; t < squares.size(); ++t) {
    const double mean_kw = blend.power_kw[t];
    const double between = coupled > 0 ? coupled_kw[t] * coupled_kw[t] / coupled : 0;
    sums.supplied_kw[t] += mean_kw;
    sums.free_kw[t] +=
        std::max(squares[t] + between - mean_kw * mean_kw, rounding * mean_kw * mean_kw) / size_kw_;
  }
  sums.scaled_cost += asked.cost_scale * blend.cost_eur;
  sums.size_kw += size_kw_;
  if (keeps)
    log_weights_ = std::move(logs);
  return blend;
}

} // namespace cohort::core
