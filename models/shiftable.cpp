// An appliance that runs a fixed profile once, at a time that it may choose.

#include "models/energy_cost.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cohort::core {
namespace {

class shiftable final : public unit_model {
public:
  shiftable(series profile_kw, std::size_t earliest, std::size_t latest, std::size_t intervals,
            energy_cost cost)
      : profile_kw_(std::move(profile_kw)), earliest_(earliest), starts_(latest - earliest + 1),
        cost_eur_(cost.of(*profile_kw_)), natural_(intervals) {
    run(0, natural_);
  }

  std::optional<violation> check(std::span<const double> power_kw) const override {
    schedule shifted(power_kw.size());
    for (std::size_t k = 0; k < starts_; ++k) {
      run(k, shifted);
      if (std::ranges::equal(shifted, power_kw))
        return std::nullopt;
    }
    return violation{"profile_kw", std::nullopt,
                     fmt::format("the schedule is not the profile, started in an interval from {} "
                                 "to {}",
                                 earliest_, earliest_ + starts_ - 1)};
  }

  const schedule& natural() const override { return natural_; }
  double cost_eur(std::span<const double> /*power_kw*/) const override { return cost_eur_; }
  std::optional<std::size_t> listed() const override { return starts_; }
  double listed_cost_eur(std::size_t /*k*/) const override { return cost_eur_; }

  sampler samples(random_stream /*random*/) const override {
    return one_by_one(natural_.size(),
                      [this](std::size_t k, std::span<double> power_kw) { run(k, power_kw); });
  }

private:
  void run(std::size_t delay, std::span<double> power_kw) const {
    std::ranges::fill(power_kw, 0);
    std::ranges::copy(*profile_kw_, power_kw.subspan(earliest_ + delay).begin());
  }

  series profile_kw_;
  std::size_t earliest_;
  std::size_t starts_;
  double cost_eur_;
  schedule natural_;
};

std::shared_ptr<const unit_model> make_shiftable(settings& given, const environment& at,
                                                 random_stream /*random*/) {
  // A washing machine: 1 kWh in an hour.
  const auto profile_kw = given.get_series("profile_kw", [&] {
    const auto an_hour = static_cast<std::size_t>(std::lround(1 / at.step_hours));
    return std::vector(std::min(an_hour, at.intervals()), -1.0);
  });
  if (profile_kw->empty())
    throw unit_error({"profile_kw", {}, "profile_kw is empty"});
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
  return std::make_shared<shiftable>(profile_kw, static_cast<std::size_t>(earliest),
                                     static_cast<std::size_t>(std::min(latest, last_start)),
                                     at.intervals(), energy_cost{given, at});
}

} // namespace

unit_type shiftable_type() {
  return {"shiftable",
          {{"profile_kw", key_kind::numbers, -largest_number},
           {"earliest", key_kind::start_time},
           {"latest", key_kind::start_time},
           energy_cost::key},
          make_shiftable};
}

} // namespace cohort::core
