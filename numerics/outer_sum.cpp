#include "numerics/outer_sum.hpp"

#include <algorithm>
#include <utility>

namespace cohort::core {

void outer_sum::add_outer(std::size_t first, std::span<const double> values, double factor) {
  if (!is_list())
    return summed.add_outer(first, values, factor);
  first += values.size();
  values = without_leading_zeros(values);
  first -= values.size();
  while (!values.empty() && values.back() == 0)
    values = values.first(values.size() - 1);
  if (values.size() <= 1)
    return summed.add_outer(first, values, factor);

  // Equal stores, and one store in two rounds, often have the same stretch.
  for (auto& known : listed)
    if (known.first == first && factor < 0 && std::ranges::equal(known.values, values)) {
      known.factor += factor;
      return;
    }
  listed.push_back({first, {values.begin(), values.end()}, factor});
  if (factor > 0 || !are_few(listed.size(), summed.size))
    fold();
}

void outer_sum::add(const outer_sum& other) {
  summed.add(other.summed);
  if (!is_list())
    fold();
  for (const auto& term : other.listed)
    add_outer(term.first, term.values, term.factor);
}

void outer_sum::fold() {
  std::size_t widest = 0;
  for (const auto& term : listed)
    widest = std::max(widest, term.values.size());
  if (widest > 0)
    summed.widen(std::min(widest, band_matrix::longest_outer));
  for (const auto& term : std::exchange(listed, {}))
    summed.add_outer(term.first, term.values, term.factor);
}

} // namespace cohort::core
