#include "settlement/subsets.hpp"

#include "io/lists.hpp"

#include <bit>
#include <stdexcept>

namespace cohort::core {
namespace {

constexpr std::size_t decodes_for_each_member = 8;

bool has(subset members, std::size_t member) {
  return (members >> member & 1U) != 0;
}

} // namespace

shared_schedule opening_of(const problem_terms& task, const flexibility& unit,
                           const coalition_evaluation& trying) {
  const auto& goal = trying.terms.goal;
  if (trying.luck)
    return unit.random_opening(goal.product, goal.target_kw, *trying.luck).power_kw;
  const auto gap_kw = gap_after(task.products[goal.product].over, goal, trying.terms.openings);
  return unit.decode(goal.product, gap_kw, unit.natural(), goal.level).power_kw;
}

subset_table::subset_table(const problem_terms& task, std::size_t product,
                           std::span<const shared_schedule> planned, double allowance)
    : wanted_(task.products[product]),
      goal_{product, wanted_.power_kw, allowance, effort::quick, decodes_for_each_member, true},
      best_(subset{1} << planned.size(),
            {wanted_.over.length(wanted_.power_kw),
             std::vector(planned.size(), std::make_shared<const schedule>(task.intervals))}) {
  for (subset all = 1; all < best_.size(); ++all) {
    std::vector<std::size_t> members;
    std::vector<shared_schedule> choices;
    for (auto left = all; left != 0; left &= left - 1)
      choices.push_back(planned[members.emplace_back(std::countr_zero(left))]);
    record(members, choices);
  }
}

coalition_evaluation subset_table::joining(std::size_t member, subset all) const {
  const auto& before = without(member, all).schedules;
  subproblem terms{goal_, {member}, 0, {nullptr}};
  for (auto next = (member + 1) % before.size(); next != member; next = (next + 1) % before.size())
    if (has(all, next)) {
      terms.indices.push_back(next);
      terms.openings.push_back(before[next]);
    }
  terms.warm_from = terms.indices.size();
  return {std::move(terms)};
}

void subset_table::scatter(coalition_evaluation& trying, std::size_t manner,
                           random_stream random) const {
  auto& [goal, indices, warm_from, openings] = trying.terms;
  trying.luck = random.fork("opening");
  if (manner == 0)
    return;
  random.shuffle(std::span{indices}.subspan(1));
  for (std::size_t index = 1; index < indices.size(); ++index)
    openings[index] = manner == 1 ? nullptr
                                  : best_[random.below(best_.size()) | subset{1} << indices[index]]
                                        .schedules[indices[index]];
}

std::vector<coalition_evaluation> subset_table::tries(std::size_t size, std::size_t restarts,
                                                      random_stream random) const {
  std::vector<coalition_evaluation> due;
  for (subset all = 0; all < best_.size(); ++all) {
    if (std::cmp_not_equal(std::popcount(all), size) || best_[all].deviation <= goal_.allowance)
      continue;
    for (std::size_t member = 0; all >> member != 0; ++member)
      for (std::size_t restart = 0; restart < restarts && has(all, member); ++restart) {
        due.push_back(joining(member, all));
        if (restart > 0)
          scatter(due.back(), restart % 3, random.fork(all).fork(member).fork(restart));
      }
    // Thorough decodes take ten times as long, so only the most promising start gets them.
    auto best = static_cast<std::size_t>(std::countr_zero(all));
    for (auto member = best; all >> member != 0; ++member)
      if (has(all, member) && without(member, all).deviation < without(best, all).deviation)
        best = member;
    due.push_back(joining(best, all));
    due.back().terms.goal.level = effort::thorough;
  }
  return due;
}

void subset_table::learn(const subproblem& terms, const subproblem_result& result) {
  if (result.choices.size() != terms.indices.size())
    throw std::length_error("a probe has come back with a wrong number of schedules");
  record(terms.indices, result.choices);
}

void subset_table::record(std::span<const std::size_t> members,
                          std::span<const shared_schedule> choices) {
  auto found = best_.front();
  found.deviation = wanted_.over.length(gap_after(wanted_.over, goal_, choices));
  subset suppliers = 0;
  for (std::size_t index = 0; index < members.size(); ++index)
    if (wanted_.over.size_of(*choices[index]) > 0) {
      found.schedules[members[index]] = choices[index];
      suppliers |= subset{1} << members[index];
    }
  for (auto all = suppliers; all < best_.size(); all = (all + 1) | suppliers)
    if (found.deviation < best_[all].deviation)
      best_[all] = found;
}

std::vector<double> subset_table::worths() const {
  const double without_members = best_.front().deviation;
  return vector_of(best_, [&](const solution& found) { return without_members - found.deviation; });
}

} // namespace cohort::core
