#include "settlement/planned_shares.hpp"

#include "io/lists.hpp"
#include "settlement/shapley.hpp"

#include <algorithm>

namespace cohort::core {

division divide_as_planned(const product& wanted, const planned_coalition& members) {
  const auto supplied = vector_of(members.schedules, [&](const shared_schedule& power_kw) {
    return std::max(0.0, wanted.over.earned(wanted.power_kw, *power_kw));
  });
  auto divided = divide_by(supplied);
  if (supplied.size() < 2)
    return divided;
  divided.kind = division_kind::planned;
  for (std::size_t m = 0; m < supplied.size(); ++m)
    divided.standard_errors[m] =
        std::max(divided.shares[m], 1 / static_cast<double>(supplied.size()));
  return divided;
}

} // namespace cohort::core
