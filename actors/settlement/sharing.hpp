#pragma once

#include "actors/interfaces.hpp"

namespace cohort::core {

/// The planner's part of a settlement: it deals out the subsets, orders or ballots, and merges what
/// the agents bring back. It evaluates none of them.
class sharing {
public:
  /// `close` is called once.
  sharing(actor_state<planner_actor>& planner, sharing_terms terms,
          std::function<void(shared_out)> close);

  void start(cell_actor cells, const std::vector<agent_actor>& agents);

private:
  /// One product's coalition, and how far its shares are known.
  struct account {
    std::vector<std::size_t> units{}; ///< Ascending.
    route agents{};
    std::shared_ptr<const voting_game> votes{};
    std::optional<shapley_estimate> estimate{}; ///< While it is being sampled.
    std::optional<division> settled{};
    std::size_t orders_under_way = 0;
  };

  /// Asks for each of `count` answers by `request(i, answered)`, and goes on when all are there.
  template <class Request>
  void gather(std::size_t count, Request request, std::function<void()> then);

  void open_accounts(const survey& answered);
  void enumerate(std::size_t product);
  void try_subsets(std::size_t product, std::size_t size);
  void sample();
  void send_orders(const std::vector<std::size_t>& open);
  void take_gains(const std::vector<std::size_t>& open, const survey& answered);
  void send_ballots(const std::vector<std::size_t>& open);
  void finish();
  bool is_late() const;

  actor_state<planner_actor>& planner_;
  run& shared_;
  const problem& task_;
  sharing_terms terms_;
  std::function<void(shared_out)> close_;
  random_stream random_;
  std::uint64_t round_ = 0;
  cell_actor cells_;
  std::vector<account> accounts_;
  std::optional<subset_table> subsets_;
  bool hurried_ = false;
};

} // namespace cohort::core
