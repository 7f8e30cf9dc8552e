#include "models/stepped.hpp"

#include "models/on_behalf.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace cohort::core {
namespace {

constexpr std::size_t steps_for_a_sample = 20; ///< For each interval, with all going back.
constexpr std::size_t tries_for_the_natural = 1000;

double finite(double number, std::string_view what, std::size_t interval) {
  if (!std::isfinite(number))
    throw std::domain_error(fmt::format("its {} is {} in interval {}", what, number, interval));
  return number;
}

class stepped final : public unit_model {
public:
  stepped(std::string unit_name, std::shared_ptr<const step_model> steps, std::size_t intervals)
      : name_(std::move(unit_name)), steps_(std::move(steps)), natural_(intervals) {
    on_behalf_of(name_, [&] {
      // It rests where it can. If that leads to a dead end, any feasible schedule has to do.
      for (std::size_t k = 0; k < tries_for_the_natural; ++k)
        if (walk(natural_, random_stream{}.fork(k), k == 0))
          return;
      throw std::runtime_error("no feasible schedule was found within its limits");
    });
  }

  std::optional<violation> check(std::span<const double> power_kw) const override {
    return on_behalf_of(name_, [&]() -> std::optional<violation> {
      auto now = steps_->initial();
      for (std::size_t t = 0; t < power_kw.size(); ++t) {
        const auto [least_kw, most_kw] = limits_at(t, now);
        const double slack_kw = rounding * std::max(std::abs(least_kw), std::abs(most_kw));
        const bool in_band =
            power_kw[t] >= least_kw - slack_kw && power_kw[t] <= most_kw + slack_kw;
        if (!in_band)
          return violation{"limits", t,
                           fmt::format("the power is {:g} kW, but must lie between {:g} and {:g}",
                                       power_kw[t], least_kw, most_kw)};
        if (!step(t, power_kw[t], now))
          return violation{"step", t, fmt::format("its model refuses {:g} kW", power_kw[t])};
      }
      return std::nullopt;
    });
  }

  const schedule& natural() const override { return natural_; }

  double cost_eur(std::span<const double> power_kw) const override {
    return on_behalf_of(name_, [&] {
      const double cost = steps_->cost_eur(power_kw);
      return std::isfinite(cost) ? cost
                                 : throw std::domain_error(fmt::format("its cost is {}", cost));
    });
  }

  sampler samples(random_stream random) const override {
    return one_by_one(natural_.size(), [this, random](std::size_t k, std::span<double> power_kw) {
      if (!on_behalf_of(name_, [&] { return walk(power_kw, random.fork(k), false); }))
        std::ranges::copy(natural_, power_kw.begin());
    });
  }

  bool can_approach() const override { return false; }

private:
  step_model::range limits_at(std::size_t t, const step_model::state& before) const {
    const auto [least_kw, most_kw] = steps_->limits(t, before);
    return {finite(least_kw, "least_kw", t), finite(most_kw, "most_kw", t)};
  }

  bool step(std::size_t t, double power_kw, step_model::state& now) const {
    if (!steps_->step(t, power_kw, now))
      return false;
    for (const double number : now)
      finite(number, "state", t);
    return true;
  }

  /// Draws one interval after the other, and goes back a few at a dead end. Each walk has its own
  /// odds of changing the power, as steady runs would be rare otherwise.
  bool walk(std::span<double> power_kw, random_stream random, bool rests) const {
    std::vector<step_model::state> states(power_kw.size() + 1);
    states.front() = steps_->initial();
    const double unrest = random.uniform(0.02, 0.6);
    std::size_t t = 0;
    for (auto left = steps_for_a_sample * power_kw.size(); t < power_kw.size() && left > 0;
         --left) {
      const auto [least_kw, most_kw] = limits_at(t, states[t]);
      const std::array choices{0.0,
                               least_kw,
                               most_kw,
                               random.uniform(least_kw, most_kw),
                               random.uniform(least_kw, most_kw),
                               random.uniform(least_kw, most_kw)};
      const auto first = rests ? 0 : random.below(choices.size());
      const auto takes = [&, least = least_kw, most = most_kw](double target_kw) {
        states[t + 1] = states[t];
        return least <= most &&
               step(t, power_kw[t] = std::clamp(target_kw, least, most), states[t + 1]);
      };
      bool taken = !rests && t > 0 && !random.chance(unrest) && takes(power_kw[t - 1]);
      for (std::size_t c = 0; c < choices.size() && !taken; ++c)
        taken = takes(choices[(first + c) % choices.size()]);
      rests = rests && taken;
      t = taken ? t + 1 : t - std::min(t, std::size_t{1} << random.below(5));
    }
    return t == power_kw.size();
  }

  std::string name_;
  std::shared_ptr<const step_model> steps_;
  schedule natural_;
};

} // namespace

std::shared_ptr<const unit_model> make_stepped(std::string unit_name,
                                               std::shared_ptr<const step_model> steps,
                                               std::size_t intervals) {
  return std::make_shared<stepped>(std::move(unit_name), std::move(steps), intervals);
}

} // namespace cohort::core
