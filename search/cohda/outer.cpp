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

std::uint64_t lineup::fingerprint() const {
  std::uint64_t hash = product;
  for (const auto member : members) {
    hash = (hash ^ hash >> 29U) * 0x9e3779b97f4a7c15U + member + 1;
    hash = (hash ^ hash >> 32U) * 0xbf58476d1ce4e5b9U;
  }
  return hash;
}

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

outer_agent::outer_agent(const problem_terms& task, const flexibility& unit, std::size_t index,
                         std::span<const double> allowances)
    : task_(task), unit_(unit), index_(index), allowances_(allowances),
      recalled_(parameters.cohda.recalled_probes * task.products.size()) {}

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
  breadth_ = {.covered = believed_.size() - count_of(undecided, believed_) +
                         (believed_[index_] == undecided ? 1 : 0),
              .author = index_,
              .departures = count_of(gone, believed_)};
  std::vector<std::vector<std::size_t>> others(task_.products.size());
  for (std::size_t u = 0; u < believed_.size(); ++u)
    if (u != index_ && believed_[u] >= 0)
      others[static_cast<std::size_t>(believed_[u])].push_back(u);
  const bool can_move = unit_.may_take(outside) || unit_.products().size() > 1;
  for (std::size_t j = 0; j < others.size(); ++j) {
    auto& members = others[j];
    const bool may_join = !departed_ && unit_.may_take(static_cast<option>(j));
    if (can_move || !may_join)
      ask({j, members}, false);
    if (may_join) {
      members.insert(std::ranges::lower_bound(members, index_), index_);
      ask({j, std::move(members)}, true);
    }
  }
}

void outer_agent::ask(lineup who, bool with_self) {
  question asked{std::move(who), with_self};
  const auto j = asked.who.product;
  if (const auto& held = memory_.best->coalitions; j < held.size() && held[j]->who == asked.who) {
    asked.answer = held[j];
  } else if (asked.who.members.empty()) {
    const auto& wanted = task_.products[j];
    asked.answer =
        std::make_shared<coalition>(coalition{asked.who, {}, wanted.over.length(wanted.power_kw)});
  }
  asked.value = asked.answer ? asked.answer->value : recalled_.find(asked.who.fingerprint());
  questions_.push_back(std::move(asked));
}

/// Whether the option could still beat the candidate, if each lineup that is not probed yet had the
/// lowest value that is possible.
bool outer_agent::may_gain(option own) const {
  auto least = breadth_;
  least.value = task_.objective.is_own() ? -std::numeric_limits<double>::infinity() : 0;
  for (const auto& asked : questions_)
    if (asked.serves(own))
      least.value += asked.value.value_or(task_.objective.least_rating(0));
  return least.improves_on(memory_.best->rated, 0);
}

std::vector<const lineup*> outer_agent::wanted_values() const {
  auto open = options();
  std::erase_if(open, [&](option own) { return !may_gain(own); });
  std::vector<const lineup*> wanted;
  const auto want = [&](auto is_wanted) {
    for (const auto& asked : questions_)
      if (is_wanted(asked))
        wanted.push_back(&asked.who);
  };
  const auto is_open = [&](const question& asked) {
    return !asked.value && std::ranges::any_of(open, [&](option own) { return asked.serves(own); });
  };
  const auto& aim = task_.objective;
  if (!aim.is_own() && !aim.counts_costs() && !breadth_.improves_on(memory_.best->rated, 0)) {
    // A lineup without this agent is part of nearly every option, so a few may rule out all.
    want([&](const question& asked) { return !asked.with_self && is_open(asked); });
    wanted.resize(std::min(wanted.size(), parameters.cohda.first_probes));
  }
  if (wanted.empty())
    want(is_open);
  return wanted;
}

std::vector<const lineup*> outer_agent::continue_decision() {
  auto wanted = wanted_values();
  if (!wanted.empty())
    return wanted;
  const auto won = winner();
  // A lineup that has won by its value alone is probed again, for its schedules.
  if (won && !task_.objective.is_own())
    for (const auto& asked : questions_)
      if (!asked.answer && asked.serves(won->own))
        wanted.push_back(&asked.who);
  if (wanted.empty())
    end_decision(won);
  return wanted;
}

bool outer_agent::needs_schedules(const lineup& who) const {
  const bool has_won = std::ranges::find(questions_, who, &question::who)->value.has_value();
  return has_won || task_.objective.is_own() || breadth_.improves_on(memory_.best->rated, 0);
}

void outer_agent::learn(const shared_coalition& probed) {
  auto& asked = *std::ranges::find(questions_, probed->who, &question::who);
  if (probed->schedules.size() == probed->who.members.size())
    asked.answer = probed;
  asked.value = probed->value;
  if (!task_.objective.is_own())
    recalled_.add(probed->who.fingerprint(), probed->value);
}

std::vector<option> outer_agent::options() const {
  if (departed_)
    return {gone};
  auto all = unit_.choices();
  std::ranges::sort(all); // Of options that are equally good, staying out comes first.
  return all;
}

std::vector<shared_coalition> outer_agent::coalitions_for(option own) const {
  std::vector<shared_coalition> all;
  for (const auto& asked : questions_)
    if (asked.serves(own) && asked.answer)
      all.push_back(asked.answer);
  return all;
}

std::optional<rating> outer_agent::rating_of(option own) const {
  auto rated = breadth_;
  rated.value = 0;
  std::size_t known = 0;
  for (const auto& asked : questions_)
    if (asked.serves(own) && asked.value) {
      rated.value += *asked.value;
      ++known;
    }
  if (known < task_.products.size())
    return std::nullopt;
  if (task_.objective.is_own())
    rated.value = own_value_of(task_, coalitions_for(own));
  return rated;
}

std::optional<outer_agent::rated_option> outer_agent::winner() const {
  std::optional<rated_option> best;
  for (const auto own : options())
    if (const auto rated = rating_of(own); rated && (!best || rated->beats(best->rated)))
      best = {own, *rated};
  const bool gains =
      best && best->rated.improves_on(memory_.best->rated,
                                      parameters.least_gain * std::abs(best->rated.value));
  return gains ? best : std::nullopt;
}

void outer_agent::end_decision(const std::optional<rated_option>& won) {
  if (won) {
    outer_candidate fresh{won->rated, std::move(believed_), coalitions_for(won->own)};
    fresh.choices[index_] = won->own;
    if (fresh.coalitions.size() == task_.products.size()) // The run may have been cut short.
      memory_.best = std::make_shared<outer_candidate>(std::move(fresh));
  }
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
