#include "settlement/voting.hpp"
#include "tests/fleets.hpp"
#include "tests/settlement/games.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE(
    "weights of 4, 4, 4, 2, 2 and 1 with a quota of 12 give 14, 14, 14, 9, 9 and 0 sixtieths") {
  std::vector<shared_model> models;
  for (const double weight : {4, 4, 4, 2, 2, 1})
    models.push_back(table({{weight}}));
  const auto divided =
      divide(problem_of({wanting({17})}, models), {.game = game_kind::voting, .quota = 12.0 / 17});
  CHECK(summed_miss(divided.shares, {14.0 / 60, 14.0 / 60, 14.0 / 60, 9.0 / 60, 9.0 / 60, 0}) <
        1e-12);
}

TEST_CASE("a vote takes every criterion, and sampling agrees with counting") {
  CHECK_THAT((voting_game{{{9, 0, 0, 0}, {1, 1, 0, 0}, {1, 0, 0, 0}}}.exact_values()),
             Catch::Approx(numbers_of{0.5, 0.5, 0}));
  CHECK(voting_game{{{50, 0, 0, 0}, {0, 0, 0.001, 0}}}.exact_values() == numbers_of{1, 0});

  random_stream random{3};
  voting_game game{std::vector<voting_weights>(12), GENERATE(0.3, 0.5, 1.0)};
  for (auto& own : game.weights)
    own = {random.uniform(0, 9), random.uniform(), random.chance(0.3) ? 1.0 : 0.0, 0};
  CHECK(summed_miss(game.sampled_values(20'000, random), game.exact_values()) < 0.01);
}

TEST_CASE("a unit's weights are its energy, its room either way, and its fineness") {
  const auto task = problem_of({wanting({5, 5})}, {curtailable({3, 1}), table({{1, 1}, {4, 4}})});
  const auto weights = [&](std::size_t u) {
    return weights_of(task, flexibility(task, task.units[u], {}), 0);
  };
  CHECK(weights(0) == voting_weights{4, 0, 4, 4});
  CHECK(weights(1) == voting_weights{8, 6, 0, 0});
}
