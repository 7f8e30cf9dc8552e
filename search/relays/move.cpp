#include "search/relays/move.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

std::size_t index_of(option product) {
  return static_cast<std::size_t>(product);
}

/// The other agents of the route that are known to be in a product, in random order.
std::vector<std::size_t> members_of(option product, relay_memory& memory) {
  std::vector<std::size_t> indices;
  const auto own_index = memory.index();
  for (std::size_t index = 0; index < memory.products.size(); ++index)
    if (memory.products[index] == product && index != own_index)
      indices.push_back(index);
  memory.random.shuffle(std::span{indices});
  return indices;
}

/// An option that is worth a try: one of the two products that a move touches must have a gap.
std::optional<option> draw_option(const problem_terms& task, const flexibility& unit, option from,
                                  relay_memory& memory) {
  const auto open = [&](option product) {
    return product != outside && !memory.residual.is_settled(task, index_of(product));
  };
  const bool own_open = open(from);
  if (own_open && memory.random.chance(parameters.moves.variant_probability))
    return from;
  std::vector<option> worth;
  if (own_open && unit.may_take(outside))
    worth.push_back(outside);
  for (const auto j : unit.products())
    if (own_open || open(static_cast<option>(j)))
      worth.push_back(static_cast<option>(j));
  if (worth.empty())
    return std::nullopt;
  return worth[memory.random.below(worth.size())];
}

} // namespace

local_move::local_move(const problem_terms& task, const relay_memory& memory, const assignment& own,
                       option to)
    : task_(&task), index_(memory.index()), from_(own.product), to_(to),
      weighted_cost_(memory.residual.weighted_cost - own.chosen.weighted_cost),
      before_(memory.residual.weighted_cost) {}

std::optional<local_move> local_move::propose(const problem_terms& task, const flexibility& unit,
                                              const assignment& own, relay_memory& memory,
                                              std::size_t group_size) {
  const auto from = own.product;
  const auto drawn = draw_option(task, unit, from, memory);
  if (!drawn)
    return std::nullopt;
  const auto to = *drawn;
  auto& random = memory.random;
  const auto& residual = memory.residual;

  auto opening = unit.draw(random.fork(memory.turn));
  const auto reach = [&](option product) {
    const auto& over = task.products[index_of(product)].over;
    return std::max(over.size_of(*opening.power_kw), over.size_of(*own.chosen.power_kw));
  };
  const auto near = [&](option product) {
    return product != outside &&
           residual.deviation(task, index_of(product)) <= parameters.moves.far_gap * reach(product);
  };
  if (!near(from) && !near(to))
    return std::nullopt;

  local_move move{task, memory, own, to};
  const double early =
      1 - static_cast<double>(memory.turn) / static_cast<double>(memory.budget.most_turns);
  move.threshold_ = memory.budget.threshold * early * random.uniform() * residual.value(task);
  if (to != from && to != outside && random.chance(parameters.moves.variant_probability))
    if (const auto members = members_of(to, memory); !members.empty())
      move.partner_ = members.front();

  // The product that is left comes first: if that goes badly enough, the other needs no probe.
  if (from != outside && from != to)
    move.add_subproblem(from, move.partner_, memory, group_size);
  if (to != outside)
    move.add_subproblem(to, move.index_, memory, group_size);
  if (from != outside)
    task.products[index_of(from)].over.withdraw(move.subproblems_.front().goal.target_kw,
                                                *own.chosen.power_kw);
  if (to == outside || move.partner_)
    return move;

  // Its best response has been tried. It opens with a random schedule, or with one that overshoots
  // the gap, and the others have to make room.
  if (to != from && !residual.met(task, index_of(to)) &&
      random.chance(parameters.moves.variant_probability)) {
    auto push_kw = residual.gaps_kw[index_of(to)];
    const double stretch =
        parameters.moves.far_gap * reach(to) / residual.deviation(task, index_of(to));
    for (double& power : push_kw)
      power *= stretch;
    opening = unit.decode(index_of(to), push_kw, opening, memory.budget.level);
  }
  move.subproblems_.back().openings = {opening.power_kw};
  move.weighted_cost_ += opening.weighted_cost;
  return move;
}

void local_move::add_subproblem(option product, std::optional<std::size_t> entrant,
                                relay_memory& memory, std::size_t group_size) {
  const auto j = index_of(product);
  auto& added = subproblems_.emplace_back();
  const auto level = memory.random.chance(parameters.moves.thorough_probability)
                         ? memory.budget.level
                         : effort::quick;
  added.goal = {j, memory.residual.gaps_kw[j], memory.residual.allowances[j], level,
                parameters.moves.decodes_for_each_member};
  if (entrant)
    added.indices.push_back(*entrant);
  added.warm_from = added.indices.size();
  for (const auto index : members_of(product, memory))
    if (index != partner_ && added.indices.size() < group_size)
      added.indices.push_back(index);
  before_ += memory.residual.deviation(*task_, j);
}

void local_move::hear(const release& answer) {
  refused_ = !answer.agreed;
  weighted_cost_ = answer.summed_cost;
  task_->products[index_of(to_)].over.withdraw(subproblems_.back().goal.target_kw,
                                               *answer.power_kw);
}

const subproblem* local_move::next_subproblem() const {
  const bool lost = !results_.empty() && task_->objective.least_rating(change()) >= threshold_;
  return refused_ || lost || results_.size() == subproblems_.size()
             ? nullptr
             : &subproblems_[results_.size()];
}

void local_move::hear(subproblem_result result) {
  weighted_cost_ += result.weighted_cost;
  results_.push_back(std::move(result));
}

/// Subproblems that have not run yet count as perfect.
double local_move::change() const {
  double after = weighted_cost_;
  for (const auto& result : results_)
    after += result.deviation;
  return after - before_;
}

std::vector<reassignment> local_move::conclude(relay_memory& memory) const {
  if (results_.size() < subproblems_.size() ||
      !(change() < threshold_ - parameters.least_gain * std::abs(before_)))
    return {};
  std::vector<reassignment> changes;
  if (to_ == outside)
    changes.push_back({index_, outside, nullptr});
  if (partner_ && from_ == outside)
    changes.push_back({*partner_, outside, nullptr});
  for (std::size_t k = 0; k < subproblems_.size(); ++k) {
    const auto j = subproblems_[k].goal.product;
    memory.residual.gaps_kw[j] = results_[k].gap_kw;
    for (std::size_t i = 0; i < subproblems_[k].indices.size(); ++i)
      changes.push_back(
          {subproblems_[k].indices[i], static_cast<option>(j), results_[k].choices[i]});
  }
  for (const auto& changed : changes)
    memory.products[changed.index] = changed.product;
  memory.residual.weighted_cost = weighted_cost_;
  memory.last_change = memory.turn + 1;
  return changes;
}

} // namespace cohort::core
