#include "io/lists.hpp"
#include "problem/plan_order.hpp"
#include "replanning/repair_state.hpp"
#include "search/parameters.hpp"

#include <numeric>

namespace cohort::core {
namespace {

/// Unless products count, only the units behind an overloaded connection.
unit_list able_to_help(const repair_state& state, bool products_count) {
  const auto& task = state.held.task;
  return state.working_where([&](std::size_t u) {
    for (auto c = task.units[u].behind; c; c = task.connections[*c].behind)
      if (!state.now.missing.overloads[*c].over.intervals.empty())
        return true;
    return products_count;
  });
}

/// Holds an auction among a seeded sample of the other units. While that leaves a need uncovered,
/// it is held anew among at least twice as many, or as many more as the bids suggest.
auction call_for_help(repair_state& state, const unit_list& free, std::size_t vacancies,
                      double sample) {
  unit_list others;
  std::ranges::set_difference(able_to_help(state, state.now.excess > 0), free,
                              std::back_inserter(others));
  auto random = random_stream{state.how.seed}.fork("bids").fork(state.held.from).fork(free.size());
  random.shuffle(std::span{others});
  auction opening{state.now.needs, vacancies};
  const double needed = std::reduce(opening.needs.begin(), opening.needs.end());
  while (!others.empty() && !state.cut_short()) {
    auto asked = others;
    if (sample < static_cast<double>(others.size()))
      asked.resize(static_cast<std::size_t>(sample));
    std::ranges::sort(asked);
    auto end = state.hold_auction(asked, opening);
    if (end.is_covered() || asked.size() == others.size())
      return end;
    sample *= std::max(2.0, needed / (needed - std::reduce(end.needs.begin(), end.needs.end())));
  }
  return opening;
}

/// Whether it leaves less undone of the aims, by more than this share.
bool is_nearer(const draft_score& after, const draft_score& before, double share) {
  return std::is_lt(plan_order{.overload_share = share, .value_share = share}.compare(
      {after.excess_kwh, after.excess}, {before.excess_kwh, before.excess}));
}

/// Says whether it has ended without a stall.
bool mend_by_auctions(repair_state& state) {
  const auto& rules = parameters.repair;
  const auto pays = [&](const plan& /*part*/, const draft_score& after) {
    return is_nearer(after, state.now, rules.least_gain);
  };
  auto free = state.working_where([&](std::size_t u) { return state.held.is_unsettled(u); });
  state.negotiate(free, false);
  auction last;
  for (std::size_t stalls = 0; !state.now.is_enough() && !state.cut_short();) {
    if (stalls >= rules.patience || 2 * free.size() > state.working.size())
      return false;
    const auto before = state.now;
    // If even all were too few the last time, no sample is tried first.
    last = call_for_help(state, free, 1 + (stalls > 0 ? free.size() / 2 : 0),
                         last.is_covered() ? rules.first_asked : HUGE_VAL);
    free.insert(free.end(), last.joined.begin(), last.joined.end());
    std::ranges::sort(free);
    state.negotiate(free, stalls > 0, {}, pays);
    stalls += is_nearer(state.now, before, rules.trusted_share) ? 0 : 1;
  }
  return true;
}

void reach_aims(repair_state& state) {
  state.may_give_way = false;
  const bool has_ended = mend_by_auctions(state);
  state.may_give_way = true;
  // A re-plan that is cut short keeps its limits too.
  if (has_ended && (state.now.excess_kwh == 0 || state.held.task.keeps_targets))
    return;
  const double share = parameters.repair.least_gain;
  const bool products_count = !has_ended && !state.now.missing.products.products.empty();
  state.negotiate(able_to_help(state, products_count), true, {},
                  [&](const plan& /*part*/, const draft_score& after) {
                    return is_nearer(after, state.now, share) ||
                           (state.now.excess_kwh > 0 &&
                            (after.excess_kwh == 0 ||
                             after.squared_overloads < (1 - share) * state.now.squared_overloads));
                  });
}

/// The working units behind a connection that the earlier plan overloaded, and the draft does too.
unit_list behind_old_overloads(const repair_state& state) {
  const auto& held = state.held;
  const auto& grid = held.task.connections;
  std::vector<bool> stays(grid.size());
  for (std::size_t c = 0; c < grid.size(); ++c)
    if (const auto* before = held.earlier_connection(c);
        before != nullptr && before->use.overload_kwh > 0)
      stays[c] = any_index(state.now.flows_kw[c].size(), [&](auto t) {
        return grid[c].overload_kw(held.from + t, state.now.flows_kw[c][t]) > 0;
      });
  return state.working_where([&](std::size_t u) {
    auto c = held.task.units[u].behind;
    while (c && !stays[*c])
      c = grid[*c].behind;
    return c.has_value();
  });
}

/// The aims accept the earlier plan's overloads. But if nothing lacked in it, it may have been made
/// to keep its targets, which it does not record.
void let_targets_give_way(repair_state& state) {
  if (state.held.task.keeps_targets || !state.held.record.lacking_kwh.empty() ||
      state.now.overload_kwh == 0)
    return;
  state.negotiate(behind_old_overloads(state), true, {},
                  [&](const plan& /*part*/, const draft_score& after) {
                    return after.lacking_kwh > state.now.lacking_kwh &&
                           (after.overload_kwh < state.now.overload_kwh ||
                            after.squared_overloads < state.now.squared_overloads);
                  });
}

} // namespace

void mend(repair_state& state) {
  reach_aims(state);
  let_targets_give_way(state);
}

} // namespace cohort::core
