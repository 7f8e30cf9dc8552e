#include "cohda/outer.hpp"

#include <algorithm>
#include <cmath>

namespace cohort {
namespace {

constexpr std::size_t recalled_for_each_product = 16;

} // namespace

outer_memory first_memory(const problem& task) {
  outer_memory memory;
  for (const auto& who : task.units)
    if (task.membership_required && who.products.size() == 1)
      memory.beliefs.push_back({static_cast<option>(who.products.front()), 1});
    else
      memory.beliefs.push_back({unknown, 0});
  memory.best = std::make_shared<outer_candidate>(
      outer_candidate{{}, std::vector(task.units.size(), unknown), {}});
  return memory;
}

void outer_agent::perceive(const outer_memory& heard) {
  if (memory_.best) {
    news_ |= memory_.perceive(heard);
  } else {
    memory_ = heard;
    news_ = true;
  }
}

void outer_agent::consider(const std::shared_ptr<const outer_candidate>& candidate) {
  if (memory_.best)
    memory_.consider(candidate);
  else
    memory_.best = candidate;
}

bool outer_agent::all_met() const {
  const auto& best = *memory_.best;
  return task_.cost_weight == 0 && best.rated.covered == best.choices.size() &&
         std::ranges::all_of(best.coalitions, [&](const auto& held) {
           return held->value <= allowances_[held->who.product];
         });
}

void outer_agent::begin_decision() {
  news_ = false;
  questions_.clear();
  believed_ = memory_.believed_choices();
  if (all_met())
    return;
  std::vector<std::vector<std::size_t>> others(task_.products.size());
  for (std::size_t u = 0; u < believed_.size(); ++u)
    if (u != seat_ && believed_[u] >= 0)
      others[static_cast<std::size_t>(believed_[u])].push_back(u);
  const bool can_move = unit_.may_take(outside) || unit_.products().size() > 1;
  for (std::size_t j = 0; j < others.size(); ++j) {
    auto& members = others[j];
    const bool may_join = unit_.may_take(static_cast<option>(j));
    if (can_move || !may_join)
      ask({j, members}, false);
    if (may_join) {
      members.insert(std::ranges::lower_bound(members, seat_), seat_);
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

const lineup* outer_agent::wanted_probe() const {
  const auto open = std::ranges::find(questions_, shared_coalition{}, &question::answer);
  return open == questions_.end() ? nullptr : &open->who;
}

void outer_agent::learn(const shared_coalition& probed) {
  std::ranges::find(questions_, probed->who, &question::who)->answer = probed;
  recalled_.push_back(probed);
  if (recalled_.size() > recalled_for_each_product * task_.products.size())
    recalled_.pop_front();
}

std::optional<outer_candidate> outer_agent::candidate_for(option own) const {
  outer_candidate fresh{{0, 0, seat_}, {}, {}};
  for (const auto& asked : questions_)
    if (asked.with_self == (static_cast<option>(asked.who.product) == own) && asked.answer) {
      fresh.coalitions.push_back(asked.answer);
      fresh.rated.value += asked.answer->value;
    }
  if (fresh.coalitions.size() < task_.products.size())
    return std::nullopt;
  fresh.choices = believed_;
  fresh.choices[seat_] = own;
  fresh.rated.covered =
      fresh.choices.size() - static_cast<std::size_t>(std::ranges::count(fresh.choices, unknown));
  return fresh;
}

void outer_agent::finish_decision() {
  std::optional<outer_candidate> lowest;
  for (option own = outside; own < static_cast<option>(task_.products.size()); ++own)
    if (unit_.may_take(own))
      if (auto fresh = candidate_for(own); fresh && (!lowest || fresh->rated.beats(lowest->rated)))
        lowest = std::move(fresh);
  if (lowest &&
      lowest->rated.improves_on(memory_.best->rated, 1e-6 * std::abs(lowest->rated.value)))
    memory_.best = std::make_shared<outer_candidate>(std::move(*lowest));
  // A candidate that arrived during the probes may not cover this agent yet.
  if (const auto own = memory_.best->choices[seat_]; own != unknown)
    memory_.choose(seat_, own);
  questions_.clear();
}

stand outer_agent::own_stand() const {
  const auto own = memory_.best->choices[seat_];
  if (own == unknown)
    return unit_.first_stand();
  if (own == outside)
    return {outside, unit_.natural()};
  const auto& joined = *memory_.best->coalitions[static_cast<std::size_t>(own)];
  const auto at = std::ranges::lower_bound(joined.who.members, seat_) - joined.who.members.begin();
  const auto& power_kw = joined.schedules[static_cast<std::size_t>(at)];
  return {own, {power_kw, unit_.burden(*power_kw)}};
}

} // namespace cohort
