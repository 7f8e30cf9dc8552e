// An appliance that runs a fixed profile once, at a time that it may choose.

#include "models/energy_cost.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cohort::core {
namespace {

/// Intervals from `first` to `last`, in which a profile may start.
struct start_range {
  std::size_t first = 0;
  std::size_t last = 0;
};

/// Its schedules cover the intervals from `from` up to `to`, and a run may reach beyond them. Of a
/// run that began before interval 0, so many intervals are `left`.
class shiftable final : public unit_model {
public:
  shiftable(series profile_kw, start_range starts, std::size_t from, std::size_t to,
            double cost_eur, std::size_t left = 0)
      : profile_kw_(std::move(profile_kw)), starts_(starts), from_(from), left_(left),
        cost_eur_(cost_eur), natural_(to - from) {
    run(starts_.first, natural_);
  }

  std::optional<violation> check(std::span<const double> power_kw) const override {
    schedule shifted(power_kw.size());
    for (auto start = starts_.first; start <= starts_.last; ++start) {
      run(start, shifted);
      if (std::ranges::equal(shifted, power_kw))
        return std::nullopt;
    }
    return violation{"profile_kw", std::nullopt,
                     fmt::format("the schedule is not the profile, started in an interval from {} "
                                 "to {}",
                                 starts_.first, starts_.last)};
  }

  const schedule& natural() const override { return natural_; }
  double cost_eur(std::span<const double> /*power_kw*/) const override { return cost_eur_; }

  continuation after(std::span<const double> past_kw, std::size_t present_from) const override {
    const auto now = from_ + past_kw.size();
    const auto fitting = starts_nearest(past_kw, present_from);
    start_range open{std::max(fitting.first, starts_.first), std::min(fitting.last, starts_.last)};
    std::optional<violation> waived;
    if (open.first > open.last) {
      const bool is_early = fitting.last < starts_.first;
      open.first = open.last = is_early ? fitting.last : fitting.first;
      waived = violation{is_early ? "earliest" : "latest", open.first - from_,
                         fmt::format("it {} {} {} than it should",
                                     open.first < now ? "started" : "starts",
                                     intervals_text(is_early ? starts_.first - open.first
                                                             : open.first - starts_.last),
                                     is_early ? "earlier" : "later")};
    }
    return {std::make_shared<shiftable>(profile_kw_, open, now, from_ + natural_.size(), cost_eur_,
                                        left_),
            std::move(waived)};
  }

  unit_state state_after(std::span<const double> past_kw, unit_state before) const override {
    if (const auto start = starts_nearest(past_kw, 0).first; start < past_kw.size())
      before.run = past_kw.size() - start;
    else if (before.run)
      *before.run += past_kw.size();
    return before;
  }

  std::optional<std::size_t> listed() const override { return starts_.last - starts_.first + 1; }
  double listed_cost_eur(std::size_t /*k*/) const override { return cost_eur_; }

  sampler samples(random_stream /*random*/) const override {
    return one_by_one(natural_.size(), [this](std::size_t k, std::span<double> power_kw) {
      run(starts_.first + k, power_kw);
    });
  }

private:
  static std::string intervals_text(std::size_t count) {
    return fmt::format("{} interval{}", count, count == 1 ? "" : "s");
  }

  void run(std::size_t start, std::span<double> power_kw) const {
    std::ranges::fill(power_kw, 0);
    for (auto t = from_; t < std::min(left_, from_ + power_kw.size()); ++t)
      power_kw[t - from_] = (*profile_kw_)[profile_kw_->size() - left_ + t];
    const auto end = std::min(start + profile_kw_->size(), from_ + power_kw.size());
    for (auto t = std::max(start, from_); t < end; ++t)
      power_kw[t - from_] = (*profile_kw_)[t - start];
  }

  /// The starts, allowed or not, that explain the past best. Several do if it has not begun.
  start_range starts_nearest(std::span<const double> past_kw, std::size_t present_from) const {
    const auto now = from_ + past_kw.size();
    const auto present = from_ + present_from;
    // By how much a start changes the squared distance of the past from doing nothing.
    const auto misfit = [&](std::size_t start) {
      double sum = 0;
      for (auto t = std::max(start, present); t < std::min(start + profile_kw_->size(), now); ++t) {
        const double power_kw = (*profile_kw_)[t - start];
        sum += power_kw * (power_kw - 2 * past_kw[t - from_]);
      }
      return sum;
    };
    const auto is_allowed = [&](std::size_t start) {
      return start >= starts_.first && start <= starts_.last;
    };
    start_range best{now, std::max(now, starts_.last)};
    double least = 0;
    for (auto start = now;
         start-- >
         std::max(left_, present_from > 0 ? present : std::min(present, starts_.first));) {
      const double own = misfit(start);
      if (own == least && start + 1 == best.first && start >= starts_.first)
        best.first = start;
      else if (own < least || (own == least && is_allowed(start) && !is_allowed(best.first)))
        best = {start, start};
      least = std::min(least, own);
    }
    return best;
  }

  series profile_kw_;
  start_range starts_;
  std::size_t from_;
  std::size_t left_;
  double cost_eur_;
  schedule natural_;
};

/// Turns `load_kw` or `generation_kw` into `profile_kw`, which has a sign.
void read_profile(settings& given) {
  if (const auto* stated = given.find("profile_kw")) {
    const auto& power_kw = *std::get<series>(*stated);
    if (!power_kw.empty() && std::ranges::min(power_kw) >= 0 && std::ranges::max(power_kw) > 0)
      throw unit_error({"profile_kw",
                        {},
                        "profile_kw is positive, which would be generation; rename it to load_kw "
                        "if it is consumed, or to generation_kw if it is fed in"});
  }
  for (const auto& [key, sign] : {std::pair{"generation_kw", 1.0}, {"load_kw", -1.0}})
    if (const auto* stated = given.find(key)) {
      if (given.find("profile_kw") != nullptr)
        throw unit_error({key, {}, "give only one of load_kw, generation_kw and profile_kw"});
      auto power_kw = *std::get<series>(*stated);
      for (double& kw : power_kw)
        kw = 0.0 + sign * kw;
      given.set("profile_kw", std::make_shared<const schedule>(std::move(power_kw)));
    }
}

/// It finishes the run that is under way, and plans the next one. A run that would reach beyond the
/// horizon waits for a later plan, if it may.
std::shared_ptr<const unit_model> make_moved(const series& profile_kw, const moved_unit& moved,
                                             std::size_t intervals, double cost_eur) {
  const auto length = std::ssize(*profile_kw);
  const auto end = static_cast<std::int64_t>(intervals);
  const auto ago = moved.state.run ? static_cast<std::int64_t>(*moved.state.run) : 0;
  const auto left = moved.state.run ? std::max<std::int64_t>(length - ago, 0) : 0;
  const auto next = std::ranges::find_if(
      moved.times, [&](const occurrence& own) { return !moved.state.run || own.first > -ago; });
  auto first = end;
  auto last = end;
  if (next != moved.times.end()) {
    const auto earliest = std::max(next->first, left);
    const auto latest = std::max(next->end, earliest);
    first = std::min(earliest + length <= end ? earliest : latest, end);
    last = std::clamp(end - length, first, std::max(first, latest));
  }
  return std::make_shared<shiftable>(
      profile_kw, start_range{static_cast<std::size_t>(first), static_cast<std::size_t>(last)}, 0,
      intervals, first < end ? cost_eur : 0, static_cast<std::size_t>(left));
}

std::shared_ptr<const unit_model> make_shiftable(settings& given, const environment& at,
                                                 random_stream /*random*/) {
  read_profile(given);
  // A washing machine: 1 kWh in an hour.
  const auto profile_kw = given.get_series("profile_kw", [&] {
    const auto an_hour = static_cast<std::size_t>(std::lround(1 / at.step_hours));
    return std::vector(std::min(an_hour, at.intervals()), -1.0);
  });
  if (profile_kw->empty())
    throw unit_error({"profile_kw", {}, "profile_kw is empty"});
  if (given.moved != nullptr)
    return make_moved(profile_kw, *given.moved, at.intervals(),
                      energy_cost{given, at}.of(*profile_kw));
  const double last_start =
      static_cast<double>(at.intervals()) - static_cast<double>(profile_kw->size());
  const double earliest = given.get("earliest", 0.0);
  if (earliest > last_start)
    throw unit_error(
        {"profile_kw", at.intervals() - 1,
         fmt::format("no schedule is feasible: the profile takes {} intervals, and from "
                     "interval {:g} on it does not end within the horizon",
                     profile_kw->size(), earliest)});
  const double latest = given.get("latest", last_start);
  if (latest < earliest)
    throw unit_error(
        {"latest",
         {},
         fmt::format("latest is interval {:g}, but must not come before earliest ({:g})", latest,
                     earliest)});
  const start_range starts{static_cast<std::size_t>(earliest),
                           static_cast<std::size_t>(std::min(latest, last_start))};
  return std::make_shared<shiftable>(profile_kw, starts, 0, at.intervals(),
                                     energy_cost{given, at}.of(*profile_kw));
}

} // namespace

unit_type shiftable_type() {
  return {"shiftable",
          {{"load_kw", key_kind::numbers},
           {"generation_kw", key_kind::numbers},
           {"profile_kw", key_kind::numbers, -largest_number},
           {"earliest", key_kind::start_time},
           {"latest", key_kind::latest_time},
           energy_cost::key},
          make_shiftable};
}

} // namespace cohort::core
