#include "models/stepped.hpp"

#include "models/on_behalf.hpp"
#include "models/stepped/search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>

namespace cohort::core {
namespace {

constexpr std::size_t steps_for_a_sample = 20; ///< For each interval, with all going back.
constexpr std::size_t tries_for_the_natural = 1000;
constexpr int tried_powers = 32; ///< In place of a metered one that the model refuses.

double finite(double number, std::string_view what, std::size_t interval) {
  if (!std::isfinite(number))
    throw std::domain_error(fmt::format("its {} is {} in interval {}", what, number, interval));
  return number;
}

bool is_within(double power_kw, const step_model::range& band) {
  const double slack_kw = rounding * std::max(std::abs(band.least_kw), std::abs(band.most_kw));
  return power_kw >= band.least_kw - slack_kw && power_kw <= band.most_kw + slack_kw;
}

/// A user's model from the end of `past_kw` on, which has led to the state `first`. It throws at a
/// number that is not finite.
class remaining_steps final : public step_model {
public:
  remaining_steps(std::shared_ptr<const step_model> whole, schedule past_kw, state first)
      : whole_(std::move(whole)), past_kw_(std::move(past_kw)), first_(std::move(first)) {}

  remaining_steps after(std::span<const double> taken_kw, state now) const {
    return {whole_, with_past(taken_kw), std::move(now)};
  }

  state initial() const override { return first_; }

  range limits(std::size_t t, const state& before) const override {
    t += past_kw_.size();
    const auto [least_kw, most_kw] = whole_->limits(t, before);
    return {finite(least_kw, "least_kw", t), finite(most_kw, "most_kw", t)};
  }

  bool step(std::size_t t, double power_kw, state& now) const override {
    t += past_kw_.size();
    if (!whole_->step(t, power_kw, now))
      return false;
    for (const double number : now)
      finite(number, "state", t);
    return true;
  }

  double cost_eur(std::span<const double> power_kw) const override {
    const double cost =
        past_kw_.empty() ? whole_->cost_eur(power_kw) : whole_->cost_eur(with_past(power_kw));
    return std::isfinite(cost) ? cost
                               : throw std::domain_error(fmt::format("its cost is {}", cost));
  }

private:
  schedule with_past(std::span<const double> power_kw) const {
    auto whole_kw = past_kw_;
    whole_kw.insert(whole_kw.end(), power_kw.begin(), power_kw.end());
    return whole_kw;
  }

  std::shared_ptr<const step_model> whole_;
  schedule past_kw_;
  state first_;
};

/// A user's model from some state and interval on. After its last interval comes its first.
class cyclic_steps final : public step_model {
public:
  cyclic_steps(std::shared_ptr<const step_model> whole, const moved_unit& moved,
               std::size_t intervals)
      : whole_(std::move(whole)), first_(moved.state.own), phase_(moved.phase),
        intervals_(intervals) {}

  state initial() const override { return first_.empty() ? whole_->initial() : first_; }

  range limits(std::size_t t, const state& before) const override {
    return whole_->limits((phase_ + t) % intervals_, before);
  }

  bool step(std::size_t t, double power_kw, state& now) const override {
    return whole_->step((phase_ + t) % intervals_, power_kw, now);
  }

  double cost_eur(std::span<const double> power_kw) const override {
    schedule own_kw(intervals_);
    for (std::size_t t = 0; t < power_kw.size(); ++t)
      own_kw[(phase_ + t) % intervals_] = power_kw[t];
    return whole_->cost_eur(own_kw);
  }

private:
  std::shared_ptr<const step_model> whole_;
  state first_;
  std::size_t phase_;
  std::size_t intervals_;
};

class stepped final : public unit_model {
public:
  stepped(std::string unit_name, remaining_steps steps, std::size_t intervals)
      : name_(std::move(unit_name)), steps_(std::move(steps)), natural_(intervals) {}

  /// It rests where it can. If that leads to a dead end, any feasible schedule has to do, such as
  /// `likely_kw`. The model is of no use unless it finds one.
  bool find_natural(std::span<const double> likely_kw = {}) {
    for (std::size_t k = 0; k < tries_for_the_natural; ++k) {
      if (walk(natural_, random_stream{}.fork(k), k == 0))
        return true;
      if (k == 0 && !likely_kw.empty() && !check(likely_kw)) {
        std::ranges::copy(likely_kw, natural_.begin());
        return true;
      }
    }
    return false;
  }

  std::optional<violation> check(std::span<const double> power_kw) const override {
    return on_behalf_of(name_, [&]() -> std::optional<violation> {
      auto now = steps_.initial();
      for (std::size_t t = 0; t < power_kw.size(); ++t) {
        const auto [least_kw, most_kw] = steps_.limits(t, now);
        if (!is_within(power_kw[t], {least_kw, most_kw}))
          return violation{"limits", t,
                           fmt::format("the power is {:g} kW, but must lie between {:g} and {:g}",
                                       power_kw[t], least_kw, most_kw)};
        if (!steps_.step(t, power_kw[t], now))
          return violation{"step", t, fmt::format("its model refuses {:g} kW", power_kw[t])};
      }
      return std::nullopt;
    });
  }

  const schedule& natural() const override { return natural_; }

  double cost_eur(std::span<const double> power_kw) const override {
    return on_behalf_of(name_, [&] { return steps_.cost_eur(power_kw); });
  }

  continuation after(std::span<const double> past_kw, std::size_t present_from) const override {
    return on_behalf_of(name_, [&]() -> continuation {
      auto now = steps_.initial();
      schedule taken_kw;
      for (std::size_t t = 0; t < past_kw.size(); ++t)
        taken_kw.push_back(t < present_from ? 0 : step_nearest(t, past_kw[t], now));
      const auto likely_kw = std::span{natural_}.subspan(past_kw.size());
      auto rest = std::make_shared<stepped>(name_, steps_.after(taken_kw, std::move(now)),
                                            likely_kw.size());
      if (rest->find_natural(likely_kw))
        return {std::move(rest)};
      return {nullptr, violation{"step", past_kw.size(),
                                 "no schedule was found that its model accepts after the past"}};
    });
  }

  unit_state state_after(std::span<const double> past_kw, unit_state /*before*/) const override {
    return on_behalf_of(name_, [&] {
      unit_state now{.own = steps_.initial()};
      for (std::size_t t = 0; t < past_kw.size(); ++t)
        step_nearest(t, past_kw[t], now.own);
      return now;
    });
  }

  sampler samples(random_stream random) const override {
    return one_by_one(natural_.size(), [this, random](std::size_t k, std::span<double> power_kw) {
      if (!on_behalf_of(name_, [&] { return walk(power_kw, random.fork(k), false); }))
        std::ranges::copy(natural_, power_kw.begin());
    });
  }

  std::vector<schedule> follow(const tariff_question& asked) const override {
    return {on_behalf_of(name_, [&] { return search_steps(steps_, surveyed(), asked); })};
  }

  model_traits traits() const override { return {.can_approach = false}; }

private:
  const survey& surveyed() const {
    const std::scoped_lock held(surveying_);
    return survey_ ? *survey_ : survey_.emplace(steps_, samples({}), natural_.size());
  }

  /// Steps with the power nearest to the metered one that the model accepts, and returns it. If it
  /// accepts none, the state stays.
  double step_nearest(std::size_t t, double metered_kw, step_model::state& now) const {
    const auto band = steps_.limits(t, now);
    const auto before = now;
    const auto takes = [&](double power_kw) {
      auto next = before;
      if (!is_within(power_kw, band) || !steps_.step(t, power_kw, next))
        return false;
      now = std::move(next);
      return true;
    };
    if (takes(metered_kw))
      return metered_kw;
    std::vector tried_kw{0.0};
    for (int k = 0; k <= tried_powers; ++k)
      tried_kw.push_back(std::lerp(band.least_kw, band.most_kw, k / double{tried_powers}));
    std::ranges::stable_sort(tried_kw, {}, [&](double kw) { return std::abs(kw - metered_kw); });
    const auto found = std::ranges::find_if(tried_kw, takes);
    if (found == tried_kw.end())
      return metered_kw;
    double taken_kw = *found;
    double refused_kw = std::min(std::max(metered_kw, band.least_kw), band.most_kw);
    for (int halvings = 0; halvings < tried_powers && taken_kw != refused_kw; ++halvings) {
      const double middle_kw = (taken_kw + refused_kw) / 2;
      (takes(middle_kw) ? taken_kw : refused_kw) = middle_kw;
    }
    return taken_kw;
  }

  /// Draws one interval after the other, and goes back a few at a dead end. Each walk has its own
  /// odds of changing the power, as steady runs would be rare otherwise.
  bool walk(std::span<double> power_kw, random_stream random, bool rests) const {
    std::vector<step_model::state> states(power_kw.size() + 1);
    states.front() = steps_.initial();
    const double unrest = random.uniform(0.02, 0.6);
    std::size_t t = 0;
    for (auto left = steps_for_a_sample * power_kw.size(); t < power_kw.size() && left > 0;
         --left) {
      const auto [least_kw, most_kw] = steps_.limits(t, states[t]);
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
               steps_.step(t, power_kw[t] = std::clamp(target_kw, least, most), states[t + 1]);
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
  remaining_steps steps_;
  schedule natural_;
  mutable std::mutex surveying_;
  mutable std::optional<survey> survey_; ///< Drawn in the first turn.
};

} // namespace

std::shared_ptr<const unit_model> make_stepped(const std::string& unit_name,
                                               const std::shared_ptr<const step_model>& steps,
                                               std::size_t intervals, const moved_unit* moved,
                                               std::size_t period) {
  return on_behalf_of(unit_name, [&] {
    const std::shared_ptr<const step_model> own =
        moved != nullptr ? std::make_shared<const cyclic_steps>(steps, *moved, period) : steps;
    auto model =
        std::make_shared<stepped>(unit_name, remaining_steps{own, {}, own->initial()}, intervals);
    if (!model->find_natural())
      throw std::runtime_error("no feasible schedule was found within its limits");
    return model;
  });
}

} // namespace cohort::core
