#include "search/residuals.hpp"

#include <algorithm>
#include <functional>

namespace cohort::core {

residuals residuals::after(const problem_terms& task, per_product supplied_kw,
                           std::vector<double> allowances) {
  for (std::size_t j = 0; j < task.products.size(); ++j)
    if (!task.products[j].at) // No coalition has to supply the others, so they leave no gap.
      std::ranges::transform(task.products[j].power_kw, supplied_kw[j], supplied_kw[j].begin(),
                             std::minus{});
  return {std::move(supplied_kw), std::move(allowances)};
}

bool residuals::is_settled(const problem_terms& task) const {
  for (std::size_t j = 0; j < gaps_kw.size(); ++j)
    if (!is_settled(task, j))
      return false;
  return true;
}

double residuals::value(const problem_terms& task) const {
  double sum = 0;
  for (std::size_t j = 0; j < gaps_kw.size(); ++j)
    sum += deviation(task, j);
  return sum;
}

residuals residuals::share(std::span<const double> parts) const {
  residuals part{gaps_kw, allowances, 0};
  for (std::size_t j = 0; j < parts.size(); ++j) {
    part.allowances[j] *= parts[j];
    for (double& gap : part.gaps_kw[j])
      gap *= parts[j];
  }
  return part;
}

void residuals::take_back(const residuals& part) {
  add(gaps_kw, part.gaps_kw);
  weighted_cost += part.weighted_cost;
}

} // namespace cohort::core
