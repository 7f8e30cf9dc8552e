#include "actors/runtime/wave_queue.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;

namespace {

using agent_list = std::vector<std::size_t>;

struct waiting_agents {
  void hold(std::size_t agent, double value) {
    queue.hold({{}, nullptr, nullptr, {.members = 4, .index = agent, .best = {4, value}}});
  }

  /// The addressee of each message.
  agent_list release(std::size_t width) {
    std::vector<envelope> wave;
    queue.release(width, wave);
    agent_list all(wave.size());
    std::ranges::transform(wave, all.begin(), [](const auto& mail) { return mail.gossip.index; });
    return all;
  }

  wave_queue queue;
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
  const bool is_another_group = GENERATE(false, true);
  hold(0, 5);
  release(1);
  if (is_another_group)
    queue.restart();
  hold(0, 5);
  hold(1, 5);
  CHECK(release(2) == (is_another_group ? agent_list{0, 1} : agent_list{1, 0}));
}
