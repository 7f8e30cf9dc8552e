#include "models/window.hpp"

#include "models/own_distance.hpp"
#include "numerics/vectors.hpp"

#include <cmath>

namespace cohort::core {
namespace {

template <class Difference>
double measure(const window& over, Difference difference) {
  double sum = 0;
  if (over.distance == metric::manhattan) {
    for (std::size_t i = 0; i < over.size(); ++i)
      sum += std::abs(over.weights[i] * difference(i));
    return sum;
  }
  for (std::size_t i = 0; i < over.size(); ++i) {
    const double weighted = over.weights[i] * difference(i);
    sum += weighted * weighted;
  }
  return std::sqrt(sum);
}

template <class Difference>
[[gnu::noinline]] double measure_by_own(const window& over, Difference difference) {
  std::vector<double> weighted_kw(over.size());
  for (std::size_t i = 0; i < over.size(); ++i)
    weighted_kw[i] = over.weights[i] * difference(i);
  double deviation = 0;
  over.own->measure(weighted_kw, {&deviation, 1});
  return deviation;
}

} // namespace

double window::length(std::span<const double> gap_kw) const {
  const auto difference = [gap_kw](std::size_t i) { return gap_kw[i]; };
  return own ? measure_by_own(*this, difference) : measure(*this, difference);
}

double window::length_after(std::span<const double> gap_kw,
                            std::span<const double> power_kw) const {
  if (!own)
    return norm_after(gap_kw, power_kw);
  return measure_by_own(*this, [&](std::size_t i) { return gap_kw[i] - power_kw[intervals[i]]; });
}

double window::norm_after(std::span<const double> gap_kw, std::span<const double> power_kw) const {
  return measure(*this, [&](std::size_t i) { return gap_kw[i] - power_kw[intervals[i]]; });
}

double window::size_of(std::span<const double> power_kw) const {
  return measure(*this, [&](std::size_t i) { return power_kw[intervals[i]]; });
}

void window::supply(std::span<double> gap_kw, std::span<const double> power_kw) const {
  for (std::size_t i = 0; i < size(); ++i)
    gap_kw[i] -= power_kw[intervals[i]];
}

void window::withdraw(std::span<double> gap_kw, std::span<const double> power_kw) const {
  if (size() > 0 && intervals.back() - intervals.front() + 1 == size())
    return add_multiple(gap_kw.first(size()), &power_kw[intervals.front()], 1);
  for (std::size_t i = 0; i < size(); ++i)
    gap_kw[i] += power_kw[intervals[i]];
}

double window::earned(std::span<const double> multipliers, std::span<const double> power_kw) const {
  double sum = 0;
  for (std::size_t i = 0; i < size(); ++i)
    sum += multipliers[i] * power_kw[intervals[i]];
  return sum;
}

std::vector<double> window::spread(std::span<const double> numbers, std::size_t horizon) const {
  std::vector<double> all(horizon);
  for (std::size_t i = 0; i < size(); ++i)
    all[intervals[i]] = numbers[i];
  return all;
}

} // namespace cohort::core
