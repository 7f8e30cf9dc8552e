#pragma once

#include "problem/problem.hpp"

namespace cohort::core {

/// A number for each interval of each product's window.
using per_product = std::vector<std::vector<double>>;

inline per_product zeros(const problem_terms& task) {
  per_product numbers;
  numbers.reserve(task.products.size());
  for (const auto& wanted : task.products)
    numbers.emplace_back(wanted.over.size());
  return numbers;
}

inline void add(per_product& sum, const per_product& part) {
  for (std::size_t j = 0; j < sum.size(); ++j)
    for (std::size_t i = 0; i < sum[j].size(); ++i)
      sum[j][i] += part[j][i];
}

} // namespace cohort::core
