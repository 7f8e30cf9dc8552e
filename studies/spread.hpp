#pragma once

#include "studies/run_record.hpp"

#include <functional>

namespace cohort::core {

/// How a figure varies over runs. Quantiles are interpolated linearly.
struct spread {
  double mean = 0;
  double low = 0;  ///< A tenth of the runs is below.
  double high = 0; ///< A tenth is above.
};

/// Of at least one number.
spread spread_of(std::vector<double> numbers);

template <class Figure>
spread spread_of(const study_results::value_type& runs, Figure figure) {
  std::vector<double> numbers;
  numbers.reserve(runs.size());
  for (const auto& [seed, record] : runs)
    numbers.push_back(static_cast<double>(std::invoke(figure, record)));
  return spread_of(std::move(numbers));
}

/// Of runs that all have a timing.
template <class Number>
spread spread_of(const study_results::value_type& runs, Number run_timing::*figure) {
  return spread_of(runs, [&](const run_record& run) { return run.timing.value().*figure; });
}

} // namespace cohort::core
