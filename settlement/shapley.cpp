#include "settlement/shapley.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace cohort::core {
namespace {

constexpr double least_trusted_batches = 8;

/// Student's quantile over the normal one, at two standard errors, by Fisher's expansion. A spread
/// that is measured on few batches is often too small, and this makes up for it.
double widening(double batches) {
  const double freedom = batches - 1;
  return 1 + (1.25 + (1.53 + 1.45 / freedom) / freedom) / freedom;
}

} // namespace

double division::summed_error() const {
  return std::reduce(standard_errors.begin(), standard_errors.end());
}

std::vector<double> shapley_values(std::span<const double> worths) {
  const auto members = static_cast<std::size_t>(std::countr_zero(worths.size()));
  // The chance that a member comes right after one particular subset of each size.
  std::vector chances(members, 1 / static_cast<double>(members));
  for (std::size_t size = 1; size < members; ++size)
    chances[size] =
        chances[size - 1] * static_cast<double>(size) / static_cast<double>(members - size);
  std::vector<double> values(members);
  for (subset before = 0; before < worths.size(); ++before)
    for (std::size_t m = 0; m < members; ++m)
      if (const auto after = before | subset{1} << m; after != before)
        values[m] += chances[std::popcount(before)] * (worths[after] - worths[before]);
  return values;
}

division divide_by(std::span<const double> values) {
  if (values.empty())
    return {};
  const double sum = std::reduce(values.begin(), values.end());
  division divided{sum > 0 ? division_kind::exact : division_kind::equal};
  for (const double value : values)
    divided.shares.push_back(sum > 0 ? value / sum : 1 / static_cast<double>(values.size()));
  divided.standard_errors.resize(values.size());
  return divided;
}

void shapley_estimate::add(std::span<const double> gains, std::size_t orders) {
  ++batches_;
  orders_ += orders;
  for (std::size_t m = 0; m < gains.size(); ++m) {
    const double surprise = gains[m] - means_[m];
    means_[m] += surprise / batches_;
    squares_[m] += surprise * (gains[m] - means_[m]);
  }
}

bool shapley_estimate::is_trusted() const {
  return batches_ >= least_trusted_batches;
}

division shapley_estimate::divide() const {
  auto divided = divide_by(means_);
  divided.orders = orders_;
  if (divided.kind != division_kind::exact)
    return divided;
  divided.kind = division_kind::sampled;
  const double scale = widening(batches_) / std::reduce(means_.begin(), means_.end());
  for (std::size_t m = 0; m < means_.size(); ++m)
    divided.standard_errors[m] = scale * std::sqrt(squares_[m] / (batches_ * (batches_ - 1)));
  return divided;
}

division shapley_estimate::divide_early() const {
  auto divided = divide();
  const double mean_error = divided.summed_error() / static_cast<double>(means_.size());
  for (double& error : divided.standard_errors)
    error = std::max(error, mean_error);
  return divided;
}

} // namespace cohort::core
