#include "system/pipeline.hpp"

#include <catch2/catch.hpp>

#include <optional>

using namespace cohort::core;

TEST_CASE("a pipeline hands over its results in order, up to the first that fails") {
  const std::size_t threads = GENERATE(1, 3);
  int given = 0;
  std::vector<int> taken;
  const auto next = [&] { return std::optional(++given); };
  const auto square = [](int item) {
    if (item >= 6)
      throw std::range_error(std::to_string(item));
    return item * item;
  };
  CHECK_THROWS_WITH(run_pipeline(threads, next, square, [&](int made) { taken.push_back(made); }),
                    "6");
  CHECK(taken == std::vector{1, 4, 9, 16, 25});
  CHECK(given == 6 + static_cast<int>(threads));
}
