#pragma once

#include "problem/plan.hpp"
#include "search/dispatch/dispatch.hpp"
#include "search/dispatch/dispatched_unit.hpp"

#include <deque>

namespace cohort::core::fleets {

/// The dispatch without actors: a loop hands each round to every unit.
class plain_dispatch {
public:
  /// The problem must outlive it.
  explicit plain_dispatch(const problem& task)
      : task_(task), allowances_(allowances(task.products, how_.tolerance)),
        search_({task, 0, how_, allowances_, task.units.size(), 0}), sides_(task.units.size()) {
    for (const auto& who : task.units)
      own_.push_back(units_.emplace_back(task, who, how_).first_assignment(own_.size()));
  }

  /// The best plan after at most so many rounds that could be cut short.
  plan run(std::size_t most_rounds = 10'000) {
    drive(search_.open(false), most_rounds);
    drive(search_.improve(), most_rounds);
    auto last = search_.hand_back();
    answer(last);
    std::vector<placement> placements;
    placements.reserve(own_.size());
    for (const auto& [product, chosen] : own_)
      placements.push_back({product == outside ? std::nullopt : std::optional<std::size_t>(product),
                            *chosen.power_kw});
    auto result = assess(task_, std::move(placements), how_.tolerance);
    result.cost_bound_eur = search_.outcome().bound_eur;
    for (const auto& unit : units_)
      result.stats.replaced_answers += unit.replaced_answers();
    return result;
  }

  std::size_t rounds() const { return rounds_; }

private:
  void drive(const routine& steps, std::size_t most_rounds) {
    auto& port = search_.agents();
    for (steps.start(); !steps.is_done(); ++rounds_) {
      auto round = std::move(port.under_way());
      std::visit([this](auto& memory) { answer(memory); }, round);
      const auto* memory = std::get_if<dispatch_memory>(&round);
      if (rounds_ >= most_rounds && (memory == nullptr || !memory->is_binding()))
        return;
      port.resume(std::move(round));
    }
  }

  void answer(dispatch_memory& memory) {
    for (std::size_t u = 0; u < units_.size(); ++u) {
      sides_[u].follow_orders(task_, units_[u], u, own_[u], memory);
      sides_[u].answer(task_, units_[u], u, memory);
    }
  }

  void answer(turn_memory& memory) {
    for (std::size_t u = 0; u < units_.size(); ++u)
      sides_[u].take_turn(task_, units_[u], u, memory);
  }

  const problem& task_;
  options how_;
  std::vector<double> allowances_;
  dispatch_search search_;
  std::deque<flexibility> units_;
  std::vector<dispatched_unit> sides_;
  std::vector<assignment> own_;
  std::size_t rounds_ = 0;
};

} // namespace cohort::core::fleets
