#include "models/random.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

TEST_CASE("a stream's numbers follow from its labels alone") {
  random_stream used{7};
  used.uniform();
  CHECK(used.fork("a").fork(3).uniform() == random_stream{7}.fork("a").fork(3).uniform());
  CHECK(used.fork("a").uniform() != used.fork("b").uniform());
  CHECK(random_stream{0}.uniform() == 0x6627e8d5 * 0x1p-32); // Random123's known answer
}
