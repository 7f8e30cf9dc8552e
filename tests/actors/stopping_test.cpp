#include "actors/negotiate.hpp"
#include "tests/actors/negotiations.hpp"

#include <catch2/catch.hpp>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <stop_token>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// A unit that calls `on_approach` whenever it is decoded, and may give any power.
class probed_model final : public unit_model {
public:
  explicit probed_model(std::function<void()> on_approach) : on_approach_(std::move(on_approach)) {}
  std::optional<violation> check(std::span<const double>) const override { return {}; }
  const schedule& natural() const override { return rest_; }
  double cost_eur(std::span<const double>) const override { return 0; }
  sampler samples(random_stream) const override {
    return [](std::size_t, std::span<double> power_kw) { std::ranges::fill(power_kw, 0); };
  }
  schedule approach(const target&, const schedule& start, effort) const override {
    on_approach_();
    return start;
  }

private:
  std::function<void()> on_approach_;
  schedule rest_ = schedule(8);
};

} // namespace

TEST_CASE("progress never gets worse, and ends at the plan's value") {
  std::vector<double> values;
  const auto result =
      negotiate(noisy_tables(GENERATE(8, 20), 1.5), roughly(each_protocol(many), 0.05), {},
                [&](const progress& now) { values.push_back(now.value); });
  REQUIRE_FALSE(values.empty());
  CHECK(std::ranges::adjacent_find(values, [](double a, double b) { return b > a + 1e-9; }) ==
        values.end());
  CHECK(values.back() == Approx(result.value));
}

TEST_CASE("a time limit that has passed still gives a complete plan") {
  auto task = noisy_tables(100, 1.5);
  task.membership_required = GENERATE(false, true);
  auto how = each_protocol(many);
  how.time_limit_s = 0;
  const auto result = negotiate(task, how);
  CHECK(result.reason == stop_reason::time_limit);
  CHECK(complete_and_feasible(task, result));
}

TEST_CASE("a stop at any moment gives a complete plan, no worse than the last progress") {
  const int decodes = GENERATE(1, 3, 10, 30);
  std::stop_source source;
  std::atomic<int> seen = 0;
  auto task = noisy_tables(20, GENERATE(1.5, 5.0));
  for (std::size_t u = 0; u < 20; u += 4)
    task.units[u].model = std::make_shared<probed_model>([&] {
      if (++seen == decodes)
        source.request_stop();
    });
  double last = INFINITY;
  const auto result = negotiate(task, each_protocol(many), source.get_token(),
                                [&](const progress& now) { last = now.value; });
  CHECK(result.reason == stop_reason::interrupted);
  CHECK(complete_and_feasible(task, result));
  CHECK(result.value <= last + 1e-9);
}

TEST_CASE("a model that throws fails the plan with its unit's name, and nothing hangs") {
  const int decodes = GENERATE(1, 5);
  std::atomic<int> seen = 0;
  auto task = noisy_tables(GENERATE(6, 20), 1.5);
  task.units[3].model = std::make_shared<probed_model>([&] {
    if (++seen >= decodes)
      throw std::runtime_error("the pump is broken");
  });
  CHECK_THROWS_WITH(negotiate(task, each_protocol(many)), "unit 'unit-3': the pump is broken");
}
