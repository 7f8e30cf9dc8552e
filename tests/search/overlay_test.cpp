#include "search/cohda/overlay.hpp"

#include <catch2/catch.hpp>

#include <algorithm>

using namespace cohort::core;

TEST_CASE("a small world is connected and keeps its number of edges, whatever its shape") {
  const auto agents = GENERATE(as<std::size_t>{}, 1, 2, 3, 4, 5, 40, 500);
  const auto neighbours = GENERATE(as<std::size_t>{}, 2, 4, 10);
  const double rewiring = GENERATE(0.0, 0.2, 1.0);
  const auto links = small_world(agents, {neighbours, rewiring}, random_stream{agents});
  CHECK(cut_off(links).empty());
  std::size_t ends = 0;
  bool mutual = true;
  for (std::size_t a = 0; a < agents; ++a)
    for (const auto b : links[a]) {
      ++ends;
      mutual &= a != b && std::ranges::count(links[b], a) == 1;
    }
  CHECK(mutual);
  CHECK(ends == agents * std::min(neighbours, agents - 1));
}

TEST_CASE("rewiring moves about its share of the edges") {
  const auto links = small_world(2000, {4, 0.2}, random_stream{1});
  double moved = 0;
  for (std::size_t a = 0; a < links.size(); ++a)
    for (const auto b : links[a])
      moved += (a + 2002 - b) % 2000 > 4 ? 1 : 0;
  CHECK(moved / 8000 == Approx(0.2).margin(0.03));
}

TEST_CASE("the agents outside an overlay's largest part are cut off") {
  CHECK(cut_off({{}, {2}, {1}, {}}) == std::vector<std::size_t>{0, 3});
}

TEST_CASE("each kind of overlay has its own neighbours") {
  const auto of_first = [](const overlay_shape& shape) {
    auto neighbours = make_overlay(5, shape, random_stream{1}).front();
    std::ranges::sort(neighbours);
    return neighbours;
  };
  using agents = std::vector<std::size_t>;
  CHECK(of_first({.kind = overlay_kind::ring}) == agents{1, 4});
  CHECK(of_first({.kind = overlay_kind::complete}) == agents{1, 2, 3, 4});
  CHECK(of_first({.kind = overlay_kind::given, .edges = {{3, 0}, {0, 3}, {1, 2}}}) == agents{3});
}
