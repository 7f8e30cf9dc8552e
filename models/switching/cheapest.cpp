// The walks forwards along the cost to go.

#include "models/switching/cost_to_go.hpp"

#include <cstdint>

namespace cohort::core::switching {
namespace {

/// A beam search keeps about so many paths over all stages, and at least so many in each.
constexpr std::size_t paths_in_all = 384;
constexpr std::size_t fewest_paths = 12;
constexpr std::size_t coarse_paths = 6;

/// It keeps one path for each mode, slice of the levels and slice of the ramp.
constexpr double level_slices = 64;
constexpr double ramp_slices = 2;

/// The end of a schedule's first intervals.
struct path {
  double level_kwh = 0;
  double power_kw = 0;
  mode now{};
  double spent_eur = 0;
  double total_eur = 0;   ///< With the cost to go.
  std::size_t before = 0; ///< Its place in a beam search's list.
};

class walker {
public:
  walker(const store& unit, const charges& costs)
      : unit_(unit), costs_(costs), rest_(unit, costs),
        origin_{unit.start_kwh, unit.initial_kw, unit.start} {}

  /// Takes the best step each time, and ignores ramps. It is empty at a dead end.
  schedule greedy() const {
    schedule power_kw(costs_.rates.intervals());
    auto now = origin_;
    for (std::size_t step = 0; step < unit_.stages.size(); ++step) {
      const double wanted_kwh = std::max(unit_.stages[step].wanted_kwh, idle_kwh(step, now));
      const auto miss_kwh = [&](const path& end) { return std::abs(end.level_kwh - wanted_kwh); };
      path best{.total_eur = HUGE_VAL};
      each_step(step, now, HUGE_VAL, [&](const path& next) {
        const double gain_eur = best.total_eur - next.total_eur;
        if (gain_eur > 4 * costs_.noise_eur ||
            (gain_eur > -4 * costs_.noise_eur &&
             miss_kwh(next) < miss_kwh(best) - 8 * costs_.slack_kwh))
          best = next;
      });
      if (best.total_eur == HUGE_VAL)
        return {};
      power_kw[unit_.first + step] = best.power_kw + 0.0;
      now = best;
    }
    return power_kw;
  }

  bool keeps_ramps(const schedule& power_kw) const {
    double before_kw = unit_.initial_kw;
    return std::ranges::all_of(power_kw, [&](double kw) {
      const double last_kw = std::exchange(before_kw, kw);
      return kw == 0 || last_kw == 0 || std::abs(kw - last_kw) <= unit_.ramp_kw * (1 + 1e-12);
    });
  }

  /// A beam search that keeps the ramps. It ranks paths by their cost plus the cost to go.
  schedule beam() const {
    const auto width =
        unit_.is_coarse ? coarse_paths : std::max(fewest_paths, paths_in_all / unit_.stages.size());
    std::vector paths{origin_};
    std::vector<path> offered;
    std::size_t first = 0;
    for (std::size_t step = 0; step < unit_.stages.size(); ++step) {
      offered.clear();
      for (; first < paths.size(); ++first)
        each_step(step, paths[first], unit_.ramp_kw,
                  [&](const path& next) { offered.emplace_back(next).before = first; });
      if (offered.empty())
        return {};
      keep_best(offered, width, paths);
    }
    schedule power_kw(costs_.rates.intervals());
    for (auto step = unit_.stages.size(); step-- > 0; first = paths[first].before)
      power_kw[unit_.first + step] = paths[first].power_kw + 0.0;
    return power_kw;
  }

private:
  double idle_kwh(std::size_t step, const path& from) const {
    return from.level_kwh * unit_.keep + unit_.stages[step].options().front().base_kwh;
  }

  /// Appends the cheapest paths that differ enough, the cheapest first.
  void keep_best(std::vector<path>& offered, std::size_t width, std::vector<path>& kept) const {
    constexpr std::size_t slots = 1024;
    std::array<std::uint32_t, slots> holder{}; // Counts from 1.
    std::uint32_t count = 0;
    for (const auto next : offered) {
      const auto level = static_cast<std::int64_t>(next.level_kwh / unit_.size_kwh * level_slices);
      const auto power = static_cast<std::int64_t>(
          std::min(std::abs(next.power_kw) / (unit_.ramp_kw + 1e-100) * ramp_slices, 1e9));
      auto& place =
          holder[(static_cast<std::size_t>(level + 37 * power) + 311 * unit_.index(next.now)) %
                 slots];
      if (place == 0)
        offered[(place = ++count) - 1] = next;
      else if (next.total_eur < offered[place - 1].total_eur)
        offered[place - 1] = next;
    }
    offered.resize(count);
    std::ranges::sort(offered, {}, &path::total_eur);
    offered.resize(std::min<std::size_t>(count, width));
    kept.insert(kept.end(), offered.begin(), offered.end());
  }

  /// Visits the steps among which the best one is: those to the ends of each option's band, to the
  /// tariff's hinges, and to the ends of the pieces of the cost to go.
  template <class Visit>
  void each_step(std::size_t step, const path& from, double ramp_kw, Visit visit) const {
    for (auto way : unit_.stages[step].options()) {
      if (way.is_on && from.now.is_on)
        way.power_kw = {std::max(way.power_kw.least, from.power_kw - ramp_kw),
                        std::min(way.power_kw.most, from.power_kw + ramp_kw)};
      if (!unit_.allows(from.now, way.is_on) || way.power_kw.least > way.power_kw.most)
        continue;
      way.base_kwh += from.level_kwh * unit_.keep;
      const auto next = unit_.after(from.now, way.is_on);
      const auto rest = rest_.after(step, next);
      const double before_eur =
          from.spent_eur + (way.is_on && !from.now.is_on ? costs_.start_eur : 0);
      const auto offer = [&](double kw, double level_kwh, double rest_eur) {
        if (rest_eur == HUGE_VAL || level_kwh < way.ends_kwh.least - 2 * costs_.slack_kwh ||
            level_kwh > way.ends_kwh.most + 2 * costs_.slack_kwh)
          return;
        const double spent_eur = before_eur + costs_.of(step, kw);
        visit(path{level_kwh, kw, next, spent_eur, spent_eur + rest_eur});
      };
      each_kink(step, way, ramp_kw,
                [&](double kw) { offer(kw, way.adds_kwh(kw), rest_.at(rest, way.adds_kwh(kw))); });
      each_corner(way, rest, offer);
    }
  }

  template <class Visit>
  void each_kink(std::size_t step, const option& way, double ramp_kw, Visit visit) const {
    const auto [least_kw, most_kw] = way.power_kw;
    visit(least_kw);
    if (least_kw == most_kw)
      return;
    visit(most_kw);
    const auto within = [&, least = least_kw, most = most_kw](double kw) {
      if (kw > least && kw < most)
        visit(kw);
    };
    for (const auto& bend : costs_.rates.hinges(unit_.first + step))
      within(bend.at_kw);
    if (way.kwh_per_kw != 0)
      for (const double kwh : {way.ends_kwh.least, way.ends_kwh.most})
        within((kwh - way.base_kwh) / way.kwh_per_kw);
    if (ramp_kw == HUGE_VAL || step + 1 == unit_.stages.size())
      return;
    // From these, whole ramps lead to a kink of the next interval.
    const auto towards = [&, least = least_kw](double kw) {
      const double lowest_kw = kw + std::ceil((least - kw) / ramp_kw) * ramp_kw;
      within(lowest_kw);
      within(lowest_kw + ramp_kw);
    };
    const auto& band = unit_.stages[step + 1].options().back().power_kw;
    towards(band.least);
    towards(band.most);
    for (const auto& bend : costs_.rates.hinges(unit_.first + step + 1))
      towards(bend.at_kw);
  }

  template <class Offer>
  void each_corner(const option& way, curve_view rest, Offer offer) const {
    const double one_kwh = way.adds_kwh(way.power_kw.least);
    const double other_kwh = way.adds_kwh(way.power_kw.most);
    const bounds window{std::min(one_kwh, other_kwh), std::max(one_kwh, other_kwh)};
    if (window.least == window.most)
      return;
    for (auto part = std::ranges::lower_bound(rest, window.least, {}, &piece::to_kwh);
         part != rest.end() && part->from_kwh < window.most; ++part) {
      const double inset_kwh = std::min(costs_.slack_kwh, (part->to_kwh - part->from_kwh) / 2);
      for (const double kwh : {part->from_kwh + inset_kwh, part->to_kwh - inset_kwh})
        if (kwh > window.least && kwh < window.most)
          offer((kwh - way.base_kwh) / way.kwh_per_kw, kwh, part->at(kwh));
    }
  }

  const store& unit_;
  const charges& costs_;
  cost_to_go rest_;
  path origin_;
};

} // namespace

std::vector<schedule> cheapest(const store& unit, const energy_cost& cost,
                               const tariff_question& asked) {
  if (unit.stages.empty() || unit.size_kwh == 0)
    return {};
  // Only a unit that has to use its allowance for rounding needs the second try.
  for (const double slack_share : {2.5e-4 * rounding, 0.25 * rounding}) {
    const charges costs(unit, cost, asked, slack_share);
    const walker walk(unit, costs);
    auto power_kw = walk.greedy();
    if (power_kw.empty())
      continue;
    if (!walk.keeps_ramps(power_kw))
      power_kw = walk.beam();
    if (!power_kw.empty())
      return {std::move(power_kw)};
    break;
  }
  return {};
}

} // namespace cohort::core::switching
