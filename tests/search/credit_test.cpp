#include "search/credit.hpp"
#include "tests/search/fixtures.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("credit is whole only when its last share is back") {
  auto random = each_seed(10);
  std::vector<credit> out{0};
  for (int step = 0; step < 2000; ++step) { // far deeper than any number of bits
    credit_pool holder;
    holder.add(out.back());
    out.pop_back();
    for (const auto share : holder.split(1 + random.below(4)))
      out.push_back(share);
  }
  random.shuffle(std::span{out});
  credit_pool root;
  bool early = false;
  for (const auto share : out) {
    early |= root.whole();
    root.add(share);
  }
  CHECK_FALSE(early);
  CHECK(root.whole());
}
