#include "models/switching/cost_to_go.hpp"

#include <utility>

namespace cohort::core::switching {
namespace {

/// All curves together have about so many joints, which bounds the effort.
constexpr std::size_t joints_in_all = 16384;
constexpr std::size_t fewest_joints = 8;
constexpr std::size_t coarse_joints = 4;

/// Only holes can leave a curve with more pieces than this. It then loses its narrowest.
constexpr std::size_t most_pieces = 2048;

/// The levels that a store can reach are told apart in so many ranges at most, and only where the
/// hole between them is more than this share of what an interval can change.
constexpr std::size_t most_ranges = 64;
constexpr double least_hole_share = 0.125;

bounds added_kwh(const option& way) {
  const double one = way.adds_kwh(way.power_kw.least);
  const double other = way.adds_kwh(way.power_kw.most);
  return {std::min(one, other), std::max(one, other)};
}

void close_holes(std::vector<bounds>& levels, double hole_kwh) {
  std::ranges::sort(levels, {}, &bounds::least);
  std::size_t count = 0;
  for (const auto next : levels)
    if (count > 0 && next.least <= levels[count - 1].most + hole_kwh)
      levels[count - 1].most = std::max(levels[count - 1].most, next.most);
    else
      levels[count++] = next;
  levels.resize(count);
  if (count > most_ranges)
    levels = {{levels.front().least, levels.back().most}};
}

/// Ranges that hold every level that the store can have. With a fixed power they are narrow.
class reachable_levels {
public:
  reachable_levels(const store& unit, double slack_kwh)
      : levels_{{unit.start_kwh, unit.start_kwh}} {
    std::vector<bounds> next;
    for (std::size_t step = 0; step < unit.stages.size(); ++step) {
      const auto& rules = unit.stages[step];
      next.clear();
      bounds change{HUGE_VAL, -HUGE_VAL};
      for (const auto& way : rules.options()) {
        const auto adds = added_kwh(way);
        change = {std::min(change.least, adds.least), std::max(change.most, adds.most)};
        for (const auto from : before(step))
          next.push_back(
              {std::max(from.least * unit.keep + adds.least, rules.ends_kwh.least) - slack_kwh,
               std::min(from.most * unit.keep + adds.most, rules.ends_kwh.most) + slack_kwh});
      }
      std::erase_if(next, [](bounds kwh) { return kwh.least > kwh.most; });
      close_holes(next, least_hole_share * (change.most - change.least));
      levels_.insert(levels_.end(), next.begin(), next.end());
      ends_.push_back(levels_.size());
    }
  }

  std::span<const bounds> before(std::size_t step) const {
    return {levels_.data() + ends_[step], levels_.data() + ends_[step + 1]};
  }

private:
  std::vector<bounds> levels_;
  std::vector<std::size_t> ends_{0, 1};
};

void drop_narrowest(curve& costs) {
  std::ranges::sort(costs, {}, [](const piece& part) { return part.from_kwh - part.to_kwh; });
  costs.resize(most_pieces / 2);
  std::ranges::sort(costs, {}, &piece::from_kwh);
}

} // namespace

charges::charges(const store& unit, const energy_cost& cost, const tariff_question& asked,
                 double slack_share)
    : rates(asked.rates), first(unit.first), own_eur_per_kw(asked.cost_scale * cost.eur_per_kw),
      wear_eur_per_kw(asked.cost_scale * unit.wear_eur_per_kw),
      final_eur_kwh(asked.cost_scale * unit.final_eur_kwh), slack_kwh(slack_share * unit.size_kwh),
      scale_eur(HUGE_VAL) {
  double steepest = 0;
  for (std::size_t step = 0; step < unit.stages.size(); ++step) {
    const auto [least, most] = rates.slopes(first + step);
    for (const auto& way : unit.stages[step].options()) {
      if (way.kwh_per_kw == 0)
        continue;
      const double own =
          std::abs(own_eur_per_kw) + wear_eur_per_kw + std::abs(final_eur_kwh * way.kwh_per_kw);
      steepest = std::max(steepest, (most + own) / std::abs(way.kwh_per_kw));
      if (least + own > 0)
        scale_eur = std::min(scale_eur, (least + own) / std::abs(way.kwh_per_kw) * unit.size_kwh);
    }
  }
  const double asked_eur = asked.cost_scale * cost.start_eur + asked.start_eur;
  noise_eur = 4 * slack_kwh * steepest + slack_share * asked_eur + 1e-100;
  start_eur = std::max(asked_eur, 32 * noise_eur);
  scale_eur = std::isfinite(scale_eur) ? scale_eur : start_eur;
}

cost_to_go::cost_to_go(const store& unit, const charges& costs)
    : unit_(unit), costs_(costs), algebra_(costs.slack_kwh / 8, costs.noise_eur),
      most_joints_(unit.is_coarse ? coarse_joints
                                  : std::max(fewest_joints,
                                             joints_in_all / (unit.stages.size() * unit.modes()))),
      entered_(unit.modes()) {
  const reachable_levels reached(unit, costs.slack_kwh);
  pieces_.reserve(1024);
  ends_.reserve(unit.stages.size() * unit.modes() + 1);
  for (std::size_t k = 0; k < unit.modes(); ++k) {
    lower_ = {{-HUGE_VAL, HUGE_VAL, 0, 0.0 - costs.final_eur_kwh}};
    algebra_.clip(lower_, reached.before(unit.stages.size()));
    record(lower_);
  }
  for (auto step = unit.stages.size(); step-- > 1;)
    add_stage(step, reached.before(step));
}

/// Adds the curves from the start of a stage on, in the order of the modes' indices.
void cost_to_go::add_stage(std::size_t step, std::span<const bounds> reached_kwh) {
  const auto each_mode = [&](auto visit) {
    for (const bool is_on : {false, true})
      for (std::size_t locked = 0; locked < (is_on ? unit_.min_on : unit_.min_off); ++locked)
        visit(mode{is_on, locked});
  };
  each_mode([&](mode next) {
    auto& best = entered_[unit_.index(next)];
    enter(step, next, best);
    algebra_.clip(best, reached_kwh);
  });
  each_mode([&](mode now) {
    auto& kept = entered_[unit_.index(unit_.after(now, now.is_on))];
    if (now.locked > 0 || unit_.min_on == 0)
      return record(kept);
    algebra_.envelope(kept, entered_[unit_.index(unit_.after(now, !now.is_on))],
                      now.is_on ? 0 : costs_.start_eur, lower_);
    record(lower_);
  });
}

void cost_to_go::enter(std::size_t step, mode next, curve& best) {
  best.clear();
  const auto rest = after(step, next);
  for (const auto& way : unit_.stages[step].options()) {
    if (way.is_on != next.is_on)
      continue;
    taken_.assign(rest.begin(), rest.end());
    take(step, way, taken_);
    if (best.empty()) {
      best.swap(taken_);
    } else {
      algebra_.envelope(best, taken_, 0, lower_);
      best.swap(lower_);
    }
  }
}

/// Turns the cost after an option into that before it. The option's cost is convex, so its linear
/// stretches can be taken one after the other.
void cost_to_go::take(std::size_t step, const option& way, curve& rest) {
  const bounds ends{way.ends_kwh.least - costs_.slack_kwh, way.ends_kwh.most + costs_.slack_kwh};
  if (!rest.empty() && (ends.least > rest.front().from_kwh || ends.most < rest.back().to_kwh))
    algebra_.clip(rest, {&ends, 1});
  kinks_kw_ = {way.power_kw.least, way.power_kw.most};
  for (const auto& bend : costs_.rates.hinges(unit_.first + step))
    if (bend.at_kw > way.power_kw.least && bend.at_kw < way.power_kw.most)
      kinks_kw_.push_back(bend.at_kw);
  std::ranges::sort(kinks_kw_, {}, [&](double kw) { return way.kwh_per_kw < 0 ? -kw : kw; });
  double first_eur = costs_.of(step, kinks_kw_.front());
  double last_eur = first_eur;
  for (std::size_t k = 1; k < kinks_kw_.size(); ++k) {
    const double width_kwh = way.kwh_per_kw * (kinks_kw_[k] - kinks_kw_[k - 1]);
    const double before_eur = std::exchange(last_eur, costs_.of(step, kinks_kw_[k]));
    if (width_kwh > costs_.slack_kwh / 8)
      algebra_.slide(rest, width_kwh, (last_eur - before_eur) / width_kwh);
    else
      first_eur += std::min(0.0, last_eur - before_eur);
  }
  const double adds_kwh = way.adds_kwh(kinks_kw_.front());
  const double per_keep = 1 / unit_.keep;
  for (auto& part : rest)
    part = {(part.from_kwh - adds_kwh) * per_keep, (part.to_kwh - adds_kwh) * per_keep,
            part.at(adds_kwh) + first_eur, part.eur_per_kwh * unit_.keep};
}

void cost_to_go::record(curve& rest) {
  algebra_.thin(rest, most_joints_, costs_.scale_eur);
  if (rest.size() > most_pieces)
    drop_narrowest(rest);
  pieces_.insert(pieces_.end(), rest.begin(), rest.end());
  ends_.push_back(pieces_.size());
}

} // namespace cohort::core::switching
