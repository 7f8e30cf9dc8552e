#include "replanning/resumed_unit.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

namespace {

/// Four hours, and a battery without losses that holds 4 of 8 kWh and takes or gives 3 kW.
problem battery_for(std::vector<product> products) {
  const fleets::keys own{{"charge_kw", 3.0}, {"discharge_kw", 3.0}, {"capacity_kwh", 8.0},
                         {"soc", 0.5},       {"final_soc", 0.0},    {"efficiency", 1.0}};
  return fleets::problem_of(std::move(products),
                            {fleets::make("battery", own, fleets::plain_environment(4, 3, 1))});
}

unit_review review_of(const problem& task, schedule power_kw, std::size_t from) {
  return review(task, task.units[0], {{.power_kw = std::move(power_kw)}}, from);
}

std::vector<double> best_gains(const problem& task, const placement& placed, const appeal& asked) {
  std::vector<double> gains(asked.allowances.size() + asked.overloads.size());
  for (const auto& [gain, target] : bids_of(resume(task, task.units[0], {placed}, 0), asked, {}))
    gains.at(target) = std::max(gains.at(target), gain);
  return gains;
}

} // namespace

TEST_CASE("a unit keeps a schedule that its rules allow") {
  const auto said = review_of(battery_for({}), {3, 1, 0, -2}, 2);
  CHECK(said.rest_kw.empty());
  CHECK_FALSE((said.broken || said.past || said.waived));
  CHECK((said.is_convex && said.has_store));
}

TEST_CASE("a unit gives up a rest that would overdraw its store, for its natural one") {
  const auto said = review_of(battery_for({}), {3, 0, 0, 3}, 2);
  CHECK(said.broken.value_or(violation{}).interval == 3);
  CHECK(said.rest_kw == schedule{0, 0});
  CHECK_FALSE(said.past);
}

TEST_CASE("a past that has broken a rule is named, and the rest stands") {
  const auto said = review_of(battery_for({}), {-4, 0, 3, 3}, 2);
  CHECK(said.past.value_or(violation{}).interval == 0);
  CHECK_FALSE(said.broken);
}

TEST_CASE("a unit tells whether its past has changed its state") {
  CHECK(review_of(battery_for({}), {1, 0}, 2).has_left_first_state);
  CHECK_FALSE(review_of(battery_for({}), {1, -1}, 2).has_left_first_state);
}

TEST_CASE("a member of a product that has begun is bound to it, and others may choose") {
  const auto task =
      battery_for({fleets::block(0, 1, 1), fleets::block(0, 3, 1), fleets::block(3, 4, 1)});
  const auto member = resume(task, task.units[0], {{1, {1, 1, 1, 0}}}, 2);
  CHECK(member.products == std::vector<std::size_t>{0});
  CHECK(member.start->must_join);
  CHECK(member.start->power_kw == schedule{1, 0});
  const auto other = resume(task, task.units[0], {{2, {0, 0, 0, 1}}}, 2);
  CHECK(other.products == std::vector<std::size_t>{0, 1});
  CHECK_FALSE(other.start->must_join);
}

TEST_CASE("a bid is what a unit can take off a gap, less what its own product would lose") {
  const auto task = battery_for({fleets::block(0, 1, 2), fleets::block(3, 4, -10)});
  const appeal asked{task, {0, 0}};
  CHECK_THAT(best_gains(task, {{}, {0, 0, 0, 0}}, asked),
             Catch::Approx(std::vector{2.0, 3.0}).margin(1e-3));
  CHECK_THAT(best_gains(task, {0, {1, 0, 0, 0}}, asked),
             Catch::Approx(std::vector{2.0, 2.0}).margin(1e-3));
}

TEST_CASE("a unit that can relieve its connection bids for that alone") {
  auto task = battery_for({fleets::block(0, 1, 2)});
  task.connections = {{.name = "street"}};
  task.units[0].behind = 0;
  CHECK_THAT(best_gains(task, {{}, {0, 0, -1, 0}}, {task, {0}, {fleets::block(2, 3, 9)}}),
             Catch::Approx(std::vector{0.0, 4.0}).margin(1e-3));
}
