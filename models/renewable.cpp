// PV and wind: units that give what the weather allows, or less.

#include "models/aim.hpp"
#include "models/energy_cost.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cohort::core {
namespace {

class renewable final : public unit_model {
public:
  renewable(settings& given, const environment& at, const series& available_kw)
      : available_kw_(*available_kw), curtailable_(given.get("curtailable", true)),
        cost_(given, at) {
    const double scale = given.get("available_scale", 1.0);
    for (double& power : available_kw_)
      power *= scale;
    peak_kw_ = std::ranges::max(available_kw_);
    slack_kw_ = rounding * peak_kw_;
  }

  /// The same unit from a later interval on.
  renewable(const renewable& whole, std::size_t from)
      : available_kw_(whole.available_kw_.begin() + static_cast<std::ptrdiff_t>(from),
                      whole.available_kw_.end()),
        peak_kw_(std::ranges::max(available_kw_)), slack_kw_(whole.slack_kw_),
        curtailable_(whole.curtailable_), cost_(whole.cost_) {}

  std::optional<violation> check(std::span<const double> power_kw) const override {
    for (std::size_t t = 0; t < power_kw.size(); ++t) {
      const bool in_band = power_kw[t] >= -slack_kw_ && power_kw[t] <= available_kw_[t] + slack_kw_;
      if (!in_band)
        return violation{"available_kw", t,
                         fmt::format("the power is {:g} kW, but must lie between 0 and {:g}",
                                     power_kw[t], available_kw_[t])};
      if (!curtailable_ && power_kw[t] < available_kw_[t] - slack_kw_)
        return violation{"curtailable", t,
                         fmt::format("the power is {:g} kW, but must be all of the available {:g}",
                                     power_kw[t], available_kw_[t])};
    }
    return std::nullopt;
  }

  const schedule& natural() const override { return available_kw_; }

  double cost_eur(std::span<const double> power_kw) const override { return cost_.of(power_kw); }

  continuation after(std::span<const double> past_kw, std::size_t /*present_from*/) const override {
    return {std::make_shared<renewable>(*this, past_kw.size())};
  }

  std::optional<std::size_t> listed() const override {
    return curtailable_ ? std::nullopt : std::optional<std::size_t>{1};
  }

  double listed_cost_eur(std::size_t /*k*/) const override { return cost_.of(available_kw_); }

  sampler samples(random_stream random) const override {
    return one_by_one(available_kw_.size(),
                      [this, random](std::size_t k, std::span<double> power_kw) {
                        // A cap on the power that changes now and then.
                        auto own = random.fork(k);
                        const double unrest = own.uniform(0, 0.3);
                        double cap_kw = peak_kw_;
                        for (std::size_t t = 0; t < power_kw.size(); ++t) {
                          if (curtailable_ && (t == 0 || own.chance(unrest)))
                            cap_kw = std::max(0.0, own.uniform(-0.1, 1.2) * peak_kw_);
                          power_kw[t] = std::min(cap_kw, available_kw_[t]);
                        }
                      });
  }

  schedule approach(const target& wanted, const schedule& start, effort /*level*/) const override {
    auto power_kw = available_kw_;
    const aim goal{wanted, start, 1, cost_.eur_per_kw};
    for (auto t = goal.from; t < goal.to; ++t)
      if (curtailable_ && goal.weight[t] > 0)
        power_kw[t] = goal.best_between(t, 0, available_kw_[t]);
    return power_kw;
  }

  model_traits traits() const override {
    return {.response =
                curtailable_ && peak_kw_ > 0 ? price_response::convex : price_response::none,
            .cost_per_kw = cost_.eur_per_kw};
  }

  void answer_prices(const price_question& asked, double& /*hint*/, price_sums& sums,
                     schedule* power_kw) const override {
    if (power_kw != nullptr)
      power_kw->assign(asked.centre_kw.begin(), asked.centre_kw.end());
    sums.size_kw += peak_kw_;
    const double scaled_cost = asked.cost_scale * cost_.eur_per_kw - asked.hoarding;
    const double kept = asked.hoarding > 0 ? 0 : 1; // It then answers around rest.
    double squares = 0;
    for (std::size_t i = 0; i < asked.signal.size(); ++i) {
      const auto t = asked.first() + i;
      const double wanted_kw =
          kept * asked.centre_kw[t] + peak_kw_ * (asked.signal[i] - scaled_cost);
      const double given_kw = std::clamp(wanted_kw, 0.0, available_kw_[t]);
      sums.supplied_kw[i] += given_kw;
      sums.scaled_cost += (scaled_cost + (1 - kept) * asked.centre_kw[t] / peak_kw_) * given_kw;
      sums.free_kw[i] += wanted_kw > 0 && wanted_kw <= available_kw_[t] ? peak_kw_ : 0;
      squares += (given_kw - asked.centre_kw[t]) * (given_kw - asked.centre_kw[t]);
      if (power_kw != nullptr)
        (*power_kw)[t] = given_kw;
    }
    sums.departure += squares / (2 * peak_kw_);
  }

  double most_profit(std::span<const double> prices, double cost_scale,
                     effort /*level*/) const override {
    double profit = 0;
    for (std::size_t t = 0; t < prices.size(); ++t)
      profit += std::max(0.0, prices[t] - cost_scale * cost_.eur_per_kw) * available_kw_[t];
    return profit;
  }

  std::vector<schedule> follow(const tariff_question& asked) const override {
    auto power_kw = available_kw_;
    for (std::size_t t = 0; t < power_kw.size() && curtailable_; ++t) {
      const auto cost_eur = [&](double kw) {
        return asked.rates.cost_eur(t, kw) + asked.cost_scale * cost_.eur_per_kw * kw;
      };
      power_kw[t] = std::ranges::min(available_kw_[t], 0.0, {}, cost_eur);
      for (const auto& bend : asked.rates.hinges(t))
        power_kw[t] = std::ranges::min(power_kw[t], std::clamp(bend.at_kw, 0.0, available_kw_[t]),
                                       {}, cost_eur);
    }
    return {power_kw};
  }

  /// It gives all that costs nothing.
  schedule break_ties(const calm_question& asked) const override {
    auto power_kw = asked.present_kw;
    for (std::size_t t = 0; t < power_kw.size(); ++t)
      if (power_kw[t] < available_kw_[t])
        if (const auto way = asked.leeway_at(t); way.eur_per_kw >= cost_.eur_per_kw)
          power_kw[t] = std::min(way.level.most_kw, available_kw_[t]);
    return power_kw;
  }

  schedule sweep_up(const calm_question& asked) const override {
    auto power_kw = asked.present_kw;
    for (std::size_t t = 0; t < power_kw.size(); ++t)
      if (is_dust(power_kw[t], peak_kw_) && asked.leeway_at(t).open.holds(0))
        power_kw[t] = 0;
    return power_kw;
  }

  bool curtails(std::span<const double> power_kw) const override {
    return !std::ranges::equal(power_kw, available_kw_, [&](double kw, double most_kw) {
      return most_kw - kw < least_set_point_kw(peak_kw_);
    });
  }

  std::optional<power_limits> limits() const override {
    return power_limits{curtailable_ ? schedule(available_kw_.size()) : available_kw_,
                        available_kw_};
  }

private:
  schedule available_kw_;
  double peak_kw_ = 0;
  double slack_kw_ = 0;
  bool curtailable_;
  energy_cost cost_;
};

std::shared_ptr<const unit_model> make_pv(settings& given, const environment& at,
                                          random_stream /*random*/) {
  if (given.find("available_kw") != nullptr && given.find("peak_kw") != nullptr)
    throw unit_error(
        {"peak_kw",
         {},
         "peak_kw is for following the weather; with available_kw, use available_scale"});
  const auto follow_radiation = [&] {
    if (at.radiation_w_m2.empty())
      throw unit_error({"available_kw", {}, "the weather has no radiation, so give available_kw"});
    // Flat modules, rated at 1,000 W/m2, with the usual losses in heat, wiring and inverter.
    constexpr double performance_ratio = 0.85;
    const auto* rated = given.find("peak_kw");
    const double peak_kw = rated != nullptr ? std::get<double>(*rated) : 10;
    auto power_kw = at.radiation_w_m2;
    for (double& power : power_kw)
      power = peak_kw * std::clamp(performance_ratio * power / 1000, 0.0, 1.0);
    return power_kw;
  };
  return std::make_shared<renewable>(given, at, given.get_series("available_kw", follow_radiation));
}

std::shared_ptr<const unit_model> make_wind(settings& given, const environment& at,
                                            random_stream /*random*/) {
  // A small turbine of 10 kW, at a fifth of that.
  const auto steady = [&] { return std::vector(at.intervals(), 2.0); };
  return std::make_shared<renewable>(given, at, given.get_series("available_kw", steady));
}

std::vector<unit_key> renewable_keys() {
  return {{"available_kw", key_kind::per_interval},
          {"available_scale"},
          {"curtailable", key_kind::flag},
          energy_cost::key};
}

} // namespace

unit_type pv_type() {
  auto keys = renewable_keys();
  keys.push_back({"peak_kw"});
  return {"pv", std::move(keys), make_pv};
}

unit_type wind_type() {
  return {"wind", renewable_keys(), make_wind};
}

} // namespace cohort::core
