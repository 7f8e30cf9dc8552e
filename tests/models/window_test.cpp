#include "models/window.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

TEST_CASE("weights multiply the differences under both distances") {
  window over{{0, 2}, {3, 2}};
  CHECK(over.length_after(schedule{2, 1}, schedule{1, 99, 3}) == 5);
  over.distance = metric::manhattan;
  CHECK(over.length_after(schedule{2, 1}, schedule{1, 99, 3}) == 7);
}
