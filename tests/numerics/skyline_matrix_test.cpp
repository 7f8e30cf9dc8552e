#include "numerics/skyline_matrix.hpp"

#include <catch2/catch.hpp>

#include <cmath>

using namespace cohort::core;

namespace {

using numbers = std::vector<double>;

//  2  0 -1
//  0  3 -1
// -1 -1  2
skyline_matrix arrow() {
  skyline_matrix matrix{{0, 1, 0}};
  matrix.at(0, 0) = matrix.at(2, 2) = 2;
  matrix.at(1, 1) = 3;
  matrix.at(2, 0) = matrix.at(2, 1) = -1;
  return matrix;
}

numbers solved(skyline_matrix matrix, const numbers& diagonal, numbers right) {
  matrix.eliminate(diagonal, right);
  matrix.substitute(right);
  return right;
}

} // namespace

TEST_CASE("a skyline matrix solves as its dense form does") {
  CHECK_THAT(solved(arrow(), {1, 1, 1}, {0, 5, 6}), Catch::Approx(numbers{1, 2, 3}));
}

TEST_CASE("an infinite diagonal takes its row out of a skyline matrix") {
  CHECK_THAT(solved(arrow(), {1, HUGE_VAL, 1}, {0, 5, 8}), Catch::Approx(numbers{1, 0, 3}));
}

TEST_CASE("eliminating some unknowns leaves their Schur complement") {
  auto matrix = arrow();
  numbers right{0, 5, 6};
  matrix.eliminate(numbers{1, 1}, right);
  CHECK(matrix.at(2, 2) == Approx(2 - 1.0 / 3 - 1.0 / 4));
  CHECK(right[2] == Approx(6 + 5.0 / 4));
  right[2] = 3;
  matrix.substitute(right);
  CHECK_THAT(right, Catch::Approx(numbers{1, 2, 3}));
}

TEST_CASE("a skyline matrix is well formed only if its parts fit together") {
  auto matrix = arrow();
  CHECK(matrix.is_well_formed());
  auto [first_columns, origins, entries] = fields(matrix);
  SECTION("a row begins beyond its diagonal") {
    first_columns[1] = 2;
  }
  SECTION("a row lies elsewhere") {
    ++origins[2];
  }
  SECTION("an entry is missing") {
    entries.pop_back();
  }
  CHECK_FALSE(matrix.is_well_formed());
}
