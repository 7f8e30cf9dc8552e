#include "search/residuals.hpp"

namespace cohort::core {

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
