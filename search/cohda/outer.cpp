#include "search/cohda/outer.hpp"

#include "problem/own_objective.hpp"
#include "search/parameters.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

std::size_t count_of(option which, const std::vector<option>& choices) {
  return static_cast<std::size_t>(std::ranges::count(choices, which));
}

double own_value_of(const problem_terms& task, std::span<const shared_coalition> coalitions) {
  suppliers members(task.products.size());
  for (const auto& held : coalitions)
    for (std::size_t i = 0; i < held->schedules.size(); ++i)
      members[held->who.product].push_back({held->who.members[i], *held->schedules[i]});
  return task.objective.own->rate(task.products, members);
}

} // namespace

outer_memory first_memory(const problem& task) {
  std::vector<belief<option>> all;
  for (const auto& who : task.units)
    if (task.must_join(who) && who.products.size() == 1)
      all.push_back({static_cast<option>(who.products.front()), 1});
    else
      all.push_back({undecided, 0});
  return {belief_tree(all), std::make_shared<outer_candidate>(
                                outer_candidate{{}, std::vector(all.size(), undecided), {}})};
}

const shared_schedule& outer_candidate::schedule_of(std::size_t unit_index) const {
  const auto& joined = *coalitions[static_cast<std::size_t>(choices[unit_index])];
  const auto& members = joined.who.members;
  return joined.schedules[static_cast<std::size_t>(std::ranges::lower_bound(members, unit_index) -
                                                   members.begin())];
}

bool outer_agent::may_take(option own) const {
  return departed_ || own == gone ? departed_ && own == gone : unit_.may_take(own);
}

bool outer_agent::is_settled() const {
  const auto& best = *memory_.best;
  return !task_.objective.is_own() && best.rated.covered == best.choices.size() &&
         best.rated.departures == count_of(gone, believed_) &&
         std::ranges::all_of(best.coalitions, [&](const auto& held) {
           return task_.objective.is_settled(held->value <= allowances_[held->who.product]);
         });
}

void outer_agent::begin_decision() {
  news_ = false;
  questions_.clear();
  if (departed_)
    memory_.choose(index_, gone);
  believed_ = memory_.beliefs.choices();
  if (is_settled())
    return;
  std::vector<std::vector<std::size_t>> others(task_.products.size());
  for (std::size_t u = 0; u < believed_.size(); ++u)
    if (u != index_ && believed_[u] >= 0)
      others[static_cast<std::size_t>(believed_[u])].push_back(u);
  const bool can_move = unit_.may_take(outside) || unit_.products().size() > 1;
  for (std::size_t j = 0; j < others.size(); ++j) {
    auto& members = others[j];
    const bool may_join = may_take(static_cast<option>(j));
    if (can_move || !may_join)
      ask({j, members}, false);
    if (may_join) {
      members.insert(std::ranges::lower_bound(members, index_), index_);
      ask({j, std::move(members)}, true);
    }
  }
}

void outer_agent::ask(lineup who, bool with_self) {
  shared_coalition known;
  const auto recall = [&](const shared_coalition& probed) {
    if (probed->who == who && (!known || probed->value < known->value))
      known = probed;
  };
  std::ranges::for_each(recalled_, recall);
  std::ranges::for_each(memory_.best->coalitions, recall);
  if (who.members.empty()) {
    const auto& wanted = task_.products[who.product];
    known = std::make_shared<coalition>(coalition{who, {}, wanted.over.length(wanted.power_kw)});
  }
  questions_.push_back({std::move(who), with_self, std::move(known)});
}

std::vector<const lineup*> outer_agent::wanted_probes() const {
  std::vector<const lineup*> open;
  for (const auto& asked : questions_)
    if (!asked.answer)
      open.push_back(&asked.who);
  return open;
}

void outer_agent::learn(const shared_coalition& probed) {
  std::ranges::find(questions_, probed->who, &question::who)->answer = probed;
  recalled_.push_back(probed);
  recalled_members_ += probed->who.members.size();
  for (; recalled_.size() > parameters.cohda.recalled_probes * task_.products.size() ||
         recalled_members_ > parameters.cohda.recalled_members;
       recalled_.pop_front())
    recalled_members_ -= recalled_.front()->who.members.size();
}

std::optional<outer_candidate> outer_agent::candidate_for(option own) const {
  outer_candidate fresh{{0, 0, index_}, {}, {}};
  for (const auto& asked : questions_)
    if (asked.with_self == (static_cast<option>(asked.who.product) == own) && asked.answer) {
      fresh.coalitions.push_back(asked.answer);
      fresh.rated.value += asked.answer->value;
    }
  if (fresh.coalitions.size() < task_.products.size())
    return std::nullopt;
  if (task_.objective.is_own())
    fresh.rated.value = own_value_of(task_, fresh.coalitions);
  fresh.choices = believed_;
  fresh.choices[index_] = own;
  fresh.rated.covered = fresh.choices.size() - count_of(undecided, fresh.choices);
  fresh.rated.departures = count_of(gone, fresh.choices);
  return fresh;
}

void outer_agent::finish_decision() {
  std::optional<outer_candidate> lowest;
  for (option own = gone; own < static_cast<option>(task_.products.size()); ++own)
    if (own != undecided && may_take(own))
      if (auto fresh = candidate_for(own); fresh && (!lowest || fresh->rated.beats(lowest->rated)))
        lowest = std::move(fresh);
  if (lowest && lowest->rated.improves_on(memory_.best->rated,
                                          parameters.least_gain * std::abs(lowest->rated.value)))
    memory_.best = std::make_shared<outer_candidate>(std::move(*lowest));
  // A candidate that arrived during the probes may not cover this agent yet.
  if (const auto own = memory_.best->choices[index_]; own != undecided && !departed_)
    memory_.choose(index_, own);
  questions_.clear();
  believed_ = std::vector<option>{};
}

assignment outer_agent::assignment_in(const outer_candidate& best) const {
  const auto own = best.choices[index_];
  if (own == undecided)
    return unit_.first_assignment(index_);
  if (own == outside || departed_)
    return {outside, unit_.natural()};
  const auto& power_kw = best.schedule_of(index_);
  return {own, {power_kw, unit_.weighted_cost(*power_kw)}};
}

} // namespace cohort::core
