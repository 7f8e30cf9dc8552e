#include "search/prices/folded_limits.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

TEST_CASE("folded limits leave the room of the tightest connection, wherever their path moves") {
  constexpr std::size_t connections = 40;
  random_stream random{GENERATE(range<std::uint64_t>(1, 6))};
  problem_terms task;
  task.intervals = 1;
  task.connections.resize(connections);
  std::vector<turn_block> blocks;
  schedule room_kw;
  for (std::size_t c = 0; c < connections; ++c) {
    if (c > 1)
      task.connections[c].behind = c - 1 - random.below(2);
    room_kw.push_back(random.uniform(1, 50));
    blocks.push_back({c, {{{}, {-room_kw[c], 0, HUGE_VAL}}}, {0}});
  }

  folded_limits folded;
  schedule drawn_kw(connections);
  for (std::size_t turn = 0; turn < 100; ++turn) {
    const auto end = random.below(connections);
    const double kw = random.uniform(0, 1);
    double least_kw = HUGE_VAL;
    double over_share = 0;
    for (const auto c : couplings_of(task, {end})) {
      least_kw = std::min(least_kw, room_kw[c] - drawn_kw[c]);
      over_share = std::max(over_share, 1 - room_kw[c] / std::max(drawn_kw[c], room_kw[c]));
      drawn_kw[c] += kw;
    }
    auto& [merged, over_shares] = *folded.move_to(task, end, blocks);
    CHECK(merged.supplied_kw[0] - merged.rows[0].kinks_kw[0] == Approx(least_kw).margin(1e-9));
    CHECK(over_shares[0] <= over_share + 1e-9);
    merged.supplied_kw[0] -= kw;
  }
  CHECK(folded.move_to(task, market_id(task), blocks) == nullptr);
  for (const auto& block : blocks)
    CHECK(-block.supplied_kw[0] == Approx(drawn_kw[block.id]).margin(1e-9));
}
