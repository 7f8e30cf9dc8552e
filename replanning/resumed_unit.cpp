#include "replanning/resumed_unit.hpp"

#include "models/on_behalf.hpp"
#include "search/flexibility.hpp"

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

/// It includes what the past has put out of reach.
double lack_ahead_kwh(const unit& who, const unit_model& rest, const resumed_placement& held,
                      std::size_t from) {
  const auto& power_kw = held.placed.power_kw;
  const double kwh = lacking_kwh(rest, std::span{power_kw}.subspan(from));
  if (kwh == 0 || held.history.present_from > 0)
    return kwh;
  const auto targets = who.model->targets();
  double whole_kwh = 0;
  for (std::size_t k = 0; const auto& reached : reached_targets(*who.model, targets, power_kw)) {
    whole_kwh += reached.interval >= from ? targets[k].level_kwh - reached.level_kwh : 0;
    ++k;
  }
  return std::max(kwh, whole_kwh);
}

unit_review review_whole(const problem_terms& task, const unit& who, const resumed_placement& held,
                         std::size_t from) {
  unit_review found{.is_convex = who.model->traits().response == price_response::convex,
                    .has_store = who.model->store({}).has_value()};
  const auto& [placed, history] = held;
  if (!history.failed_from && history.present_from == 0) {
    found.past = check_placement(task, who, placed);
    if (!found.past && placed.lacking_kwh == 0)
      return found;
    if (found.past && found.past->interval.value_or(from) >= from)
      found.broken = std::exchange(found.past, {});
  }
  if (from > 0 || history.failed_from)
    found.broken = check_revised(task, who, placed, history, from);
  if (history.failed_from)
    return found;
  found.last_overrun = who.model->last_overrun(placed.power_kw, from);
  const auto rest = continued(who, held, from);
  found.waived = rest.waived;
  if (found.broken)
    found.rest_kw = rest.model->natural();
  else if (placed.lacking_kwh > 0)
    found.lacking_kwh = lack_ahead_kwh(who, *rest.model, held, from);
  return found;
}

/// What is missing without a unit's present schedule.
schedule gap_without(const flexibility& own, const product& missing) {
  auto gap_kw = missing.power_kw;
  missing.over.withdraw(gap_kw, *own.natural().power_kw);
  return gap_kw;
}

/// What is left of a gap after a unit's best response.
double left_by(const flexibility& own, std::size_t j, const window& over, const schedule& gap_kw) {
  return over.length_after(gap_kw, *own.decode(j, gap_kw, own.natural(), effort::quick).power_kw);
}

/// What a unit's best response takes off a change that is wanted of a flow which it is part of.
double gain_in_flow(unit who, product change, const appeal& asked, const options& how) {
  who.products = {0};
  change.at.reset();
  const problem_terms terms{asked.products.intervals, {change}};
  const flexibility own(terms, std::move(who), how);
  return change.over.length(change.power_kw) -
         left_by(own, 0, change.over, gap_without(own, change));
}

std::vector<bid> bids_for_connections(const unit& who, const appeal& asked, const options& how) {
  std::vector<bid> bids;
  for (auto c = who.behind; c; c = asked.products.connections[*c].behind)
    if (const auto& relief = asked.overloads[*c]; relief.over.size() > 0)
      if (const double gain = gain_in_flow(who, relief, asked, how); gain > 0)
        bids.push_back({gain, asked.allowances.size() + *c});
  return bids;
}

} // namespace

bool is_supplied_behind(const product& sold, const unit& who, std::span<const connection> grid) {
  auto c = sold.at ? who.behind : std::nullopt;
  while (c && c != sold.at)
    c = grid[*c].behind;
  return c.has_value();
}

unit_review review(const problem_terms& task, const unit& who, const resumed_placement& held,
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
  const bool has_begun = joined && passed_of(task.products[*joined], from) > 0;
  const auto rest_kw = std::span{held.placed.power_kw}.subspan(from);
  unit_start start{{}, {rest_kw.begin(), rest_kw.end()}};
  auto rest = who;
  rest.model = on_behalf_of(who.name, [&] { return continued(who, held, from).model; });
  rest.own_decoder = nullptr; // It knows only the whole horizon.
  rest.products.clear();
  const auto open = open_products(task, from);
  for (std::size_t k = 0; k < open.size(); ++k)
    if (has_begun ? open[k] == joined : std::ranges::binary_search(who.products, open[k])) {
      rest.products.push_back(k);
      if (open[k] == joined)
        start.product = k;
    }
  start.must_join = (has_begun || task.must_join(who)) && !rest.products.empty();
  rest.start = std::make_shared<const unit_start>(std::move(start));
  return rest;
}

std::vector<bid> bids_of(const unit& who, const appeal& asked, const options& how) {
  auto bids = bids_for_connections(who, asked, how);
  if (!bids.empty())
    return bids;
  const auto& gaps = asked.products.products;
  const auto size_of = [&](std::size_t j) { return gaps[j].over.length(gaps[j].power_kw); };
  for (std::size_t j = 0; j < gaps.size(); ++j)
    if (is_supplied_behind(gaps[j], who, asked.products.connections) &&
        size_of(j) > asked.allowances[j])
      bids.push_back({gain_in_flow(who, gaps[j], asked, how), j});
  const flexibility own(asked.products, who, how);
  const auto home = who.start->product;
  const auto vacated_kw = home ? gap_without(own, gaps[*home]) : schedule{};
  const double loss = home ? gaps[*home].over.length(vacated_kw) - size_of(*home) : 0;
  if (home && own.may_take(outside))
    bids.push_back({-loss, *home});
  for (const auto j : who.products)
    if (const double most = size_of(j) - (j == home ? 0 : loss);
        size_of(j) > asked.allowances[j] && most > 0)
      bids.push_back(
          {most - left_by(own, j, gaps[j].over, j == home ? vacated_kw : gaps[j].power_kw), j});
  return bids;
}

} // namespace cohort::core
