#include "actors/settle.hpp"
#include "settlement/planned_shares.hpp"
#include "tests/fleets.hpp"
#include "tests/settlement/games.hpp"

#include <catch2/catch.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("shares add up to 1, equals get the same, and a null player gets nothing", "[long]") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 3)))};
  const auto members = GENERATE(as<std::size_t>{}, 5, 24);
  const sharing_terms terms{GENERATE(game_kind::coverage, game_kind::voting), 0.05};
  std::vector<shared_model> models(members);
  std::ranges::generate(models, [&] { return table(random_rows(3, 3, random)); });
  models[1] = models[0];
  models[2] = table({{0, 0, 5}, {0, 0, 1}});
  const auto divided =
      divide(problem_of({block(0, 2, 2 * static_cast<double>(members))}, models), terms);

  CHECK(divided.kind == (members == 5 ? division_kind::exact : division_kind::sampled));
  CHECK(std::reduce(divided.shares.begin(), divided.shares.end()) == Approx(1));
  CHECK(std::ranges::min(divided.shares) >= 0);
  CHECK(divided.summed_error() <= 0.05);
  CHECK(divided.shares[0] ==
        Approx(divided.shares[1])
            .margin(4 * std::hypot(divided.standard_errors[0], divided.standard_errors[1])));
  CHECK(divided.shares[2] == 0);
}

TEST_CASE("of two units that run the same schedule, the more flexible earns more") {
  // The plan has each of the first two at 2, 2. Only the second could also replace the third.
  const auto task = problem_of({wanting({8, 4})},
                               {table({{2, 2}}), table({{2, 2}, {4, 0}, {6, 2}}), table({{4, 0}})});
  const auto shares = divide(task, {GENERATE(game_kind::coverage, game_kind::voting)}).shares;
  CHECK(shares[1] > shares[0] + 0.1);
}

TEST_CASE("a coalition without members has no shares, and one without worth has equal ones") {
  const auto members = GENERATE(as<std::size_t>{}, 3, 24);
  const auto task = problem_of({wanting({5}), wanting({5})}, std::vector(members, table({{-1}})));
  const auto divisions =
      settle_all(task, {GENERATE(game_kind::coverage, game_kind::voting)}).divisions;
  CHECK(divisions.at(0).kind == division_kind::equal);
  CHECK(divisions.at(0).shares == numbers_of(members, 1 / static_cast<double>(members)));
  CHECK(divisions.at(1).kind == division_kind::empty);
}

TEST_CASE("one seed gives the same shares on any number of threads") {
  const auto task = chp_blocks(GENERATE(as<std::size_t>{}, 4, 12), 1, 4, random_stream{5});
  options how;
  how.threads = 1;
  const auto alone = divide(task, {.precision = 1}, how);
  how.threads = 5;
  CHECK(divide(task, {.precision = 1}, how).shares == alone.shares);
}

TEST_CASE("shares by the plan alone may be off by their size, or by an equal share") {
  const cohort::core::product wanted{"p", {{0, 1}, {1, 1}}, {-4, -4}, {}};
  cohort::core::planned_coalition members{{0, 1, 2}, {}};
  for (const double power_kw : {-3, -1, 2})
    members.schedules.push_back(std::make_shared<const cohort::core::schedule>(2, power_kw));
  const auto divided = divide_as_planned(wanted, members);
  CHECK(divided.shares == std::vector{0.75, 0.25, 0.0});
  CHECK(divided.standard_errors == std::vector{0.75, 1.0 / 3, 1.0 / 3});
}
