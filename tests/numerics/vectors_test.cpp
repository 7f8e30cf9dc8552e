#include "numerics/vectors.hpp"

#include <catch2/catch.hpp>

#include <cmath>
#include <vector>

using namespace cohort::core;

TEST_CASE("loops in vectors count each number once, whatever the length") {
  const auto count = GENERATE(range(0, 14));
  std::vector<double> numbers;
  extent wanted;
  for (int i = 1; i <= count; ++i) {
    const double own = numbers.emplace_back(i % 3 == 0 ? -i : i);
    (own < 0 ? wanted.below : wanted.above) += own;
    (own < 0 ? wanted.least : wanted.most) = own;
  }
  const auto found = extent_of(numbers);
  CHECK(std::vector{found.least, found.most, found.below, found.above} ==
        std::vector{wanted.least, wanted.most, wanted.below, wanted.above});

  std::vector<double> sums(numbers.size(), 1);
  CHECK(absolute_dot_product(numbers, sums.data()) == wanted.above - wanted.below);
  add_multiple(sums, numbers.data(), 2);
  for (std::size_t i = 0; i < sums.size(); ++i)
    CHECK(sums[i] == 1 + 2 * numbers[i]);
}

TEST_CASE("a series with something that is not a number is not zero") {
  std::vector<double> numbers(7);
  CHECK(extent_of(numbers).is_zero());
  numbers[GENERATE(as<std::size_t>{}, 0, 3, 6)] = std::nan("");
  CHECK_FALSE(extent_of(numbers).is_zero());
}
