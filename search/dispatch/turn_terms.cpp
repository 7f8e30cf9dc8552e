#include "search/dispatch/turn_terms.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "search/dispatch/parameters.hpp"

namespace cohort::core {

turn_terms::turn_terms(const dual_ascent& solver)
    : solver_(solver), guides_(solver.rows.size()),
      stiffness_(guides_.size(), dispatch_rules.turns.first_stiffness * solver.levels.spread) {
  const double highest = solver.levels.highest;
  for (std::size_t row = 0; row < guides_.size() && solver.levels.counts_money; ++row)
    guides_[row] = solver.levels.is_penalty(solver.prices[row])
                       ? std::clamp(solver.prices[row], -highest, highest)
                       : solver.prices[row];
}

void turn_terms::scatter(random_stream random) {
  for (double& stiffness : stiffness_)
    stiffness *= std::pow(dispatch_rules.turns.restart_scatter, random.uniform(-1, 1));
}

bool turn_terms::learn() {
  const auto& rules = dispatch_rules.turns;
  const auto& rows = solver_.rows;
  bool is_firmer = false;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const double price = solver_.prices[row];
    if (solver_.levels.is_penalty(price)) {
      is_firmer = is_firmer || stiffness_[row] < std::abs(price);
      stiffness_[row] *= solver_.trial.overloads(rows, row) ? rules.overload_growth : rules.growth;
    } else if (solver_.levels.counts_money && solver_.following_kw > 0) {
      guides_[row] = std::lerp(guides_[row], price, rules.guide_share);
    }
  }
  return is_firmer;
}

void turn_terms::harden() {
  is_hard_ = true;
  const auto& rows = solver_.rows;
  constexpr double in_full = std::numeric_limits<double>::infinity();
  std::fill_n(stiffness_.begin(), rows.first_of_products(), in_full);
  for (std::size_t j = 0; j < rows.task().products.size(); ++j) {
    // The rows of a Euclidean distance that is not 0 are weighed by their prices instead.
    const bool is_by_rows = rows.task().products[j].over.distance == metric::manhattan ||
                            solver_.best->deviations[j] <= solver_.allowances[j];
    std::ranges::fill(rows.part(std::span{stiffness_}, rows.block_of_product(j)),
                      is_by_rows ? in_full : solver_.levels.spread);
  }
}

/// A limit that is kept at a penalty stands in the way of some other row. So it asks for room.
double turn_terms::room_kw() const {
  const auto& rows = solver_.rows;
  double lack_kw = solver_.trial.overload_kw;
  double sharing = 0;
  for (std::size_t row = 0; row < rows.size(); ++row)
    if (solver_.levels.is_penalty(solver_.prices[row])) {
      if (row < rows.first_of_products())
        ++sharing;
      else
        lack_kw += std::abs(rows[row].kinks_kw[1] - solver_.trial.supplied_kw[row]);
    }
  return is_hard_ || sharing == 0 ? 0 : dispatch_rules.turns.room_factor * lack_kw / sharing;
}

turn_memory turn_terms::call() const {
  const double asked_kw = room_kw();
  const auto& rows = solver_.rows;
  std::vector<balance> softened;
  softened.reserve(rows.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    auto& own = softened.emplace_back(rows[row]).prices;
    for (double& price : own)
      price = std::clamp(price, guides_[row] - stiffness_[row], guides_[row] + stiffness_[row]);
    if (row >= rows.first_of_products()) {
      own[0] = std::max(own[0], solver_.prices[row]);
      own[1] = own[2] = own[3] = std::min(own[3], solver_.prices[row]);
    } else if (solver_.levels.is_penalty(solver_.prices[row]) &&
               !solver_.trial.overloads(rows, row)) {
      auto& [least_kw, zero_kw, most_kw] = softened.back().kinks_kw;
      if (solver_.prices[row] > 0)
        least_kw = std::min(least_kw + asked_kw, most_kw);
      else
        most_kw = std::max(most_kw - asked_kw, least_kw);
      zero_kw = std::clamp(zero_kw, least_kw, most_kw);
    }
  }
  return {solver_.levels.counts_money,
          std::make_shared<const std::vector<balance>>(std::move(softened)),
          solver_.trial.supplied_kw};
}

} // namespace cohort::core
