#include "models/heat/searches.hpp"

#include <cstdint>

namespace cohort::core::heat {
namespace forward_search {

/// Locks longer than this share a slot, which bounds the work for short steps and long runs.
constexpr std::size_t lock_slots = 6;
constexpr std::uint32_t vacant = ~std::uint32_t{0};

struct path {
  state now;
  double penalty = 0;
  std::uint32_t last_step = vacant;
};

struct step {
  double load_kw = 0;
  std::uint32_t before = vacant;
};

/// The best paths through one interval, one for each slot.
class frontier {
public:
  frontier(const rules& unit, std::size_t levels)
      : unit_(unit), levels_(levels), slots_(2 * lock_slots * levels, vacant),
        per_kwh_(static_cast<double>(levels - 1) / (unit_.store_kwh + unit_.slack_kwh())) {
    for (const auto lasts : {unit_.min_on, unit_.min_off})
      for (std::size_t locked = 0; locked < lasts; ++locked) {
        const auto slot =
            lasts <= lock_slots ? locked : (locked * (lock_slots - 1) + lasts - 2) / (lasts - 1);
        first_slot_.push_back((first_slot_.size() < unit_.min_on ? slot : lock_slots + slot) *
                              levels);
      }
  }

  void offer(const path& next) {
    const auto level =
        static_cast<std::size_t>(std::max(0.0, next.now.energy_kwh * per_kwh_ + 0.5));
    auto& slot = slots_[first_slot_[unit_.mode(next.now.on(), next.now.locked)] +
                        std::min(level, levels_ - 1)];
    if (slot == vacant) {
      slot = static_cast<std::uint32_t>(paths_.size());
      paths_.push_back(next);
    } else if (beats(next, paths_[slot])) {
      paths_[slot] = next;
    }
  }

  /// Moves the paths into `into`, and starts afresh.
  void advance(std::vector<path>& into) {
    std::ranges::fill(slots_, vacant);
    into.swap(paths_);
    paths_.clear();
  }

private:
  /// Before the window all paths tie. Preferring the extremes keeps the emptiest and the fullest.
  bool beats(const path& one, const path& other) const {
    if (one.penalty != other.penalty)
      return one.penalty < other.penalty;
    const double half = unit_.store_kwh / 2;
    return std::abs(one.now.energy_kwh - half) > std::abs(other.now.energy_kwh - half);
  }

  const rules& unit_;
  std::size_t levels_;
  std::vector<std::uint32_t> slots_;
  double per_kwh_;
  std::vector<std::size_t> first_slot_; ///< For each mode.
  std::vector<path> paths_;
};

} // namespace forward_search

pattern search_pattern(const corridor& way, const aim& goal, std::size_t levels) {
  using namespace forward_search;
  const auto& unit = way.unit();
  frontier next{unit, levels};
  std::vector<path> paths{{unit.start()}};
  std::vector<step> steps;
  for (std::size_t t = 0; t < goal.to; ++t) {
    for (const auto& from : paths) {
      const auto extend = [&](double load) {
        next.offer(
            {unit.after(t, from.now, load), from.penalty + goal.penalty(t, load), from.last_step});
      };
      const auto may = way.moves_from(t, from.now);
      if (may.may_rest)
        extend(0);
      if (may.load_kw.empty())
        continue;
      const auto [least, most] = may.load_kw;
      extend(least);
      if (most > least)
        extend(most);
      if (const double best = goal.best_between(t, least, most); best > least && best < most)
        extend(best);
    }
    next.advance(paths);
    if (paths.empty())
      return {{}, t};
    for (auto& kept : paths) {
      steps.push_back({kept.now.load_kw, kept.last_step});
      kept.last_step = static_cast<std::uint32_t>(steps.size() - 1);
    }
  }
  std::ranges::stable_sort(paths, {}, &path::penalty);
  schedule load_kw(unit.intervals());
  for (const auto& best : paths) {
    if (!walk_naturally(way, goal.to, best.now, load_kw))
      continue;
    auto t = goal.to;
    for (auto at = best.last_step; at != vacant; at = steps[at].before)
      load_kw[--t] = steps[at].load_kw;
    return {std::move(load_kw), unit.intervals()};
  }
  return {{}, goal.to};
}

} // namespace cohort::core::heat
