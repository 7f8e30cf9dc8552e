#include "search/residuals.hpp"

namespace cohort::core {

bool balance::all_met(const problem& task) const {
  for (std::size_t j = 0; j < gaps_kw.size(); ++j)
    if (!met(task, j))
      return false;
  return true;
}

double balance::value(const problem& task) const {
  double sum = 0;
  for (std::size_t j = 0; j < gaps_kw.size(); ++j)
    sum += deviation(task, j);
  return sum;
}

balance balance::share(std::span<const double> parts) const {
  balance part{gaps_kw, allowances, 0};
  for (std::size_t j = 0; j < parts.size(); ++j) {
    part.allowances[j] *= parts[j];
    for (double& gap : part.gaps_kw[j])
      gap *= parts[j];
  }
  return part;
}

void balance::take_back(const balance& part) {
  add(gaps_kw, part.gaps_kw);
  burden += part.burden;
}

} // namespace cohort::core
