#include "search/belief_tree.hpp"

#include "models/random.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

namespace {

struct number_tally {
  static std::size_t size() { return 1; }
  static void add(std::span<double> sum, double choice) { sum[0] += choice; }
};

/// A tree beside the plain list that it stands for.
struct mirrored_beliefs {
  explicit mirrored_beliefs(std::size_t agents) : list(agents), tree(list, number_tally{}) {}

  void set(std::size_t index, belief<double> fresh) {
    list[index] = fresh;
    tree.set(index, fresh, number_tally{});
  }

  void merge(const mirrored_beliefs& heard) {
    bool news = false;
    for (std::size_t i = 0; i < list.size(); ++i)
      if (heard.list[i].counter > list[i].counter) {
        list[i] = heard.list[i];
        news = true;
      }
    REQUIRE(tree.merge(heard.tree, number_tally{}) == news);
  }

  void check() const {
    double sum = 0;
    std::size_t known = 0;
    for (std::size_t i = 0; i < list.size(); ++i) {
      REQUIRE((tree[i].choice == list[i].choice && tree[i].counter == list[i].counter));
      sum += list[i].choice;
      known += list[i].counter > 0 ? 1U : 0U;
    }
    CHECK(tree.known() == known);
    CHECK(tree.sum()[0] == Approx(sum));
    // Else a plan would depend on the way that its beliefs have come.
    CHECK(tree.sum()[0] == belief_tree(list, number_tally{}).sum()[0]);
  }

  std::vector<belief<double>> list;
  belief_tree<double> tree;
};

} // namespace

TEST_CASE("belief trees that share their nodes change and merge as plain lists do") {
  const auto agents = GENERATE(as<std::size_t>{}, 1, 8, 9, 64, 65, 600);
  random_stream random{agents};
  std::vector memories(4, mirrored_beliefs{agents});
  std::vector<std::uint32_t> counters(agents);
  for (int step = 0; step < 400; ++step) {
    auto& own = memories[random.below(memories.size())];
    if (const auto index = random.below(agents); random.chance(0.7))
      own.set(index, {random.uniform(), ++counters[index]});
    else
      own.merge(memories[random.below(memories.size())]);
  }
  for (const auto& own : memories)
    own.check();
}

TEST_CASE("beliefs that arrive without sums get them") {
  const belief_tree<double> bare({{2, 1}, {0, 0}, {5, 3}});
  belief_tree<double> own;
  CHECK(own.merge(bare, number_tally{}));
  CHECK(own.sum()[0] == 7);
  CHECK(own.choices() == std::vector<double>{2, 0, 5});
}
