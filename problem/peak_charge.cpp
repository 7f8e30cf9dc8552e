#include "problem/peak_charge.hpp"

#include <numeric>

namespace cohort::core {
namespace {

double sum_over(interval_range range, std::span<const double> flow_kw) {
  const auto own = flow_kw.subspan(range.first, range.count);
  return std::accumulate(own.begin(), own.end(), 0.0);
}

} // namespace

double peak_charge::summed_kw(std::size_t period, std::span<const double> flow_kw) const {
  return sum_over((*periods)[period], flow_kw) + (period == 0 ? earlier_flow_kw : 0);
}

double peak_charge::peak_kw(std::span<const double> flow_kw) const {
  double highest_kw = 0;
  for (std::size_t k = 0; k < periods->size(); ++k)
    highest_kw = std::max(highest_kw, sign() * summed_kw(k, flow_kw) / length_of(k));
  return highest_kw;
}

peak_charge peak_charge::from(std::size_t interval, std::span<const double> flow_kw) const {
  peak_charge rest{price_eur_kw, floor_kw, of_export};
  std::vector<interval_range> left;
  for (std::size_t k = 0; k < periods->size(); ++k) {
    const auto own = (*periods)[k];
    if (own.end() <= interval) {
      rest.floor_kw = std::max(rest.floor_kw, sign() * summed_kw(k, flow_kw) / length_of(k));
      continue;
    }
    const auto first = std::max(own.first, interval);
    left.push_back({first - interval, own.end() - first});
    if (left.size() == 1) {
      rest.earlier_intervals = first - own.first + (k == 0 ? earlier_intervals : 0);
      rest.earlier_flow_kw =
          sum_over({own.first, first - own.first}, flow_kw) + (k == 0 ? earlier_flow_kw : 0);
    }
  }
  rest.periods = std::make_shared<const std::vector<interval_range>>(std::move(left));
  return rest;
}

} // namespace cohort::core
