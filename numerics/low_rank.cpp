#include "numerics/low_rank.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace cohort::core {
namespace {

/// With a vector of the whole size.
double product_with(const outer_product& term, std::span<const double> whole) {
  return dot_product(term.values, &whole[term.first]);
}

void add_to_whole(std::span<double> whole, const outer_product& term, double times) {
  for (std::size_t i = 0; i < term.values.size(); ++i)
    whole[term.first + i] += times * term.values[i];
}

} // namespace

low_rank_elimination::low_rank_elimination(low_rank_system own, std::span<const double> stiffness,
                                           std::span<const double> lack)
    : diagonal_(std::move(own.diagonal)), right_(std::move(own.right)), inverse_(diagonal_.size()),
      passed_(diagonal_.size(), 1), first_guess_(diagonal_.size()), terms_(std::move(own.terms)) {
  for (std::size_t t = 0; t < diagonal_.size(); ++t)
    if (!std::isinf(stiffness[t])) {
      diagonal_[t] = std::max(diagonal_[t], 0.0);
      inverse_[t] = 1 / (diagonal_[t] + stiffness[t]);
      passed_[t] = stiffness[t] * inverse_[t];
      first_guess_[t] = inverse_[t] * (right_[t] + lack[t]);
    }

  // In the order of their ends, a vector grows only towards the start.
  std::ranges::stable_sort(terms_, {}, &outer_product::end);
  std::vector<double> weighted(diagonal_.size()); // R v
  std::vector<double> reduced(diagonal_.size());  // u
  for (auto term = terms_.begin(); term != terms_.end(); ++term) {
    const auto from = term->first;
    const auto to = term->end();
    for (auto t = from; t < to; ++t)
      weighted[t] = inverse_[t] * (reduced[t] = term->values[t - from]);
    auto first = from;
    for (auto earlier = term; earlier != terms_.begin() && (--earlier)->end() > from;)
      if (const double shared = product_with(*earlier, weighted); shared != 0) {
        add_to_whole(reduced, *earlier, -earlier->factor * shared);
        first = std::min(first, earlier->first);
      }
    // What lies far back fades, and is left out once it is lost in rounding.
    const double negligible = 1e-14 * std::abs(term->values.front());
    for (; first < from && std::abs(reduced[first]) < negligible; ++first)
      reduced[first] = 0;
    term->first = first;
    term->values.assign(&reduced[first], reduced.data() + to);
    // Only rounding can take this sum to 0 or above.
    term->factor =
        1 / std::min(1 / term->factor + product_with(*term, weighted), 1e-14 / term->factor);
    std::fill(&reduced[first], reduced.data() + to, 0);
    std::fill(&weighted[from], weighted.data() + to, 0);
  }
}

void low_rank_elimination::add_to(low_rank_system& above) const {
  for (std::size_t t = 0; t < diagonal_.size(); ++t) {
    above.diagonal[t] += diagonal_[t] * passed_[t];
    above.right[t] += right_[t] - diagonal_[t] * first_guess_[t];
  }
  for (const auto& term : terms_) {
    auto& left = above.terms.emplace_back(term);
    std::transform(left.values.begin(), left.values.end(), &passed_[left.first],
                   left.values.begin(), std::multiplies{});
    add_to_whole(above.right, left, -term.factor * product_with(term, first_guess_));
  }
}

/// d = R (right + lack - f s - sum of w u u' (R (right + lack) + G s))
void low_rank_elimination::solve(std::span<const double> above, std::span<double> own) const {
  std::vector<double> seen(own.size());
  for (std::size_t t = 0; t < own.size(); ++t) {
    seen[t] = first_guess_[t] + passed_[t] * above[t];
    own[t] = diagonal_[t] * above[t];
  }
  for (const auto& term : terms_)
    add_to_whole(own, term, term.factor * product_with(term, seen));
  for (std::size_t t = 0; t < own.size(); ++t)
    own[t] = first_guess_[t] - inverse_[t] * own[t];
}

} // namespace cohort::core
