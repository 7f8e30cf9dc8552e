#include "models/store/descent.hpp"

#include <algorithm>

namespace cohort::core {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

// Each move takes time in proportion to the horizon. These two keep a descent over a month from
// holding up the time limit; on a few days they change nothing.
constexpr std::size_t farthest_partner = 288;
constexpr std::size_t most_intervals_visited = 50'000'000;

/// What it does to put energy into the store in one interval, or to take it out. All is per kWh, so
/// that two levers can be set against each other.
struct lever {
  double room_kwh = 0;
  double slope = 0;
  double curvature = 0;
  double kwh_per_kw = 1;
};

struct move {
  double kwh = 0;
  double gain = 0;
};

/// The best step up to `room` on a parabola.
move best_step(double slope, double curvature, double room) {
  if (slope >= 0 || room <= 0)
    return {};
  const double step = curvature * room > -slope ? -slope / curvature : room;
  return {step, -step * (slope + curvature * step / 2)};
}

class descent {
public:
  descent(store_track& track, const aim& goal)
      : track_(track), at_(track.intervals), goal_(goal), levers_(2 * at_.size()) {}

  /// Returns by how much the penalty fell.
  double improve(std::size_t t, double least_gain) {
    double gained = 0;
    for (const double way : {1.0, -1.0}) {
      // A move ends at a corner of the penalty or at the partner's limit, so a few may be needed.
      for (int moves = 0; moves < 4; ++moves) {
        const auto here = lever_at(t, way);
        if (best_step(here.slope, here.curvature, here.room_kwh).gain <= 0)
          break;
        if (visited_ > most_intervals_visited)
          return gained;
        double gain = move_alone(t, way, here);
        if (gain == 0)
          gain = move_against_partner(t, way, here, least_gain);
        if (gain == 0)
          break;
        gained += gain;
      }
    }
    return gained;
  }

private:
  /// A lever is worked out when it is first needed, and again after a load beside it has moved.
  lever lever_at(std::size_t t, double way) {
    auto& known = levers_[2 * t + (way > 0 ? 1 : 0)];
    if (!known)
      known = work_out_lever(t, way);
    return *known;
  }

  lever work_out_lever(std::size_t t, double way) const {
    const auto& now = at_[t];
    const double load = now.load_kw;
    double room_kw = way > 0 ? now.most_kw - load : load - now.least_kw;
    if (room_kw <= 0)
      return {};
    if (load > 0)
      room_kw =
          std::min({room_kw, ramp_room(load, way, t > 0 ? at_[t - 1].load_kw : track_.initial_kw),
                    ramp_room(load, way, t + 1 < at_.size() ? at_[t + 1].load_kw : 0)});
    // Efficiency and cost have a corner at zero.
    const bool towards_zero = load * way < 0;
    if (towards_zero)
      room_kw = std::min(room_kw, std::abs(load));
    const bool positive = load > 0 || (load == 0 && way > 0);
    double slope = (towards_zero ? -1 : 1) * goal_.cost_of_kw(t, !positive);
    double curvature = 0;
    const double ahead_kw = way * (goal_.load_kw[t] - load);
    if (!goal_.manhattan) {
      slope -= 2 * goal_.weight[t] * ahead_kw;
      curvature = 2 * goal_.weight[t];
    } else if (goal_.weight[t] > 0 && ahead_kw > rounding * std::abs(load)) {
      slope -= goal_.weight[t];
      room_kw = std::min(room_kw, ahead_kw);
    } else {
      slope += goal_.weight[t];
    }
    const double rate = positive ? now.kwh_per_kw : track_.drain_kwh_per_kw;
    const double per_rate = 1 / rate;
    return {room_kw * rate, slope * per_rate, curvature * per_rate * per_rate, rate};
  }

  double ramp_room(double load, double way, double neighbour) const {
    return neighbour > 0 ? track_.ramp_kw - way * (load - neighbour) : unlimited;
  }

  double store_room(std::size_t t, double way) const {
    return way > 0 ? track_.capacity_kwh - at_[t].energy_kwh : at_[t].energy_kwh - at_[t].floor_kwh;
  }

  double move_alone(std::size_t t, double way, const lever& here) {
    double room = here.room_kwh;
    double left = 1; // of a kWh put in at t
    for (auto later = t; later < at_.size() && room > 0; ++later, left *= track_.keep)
      if (store_room(later, way) < room * left)
        room = store_room(later, way) / left;
    const auto step = best_step(here.slope, here.curvature, room);
    if (step.kwh <= 1e-13 * track_.capacity_kwh)
      return 0;
    shift(t, way * step.kwh, here);
    return step.gain;
  }

  /// Moves at t, and the other way in the interval where that gains most. The store then changes
  /// only between the two.
  double move_against_partner(std::size_t t, double way, const lever& here, double least_gain) {
    if (best_step(here.slope, here.curvature, here.room_kwh).gain <= least_gain)
      return 0;
    move best{0, least_gain};
    std::size_t partner = t;
    double partner_ratio = 0;
    // `ratio` kWh at u make up for one at t.
    const auto consider = [&](std::size_t u, double ratio, double room) {
      const auto there = lever_at(u, -way);
      const double slope = here.slope + ratio * there.slope;
      if (there.room_kwh <= 0 || -slope * room <= best.gain)
        return;
      room = std::min(room, there.room_kwh / ratio);
      if ((u + 1 == t || t + 1 == u) && at_[t].load_kw > 0)
        room = std::min(room, ramp_room(at_[t].load_kw, way, at_[u].load_kw) /
                                  (1 / here.kwh_per_kw + ratio / there.kwh_per_kw));
      const auto step = best_step(slope, here.curvature + ratio * ratio * there.curvature, room);
      if (step.gain > best.gain) {
        best = step;
        partner = u;
        partner_ratio = ratio;
      }
    };
    const double crumb = rounding * here.room_kwh;
    double room = here.room_kwh;
    double ratio = 1;
    for (auto u = t + 1; u < std::min(at_.size(), t + 1 + farthest_partner) && ratio > rounding;
         ++u) {
      if (store_room(u - 1, way) < room * ratio)
        room = store_room(u - 1, way) / ratio;
      if (room <= crumb)
        break;
      consider(u, ratio *= track_.keep, room);
    }
    room = here.room_kwh;
    ratio = 1;
    const double per_keep = 1 / track_.keep;
    for (auto u = t; u-- > t - std::min(t, farthest_partner);) {
      ratio *= per_keep;
      if (store_room(u, -way) < room * ratio)
        room = store_room(u, -way) / ratio;
      if (room <= crumb)
        break;
      consider(u, ratio, room);
    }
    if (partner == t)
      return 0;
    shift(partner, -way * best.kwh * partner_ratio, lever_at(partner, -way));
    shift(t, way * best.kwh, here);
    return best.gain;
  }

  void shift(std::size_t t, double kwh, const lever& by) {
    auto& now = at_[t];
    double load = now.load_kw + kwh / by.kwh_per_kw;
    // A move that was meant to end at 0 or at the target does so exactly.
    for (const double meant : {goal_.load_kw[t], 0.0})
      if (std::abs(load - meant) <= 1e-14 * std::abs(load - now.load_kw))
        load = meant;
    now.load_kw = std::clamp(load, now.least_kw, now.most_kw);
    visited_ += 2 * (at_.size() - t) + farthest_partner;
    for (auto later = t; later < at_.size(); ++later, kwh *= track_.keep)
      at_[later].energy_kwh += kwh;
    for (auto beside = t > 0 ? t - 1 : 0; beside < std::min(t + 2, at_.size()); ++beside)
      levers_[2 * beside] = levers_[2 * beside + 1] = std::nullopt;
  }

  const store_track& track_;
  std::vector<store_track::interval>& at_;
  const aim& goal_;
  std::vector<std::optional<lever>> levers_;
  std::size_t visited_ = 0;
};

} // namespace

schedule descend(store_track track, const aim& goal, effort level) {
  descent search{track, goal};
  double penalty = 0;
  for (auto t = goal.from; t < goal.to; ++t)
    penalty += std::abs(goal.penalty(t, track.intervals[t].load_kw));
  for (int sweeps = level == effort::thorough ? 6 : 3; sweeps > 0; --sweeps) {
    // The search for a partner is not worth less than this.
    const double least_gain = 1e-3 * std::abs(penalty) / static_cast<double>(goal.to - goal.from);
    double gained = 0;
    for (auto t = goal.from; t < goal.to; ++t)
      if (goal.weight[t] > 0)
        gained += search.improve(t, least_gain);
    penalty -= gained;
    if (gained <= 1e-2 * std::abs(penalty))
      break;
  }
  schedule load_kw(track.intervals.size());
  std::ranges::transform(track.intervals, load_kw.begin(), &store_track::interval::load_kw);
  return load_kw;
}

} // namespace cohort::core
