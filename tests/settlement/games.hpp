#pragma once

// Small coalitions, and their settlement.

#include "actors/settle.hpp"
#include "tests/fleets.hpp"

#include <cmath>
#include <functional>
#include <numeric>
#include <stop_token>

namespace cohort::core::fleets {

using numbers_of = std::vector<double>;

/// All units are members of the first product.
inline shared_out settle_all(const problem& task, const sharing_terms& terms = {},
                             const options& how = {}, std::stop_token stop = {},
                             progress_listener listener = {}) {
  plan result;
  for (const auto& member : task.units)
    result.placements.push_back({0, member.model->natural()});
  return share_surplus(task, result, how, terms, std::move(stop), std::move(listener));
}

inline division divide(const problem& task, const sharing_terms& terms = {},
                       const options& how = {}) {
  return settle_all(task, terms, how).divisions.at(0);
}

inline product wanting(const numbers_of& power_kw) {
  auto wanted = block(0, power_kw.size(), 0);
  wanted.power_kw = power_kw;
  return wanted;
}

inline shared_model curtailable(const numbers_of& available_kw) {
  return make("pv", {{"available_kw", numbers(available_kw)}},
              plain_environment(available_kw.size()));
}

inline double summed_miss(const numbers_of& one, const numbers_of& other) {
  return std::transform_reduce(one.begin(), one.end(), other.begin(), 0.0, std::plus{},
                               [](double a, double b) { return std::abs(a - b); });
}

} // namespace cohort::core::fleets
