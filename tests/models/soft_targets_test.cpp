#include "tests/devices.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

constexpr std::size_t soft_hours = 10;

/// A drawn car without its targets, and a relaxed question in which they are soft.
struct soft_car {
  explicit soft_car(random_stream& random)
      : whole(drawn_device(random, soft_hours, 1, 1).model), targets(whole->targets()),
        signal(random_rows(1, soft_hours, random, 0, 2).front()), price(random.uniform(0.3, 2)) {
    auto dropped = targets;
    for (auto& target : dropped)
      target.level_kwh = 0;
    free = whole->with_targets(dropped);
  }

  price_sums answer(const unit_model& model, std::span<const store_target> soft,
                    schedule* power_kw = nullptr) const {
    auto sums = price_sums::zeros(soft_hours);
    double hint = 0;
    const auto over = span_of(0, soft_hours);
    const schedule centre_kw(soft_hours);
    model.answer_prices({.over = over,
                         .signal = signal,
                         .centre_kw = centre_kw,
                         .is_relaxed = true,
                         .soft = {soft, price, 0.5}},
                        hint, sums, power_kw);
    return sums;
  }

  double objective(const price_sums& sums) const {
    return sums.departure + sums.scaled_cost - dot_product(signal, sums.supplied_kw.data());
  }

  shared_model whole;
  shared_model free;
  std::vector<store_target> targets;
  schedule signal;
  double price;
};

} // namespace

TEST_CASE("no choice of lower targets beats an answer with soft ones") {
  random_stream random{GENERATE(range<std::uint64_t>(1, 101))};
  const soft_car car(random);
  const double least = car.objective(car.answer(*car.free, car.targets));
  for (int tried = 0; tried < 30; ++tried) {
    auto lowered = car.targets;
    for (auto& target : lowered)
      target.level_kwh *= std::min(1.0, random.uniform(0, 1.5));
    schedule power_kw;
    double other = car.objective(car.answer(*car.whole->with_targets(lowered), {}, &power_kw));
    for (std::size_t k = 0; const auto& got : reached_targets(*car.whole, car.targets, power_kw))
      other +=
          soft_targets{{}, car.price, 0.5}.cost(got, car.targets[k++].level_kwh - got.level_kwh);
    CHECK(least <= other + 1e-7);
  }
}

TEST_CASE("the derivative of an answer with soft targets is that of its differences") {
  std::size_t agreeing = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    random_stream random{seed};
    soft_car car(random);
    const auto sums = car.answer(*car.free, car.targets);
    const auto change = random_rows(1, soft_hours, random, -1e-6, 1e-6).front();
    const auto& diagonal = sums.coupling.summed.lower;
    auto expected_kw = sums.supplied_kw;
    for (std::size_t t = 0; t < soft_hours; ++t) {
      expected_kw[t] += (sums.free_kw[t] + (diagonal.empty() ? 0 : diagonal[t])) * change[t];
      car.signal[t] += change[t];
    }
    for (const auto& [first, values, factor] : sums.coupling.listed)
      for (std::size_t i = 0; i < values.size(); ++i)
        expected_kw[first + i] += factor * values[i] * dot_product(values, &change[first]);
    agreeing +=
        std::ranges::equal(expected_kw, car.answer(*car.free, car.targets).supplied_kw,
                           [](double one, double other) { return std::abs(one - other) < 1e-9; });
  }
  CHECK(agreeing >= 295); // A few lie at a kink.
}
