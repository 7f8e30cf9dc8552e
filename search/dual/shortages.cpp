#include "search/dual/shortages.hpp"

#include "search/dual/counted_gap.hpp"
#include "search/parameters.hpp"

#include <algorithm>
#include <tuple>

namespace cohort::core {
namespace {

/// Leaves one shortage of each sign.
void keep_the_larger(std::vector<shortage>& kept, shortage found) {
  if (kept.empty() || kept.back().sign != found.sign)
    kept.push_back(std::move(found));
  else if (std::tie(found.alone_kw, found.together_kw) >
           std::tie(kept.back().alone_kw, kept.back().together_kw))
    kept.back() = std::move(found);
}

} // namespace

std::optional<multiplier_memory> shortage_search::call() {
  for (; sign_ != 0; advance())
    if (auto asked = question())
      return asked;
  return std::nullopt;
}

void shortage_search::advance() {
  if (reach_ == reach::worst) {
    reach_ = reach::missed;
  } else if (reach_ == reach::missed && !has_proven_) {
    reach_ = reach::not_beyond;
  } else {
    reach_ = reach::worst;
    has_proven_ = false;
    sign_ = sign_ > 0 ? -1 : 0;
  }
}

std::optional<multiplier_memory> shortage_search::question() const {
  multiplier_memory asked{.multipliers = zeros(task_),
                          .bid_kw = zeros(task_),
                          .most_earned_in = std::vector<double>(task_.products.size())};
  bool is_short = false;
  for (std::size_t j = 0; j < task_.products.size(); ++j) {
    const auto& over = task_.products[j].over;
    const auto gap_kw = counted_gap(over, residual_.gaps_kw[j]);
    const auto [lowest, highest] = std::ranges::minmax(gap_kw);
    const double worst_kw = sign_ > 0 ? highest : -lowest;
    const double least_kw = parameters.bound.least_shortage * largest_of(gap_kw);
    if (residual_.met(task_, j) || worst_kw <= least_kw)
      continue;
    is_short = true;
    const double wide_kw = reach_ == reach::missed ? least_kw : -least_kw;
    const double named_from_kw = reach_ == reach::worst ? worst_kw / 2 : wide_kw;
    for (std::size_t i = 0; i < gap_kw.size(); ++i)
      if (sign_ * gap_kw[i] > named_from_kw && over.weights[i] > 0)
        asked.multipliers[j][i] = sign_;
  }
  return is_short ? std::optional{std::move(asked)} : std::nullopt;
}

void shortage_search::learn(const multiplier_memory& answered) {
  std::vector<shortage> found(task_.products.size());
  double all_wanted_kw = 0;
  for (std::size_t j = 0; j < found.size(); ++j) {
    const auto& wanted = task_.products[j];
    double wanted_kw = 0;
    for (std::size_t i = 0; i < wanted.over.size(); ++i)
      if (answered.multipliers[j][i] != 0) {
        found[j].intervals.push_back(wanted.over.intervals[i]);
        wanted_kw += sign_ * wanted.power_kw[i];
      }
    found[j].sign = sign_;
    found[j].alone_kw = proven_excess(wanted_kw, answered.most_earned_in[j]);
    all_wanted_kw += wanted_kw;
  }
  const double together_kw = proven_excess(all_wanted_kw, answered.most_earned);
  for (std::size_t j = 0; j < found.size(); ++j) {
    found[j].together_kw = together_kw;
    if (!found[j].intervals.empty() && found[j].alone_kw + together_kw > 0) {
      keep_the_larger(found_[j], std::move(found[j]));
      has_proven_ = true;
    }
  }
  advance();
}

} // namespace cohort::core
