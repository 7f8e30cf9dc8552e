#include "replanning/auction.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

namespace {

using bidders = std::vector<std::vector<bid>>;
using indices = std::vector<std::size_t>;

bidders for_one_need(const std::vector<double>& gains) {
  bidders all;
  all.reserve(gains.size());
  for (const double gain : gains)
    all.push_back({{gain, 0}});
  return all;
}

auction held_among(const bidders& all, auction bidding) {
  do
    for (std::size_t u = 0; u < all.size(); ++u)
      if (std::ranges::count(bidding.joined, u) == 0)
        bidding.decide(u, all[u]);
  while (bidding.begin_next_lap());
  return bidding;
}

} // namespace

TEST_CASE("one large bid steps in before many small ones that come first") {
  std::vector gains(30, 1.0);
  gains.push_back(20);
  CHECK(held_among(for_one_need(gains), {{12}}).joined == indices{30});
}

TEST_CASE("of equal bids only as many step in as cover the need with a fifth of each to spare") {
  const auto end = held_among(for_one_need(std::vector(1000, 0.1)), {{0.38}});
  CHECK(end.joined == indices{0, 1, 2, 3, 4});
  CHECK(end.is_covered());
}

TEST_CASE("bids that fall short all step in, from the largest down, and the need stays open") {
  const auto end = held_among(for_one_need({1, 0, 100, -3, 10}), {{500}});
  CHECK(end.joined == indices{2, 4, 0});
  CHECK_FALSE(end.is_covered());
}

TEST_CASE("an agent whose best bid is no longer needed steps in with another") {
  const auto end = held_among(bidders(4, {{10, 0}, {2, 1}}), {{5, 1}});
  CHECK(end.joined == indices{0, 1});
  CHECK(end.is_covered());
}

TEST_CASE("vacancies go to the best bids, and then to agents without any") {
  const auto all = for_one_need({0, 5, 0, 50});
  CHECK(held_among(all, {{1}, 2}).joined == indices{3, 1});
  CHECK(held_among(all, {{1}, 3}).joined == indices{3, 1, 0});
  CHECK(held_among(all, {{1}, 9}).joined.size() == 4);
}
