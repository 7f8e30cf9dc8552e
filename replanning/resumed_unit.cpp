#include "replanning/resumed_unit.hpp"

#include "models/on_behalf.hpp"
#include "search/local/relay.hpp"

#include <cmath>

namespace cohort::core {
namespace {

continuation continued(const unit& who, const resumed_placement& held, std::size_t from) {
  auto rest =
      who.model->after(std::span{held.placed.power_kw}.first(from), held.history.present_from);
  if (!rest.model)
    throw unit_failure(who.name, "its model cannot go on from the past");
  return rest;
}

/// Without a store to tell by, any past may have changed the state.
bool has_same_level(const unit_model& whole, const unit_model& rest) {
  const auto first = whole.store(whole.natural());
  const auto now = rest.store(rest.natural());
  return first && now &&
         std::abs(first->level_kwh.front() - now->level_kwh.front()) <=
             rounding * first->capacity_kwh;
}

verdict review_whole(const problem_terms& task, const unit& who, const resumed_placement& held,
                     std::size_t from) {
  verdict found;
  const auto& [placed, history] = held;
  if (!history.failed_from && history.present_from == 0) {
    found.past = check_placement(task, who, placed);
    if (!found.past)
      return found;
    if (found.past->interval.value_or(from) >= from)
      found.past.reset();
  }
  found.broken = check_revised(task, who, placed, history, from);
  if (history.failed_from)
    return found;
  found.last_overrun = who.model->last_overrun(placed.power_kw, from);
  const auto rest = continued(who, held, from);
  found.waived = rest.waived;
  if (found.broken)
    found.rest_kw = rest.model->natural();
  return found;
}

bid bid_for_connection(const unit& who, const appeal& asked, const options& how) {
  const auto& grid = asked.products.connections;
  bid best{.is_for_connection = true};
  for (auto c = who.behind; c; c = grid[*c].behind) {
    const auto& relief = asked.overloads[*c];
    if (relief.over.intervals.empty())
      continue;
    auto alone = who;
    alone.products = {0};
    const problem_terms terms{asked.products.intervals, {relief}};
    const flexibility own(terms, std::move(alone), how);
    auto gap_kw = relief.power_kw;
    relief.over.withdraw(gap_kw, *own.natural().power_kw);
    const auto answer = own.decode(0, gap_kw, own.natural(), effort::quick);
    const double gain =
        relief.over.length(relief.power_kw) - relief.over.length_after(gap_kw, *answer.power_kw);
    if (gain > best.gain)
      best = {gain, *c, true};
  }
  return best;
}

} // namespace

verdict review(const problem_terms& task, const unit& who, const resumed_placement& held,
               std::size_t from) {
  return on_behalf_of(who.name, [&] {
    const auto planned = held.placed.power_kw.size();
    if (planned == task.intervals)
      return review_whole(task, who, held, from);
    auto whole = held;
    auto& power_kw = whole.placed.power_kw;
    bool has_left_first_state = false;
    if (!held.history.failed_from) {
      const auto beyond = continued(who, held, planned).model;
      has_left_first_state = planned == from && from > held.history.present_from &&
                             !has_same_level(*who.model, *beyond);
      power_kw.insert(power_kw.end(), beyond->natural().begin(), beyond->natural().end());
    }
    power_kw.resize(task.intervals);
    auto found = review_whole(task, who, whole, from);
    found.has_left_first_state = has_left_first_state;
    if (found.rest_kw.empty())
      found.rest_kw.assign(power_kw.begin() + static_cast<std::ptrdiff_t>(from), power_kw.end());
    return found;
  });
}

unit resume(const problem_terms& task, const unit& who, const resumed_placement& held,
            std::size_t from) {
  const auto joined = held.placed.product;
  const bool is_bound = joined && passed_of(task.products[*joined], from) > 0;
  const auto rest_kw = std::span{held.placed.power_kw}.subspan(from);
  unit_start start{{}, {rest_kw.begin(), rest_kw.end()}};
  auto rest = who;
  rest.model = on_behalf_of(who.name, [&] { return continued(who, held, from).model; });
  rest.own_decoder = nullptr; // It knows only the whole horizon.
  rest.products.clear();
  const auto open = open_products(task, from);
  for (std::size_t k = 0; k < open.size(); ++k)
    if (is_bound ? open[k] == joined : std::ranges::binary_search(who.products, open[k])) {
      rest.products.push_back(k);
      if (open[k] == joined)
        start.product = k;
    }
  start.must_join = (is_bound || task.membership_required) && !rest.products.empty();
  rest.start = std::make_shared<const unit_start>(std::move(start));
  return rest;
}

bid bid_of(const unit& who, const appeal& asked, const options& how) {
  if (const auto relief = bid_for_connection(who, asked, how); relief.gain > 0)
    return relief;
  const auto& task = asked.products;
  const flexibility own(task, who, how);
  relay_memory memory;
  memory.residual.allowances = asked.allowances;
  for (const auto& wanted : task.products)
    memory.residual.gaps_kw.push_back(wanted.power_kw);
  memory.begin(task, 1);
  const double before = memory.residual.value(task);
  auto place = own.first_assignment(0);
  const auto home = place.product;
  respond(task, own, place, memory);
  const auto target = place.product != outside ? place.product : home;
  if (target == outside)
    return {};
  return {before - memory.residual.value(task), static_cast<std::size_t>(target)};
}

} // namespace cohort::core
