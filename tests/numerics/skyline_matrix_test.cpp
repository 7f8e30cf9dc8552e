#include "numerics/skyline_matrix.hpp"

#include <catch2/catch.hpp>

#include <cmath>

using namespace cohort::core;

namespace {

// 2  0 -1
// 0  3 -1
// -1 -1  2
skyline_matrix arrow() {
  skyline_matrix matrix{{0, 1, 0}};
  matrix.at(0, 0) = matrix.at(2, 2) = 2;
  matrix.at(1, 1) = 3;
  matrix.at(2, 0) = matrix.at(2, 1) = -1;
  return matrix;
}

} // namespace

TEST_CASE("a skyline matrix multiplies and solves as its dense form does") {
  std::vector<double> sums{0, 0, 0};
  arrow().subtract_product(std::vector<double>{1, 2, 3}, sums);
  CHECK(sums == std::vector<double>{1, -3, -3});
  CHECK_THAT(arrow().solve(std::vector<double>{1, 1, 1}, {0, 5, 6}),
             Catch::Approx(std::vector<double>{1, 2, 3}));
}

TEST_CASE("an infinite diagonal takes its row out of a skyline matrix") {
  CHECK_THAT(arrow().solve(std::vector<double>{1, HUGE_VAL, 1}, {0, 5, 8}),
             Catch::Approx(std::vector<double>{1, 0, 3}));
}
