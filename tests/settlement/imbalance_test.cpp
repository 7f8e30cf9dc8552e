#include "settlement/money.hpp"
#include "tests/settlement/games.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// Each unit is a member. A kW too many or too few costs a euro in each interval.
std::vector<cents> charges_for(const numbers_of& wanted_kw, const std::vector<schedule>& planned_kw,
                               const std::vector<schedule>& metered_kw,
                               std::optional<revision> revised = {}) {
  std::vector<shared_model> models;
  std::vector<placement> placements;
  for (const auto& power_kw : planned_kw) {
    models.push_back(fleets::table({power_kw}));
    placements.push_back({0, power_kw});
  }
  auto task = problem_of({wanting(wanted_kw)}, models);
  task.step_hours = 1;
  task.products[0].imbalance_eur_mwh.assign(wanted_kw.size(), 1000);
  auto result = assess(task, placements, 0);
  for (std::size_t u = 0; revised && u < planned_kw.size(); ++u)
    for (std::size_t t = 0; t < revised->units[u].member_from; ++t)
      result.deliveries[0].supplied_kw[t] -= planned_kw[u][t];
  result.revised = std::move(revised);
  return charge_causers(task, result, 0, metered_kw);
}

using amounts = std::vector<cents>;

} // namespace

TEST_CASE("imbalance is charged in proportion to those who missed in its direction") {
  CHECK(charges_for({30}, {{10}, {10}, {10}}, {{4}, {8}, {14}}) == amounts{300, 100, 0});
  CHECK(charges_for({20}, {{10}, {10}}, {{7}, {13}}) == amounts{0, 0});
  CHECK(charges_for({-20, -20}, {{-10, -10}, {-10, -10}}, {{-12, -10}, {-10, -7}}) ==
        amounts{200, 300});
}

TEST_CASE("what the plan itself missed is charged to nobody") {
  CHECK(charges_for({25}, {{10}, {10}}, {{10}, {10}}) == amounts{0, 0});
  CHECK(charges_for({25}, {{10}, {10}}, {{7}, {10}}) == amounts{300, 0});
  CHECK(charges_for({25}, {{10}, {10}}, {{9}, {13}}) == amounts{0, 0});
  CHECK(charges_for({25}, {{10}, {10}}, {{10}, {17}}) == amounts{0, 200});
}

TEST_CASE("charges add up to the cent") {
  CHECK(charges_for({4}, {{1}, {1}, {1}, {1}}, {{0}, {0}, {0}, {3}}) == amounts{33, 34, 33, 0});
}

TEST_CASE("a member is not charged for the time before it joined") {
  CHECK(charges_for({10, 15}, {{10, 10}, {5, 5}}, {{8, 10}, {0, 4}},
                    revision{1, 0, {{}, {.member_from = 1}}}) == amounts{200, 100});
}
