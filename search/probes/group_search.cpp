#include "search/probes/group_search.hpp"

#include "search/moves/stages.hpp"
#include "search/parameters.hpp"

#include <algorithm>

namespace cohort::core {
namespace {

/// The round as the group sees it: its sums are those of all others.
probe_call narrowed(const problem_terms& task, probe_call call, const group_move& move,
                    std::span<const assignment> present) {
  std::vector<cellmate> group;
  std::vector<coupling_id> touched;
  for (std::size_t m = 0; m < present.size(); ++m) {
    const auto& own = group.emplace_back(call.mates[move.members[m]]);
    add_to_blocks(task, {own.behind, {own.product}}, *present[m].chosen.power_kw, -1, call.blocks);
    std::ranges::copy(couplings_of(task, {own.behind}), std::back_inserter(touched));
  }
  call.mates = std::move(group);
  std::erase_if(call.blocks, [&](const turn_block& block) {
    return attached_to(task, block.id).value_or(block.id) < market_id(task) &&
           std::ranges::count(touched, block.id) == 0;
  });
  return call;
}

std::vector<coupling_id> connections_of(const problem_terms& task, const probe_call& call) {
  std::vector<coupling_id> ids;
  for (const auto& block : call.blocks)
    if (block.id < market_id(task))
      ids.push_back(block.id);
  return ids;
}

/// By how much the prices of a proof show the present coalitions to be worse than the best plan.
double proven_excess_eur(const dual_ascent& solver, double aimed_share) {
  const auto& best = *solver.best;
  const auto& weights = solver.levels.weights;
  const cost_bound bound(0, solver.port.answered, true);
  return bound.bound_eur - (solver.levels.counts_money ? best.cost_eur : 0) -
         aimed_share *
             (weights.overload * best.overload +
              std::max(weights.deviation, std::ranges::max(bound.product_prices)) * best.value);
}

} // namespace

group_search::group_search(search_terms terms, const probe_call& call, group_move move,
                           std::span<const assignment> present)
    : terms_(std::move(terms)), call_(narrowed(terms_.task, call, move, present)),
      move_(std::move(move)), port_(exchange_, terms_.task, terms_.allowances,
                                    coalition_products(terms_.task), move_.random),
      connections_(terms_.task, connections_of(terms_.task, call_),
                   bare_couplings(terms_.task, terms_.allowances), true) {
  port_.levels = call_.levels;
  port_.start_from(call_.blocks);
  connections_.start_from(call_.blocks, call_.levels.weights);
}

group_search::round group_search::advance(std::optional<stop_reason> cut_short) {
  exchange_.cut_short = cut_short;
  auto& under_way = exchange_.under_way();
  while (true) {
    if (!std::exchange(has_begun_, true)) {
      steps_.start();
    } else {
      if (auto* prices = std::get_if<price_call>(&under_way))
        connections_.pass_up(*prices);
      exchange_.resume();
    }
    if (steps_.is_done())
      return {};
    if (auto* turns = std::get_if<turn_call>(&under_way)) {
      if (turn_.changes.empty() && turn_.excesses_eur.empty())
        connections_.pass_down(*turns);
      turn_.turns = std::exchange(*turns, {});
      return &turn_;
    }
    auto& prices = std::get<price_call>(under_way);
    connections_.pass_down(prices);
    if (prices.is_for_units())
      return &prices;
  }
}

routine group_search::send(group_turn orders) {
  co_await port_.ask(); // Orders that wait are meant for the trial as it is now.
  turn_ = std::move(orders);
  turn_call none;
  co_await exchange_.carry(none);
}

routine group_search::take_turns(group_turn orders, std::size_t& changed) {
  turn_ = std::move(orders);
  auto turns = turn_.turns;
  co_await port_.take_turns(turns);
  changed = turn_.turns.changed;
}

routine group_search::run() {
  port_.next.source = trial_source::negotiated;
  co_await port_.ask(call_kind::survey);
  fleet_totals traits;
  for (const auto& member : call_.mates) {
    traits.switching += member.switches ? 1 : 0;
    traits.relaxable += member.relaxes ? 1 : 0;
  }
  dual_ascent solver(port_, terms_, traits, call_.mates.size());
  port_.levels = call_.levels;
  solver.only_keeps_limits = call_.only_keeps_limits;
  const plan_rank before = *solver.best;
  co_await exchange_.until_stopped(try_move(solver));

  const auto& best = *solver.best;
  is_kept_ = best.value <= std::max(call_.most_value, before.value) || terms_.cost_weight > 0 ||
             best.overload < (1 - parameters.prices.least_gain) * before.overload;
  has_won_ = is_kept_ && solver.best.is_clearly_better(before, call_.tolerance_eur);
  port_.next.hands_back = true;
  co_await port_.ask();
}

routine group_search::try_move(dual_ascent& solver) {
  auto random = move_.random.fork("way");
  const bool changes = !move_.changes.empty();
  if (changes) {
    group_turn orders{.changes = move_.changes};
    co_await send(std::move(orders));
  }
  if (move_.is_scramble && (!call_.seeks || random.chance(parameters.moves.variant_probability))) {
    co_await unscramble(solver);
    co_return;
  }

  // Units that switch choose their patterns best at the prices of their relaxation.
  const double flip = parameters.moves.variant_probability;
  const bool relaxes = solver.traits.relaxable > 0 && (changes || random.chance(flip));
  bool may_win = true;
  if (changes || relaxes)
    co_await mend_coalitions(solver, relaxes,
                             changes ? (call_.seeks ? 2 : 1) * parameters.prices.most_tries : 0,
                             may_win);
  if (may_win && solver.traits.switching > 0)
    co_await change_patterns(solver, !changes && (!relaxes || random.chance(flip)), random);
  else if (may_win)
    co_await solver.solve(dual_ascent::purpose::optimise);
}

/// Each member takes its best option and schedule against the true rows, until none moves.
routine group_search::unscramble(dual_ascent& solver) {
  co_await port_.ask(call_kind::survey);
  port_.order(coupling_step::guide_turns);
  harden_turns(solver);
  for (std::size_t lap = 0, changed = 1; lap < parameters.probes.laps && changed > 0; ++lap) {
    group_turn orders{.choosing = 1};
    co_await take_turns(std::move(orders), changed);
    co_await solver.survey();
  }
  bool may_win = false;
  co_await mend_coalitions(solver, false, 1, may_win);
  if (may_win)
    co_await solver.solve(dual_ascent::purpose::optimise);
}

/// Turns at rows that stiffen where they are passed. The last count every limit in full.
routine group_search::change_patterns(dual_ascent& solver, bool shakes, random_stream random) {
  using enum coupling_step;
  const auto& rules = parameters.probes;
  const bool chooses = terms_.task.has_coalitions() && !call_.only_keeps_limits &&
                       !random.chance(rules.wide_probability);
  port_.order(guide_turns);
  port_.order(scatter_turns);
  for (std::size_t lap = 0; lap < rules.laps; ++lap) {
    const bool is_last = lap + 1 == rules.laps;
    if (is_last)
      core::harden_turns(solver);
    group_turn orders{.turns = {.room_kw = lap == 0 || is_last ? 0 : room_kw(solver.trial)},
                      .shaking_price = lap == 0 && shakes ? solver.levels.highest : 0,
                      .choosing = lap > 0 && chooses ? parameters.moves.variant_probability : 0};
    std::size_t changed = 0;
    co_await take_turns(std::move(orders), changed);
    bool may_win = false;
    if (changed > 0 || lap == 0)
      co_await mend_coalitions(solver, false, chooses ? 1 : 0, may_win);
    if (may_win)
      co_await solver.solve(dual_ascent::purpose::optimise);
    port_.order(learn_turns, solver.levels.counts_money && solver.following_kw > 0 ? 1 : 0);
  }
}

/// While a glance says that the trial cannot win, its prices show who could change that. They rule
/// out all coalitions like it too, so the members look for some that no prices so far rule out.
routine group_search::mend_coalitions(dual_ascent& solver, bool relaxes, std::size_t most,
                                      bool& may_win) {
  const double aimed_share =
      1 + (call_.seeks ? -parameters.probes.clear_gain : parameters.prices.least_gain);
  const double aimed_eur = call_.seeks && solver.best->unmet == 0
                               ? parameters.probes.clear_gain / 2 * solver.best->turnover_eur
                               : 0;
  std::vector<double> excesses_eur;
  for (std::size_t done = 0, changed = 1; changed > 0; ++done) {
    double excess_eur = 0;
    co_await solver.glance(relaxes, aimed_share, excess_eur);
    excess_eur += aimed_eur;
    if (!relaxes &&
        solver.trial.overload < (1 - parameters.probes.clear_gain) * solver.best->overload)
      excess_eur = 0; // No cost outweighs that.
    may_win = excess_eur <= 0 && port_.answered.totals.moved > 0;
    if (excess_eur <= 0 || done == most)
      break;
    port_.order(coupling_step::bound_at_trial);
    co_await port_.ask(call_kind::prove);
    excesses_eur.push_back(
        std::max(excess_eur, proven_excess_eur(solver, aimed_share) + aimed_eur));
    changed = 0;
    double share = 1; // Those that can do the most come first.
    for (std::size_t lap = 0; lap < parameters.probes.laps && std::ranges::max(excesses_eur) > 0;
         ++lap, share /= 2) {
      group_turn orders{.excesses_eur = std::move(excesses_eur), .least_share = share};
      co_await send(std::move(orders));
      excesses_eur = std::move(turn_.excesses_eur);
      changed += turn_.turns.changed;
    }
  }
}

} // namespace cohort::core
