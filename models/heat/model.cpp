#include "models/heat/model.hpp"

#include "models/heat/pattern_search.hpp"
#include "models/heat/walks.hpp"
#include "models/store_descent.hpp"

namespace cohort::heat {
namespace {

constexpr std::size_t store_levels = 24;
constexpr int draws_per_sample = 20;

/// The loads of the natural schedule, or else of any that is feasible.
schedule first_feasible(const rules& unit) {
  const corridor way{unit};
  schedule load_kw(unit.intervals());
  if (walk_naturally(way, 0, unit.start(), load_kw))
    return load_kw;
  if (auto proof = prove_infeasible(unit)) {
    proof->cause = "no schedule is feasible: " + proof->cause;
    throw unit_error(*proof);
  }
  aim anything{unit.intervals()};
  anything.to = unit.intervals();
  for (const auto extreme : {preparation::fill_store, preparation::empty_store})
    if (walk_towards(way, anything, extreme, load_kw))
      return load_kw;
  auto found = search_pattern(way, anything, 16 * store_levels);
  if (!found.load_kw.empty())
    return std::move(found.load_kw);
  const bool ramps_bind = unit.ramp_kw < unit.max_kw - unit.lowest_kw();
  throw unit_error({ramps_bind ? "ramp_kw" : "min_kw", found.reached,
                    "no schedule was found that keeps the store within its limits: the load "
                    "cannot follow the heat demand closely enough"});
}

/// The schedule with its on/off pattern held fixed.
store_track track_of(const rules& unit, const schedule& load_kw) {
  store_track track{.intervals = std::vector<store_track::interval>(load_kw.size()),
                    .capacity_kwh = unit.store_kwh,
                    .keep = unit.keep,
                    .ramp_kw = unit.ramp_kw,
                    .initial_kw = unit.initial_kw};
  double energy_kwh = unit.start_kwh;
  for (std::size_t t = 0; t < load_kw.size(); ++t) {
    const bool on = load_kw[t] > 0;
    energy_kwh = energy_kwh * unit.keep + unit.inflow_kwh(t, load_kw[t]);
    track.intervals[t] = {load_kw[t], on ? unit.lowest_kw() : 0, on ? unit.max_kw : 0,
                          unit.kwh_per_kw(t), energy_kwh};
  }
  track.intervals.back().floor_kwh = unit.final_kwh;
  return track;
}

/// The penalty if only the power band held. No search can beat it.
double least_penalty(const rules& unit, const aim& goal) {
  double sum = 0;
  for (auto t = goal.from; t < goal.to; ++t)
    sum += std::min(goal.penalty(t, 0),
                    goal.penalty(t, goal.best_between(t, unit.lowest_kw(), unit.max_kw)));
  return sum;
}

class model final : public unit_model {
public:
  model(rules unit, energy_cost cost)
      : unit_(std::move(unit)), cost_(cost), natural_(first_feasible(unit_)) {
    apply_sign(natural_, unit_.sign);
  }

  std::optional<violation> check(std::span<const double> power_kw) const override {
    return unit_.check(power_kw);
  }

  const schedule& natural() const override { return natural_; }

  double cost_eur(std::span<const double> power_kw) const override { return cost_.of(power_kw); }

  sampler samples(random_stream random) const override {
    return [this, random, way = corridor{unit_}](std::size_t k, std::span<double> power_kw) {
      auto own = random.fork(k);
      for (int draw = 0; draw < draws_per_sample; ++draw)
        if (walk_at_random(way, own, power_kw))
          return apply_sign(power_kw, unit_.sign);
      std::ranges::copy(natural_, power_kw.begin());
    };
  }

  schedule approach(const wish& wanted, const schedule& start, effort level) const override {
    const aim goal{wanted, start, unit_.sign, cost_.eur_per_kw};
    auto load_kw = start;
    apply_sign(load_kw, unit_.sign);
    const double least = least_penalty(unit_, goal);
    const double near_enough = least + 1e-12 * std::abs(goal.penalty(load_kw));

    schedule best;
    double best_penalty = std::numeric_limits<double>::infinity();
    // Polishes a pattern, and says whether the search can end.
    const auto settles = [&](const schedule& loads) {
      auto polished = descend(track_of(unit_, loads), goal, level);
      if (const double penalty = goal.penalty(polished); penalty < best_penalty) {
        best = std::move(polished);
        best_penalty = penalty;
      }
      return best_penalty <= near_enough;
    };
    // From the cheapest way to find a pattern to the dearest.
    const auto search = [&] {
      if (settles(load_kw))
        return;
      const corridor way{unit_};
      for (const auto before :
           {preparation::none, preparation::empty_store, preparation::fill_store})
        if ((before == preparation::none || goal.from > 0) &&
            walk_towards(way, goal, before, load_kw) && settles(load_kw))
          return;
      if (level == effort::thorough)
        if (const auto found = search_pattern(way, goal, store_levels); !found.load_kw.empty())
          settles(found.load_kw);
    };
    search();
    apply_sign(best, unit_.sign);
    return best;
  }

private:
  rules unit_;
  energy_cost cost_;
  schedule natural_;
};

} // namespace

std::shared_ptr<const unit_model> make_model(rules unit, energy_cost cost) {
  return std::make_shared<model>(std::move(unit), cost);
}

} // namespace cohort::heat
