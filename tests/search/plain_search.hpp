#pragma once

#include "problem/plan.hpp"
#include "search/driver/driver.hpp"
#include "search/driver/participant.hpp"
#include "search/probes/group_search.hpp"
#include "search/relays/move.hpp"

#include <deque>
#include <numeric>
#include <ranges>

namespace cohort::core::fleets {

/// The scalable protocol without actors: a loop hands each round to every unit. All units are one
/// cell, and several routes of a round are one relay. The outer and the inner half of the
/// connections are held apart, as by two agents.
class plain_search {
public:
  /// The problem must outlive it.
  explicit plain_search(const problem& fleet, options how = {})
      : fleet_(fleet), task_(fleet), how_(std::move(how)),
        allowances(core::allowances(fleet.products, 0.99 * how_.tolerance)),
        search({task_, fleet.objective.cost_weight, how_, allowances,
                [this](double value) { progress.push_back(value); }}) {
    if (fleet.plans_all_units())
      task_.objective = {};
    for (const auto& who : fleet.units)
      sides.emplace_back(task_, profile_terms_, units_.emplace_back(task_, who, how_),
                         sides.size());
    const auto order = innermost_first(task_.connections);
    const auto middle = order.begin() + std::ssize(order) / 2;
    holders_.emplace_back(task_, std::vector(middle, order.end()),
                          couplings_with_loads(task_, allowances));
    holders_.emplace_back(task_, std::vector(order.begin(), middle),
                          couplings_with_loads(task_, allowances), true);
  }

  /// The whole search, which is interrupted after so many rounds.
  plan run(std::size_t most_rounds = 100'000) {
    drive(search.run(), most_rounds);
    auto result = held(plan_source::assignment);
    result.reason = search.result().reason;
    result.lower_bound = search.result().proven.lower_bound;
    if (const auto& dispatched = search.result().dispatched)
      result.cost_bound_eur = dispatched->bound_eur;
    for (const auto& unit : units_)
      result.stats.replaced_answers += unit.replaced_answers();
    return result;
  }

  /// Any routine that uses the search's port.
  void drive(const routine& steps, std::size_t most_rounds = 100'000) {
    auto& port = search.port();
    for (steps.start(); !steps.is_done(); ++rounds) {
      before_round();
      if (rounds >= most_rounds)
        port.cut_short = stop_reason::interrupted;
      std::visit([this](auto& memory) { carry(memory); }, port.under_way());
      after_round();
      port.resume();
    }
  }

  plan held(plan_source source) const {
    std::vector<placement> placements;
    placements.reserve(sides.size());
    for (const auto& side : sides) {
      const auto [product, chosen] = side.part_of(source);
      placements.push_back({product == outside ? std::nullopt : std::optional<std::size_t>(product),
                            *chosen.power_kw});
    }
    return assess(fleet_, std::move(placements), how_.tolerance);
  }

  void answer(auto& memory) {
    for (auto& side : sides)
      side.answer(memory, search.port().cut_short.has_value());
  }

private:
  void carry(auto& memory) { answer(memory); }
  void carry(turn_call& turns) { carry_past_connections(turns); }
  void carry(probe_call& probes) { carry_past_connections(probes); }
  void carry(price_call& round) {
    if (round.answers.is_profile)
      answer(round);
    else
      carry_past_connections(round);
  }

  void carry_past_connections(auto& memory) {
    for (auto& holder : holders_)
      holder.pass_down(memory);
    answer(memory);
    for (auto& holder : holders_ | std::views::reverse)
      holder.pass_up(memory);
  }

  static void answer(departure_wait& /*rest*/) {}

  void answer(probe_call& call) {
    for (const auto& side : sides)
      call.mates.push_back(side.as_mate());
    for (std::size_t u = 0; u < sides.size() && !search.port().cut_short; ++u)
      if (auto move = sides[u].draw_move(u, call, how_.group_size))
        probe(*move, call);
  }

  void probe(const group_move& move, probe_call& call) {
    std::vector<assignment> before;
    std::deque<group_member> members;
    for (const auto u : move.members)
      members.emplace_back(task_, units_[u], members.size(), before.emplace_back(sides[u].trial()));
    group_search group({task_, fleet_.objective.cost_weight, how_, allowances}, call, move, before);
    for (auto round = group.advance({}); round.index() > 0; round = group.advance({}))
      for (auto& member : members)
        if (auto* const* prices = std::get_if<price_call*>(&round))
          member.answer(**prices, false);
        else
          member.answer(*std::get<group_turn*>(round), false);
    ++call.tried;
    call.won += group.has_won() ? 1 : 0;
    for (std::size_t m = 0; m < members.size() && group.is_kept(); ++m)
      if (enter_change(task_, move.members[m], before[m], members[m].own, call))
        sides[move.members[m]].adopt_trial(members[m].own.product, members[m].own.chosen.power_kw);
  }

  void answer(relay_call& call) {
    std::vector<std::size_t> route(sides.size());
    std::iota(route.begin(), route.end(), 0);
    call.random.fork("route").shuffle(std::span{route});
    std::erase_if(route, [this](std::size_t u) { return u == gone; });
    if (call.routes.agents > 0)
      route.resize(std::min(route.size(), call.routes.agents));
    relay_memory memory{call.residual, call.budget, call.random, {}};
    memory.begin(task_, route.size());
    for (bool goes_on = !search.port().must_stop(); goes_on; goes_on = memory.advance(task_))
      take_turn(route, memory);
    call.residual = std::move(memory.residual);
  }

  void take_turn(std::span<const std::size_t> route, relay_memory& memory) {
    const auto u = route[memory.index()];
    if (respond(task_, units_[u], sides[u].own, memory) || !memory.budget.probes)
      return;
    auto move = local_move::propose(task_, units_[u], sides[u].own, memory, how_.group_size);
    if (!move)
      return;
    if (const auto partner = move->partner()) {
      const auto& chosen = sides[route[*partner]].own.chosen;
      move->hear(release{units_[route[*partner]].may_take(move->partner_option()), chosen.power_kw,
                         move->summed_cost() - chosen.weighted_cost});
    }
    while (const auto* terms = move->next_subproblem())
      move->hear(probe(*terms, route));
    for (const auto& changed : move->conclude(memory))
      sides[route[changed.index]].adopt(changed.product, changed.power_kw);
  }

  /// An inner COHDA on a one-way ring.
  subproblem_result probe(subproblem terms, std::span<const std::size_t> route) const {
    const auto& over = task_.products[terms.goal.product].over;
    std::vector<shared_schedule> choices(terms.indices.size());
    std::vector<inner_member> members;
    for (std::size_t k = 0; k < choices.size(); ++k) {
      const auto u = route[terms.indices[k]];
      members.emplace_back(task_, units_[u], k);
      if (k >= terms.warm_from)
        over.withdraw(terms.goal.target_kw, *(choices[k] = sides[u].own.chosen.power_kw));
    }
    std::ranges::copy(terms.openings, choices.begin());
    auto memory = first_memory(over, terms.goal, choices);
    for (auto k = terms.openings.size(); !members.empty(); ++k) {
      auto& member = members[k % members.size()];
      member.perceive(terms.goal, memory);
      if (!member.decide(terms.goal))
        break;
      memory = member.memory();
    }
    choices = memory.best->choices.choices();
    auto gap_kw = gap_after(over, terms.goal, choices);
    return {choices, over.length(gap_kw), memory.best->weighted_cost, gap_kw};
  }

  const problem& fleet_;
  problem_terms task_;
  problem_terms profile_terms_ = task_.profile_terms();
  std::deque<held_couplings> holders_; ///< The outer one first.
  options how_;
  std::deque<flexibility> units_;

public:
  const std::vector<double> allowances;
  driver search;
  std::deque<participant> sides;
  std::size_t rounds = 0;
  std::vector<double> progress;
  std::optional<std::size_t> gone; ///< Relays pass this unit by.
  std::function<void()> before_round = [] {};
  std::function<void()> after_round = [] {};
};

} // namespace cohort::core::fleets
