#include "search/driver/driver.hpp"

#include "search/parameters.hpp"
#include "search/prices/lagrangian_bound.hpp"
#include "search/prices/price_pass.hpp"

#include <algorithm>
#include <numeric>

namespace cohort::core {

void fleet_outline::add(const flexibility& unit) {
  add({1, unit.is_list(), unit.response() == price_response::convex,
       unit.response() == price_response::switched,
       unit.products().size() + (unit.may_take(outside) ? 1 : 0) > 1});
}

void fleet_outline::add(const fleet_outline& part) {
  units += part.units;
  are_lists = are_lists && part.are_lists;
  convex += part.convex;
  switched += part.switched;
  choosing += part.choosing;
}

void gather_call::add_answers(const gather_call& part) {
  add(supplied_kw, part.supplied_kw);
  weighted_cost += part.weighted_cost;
  fleet.add(part.fleet);
}

relay_call relay_call::within(std::size_t units) const {
  auto part = *this;
  auto& [agents, count] = part.routes;
  agents = std::min(agents, units);
  part.budget.most_turns = std::max(agents, budget.most_turns * agents / routes.agents);
  if (count > 1)
    count = std::max<std::size_t>(units / (2 * agents), 1);
  return part;
}

driver::driver(search_terms terms)
    : terms_(std::move(terms)), task_(terms_.task),
      random_(random_stream{terms_.how.seed}.fork("rounds")) {}

routine driver::run() {
  do { // After a unit has dropped out, the search begins anew from the best plan.
    port_.has_lost_unit = false;
    result_ = {};
    co_await plan();
    departure_wait rest;
    co_await port_.carry(rest);
    if (rest.has_waited)
      result_.reason = port_.cut_short.value_or(result_.reason);
  } while (port_.has_lost_unit);

  result_.rated = residual_.rated(task_);
  result_.proven.shortages.resize(task_.products.size());
  if (result_.proven.lower_bound > 0 && !port_.must_stop())
    co_await port_.until_stopped(find_shortages(port_, task_, residual_, result_.proven.shortages));
}

routine driver::plan() {
  co_await gather(incumbent_use::none);
  const bool follows_prices =
      fleet_.convex + fleet_.switched > 0 && terms_.how.runs(search_stage::prices);
  if (task_.plans_all_units() || (task_.objective.counts_costs() && follows_prices))
    co_await plan_with_dispatch();
  else
    co_await search_coalitions();
}

routine driver::plan_with_dispatch() {
  const bool resumes = dispatch_.has_value();
  auto& search = dispatch_.emplace(port_, terms_, fleet_);
  is_dispatching_ = true;
  co_await port_.until_stopped(search.open(resumes));
  is_dispatching_ = false;

  bool is_complete = false;
  bool needs_coalitions = task_.has_coalitions();
  // Taking turns lowers the costs of convex units only slowly, so prices are tried first.
  if (!needs_coalitions || (!task_.plans_all_units() && 2 * fleet_.convex > fleet_.units)) {
    co_await dispatch(is_complete);
    // Relays and probes would gain little in a large fleet that prices suit, and take long.
    const auto& solver = search.solver();
    const bool suits_prices =
        solver.traits.switching == 0 && fleet_.units > parameters.relays.longest_route;
    needs_coalitions =
        needs_coalitions && (solver.best->unmet > 0 || !(suits_prices || solver.is_closed()));
  }
  if (needs_coalitions) {
    co_await search_coalitions();
    if (port_.has_lost_unit)
      co_return;
    co_await dispatch(is_complete);
  }
  note_progress();

  auto& reason = result_.reason;
  if (!is_complete)
    reason = port_.cut_short.value_or(reason);
  else if (reason != stop_reason::time_limit && task_.plans_all_units() &&
           search.solver().levels.counts_money)
    reason = search.solver().is_closed() ? stop_reason::gap : stop_reason::converged;
  result_.dispatched = search.outcome();
}

/// The agents' assignments end as the dispatch's best plan, also if it is abandoned.
routine driver::dispatch(bool& is_complete) {
  is_dispatching_ = true;
  is_complete = co_await port_.until_stopped(dispatch_->improve());
  co_await dispatch_->hand_back();
  is_dispatching_ = false;
  if (!task_.products.empty())
    co_await gather(incumbent_use::none);
}

routine driver::search_coalitions() {
  note_progress();
  co_await port_.until_stopped(run_stages());
  co_await restore_incumbent();
  result_.reason = ending().value_or(stop_reason::converged);
}

/// From cheap stages to slow ones. Once the search is over, each of them returns at once.
routine driver::run_stages() {
  using enum effort;

  // Taking turns crawls where price rounds take about ten steps. So in a fleet that is mostly
  // convex, the agents only choose their coalitions first, if they have a choice.
  const bool prices_lead =
      has_prices() && 2 * fleet_.convex > fleet_.units && terms_.how.runs(search_stage::prices);
  if (!prices_lead)
    co_await relay_quickly();
  else if (fleet_.choosing > 0)
    co_await relay(
        {.level = frugal, .most_turns = parameters.relays.laps * cell_size(), .probes = false});
  if (has_prices())
    co_await follow_prices();
  if (prices_lead)
    co_await relay_quickly();
  if (has_prices()) // An early bound lets the stated gap end the search before its slow stages.
    co_await bound(quick);

  for (stage loop{parameters.stages.gain}; repeats(loop);) {
    co_await relay_laps(thorough);
    co_await relay_laps(thorough, {route_size()});
    if (has_prices()) // The schedules are fitted to each pass's new patterns and coalitions.
      co_await fit_to_products(false);
  }
  co_await bound(thorough);
  co_await recover();

  // A cell's share of a gap may be too small for the one unit that could fill the gap.
  if (fleet_.units > route_size())
    co_await relay({.most_turns = fleet_.units, .probes = false}, {fleet_.units});
  co_await probe();
}

/// The cells do the bulk, and relays across remove what they leave: first many, so that no core
/// waits, and then one.
routine driver::relay_quickly() {
  const auto routes = fleet_.units / (2 * route_size());
  for (stage loop{parameters.stages.quick_gain}; repeats(loop);) {
    co_await relay_laps(effort::frugal);
    if (routes > 1)
      co_await relay_laps(effort::frugal, {route_size(), routes});
    co_await relay_laps(effort::frugal, {route_size()});
  }
}

/// Batteries are cycled in preparation for a product only if no coalition meets it otherwise.
routine driver::follow_prices() {
  const bool can_prepare =
      fleet_.convex > 0 && std::ranges::any_of(task_.products, [](const product& wanted) {
        return wanted.over.intervals.back() >= wanted.over.size();
      });
  // Only convex members can make room for whatever an offer brings.
  const bool has_offers = terms_.how.runs(search_stage::offers) && fleet_.convex > 0 &&
                          (fleet_.choosing > 0 || fleet_.convex < fleet_.units);
  for (auto level = effort::frugal;; level = effort::quick) {
    co_await fit_to_products(level == effort::frugal);
    for (stage loop{parameters.stages.gain, parameters.stages.patience};
         has_offers && repeats(loop);) {
      co_await keep_incumbent();
      co_await offer(level);
      co_await fit_to_products(level == effort::frugal); // The others make room.
      co_await restore_incumbent();
    }
    if (level == effort::quick || !can_prepare)
      break;
  }
}

/// Price rounds, until the members have done what they can.
routine driver::fit_to_products(bool is_frugal) {
  if (!runs(search_stage::prices))
    co_return;
  const auto terms = task_.profile_terms();
  const std::function on_gain = [this] { note_progress(); };
  co_await fit_profiles(port_, terms, fleet_.units, residual_, is_frugal,
                        random_.fork("profiles").fork(draws_), on_gain);
}

/// Some agents take their best response at prices.
routine driver::offer(effort level) {
  auto offers = offer_call::collecting(task_, residual_, level);
  offers.random = random_.fork("offers").fork(draws_);
  co_await port_.carry(offers);
  if (auto taken = offers.taking(task_, residual_, fresh_random())) {
    co_await port_.carry(*taken);
    residual_ = residuals::after(task_, std::move(taken->supplied_kw), terms_.allowances);
    note_progress();
  }
}

routine driver::bound(effort level) {
  if (runs(search_stage::bound))
    co_await raise_bound(port_, task_, residual_, level == effort::thorough && fleet_.switched > 0,
                         fresh_random(), result_.proven);
}

/// An oversold fleet goes on from the bound's recovered primal, and polishes that.
routine driver::recover() {
  if (is_over() || task_.objective.least_rating(result_.proven.lower_bound) <= 0)
    co_return;
  incumbent_ = residual_.rated(task_);
  co_await gather(incumbent_use::exchange);
  note_progress();
  co_await fit_to_products(false);
  co_await relay({effort::thorough, parameters.relays.laps * cell_size()});
  co_await relay({effort::quick, 2 * parameters.relays.laps * route_size()}, {route_size()});
  co_await fit_to_products(false);
  co_await restore_incumbent();
}

/// Long relays, which are mostly probes. In a small fleet every single move can lead uphill while a
/// better plan exists, so it ends with threshold accepting.
routine driver::probe() {
  const auto& relays = parameters.relays;
  const auto& stages = parameters.stages;
  const auto route = route_size();
  const auto turns = std::min(relays.probing_laps * route, relays.laps * relays.longest_route);
  // A model's costs can always be lowered a little more, so they have to gain more than a gap.
  const bool is_patient = fleet_.are_lists || !task_.objective.counts_costs();
  const auto times = fleet_.are_lists ? stages.list_effort : 1;
  const auto rule =
      is_patient ? stage{stages.last_gain / static_cast<double>(times), stages.patience * times}
                 : stage{stages.gain};
  for (auto loop = rule; repeats(loop);)
    co_await relay({effort::thorough, turns}, {route});
  for (auto loop = rule; is_patient && fleet_.units == route && repeats(loop);) {
    co_await keep_incumbent();
    co_await relay({.most_turns = turns, .threshold = stages.acceptance_threshold}, {route});
    co_await relay({effort::thorough, turns / 2}, {route});
    co_await restore_incumbent();
  }
}

routine driver::relay_laps(effort level, relay_routes routes) {
  const auto agents = routes.agents > 0 ? routes.agents : cell_size();
  return relay({level, parameters.relays.laps * agents, true}, routes);
}

routine driver::relay(relay_budget budget, relay_routes routes) {
  if (!runs(search_stage::relays))
    co_return;
  budget.probes = budget.probes && terms_.how.runs(search_stage::probes);
  relay_call call{residual_, budget, routes, fresh_random(), !incumbent_};
  co_await port_.carry(call);
  residual_ = std::move(call.residual);
  note_progress();
}

routine driver::gather(incumbent_use use) {
  gather_call all{use, zeros(task_)};
  co_await port_.carry(all);
  fleet_ = all.fleet;
  residual_ = residuals::after(task_, std::move(all.supplied_kw), terms_.allowances);
  residual_.weighted_cost = all.weighted_cost;
}

/// Before rounds that may make the plan worse.
routine driver::keep_incumbent() {
  if (incumbent_ || is_over())
    co_return;
  co_await gather(incumbent_use::copy);
  incumbent_ = residual_.rated(task_);
}

/// It comes back, unless it has been beaten.
routine driver::restore_incumbent() {
  if (!incumbent_)
    co_return;
  co_await gather(incumbent_use::exchange);
  incumbent_.reset();
  note_progress();
}

void driver::note_progress() {
  if (port_.has_lost_unit) // The residuals may still count on it.
    return;
  if (incumbent_ && residual_.rated(task_) < *incumbent_)
    incumbent_.reset();
  if (!incumbent_)
    terms_.report(residual_.value(task_));
}

std::optional<plan_source> driver::best_plan() {
  const auto* orders = std::get_if<price_call>(&port_.under_way());
  if (std::holds_alternative<gather_call>(port_.under_way()) ||
      (orders != nullptr &&
       (orders->adopts || orders->hands_back || !orders->hands_back_in.empty() ||
        orders->question == call_kind::survey)))
    return std::nullopt;
  // The search for coalitions knows no connection.
  if (is_dispatching_ || !task_.connections.empty())
    return plan_source::dispatch;
  return incumbent_ ? plan_source::incumbent : plan_source::assignment;
}

/// Why the search for coalitions ends before its last stage, if it does.
std::optional<stop_reason> driver::ending() const {
  const auto& how = terms_.how;
  if (port_.cut_short)
    return port_.cut_short;
  if (how.time_limit_s && task_.plans_all_units() &&
      port_.seconds > parameters.coalitions_time_share * *how.time_limit_s)
    return stop_reason::time_limit;
  const double lower_bound = result_.proven.lower_bound;
  const double allowed = std::reduce(terms_.allowances.begin(), terms_.allowances.end());
  const double above = residual_.rated(task_) - task_.objective.least_rating(lower_bound);
  if (lower_bound > 0 && above <= std::max(allowed, how.gap * lower_bound))
    return above <= allowed ? stop_reason::bound : stop_reason::gap;
  if (residual_.is_settled(task_))
    return stop_reason::converged;
  return std::nullopt;
}

/// Whether a stage runs its first pass, or another one.
bool driver::repeats(stage& loop) const {
  if (is_over())
    return false;
  const double rated = residual_.rated(task_);
  const double worthwhile = loop.least_gain * residual_.scored(task_).magnitude();
  if (loop.mark && rated - task_.objective.least_rating(result_.proven.lower_bound) <= worthwhile)
    return false;
  if (loop.mark && *loop.mark - rated <= worthwhile)
    return ++loop.idle_passes < loop.patience;
  loop.mark = rated;
  loop.idle_passes = 0;
  return true;
}

bool driver::has_prices() const {
  return !task_.objective.counts_costs() && fleet_.convex + fleet_.switched > 0;
}

std::size_t driver::cell_size() const {
  return std::min(fleet_.units, parameters.cells.most_agents);
}

std::size_t driver::route_size() const {
  return std::min(fleet_.units, parameters.relays.longest_route);
}

} // namespace cohort::core
