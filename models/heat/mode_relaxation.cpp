#include "models/heat/price_answers.hpp"

#include "models/store/relaxation.hpp"

#include <cmath>

namespace cohort::core::heat {
namespace {

/// Longer minimum times count as this many intervals, which bounds the work and keeps the proof.
constexpr std::size_t longest_lock = 12;

/// The corners of a concave function, by rising level. None, if the mode cannot be reached.
using hull = std::vector<outcome>;

void extend(hull& corners, const outcome& next) {
  while (!corners.empty() && corners.back().kwh >= next.kwh) {
    if (corners.back().earned >= next.earned)
      return;
    corners.pop_back();
  }
  for (; corners.size() > 1; corners.pop_back()) {
    const auto& first = corners.end()[-2];
    const auto& middle = corners.back();
    if ((middle.earned - first.earned) * (next.kwh - first.kwh) >
        (next.earned - first.earned) * (middle.kwh - first.kwh))
      break;
  }
  corners.push_back(next);
}

/// Makes `into` the least concave function above itself and `other`.
void join(hull& into, const hull& other, hull& scratch) {
  scratch.resize(into.size() + other.size());
  std::ranges::merge(into, other, scratch.begin(), {}, &outcome::kwh, &outcome::kwh);
  into.clear();
  for (const auto& corner : scratch)
    extend(into, corner);
}

void cut_to(hull& corners, double least_kwh, double most_kwh) {
  if (corners.empty() || corners.back().kwh < least_kwh || corners.front().kwh > most_kwh)
    return corners.clear();
  const auto at = [](const outcome& a, const outcome& b, double kwh) {
    return outcome{kwh, b.kwh == a.kwh
                            ? b.earned
                            : std::lerp(a.earned, b.earned, (kwh - a.kwh) / (b.kwh - a.kwh))};
  };
  if (auto inside = std::ranges::lower_bound(corners, least_kwh, {}, &outcome::kwh);
      inside != corners.begin()) {
    inside[-1] = at(inside[-1], *inside, least_kwh);
    corners.erase(corners.begin(), inside - 1);
  }
  if (auto beyond = std::ranges::upper_bound(corners, most_kwh, {}, &outcome::kwh);
      beyond != corners.end()) {
    *beyond = at(beyond[-1], *beyond, most_kwh);
    corners.erase(beyond + 1, corners.end());
  }
}

/// One interval, in which any blend of two outcomes may be chosen.
void advance(hull& corners, double keep, const outcome& low, const outcome& high) {
  if (corners.empty())
    return;
  for (auto& corner : corners)
    corner.kwh *= keep;
  // Where the function rises faster than the blend does, the low outcome is the better one.
  std::size_t split = 0;
  while (split + 1 < corners.size() &&
         (corners[split + 1].earned - corners[split].earned) * (high.kwh - low.kwh) >=
             (high.earned - low.earned) * (corners[split + 1].kwh - corners[split].kwh))
    ++split;
  if (high.kwh > low.kwh || high.earned != low.earned)
    corners.insert(corners.begin() + static_cast<std::ptrdiff_t>(split), corners[split]);
  for (std::size_t k = 0; k < corners.size(); ++k) {
    corners[k].kwh += (k <= split ? low : high).kwh;
    corners[k].earned += (k <= split ? low : high).earned;
  }
}

} // namespace

double most_earned_by_modes(const rules& unit, std::span<const double> multipliers,
                            double start_eur, double per_kwh) {
  // For each state, by how many more intervals it is locked.
  std::vector<hull> on(std::min(unit.min_on, longest_lock));
  std::vector<hull> off(std::min(unit.min_off, longest_lock));
  auto& first = unit.initial_kw > 0 ? on : off;
  first[std::min(unit.initial_lock, first.size() - 1)] = {{unit.start_kwh, 0}};
  hull may_stop;
  hull may_start;
  hull scratch;
  const auto unlock = [&](std::vector<hull>& locks, const hull& switched) {
    if (locks.size() > 1) {
      join(locks[1], locks[0], scratch);
      std::ranges::rotate(locks, locks.begin() + 1);
      locks.back().clear();
    }
    join(locks.back(), switched, scratch);
  };
  const double slack_kwh = unit.slack_kwh();
  for (std::size_t t = 0; t < multipliers.size(); ++t) {
    may_stop = on.front();
    may_start = off.front();
    for (auto& corner : may_start)
      corner.earned -= start_eur;
    unlock(on, may_start);
    unlock(off, may_stop);
    const auto running = [&](double load_kw) {
      const double heat_kwh = unit.kwh_per_kw(t) * load_kw + unit.heat_offset_kw * unit.step_hours;
      return outcome{heat_kwh - unit.drawn_kwh(t), unit.sign * multipliers[t] * load_kw};
    };
    const outcome resting{-unit.drawn_kwh(t), 0};
    const double floor_kwh = t + 1 == unit.intervals() ? unit.final_kwh : 0;
    for (auto* locks : {&on, &off})
      for (auto& corners : *locks) {
        advance(corners, unit.keep, locks == &on ? running(unit.min_kw) : resting,
                locks == &on ? running(unit.max_kw) : resting);
        cut_to(corners, floor_kwh - slack_kwh, unit.store_kwh + slack_kwh);
      }
  }
  double most = -std::numeric_limits<double>::infinity();
  for (const auto* locks : {&on, &off})
    for (const auto& corners : *locks)
      for (const auto& corner : corners)
        most = std::max(most, corner.earned + per_kwh * corner.kwh);
  return most;
}

} // namespace cohort::core::heat
