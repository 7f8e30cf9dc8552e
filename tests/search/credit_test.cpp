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
    for (auto left = 1 + random.below(4); left > 0; --left)
      out.push_back(holder.take(left == 1));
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

TEST_CASE("shares that are taken one by one add up to what the pool held") {
  const auto count = GENERATE(1, 2, 5);
  credit_pool holder;
  holder.add(std::vector<credit>{1, 2, 3});
  credit_pool root;
  for (int left = count; left > 0; --left)
    root.add(holder.take(left == 1));
  CHECK(holder.empty() == (count >= 3));
  root.add(holder.take_all());
  CHECK_FALSE(root.whole());
  root.add(3);
  CHECK(root.whole());
}

TEST_CASE("equal shares merge, however small they are") {
  credit_pool holder;
  holder.add(std::vector<credit>{200, 64, 65, 7, 65, 128, 63, 4'000'000'000});
  CHECK(holder.take_all() == std::vector<credit>{7, 62, 128, 200, 4'000'000'000});
  CHECK(holder.empty());
}

TEST_CASE("the whole credit splits into shares that differ by a factor of two at most") {
  CHECK(split_whole_credit(1) == std::vector<credit>{0});
  CHECK_THAT(split_whole_credit(5), Catch::UnorderedEquals(std::vector<credit>{2, 2, 2, 3, 3}));
}
