#include "replanning/repair_state.hpp"

#include <limits>
#include <numeric>

namespace cohort::core {
namespace {

/// Each of them takes an agent and a copy of its schedule meanwhile.
constexpr std::size_t most_reviewed_at_once = 50'000;

/// No price says what it would cost to lower a peak that the past has set.
void adopt_prices(const connection& point, const connection_use& part, std::size_t from,
                  connection_use& use) {
  use.price_eur_per_kw = part.price_eur_per_kw;
  if (!use.price_eur_per_kw.empty())
    use.price_eur_per_kw.insert(use.price_eur_per_kw.begin(), from, 0);
  for (std::size_t k = 0; k < use.peaks.size(); ++k) {
    auto unpaid = point.peak_charges[k];
    unpaid.floor_kw = 0;
    const double so_far_kw = unpaid.from(from, use.flow_kw).floor_kw;
    if (so_far_kw == 0 || use.peaks[k].peak_kw > (1 + parameters.repair.least_gain) * so_far_kw)
      use.peaks[k].lowering_eur_kw = part.peaks[k].lowering_eur_kw;
  }
}

/// A negotiation of all units proves for the time that is left what one of a whole plan does.
void adopt_bounds(const problem_terms& task, const plan& part, plan& result) {
  const auto from = result.revised.value().from;
  result.reason = part.reason;
  result.lower_bound = part.lower_bound;
  result.is_overload_least = part.is_overload_least;
  result.is_lack_least = part.is_lack_least;
  if (part.cost_bound_eur)
    result.cost_bound_eur =
        result.total_cost_eur() - (part.total_cost_eur() - *part.cost_bound_eur);
  const auto open = open_products(task, from);
  for (std::size_t k = 0; k < open.size(); ++k) {
    auto& delivered = result.deliveries[open[k]];
    if (auto& prices = delivered.price_eur_per_kw = part.deliveries[k].price_eur_per_kw;
        !prices.empty())
      prices.insert(prices.begin(), passed_of(task.products[open[k]], from),
                    std::numeric_limits<double>::quiet_NaN());
    delivered.out_of_reach = part.deliveries[k].out_of_reach;
    delivered.shortages = part.deliveries[k].shortages;
    for (auto& lack : delivered.shortages)
      for (auto& t : lack.intervals)
        t += from;
  }
  for (std::size_t c = 0; c < part.connections.size(); ++c)
    adopt_prices(task.connections[c], part.connections[c], from, result.connections[c]);
}

/// What the earlier plan says is missing, at the connections whose terms are the same.
std::vector<missing_room> earlier_missing(const draft& held) {
  std::vector<missing_room> missing;
  for (std::size_t c = 0; c < held.task.connections.size(); ++c)
    if (const auto* before = held.earlier_connection(c);
        before != nullptr && (before->missing_import_kw > 0 || before->missing_export_kw > 0))
      missing.push_back({c, before->missing_import_kw, before->missing_export_kw});
  if (missing.empty())
    return missing;
  const fingerprint_set earlier(held.record.fingerprints);
  std::erase_if(missing, [&](const missing_room& room) {
    return !earlier.contains(fingerprint_of(held.task.connections[room.connection], held.task));
  });
  return missing;
}

/// For each connection, whether a unit behind it lacks energy, other than these.
std::vector<bool> has_lack_behind(const draft& held, const unit_list& ignored) {
  const auto& grid = held.task.connections;
  std::vector<bool> has_lack(grid.size());
  for (std::size_t u = 0; u < held.units.size(); ++u)
    if (held.units[u].placed.lacking_kwh > 0 && !std::ranges::binary_search(ignored, u))
      for (auto c = held.task.units[u].behind; c && !has_lack[*c]; c = grid[*c].behind)
        has_lack[*c] = true;
  return has_lack;
}

/// A negotiation knows what a connection misses only if all that lack behind it have taken part.
void update_missing(const draft& held, const unit_list& free, const plan& part,
                    std::vector<missing_room>& missing) {
  const auto is_unknown = has_lack_behind(held, free);
  std::erase_if(missing, [&](const missing_room& room) { return !is_unknown[room.connection]; });
  std::ranges::copy_if(part.missing, std::back_inserter(missing),
                       [&](const missing_room& room) { return !is_unknown[room.connection]; });
  std::ranges::sort(missing, {}, &missing_room::connection);
}

} // namespace

repair_state::repair_state(draft& whole, resumed_fleet& fleet, options given, std::stop_token stop,
                           progress_listener listener)
    : held(whole), how(std::move(given)), aimed(held, how.tolerance), heard(held),
      working(held.units.size()), fleet_(fleet), stop_(std::move(stop), how.time_limit_s),
      progress_(std::move(listener)), missing_(earlier_missing(held)) {
  std::iota(working.begin(), working.end(), 0);
  review_each(working, {}, [&](std::size_t u, const unit_review& said) {
    held.hear(u, said);
    is_convex.push_back(said.is_convex);
    has_store.push_back(said.has_store);
  });
  std::erase_if(working, [&](std::size_t u) { return held.units[u].history.failed_from; });
}

unit_list repair_state::working_where(const std::function<bool(std::size_t)>& holds) const {
  unit_list found;
  std::ranges::copy_if(working, std::back_inserter(found), holds);
  return found;
}

std::vector<unit_review>
repair_state::review(const unit_list& units,
                     const std::function<schedule(std::size_t)>& schedule_of) {
  std::vector<unit_review> all;
  all.reserve(units.size());
  review_each(units, schedule_of,
              [&](std::size_t /*u*/, unit_review& said) { all.push_back(std::move(said)); });
  return all;
}

void repair_state::review_each(const unit_list& units,
                               const std::function<schedule(std::size_t)>& schedule_of,
                               const std::function<void(std::size_t, unit_review&)>& hear) {
  for (std::size_t first = 0; first < units.size(); first += most_reviewed_at_once) {
    const auto some =
        std::span{units}.subspan(first, std::min(most_reviewed_at_once, units.size() - first));
    auto part = held.part_of({some.begin(), some.end()});
    for (std::size_t i = 0; schedule_of && i < some.size(); ++i)
      part.held[i].placed.power_kw = schedule_of(some[i]);
    auto said = fleet_.consult(std::move(part), {}, remaining_options(protocol_kind::scalable));
    for (std::size_t i = 0; i < some.size(); ++i)
      hear(some[i], said.reviews.at(i));
  }
}

std::vector<unit_review> repair_state::review_from_past(const unit_list& units) {
  return review(units, [&](std::size_t u) {
    const auto past_kw = std::span{held.units[u].placed.power_kw}.first(held.from);
    return schedule(past_kw.begin(), past_kw.end());
  });
}

auction repair_state::hold_auction(const unit_list& units, const auction& bidding) {
  auto part = held.part_of(units);
  part.asked = now.missing;
  return fleet_.consult(std::move(part), bidding, remaining_options(protocol_kind::scalable))
      .bidding;
}

bool repair_state::negotiate(const unit_list& free, bool is_thorough,
                             std::optional<change_cause> motive, const judgement& is_kept) {
  if (free.empty())
    return false;
  auto terms = aimed.terms_for(free);
  terms.keeps_targets = terms.keeps_targets || !may_give_way;
  if (terms.products.empty() && !terms.plans_all_units())
    return false;
  auto own = remaining_options(how.protocol);
  own.tolerance = aimed.tolerance_for(terms);
  if (!is_thorough && (!terms.counts_money() || free.size() < working.size()))
    own.skipped.push_back(search_stage::probes);
  auto part = fleet_.negotiate(held.part_of(free), terms, own);
  stats_.add(part.stats);
  if (part.reason == stop_reason::time_limit || part.reason == stop_reason::interrupted)
    cut_by_ = part.reason;

  auto before = is_kept ? held.part_of(free) : resumed_part{};
  place(free, part);
  auto after = aimed.assess();
  if (is_kept && !is_kept(part, after)) {
    held.restore(std::move(before));
    if (may_give_way && !part.is_cut_short() && !part.missing.empty())
      update_missing(held, free, part, missing_);
    return false;
  }
  for (const auto u : free)
    held.motives[u] = motive.value_or(held.motives[u]);
  now = std::move(after);
  update_missing(held, free, part, missing_);
  progress_.add({now.value, stop_.seconds()});
  of_all_ = free.size() == working.size() ? std::optional{std::move(part)} : std::nullopt;
  return true;
}

/// The remainder's plan does not know what the past has put out of reach, so the units add that.
void repair_state::place(const unit_list& free, const plan& part) {
  unit_list lacking;
  for (std::size_t i = 0; i < free.size(); ++i) {
    held.place(free[i], part.placements[i]);
    if (part.placements[i].lacking_kwh > 0)
      lacking.push_back(free[i]);
  }
  for (std::size_t i = 0; const auto& said : review(lacking)) {
    auto& kwh = held.units[lacking[i++]].placed.lacking_kwh;
    kwh = std::max(kwh, said.lacking_kwh);
  }
}

plan repair_state::conclude() && {
  const auto& task = held.task;
  const auto has_lack = has_lack_behind(held, {});
  auto result = std::move(held).finish(how.tolerance);
  std::erase_if(missing_, [&](const missing_room& room) {
    return !has_lack[room.connection] && result.connections[room.connection].overload_kwh == 0;
  });
  result.missing = std::move(missing_);
  const bool is_met = !result.is_short() && std::ranges::all_of(result.deliveries, &delivery::met);
  result.reason = is_met ? stop_reason::tolerance : stop_reason::converged;
  if (of_all_)
    adopt_bounds(task, *of_all_, result);
  result.reason = cut_by_.value_or(result.reason);
  if (cut_by_ && heard.is_complete())
    result.stored_fingerprints = heard.unfollowed_fingerprints();
  result.seed = how.seed;
  result.stats = stats_;
  result.stats.seconds = stop_.seconds();
  result.convergence = progress_.points();
  result.convergence.push_back({result.value, result.stats.seconds});
  return result;
}

options repair_state::remaining_options(protocol_kind protocol) const {
  auto own = how;
  own.protocol = protocol;
  if (own.time_limit_s)
    own.time_limit_s = std::max(0.0, *own.time_limit_s - stop_.seconds());
  return own;
}

plan repair(draft held, resumed_fleet& fleet, const options& how, const std::stop_token& stop,
            const progress_listener& listener) {
  repair_state state(held, fleet, how, stop, listener);
  refuse_edited_states(state);
  restart_changed_units(state);
  state.now = state.aimed.assess();
  if (has_new_prices(held)) {
    state.negotiate(state.working, true, change_cause::new_prices);
  } else {
    mend(state);
    follow_news(state);
  }
  return std::move(state).conclude();
}

} // namespace cohort::core
