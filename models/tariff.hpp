#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace cohort::core {

/// What a unit's power costs in each interval: a convex, piecewise linear function, up to a
/// constant. It is written one interval after the other.
class tariff {
public:
  /// Above this power, each kW costs so much more.
  struct hinge {
    double at_kw = 0;
    double eur_per_kw = 0;
  };

  /// Begins the next interval, in which the unit's power lies between these two.
  void open(double least_kw, double most_kw, double eur_per_kw) {
    least_kw_ = least_kw;
    most_kw_ = most_kw;
    eur_per_kw_.push_back(eur_per_kw);
    ends_.push_back(hinges_.size());
  }
  void add(double eur_per_kw) { eur_per_kw_.back() += eur_per_kw; }
  void add(hinge bend) {
    if (bend.at_kw <= least_kw_) {
      add(bend.eur_per_kw);
    } else if (bend.at_kw < most_kw_ && bend.eur_per_kw > 0) {
      hinges_.push_back(bend);
      ++ends_.back();
    }
  }

  std::size_t intervals() const { return eur_per_kw_.size(); }
  bool is_linear() const { return hinges_.empty(); }
  std::span<const hinge> hinges(std::size_t t) const {
    return {hinges_.data() + ends_[t], hinges_.data() + ends_[t + 1]};
  }

  /// The least and the most that a kW changes the cost by, up or down.
  std::pair<double, double> slopes(std::size_t t) const {
    double least = std::abs(eur_per_kw_[t]);
    double last = eur_per_kw_[t];
    for (const auto& bend : hinges(t)) {
      double above = eur_per_kw_[t];
      for (const auto& other : hinges(t))
        above += other.at_kw <= bend.at_kw ? other.eur_per_kw : 0;
      least = std::min(least, std::abs(above));
      last += bend.eur_per_kw;
    }
    return {least, std::max(std::abs(eur_per_kw_[t]), std::abs(last))};
  }

  double cost_eur(std::size_t t, double power_kw) const {
    double sum = eur_per_kw_[t] * power_kw;
    for (const auto& bend : hinges(t))
      sum += bend.eur_per_kw * std::max(0.0, power_kw - bend.at_kw);
    return sum;
  }
  double cost_eur(std::span<const double> power_kw) const {
    double sum = 0;
    for (std::size_t t = 0; t < power_kw.size(); ++t)
      sum += cost_eur(t, power_kw[t]);
    return sum;
  }

private:
  std::vector<double> eur_per_kw_;
  std::vector<hinge> hinges_;
  std::vector<std::size_t> ends_{0};
  double least_kw_ = 0;
  double most_kw_ = 0;
};

/// The question of a turn: which feasible schedule costs least at these rates?
struct tariff_question {
  const tariff& rates;
  const std::vector<double>& present_kw; ///< A feasible one.
  double cost_scale = 1;                 ///< The unit's own cost counts so many times,
  double start_eur = 0;                  ///< and each start costs this on top.
  /// Whether a long horizon is worth an exact search. For a heat-led unit that takes about three
  /// times as long, which a large fleet should not spend.
  bool is_thorough = false;
};

} // namespace cohort::core
