#include "search/prices/metered_peak.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cohort::core {
namespace {

/// Of the unit's size. The meter's prices tell two powers apart that differ by so much.
constexpr double level_resolution = 4 * rounding;

/// Of that size too: a step of the level that mostly passes no kink.
constexpr double trial_step = 1e-4;

/// The meter with one more kink in each interval, at the peak.
void add_cap(const meter_rows& meter, const metered_peak& peak, double level_kw,
             meter_rows& capped) {
  const auto count = capped.intervals = meter.intervals;
  capped.ranges = meter.ranges + 1;
  capped.kinks_kw.resize(meter.ranges * count);
  capped.prices.resize(capped.ranges * count);
  for (std::size_t r = 0; r < meter.ranges; ++r)
    for (std::size_t t = 0; t < count; ++t) {
      const double cap_kw = peak.floors_kw[t] - level_kw;
      const double from_kw = r > 0 ? meter.kink_kw(r - 1)[t] : -HUGE_VAL;
      const double to_kw = r + 1 < meter.ranges ? meter.kink_kw(r)[t] : HUGE_VAL;
      capped.kinks_kw[r * count + t] = std::clamp(cap_kw, from_kw, to_kw);
      capped.prices[r * count + t] =
          r == 0 || from_kw < cap_kw ? meter.price(r)[t] + peak.price : meter.price(r - 1)[t];
    }
  std::copy_n(meter.price(meter.ranges - 1), count, &capped.prices[meter.ranges * count]);
}

/// The meter's price for a little less power than this.
double price_below(const meter_rows& meter, std::size_t t, double power_kw) {
  std::size_t range = 0;
  while (range + 1 < meter.ranges && meter.kink_kw(range)[t] < power_kw)
    ++range;
  return meter.price(range)[t];
}

/// The store's answer at one level.
struct level_answer {
  double level_kw = 0;
  price_sums sums{};
  shared_schedule kept{};
  schedule meter_prices{};
  schedule peak_prices{};
  double value = 0;       ///< Of the question's objective,
  double slope = 0;       ///< and its derivative by the level.
  std::size_t priced = 0; ///< The intervals in which the charge has a price.
};

class level_search {
public:
  level_search(const flexibility& unit, const price_question& asked, const metered_peak& peak,
               double& hint)
      : unit_(unit), asked_(asked), peak_(peak), hint_(hint), size_kw_(unit.metered_kw()),
        near_kw_(level_resolution * size_kw_), band_(unit.described().model->limits().value()),
        least_kw_(std::max(0.0, level_of(band_.most_kw) + near_kw_)) {}

  level_answer run(peak_hint& start) {
    auto next = std::optional(std::max(start.level_kw, least_kw_));
    for (std::size_t done = 0; next && done < parameters.prices.most_rounds; ++done) {
      auto found = answer_at(*next);
      if (std::abs(step_from(found)) <= near_kw_ && found.priced > 0) {
        if (asked_.wants_derivative)
          add_level_derivative(found, neighbour_of(found));
        return end_at(std::move(found), false, start);
      }
      (found.slope < 0 ? below_ : above_) = std::move(found);
      next = next_level(start.is_at_kink && done == 0);
    }
    if (!above_)
      return end_at(std::move(below_.value()), false, start);
    if (below_)
      mix_prices(*above_, *below_);
    else
      price_least_level(*above_);
    return end_at(std::move(*above_), below_.has_value(), start);
  }

  /// The least level under which these powers stay. It is negative if that is below the floor.
  double level_of(std::span<const double> power_kw) const {
    return std::transform_reduce(
        peak_.floors_kw.begin(), peak_.floors_kw.end(), power_kw.begin(), -HUGE_VAL,
        [](double one, double other) { return std::max(one, other); }, std::minus{});
  }

private:
  static level_answer end_at(level_answer found, bool is_at_kink, peak_hint& start) {
    start = {found.level_kw, is_at_kink};
    return found;
  }

  level_answer answer_at(double level_kw) const {
    const auto count = peak_.floors_kw.size();
    const auto& meter = *asked_.meter;
    thread_local meter_rows capped;
    add_cap(meter, peak_, level_kw, capped);
    level_answer own{level_kw, price_sums::zeros(count), {}, schedule(count), schedule(count)};
    auto question = asked_;
    question.meter = &capped;
    question.meter_prices = own.meter_prices;
    own.kept = unit_.answer_prices(question, hint_, own.sums, !asked_.meter_prices.empty());

    double summed_prices = 0;
    double passed_kw = 0; // By the centre, from which the sums count the meter's cost.
    for (std::size_t t = 0; t < count; ++t) {
      const double cap_kw = peak_.floors_kw[t] - level_kw;
      const double kw = own.sums.supplied_kw[t] - near_kw_ / 4;
      passed_kw += std::max(0.0, cap_kw - asked_.centre_kw[t]);
      const double price = kw > cap_kw ? 0
                                       : std::clamp(own.meter_prices[t] - price_below(meter, t, kw),
                                                    0.0, peak_.price);
      // Beyond the meter's own prices, even by rounding, its term of a bound may be infinite.
      own.meter_prices[t] = std::clamp(own.meter_prices[t] - price,
                                       meter.price(meter.ranges - 1)[t], meter.price(0)[t]);
      summed_prices += own.peak_prices[t] = price;
      own.priced += price > 0 ? 1 : 0;
    }
    own.sums.scaled_cost += asked_.meter_scale * peak_.price *
                            (passed_kw + level_kw - std::max(0.0, level_of(asked_.centre_kw)));
    own.value = own.sums.departure + own.sums.scaled_cost -
                dot_product(own.sums.supplied_kw, asked_.signal.data());
    own.slope = asked_.meter_scale * (peak_.price - summed_prices);
    return own;
  }

  /// The nearest answer so far, or else a new one.
  const level_answer& neighbour_of(const level_answer& found) {
    if (below_ &&
        (!above_ || found.level_kw - below_->level_kw < above_->level_kw - found.level_kw))
      return *below_;
    return above_ ? *above_ : above_.emplace(answer_at(found.level_kw + trial_step * size_kw_));
  }

  /// The store's own derivative holds the level still. But that follows the signal too, which adds
  /// v v' / h. Here v and h are the derivatives of the power and of the slope by the level.
  void add_level_derivative(level_answer& found, const level_answer& other) const {
    auto moved_kw = other.sums.supplied_kw;
    add_multiple(moved_kw, found.sums.supplied_kw.data(), -1);
    // No unit follows a signal by more than its size.
    const double bend = std::max((other.slope - found.slope) * (other.level_kw - found.level_kw),
                                 dot_product(moved_kw, moved_kw.data()) / size_kw_);
    if (bend > 0)
      found.sums.coupling.add_outer(0, moved_kw, 1 / bend);
  }

  /// Newton's step, if only the intervals at the peak had to follow. It goes too far otherwise.
  double step_from(const level_answer& found) const {
    return -found.slope * size_kw_ / static_cast<double>(found.priced);
  }

  /// None once the least cost has been found.
  std::optional<double> next_level(bool expects_kink) const {
    if (below_ && above_)
      return level_between(*below_, *above_);
    if (above_ && above_->level_kw <= least_kw_)
      return std::nullopt;
    if (above_)
      return std::max(least_kw_,
                      above_->level_kw + (expects_kink ? -2 * near_kw_ : step_from(*above_)));
    const double level_kw = below_.value().level_kw;
    const double reached_kw = level_of(below_.value().sums.supplied_kw) + near_kw_;
    if (reached_kw > level_kw + 2 * near_kw_)
      return reached_kw;
    return std::min(level_kw + step_from(below_.value()),
                    std::max(level_kw, level_of(band_.least_kw)) + near_kw_);
  }

  /// The cost is piecewise quadratic. Its tangents meet half way within one piece, where the
  /// secant is exact, and otherwise near the kink that lies between.
  std::optional<double> level_between(const level_answer& low, const level_answer& high) const {
    const double width_kw = high.level_kw - low.level_kw;
    if (width_kw <= 2.5 * near_kw_)
      return std::nullopt;
    const double bend = high.slope - low.slope;
    const double meeting = (high.slope - (high.value - low.value) / width_kw) / bend;
    const bool is_smooth = std::abs(meeting - 0.5) < parameters.prices.least_gain ||
                           !(std::abs(meeting - 0.5) <= 0.5 + near_kw_ / width_kw);
    return std::clamp(low.level_kw + width_kw * (is_smooth ? -low.slope / bend : meeting),
                      low.level_kw + near_kw_, high.level_kw - near_kw_);
  }

  /// At a kink, the prices that add up to the charge's lie between those of its two sides.
  static void mix_prices(level_answer& high, const level_answer& low) {
    const double share = high.slope / (high.slope - low.slope);
    for (const auto prices : {&level_answer::meter_prices, &level_answer::peak_prices})
      std::ranges::transform(
          high.*prices, low.*prices, (high.*prices).begin(),
          [share](double own, double other) { return std::lerp(own, other, share); });
  }

  /// Where the store's power allows no lower level, that interval takes the rest of the price.
  void price_least_level(level_answer& found) const {
    for (std::size_t t = 0; t < band_.most_kw.size() && least_kw_ > near_kw_; ++t)
      if (peak_.floors_kw[t] - band_.most_kw[t] + near_kw_ >= least_kw_) {
        found.peak_prices[t] += found.slope / asked_.meter_scale;
        return;
      }
  }

  const flexibility& unit_;
  const price_question& asked_;
  const metered_peak& peak_;
  double& hint_;
  double size_kw_;
  double near_kw_;
  power_limits band_;
  double least_kw_;
  std::optional<level_answer> below_; ///< The best level lies between these two.
  std::optional<level_answer> above_;
};

} // namespace

shared_schedule answer_under_peak(const flexibility& unit, const price_question& asked,
                                  const metered_peak& peak, peak_hint& start, double& hint,
                                  price_sums& sums, schedule& peak_prices) {
  auto found = level_search(unit, asked, peak, hint).run(start);
  sums.add(found.sums);
  if (!asked.meter_prices.empty()) {
    std::ranges::copy(found.meter_prices, asked.meter_prices.begin());
    peak_prices = std::move(found.peak_prices);
  }
  return std::move(found.kept);
}

} // namespace cohort::core
