#include "actors/runtime/wave_queue.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

namespace {

using agent_list = std::vector<std::size_t>;

struct waiting_agents {
  void hold(std::size_t agent, double value) { queue.hold(agent, {4, value}, agent); }

  /// The addressee of each message.
  agent_list release(std::size_t width) {
    agent_list wave;
    queue.release(width, wave);
    return wave;
  }

  wave_queue<std::size_t> queue{4};
};

} // namespace

TEST_CASE_METHOD(waiting_agents, "the agents with the best news go first, with all their mail") {
  hold(0, 9);
  hold(1, 5);
  hold(2, 7);
  hold(3, 9);
  hold(3, 5);
  CHECK(queue.best_news() == std::pair{rating{4, 5}, std::size_t{2}});
  CHECK(release(2) == agent_list{1, 3, 3});
  hold(0, 1);
  CHECK(release(5) == agent_list{0, 0, 2});
  CHECK(queue.empty());
}

TEST_CASE_METHOD(waiting_agents, "among equal news, an agent that has just decided goes last") {
  hold(0, 5);
  release(1);
  hold(0, 5);
  hold(1, 5);
  CHECK(release(2) == agent_list{1, 0});
}

TEST_CASE("an agent gets its newest mail first") {
  wave_queue<int> queue{1};
  for (const int mail : {1, 2, 3})
    queue.hold(0, {1, 5}, mail);
  std::vector<int> wave;
  queue.release(1, wave);
  CHECK(wave == std::vector{3, 2, 1});
}
