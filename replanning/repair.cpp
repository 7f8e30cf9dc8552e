#include "replanning/repair.hpp"

#include "replanning/aims.hpp"
#include "replanning/news.hpp"
#include "search/parameters.hpp"

#include <chrono>
#include <cmath>
#include <numeric>

namespace cohort::core {
namespace {

using unit_list = std::vector<std::size_t>;

/// Whether there is anything to pay or to earn.
bool counts_money(const problem_terms& task) {
  return !task.market_eur_mwh.empty() || task.objective.counts_costs() ||
         std::ranges::any_of(task.connections, &connection::is_meter);
}

bool is_renewable(std::string_view type) {
  return type == "pv" || type == "wind";
}

class repairer {
public:
  repairer(draft& held, resumed_fleet& fleet, options how, std::stop_token stop,
           std::function<void(const progress&)> listener)
      : held_(held), fleet_(fleet), how_(std::move(how)), stop_(std::move(stop)),
        listener_(std::move(listener)), aims_(held, how_.tolerance), news_(held),
        motives_(held.units.size(), change_cause::stepped_in) {
    how_.simulate = false;
  }

  plan run() && {
    review_all();
    refuse_edited_states();
    refuse_overrun_stores();
    const auto restarted = restart_changed_units();
    now_ = aims_.assess();
    if (has_new_prices(held_)) {
      negotiate(working_, true, always);
      std::ranges::fill(motives_, change_cause::new_prices);
    } else {
      mend(restarted);
      improve();
    }
    return conclude();
  }

private:
  /// Says whether to keep a negotiation's result, and how the draft would then stand.
  using judgement = std::function<bool(const plan& part, const aims::standing& after)>;

  static bool always(const plan& /*part*/, const aims::standing& /*after*/) { return true; }

  void review_all() {
    unit_list all(held_.units.size());
    std::iota(all.begin(), all.end(), 0);
    for (std::size_t u = 0; auto& said : fleet_.review(held_, all))
      held_.hear(u++, std::move(said));
    std::ranges::copy_if(all, std::back_inserter(working_),
                         [&](std::size_t u) { return !held_.units[u].history.failed_from; });
  }

  unit_list working_where(auto holds) const {
    unit_list found;
    std::ranges::copy_if(working_, std::back_inserter(found), holds);
    return found;
  }

  /// What units say of other schedules than their present ones.
  std::vector<verdict> review_other(const unit_list& units, auto schedule_of) {
    std::vector<schedule> planned_kw;
    planned_kw.reserve(units.size());
    for (const auto u : units)
      planned_kw.push_back(std::exchange(held_.units[u].placed.power_kw, schedule_of(u)));
    auto said = fleet_.review(held_, units);
    for (std::size_t i = 0; i < units.size(); ++i)
      held_.units[units[i]].placed.power_kw = std::move(planned_kw[i]);
    return said;
  }

  /// What units say with nothing planned after their past. That includes their natural schedules.
  std::vector<verdict> review_from_past(const unit_list& units) {
    auto said = review_other(units, [&](std::size_t u) {
      const auto past_kw = std::span{held_.units[u].placed.power_kw}.first(held_.from);
      return schedule(past_kw.begin(), past_kw.end());
    });
    for (std::size_t i = 0; i < units.size(); ++i)
      if (said[i].rest_kw.empty())
        throw unit_failure(held_.task.units[units[i]].name, "it has not completed its schedule");
    return said;
  }

  /// Where the past has left a state as it was, its first and its present value are one.
  unit_list those_that_have_moved(const unit_list& units) {
    unit_list moved;
    for (std::size_t i = 0; const auto& said : review_from_past(units))
      if (const auto u = units[i++]; said.has_left_first_state)
        moved.push_back(u);
    return moved;
  }

  void refuse_edited_states() {
    const auto edited = those_that_have_moved(
        working_where([&](std::size_t u) { return news_.edited_state(u).has_value(); }));
    if (!edited.empty())
      held_.refuse_state(edited.front(), news_.edited_state(edited.front()).value());
  }

  bool has_soc(std::size_t u) const { return held_.task.units[u].fingerprint.first_states[0] != 0; }

  /// A lowered energy_kwh shows in that the earlier schedule no longer fits the store. So may an
  /// edited soc that no fingerprint tells of. A past that was metered need never have fitted.
  void refuse_overrun_stores() {
    const auto unchecked = [&](std::size_t u) {
      return !held_.is_added(u) && has_soc(u) && !news_.knows(u);
    };
    const auto asked = working_where([&](std::size_t u) {
      const auto& type = held_.task.units[u].type;
      return (type == "ev" || type == "battery") && !held_.is_added(u) &&
             (has_soc(u) ? unchecked(u) : !news_.has_same_rules(u));
    });
    const auto said = review_other(asked, [&](std::size_t u) { return held_.earlier_kw(u); });
    unit_list overrun;
    for (std::size_t i = 0; i < asked.size(); ++i)
      if (said[i].last_overrun >= held_.record.counted_from())
        overrun.push_back(asked[i]);
    if (const auto edited = those_that_have_moved(overrun); !edited.empty()) {
      if (has_soc(edited.front()))
        held_.refuse_state(edited.front(), "soc or capacity_kwh");
      held_.refuse_lowered_energy(edited.front());
    }
    if (const auto count = working_where(unchecked).size(); count > 0 && held_.from > 0)
      held_.note_unchecked_states(count);
  }

  /// Whether no product can be the reason why a unit leaves its natural schedule outside a window.
  bool is_free_outside_windows(std::size_t u) const {
    return !held_.units[u].placed.product || is_renewable(held_.task.units[u].type);
  }

  /// The sum of squares by which a unit is off a schedule, outside its product's window.
  double departure(std::size_t u, const schedule& rest_kw) const {
    const auto& placed = held_.units[u].placed;
    double squares = 0;
    for (auto t = held_.from; t < held_.task.intervals; ++t)
      if (!placed.product ||
          !std::ranges::binary_search(held_.task.products[*placed.product].over.intervals, t))
        squares += std::pow(placed.power_kw[t] - rest_kw[t - held_.from], 2);
    return squares;
  }

  void set_rest(std::size_t u, const schedule& rest_kw) {
    std::ranges::copy_backward(rest_kw, held_.units[u].placed.power_kw.end());
  }

  /// Units with new rules start again from their natural schedules, as in a fresh plan. Where the
  /// news is not complete, so do those that are off theirs with nothing to cause that.
  unit_list restart_changed_units() {
    const auto& task = held_.task;
    const bool is_for_money = task.plans_all_units() && counts_money(task);
    const auto asked = working_where([&](std::size_t u) {
      return news_.is_complete()
                 ? news_.has_new_rules(u)
                 : !is_for_money && !task.units[u].behind && is_free_outside_windows(u);
    });
    unit_list restarted;
    for (std::size_t i = 0; const auto& said : review_from_past(asked))
      if (const auto u = asked[i++];
          news_.is_complete() || departure(u, said.rest_kw) > parameters.repair.least_departure) {
        set_rest(u, said.rest_kw);
        motives_[u] = change_cause::followed;
        restarted.push_back(u);
      }
    return restarted;
  }

  void mend(const unit_list& restarted) {
    const auto& limits = parameters.repair;
    const auto pays = [&](const plan& /*part*/, const aims::standing& after) {
      return gains(after);
    };
    unit_list free;
    std::ranges::set_union(held_.unsettled(), restarted, std::back_inserter(free));
    negotiate(free, false, always);
    for (std::size_t stalls = 0; !now_.is_enough() && !cut_short();) {
      if (stalls >= limits.patience || 2 * free.size() > working_.size()) {
        negotiate(able_to_help(!now_.missing.products.products.empty()), true, pays);
        return;
      }
      const auto before = now_;
      enlist(free, stalls);
      negotiate(free, stalls > 0, pays);
      const bool has_paid = before.excess_kwh > 0
                                ? now_.excess_kwh <= limits.most_left * before.excess_kwh
                                : now_.excess <= limits.most_left * before.excess;
      stalls += has_paid ? 0 : 1;
    }
  }

  /// Lets the units that the news reaches negotiate, and keeps the result if it is better. The
  /// nearest go first, as one home's gain is lost in the cost_gap of a whole town.
  void improve() {
    if (!counts_money(held_.task) && held_.task.connections.empty())
      return;
    const auto [near, coupled] = news_.reach_with(now_.flows_kw);
    if (!news_.is_complete() && coupled.empty() && !has_new_natural_cost(held_) &&
        !gains_beyond_doubt())
      return;
    const auto& all = news_.is_complete() ? coupled : working_;
    if (near.size() < all.size())
      improve(near);
    improve(all);
  }

  /// Where nothing tells of a change, a gain may. But units that switch can gain by a further
  /// search alone, so they take part only where the earlier plan's bound says by how much.
  bool gains_beyond_doubt() {
    const auto& record = held_.record;
    const double turnover_eur = record.turnover_eur.value_or(0);
    const double gap_eur = record.cost_eur.value_or(0) + record.energy_cost_eur.value_or(0) +
                           record.fees_eur.value_or(0) - record.cost_bound_eur.value_or(-HUGE_VAL);
    const auto steady = working_where([&](std::size_t u) {
      const auto& type = held_.task.units[u].type;
      return type == "battery" || type == "ev" || is_renewable(type);
    });
    if (!counts_money(held_.task))
      return return_to_natural(steady, parameters.repair.telling_share);
    return improve(steady, std::min(gap_eur, parameters.repair.least_gain * turnover_eur)) ||
           (record.cost_bound_eur && steady.size() < working_.size() &&
            now_.unmet + now_.overload_kwh == 0 && improve(working_, gap_eur));
  }

  /// Says whether they have found a better plan. It must be cheaper by more than `doubt_eur`.
  bool improve(const unit_list& free, double doubt_eur = 0) {
    if (free.empty() || (of_all_ && counts_money(held_.task)) || cut_short())
      return false;
    const auto is_cheaper = [&](const plan& part, const aims::standing& after) {
      double gain_eur = part.natural_cost_eur ? *part.natural_cost_eur - part.total_cost_eur() : 0;
      const auto& objective = held_.task.objective;
      if (objective.counts_costs())
        gain_eur += (now_.value - after.value) / objective.cost_weight;
      // The fees are those of all connections, so they are no measure of these units.
      const double gap_eur = how_.cost_gap * (part.turnover_eur - part.fees_eur);
      return is_better(after,
                       gain_eur > std::max({parameters.repair.least_gain_eur, gap_eur, doubt_eur}));
    };
    return counts_money(held_.task) ? follow(free, is_cheaper)
                                    : return_to_natural(free, parameters.repair.least_gain);
  }

  bool follow(const unit_list& free, const judgement& is_kept) {
    if (!negotiate(free, true, is_kept))
      return false;
    for (const auto u : free)
      motives_[u] = change_cause::followed;
    return true;
  }

  /// Without money, the better plan is that which is nearer to the natural schedules, by this
  /// share.
  bool return_to_natural(const unit_list& free, double share) {
    unit_list asked;
    std::ranges::copy_if(free, std::back_inserter(asked),
                         [&](std::size_t u) { return is_free_outside_windows(u); });
    const auto said = review_from_past(asked);
    const auto summed_departure = [&] {
      double squares = 0;
      for (std::size_t i = 0; i < asked.size(); ++i)
        squares += departure(asked[i], said[i].rest_kw);
      return squares;
    };
    const double enough = (1 - share) * summed_departure() - parameters.repair.least_departure;
    if (enough < 0 && now_.unmet == 0 && now_.overload_kwh == 0)
      return false;
    auto before = held_.units;
    for (std::size_t i = 0; i < asked.size(); ++i)
      set_rest(asked[i], said[i].rest_kw);
    const bool is_kept = follow(free, [&](const plan&, const aims::standing& after) {
      return is_better(after, summed_departure() < enough);
    });
    if (!is_kept)
      held_.units = std::move(before);
    return is_kept;
  }

  /// Plans compare by their overload, then by what their products lack, and then by the rest.
  bool is_better(const aims::standing& after, bool by_the_rest) const {
    const double kept_share = 1 - parameters.repair.least_gain;
    if (after.overload_kwh < kept_share * now_.overload_kwh)
      return true;
    if (after.overload_kwh > (1 + how_.cost_gap) * now_.overload_kwh)
      return false;
    if (held_.task.objective.counts_costs())
      return by_the_rest;
    return after.unmet < kept_share * now_.unmet ||
           (after.unmet <= (1 + how_.gap) * now_.unmet && by_the_rest);
  }

  /// Unless products count, only the units behind an overloaded connection.
  unit_list able_to_help(bool products_count) const {
    unit_list able;
    std::ranges::copy_if(working_, std::back_inserter(able), [&](std::size_t u) {
      for (auto c = held_.task.units[u].behind; c; c = held_.task.connections[*c].behind)
        if (!now_.missing.overloads[*c].over.intervals.empty())
          return true;
      return products_count;
    });
    return able;
  }

  /// Asks ever more units, in a seeded order, until their best bids cover what is missing.
  void enlist(unit_list& free, std::size_t stalls) {
    const auto& limits = parameters.repair;
    unit_list others;
    std::ranges::set_difference(able_to_help(now_.excess > 0), free, std::back_inserter(others));
    auto random = random_stream{how_.seed}.fork("bids").fork(held_.from).fork(free.size());
    for (auto left = others.size(); left > 1; --left)
      std::swap(others[left - 1], others[random.below(left)]);

    const auto least = std::max(limits.least_joining, stalls > 0 ? free.size() / 2 : 0);
    std::vector<std::pair<bid, std::size_t>> bids;
    unit_list chosen;
    for (std::size_t asked = 0; asked < others.size() && !cut_short();) {
      const auto next = std::span{others}.subspan(
          asked, std::min(others.size() - asked, std::max(limits.first_asked, asked)));
      std::ranges::sort(next);
      for (const auto& made : fleet_.collect_bids(held_, next, now_.missing, how_))
        bids.emplace_back(made, others[asked++]);
      std::ranges::stable_sort(bids, std::greater{}, [](const auto& own) {
        return std::pair{own.first.is_for_connection, own.first.gain};
      });
      if (choose(bids, least, chosen))
        break;
    }
    free.insert(free.end(), chosen.begin(), chosen.end());
    std::ranges::sort(free);
  }

  /// Says whether the bids are enough.
  bool choose(std::span<const std::pair<bid, std::size_t>> bids, std::size_t least,
              unit_list& chosen) const {
    const auto& missing = now_.missing;
    const auto size_of = [](const product& gap) { return gap.over.length(gap.power_kw); };
    std::vector<double> needs; // of the open products, and then of the connections
    needs.reserve(missing.allowances.size() + missing.overloads.size());
    for (const auto& gap : missing.products.products)
      needs.push_back(size_of(gap) - missing.allowances[needs.size()]);
    const auto products = needs.size();
    std::ranges::transform(missing.overloads, std::back_inserter(needs), size_of);

    chosen.clear();
    unit_list spare;
    for (const auto& [made, u] : bids) {
      const auto k = made.target + (made.is_for_connection ? products : 0);
      const bool is_needed = made.gain > 0 && needs.at(k) > 0;
      if (is_needed)
        needs[k] -= parameters.repair.trusted_share * made.gain;
      (is_needed ? chosen : spare).push_back(u);
    }
    for (std::size_t i = 0; i < spare.size() && chosen.size() < least; ++i)
      chosen.push_back(spare[i]);
    return std::ranges::none_of(needs, [](double need) { return need > 0; });
  }

  /// Says whether the result was kept.
  bool negotiate(const unit_list& free, bool is_thorough, const judgement& is_kept) {
    if (free.empty())
      return false;
    const auto terms = aims_.terms_for(free);
    if (terms.products.empty() && !terms.plans_all_units())
      return false;
    auto how = how_;
    how.tolerance = aims_.tolerance_for(terms);
    if (how.time_limit_s)
      how.time_limit_s = std::max(0.0, *how.time_limit_s - seconds());
    if (!is_thorough && (!counts_money(terms) || free.size() < working_.size()))
      how.skipped.push_back(search_stage::probes);
    auto part = fleet_.negotiate(held_, free, terms, how);
    add_up(part.stats, stats_);
    if (part.reason == stop_reason::time_limit || part.reason == stop_reason::interrupted)
      cut_by_ = part.reason;

    std::vector<resumed_placement> before;
    before.reserve(free.size());
    for (const auto u : free) {
      before.push_back(held_.units[u]);
      held_.place(u, part.placements[before.size() - 1]);
    }
    auto after = aims_.assess();
    if (!is_kept(part, after)) {
      for (std::size_t i = 0; i < free.size(); ++i)
        held_.units[free[i]] = std::move(before[i]);
      return false;
    }
    now_ = std::move(after);
    convergence_.push_back({now_.value, seconds()});
    if (listener_)
      listener_(convergence_.back());
    of_all_ = free.size() == working_.size() ? std::optional{std::move(part)} : std::nullopt;
    return true;
  }

  bool gains(const aims::standing& after) const {
    const auto pays = [](double gain, double excess) {
      return excess > 0 && gain > parameters.repair.least_gain * excess;
    };
    return after.is_enough() || pays(now_.overload_kwh - after.overload_kwh, now_.excess_kwh) ||
           (after.excess_kwh <= now_.excess_kwh && pays(now_.value - after.value, now_.excess));
  }

  static void add_up(const statistics& part, statistics& sum) {
    sum.messages += part.messages;
    sum.decodes += part.decodes;
    sum.replaced_answers += part.replaced_answers;
    sum.dropped_bounds += part.dropped_bounds;
    sum.inner_negotiations += part.inner_negotiations;
    sum.inner_actors += part.inner_actors;
    sum.support_vector.raw_feasible += part.support_vector.raw_feasible;
    sum.support_vector.repaired += part.support_vector.repaired;
    sum.support_vector.fallen_back += part.support_vector.fallen_back;
  }

  plan conclude() {
    const auto open = open_products(held_.task, held_.from);
    auto result = std::move(held_).finish(motives_, how_.tolerance);
    const bool is_met =
        !result.is_overloaded() && std::ranges::all_of(result.deliveries, &delivery::met);
    result.reason = is_met ? stop_reason::tolerance : stop_reason::converged;
    if (of_all_)
      adopt_proofs(*of_all_, open, result);
    result.reason = cut_by_.value_or(result.reason);
    if (cut_by_ && news_.is_complete())
      result.stored_fingerprints = news_.unfollowed_fingerprints();
    result.seed = how_.seed;
    result.stats = stats_;
    result.stats.seconds = seconds();
    result.convergence = std::move(convergence_);
    result.convergence.push_back({result.value, result.stats.seconds});
    return result;
  }

  /// A negotiation of all units proves for the time that is left what one of a whole plan does.
  static void adopt_proofs(const plan& part, const unit_list& open, plan& result) {
    const auto from = result.revised.value().from;
    result.reason = part.reason;
    result.lower_bound = part.lower_bound;
    result.is_overload_least = part.is_overload_least;
    if (part.cost_bound_eur)
      result.cost_bound_eur =
          result.total_cost_eur() - (part.total_cost_eur() - *part.cost_bound_eur);
    for (std::size_t k = 0; k < open.size(); ++k) {
      auto& delivered = result.deliveries[open[k]];
      delivered.out_of_reach = part.deliveries[k].out_of_reach;
      delivered.shortages = part.deliveries[k].shortages;
      for (auto& lack : delivered.shortages)
        for (auto& t : lack.intervals)
          t += from;
    }
    for (std::size_t c = 0; c < part.connections.size(); ++c)
      if (auto& prices = result.connections[c].price_eur_per_kw =
              part.connections[c].price_eur_per_kw;
          !prices.empty())
        prices.insert(prices.begin(), from, 0);
  }

  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
  }

  /// Ask only where there is work to do, as a yes becomes the reason for stopping.
  bool cut_short() {
    if (stop_.stop_requested())
      cut_by_ = stop_reason::interrupted;
    else if (how_.time_limit_s && seconds() >= *how_.time_limit_s)
      cut_by_ = stop_reason::time_limit;
    return cut_by_.has_value();
  }

  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  draft& held_;
  resumed_fleet& fleet_;
  options how_;
  std::stop_token stop_;
  std::function<void(const progress&)> listener_;
  aims aims_;
  news news_;
  std::vector<change_cause> motives_; ///< Why each unit has changed, if it did not have to.
  aims::standing now_;
  unit_list working_;
  statistics stats_;
  std::vector<progress> convergence_;
  std::optional<stop_reason> cut_by_; ///< Why some work was left undone.
  std::optional<plan> of_all_; ///< The remainder's plan, if all working units have negotiated it.
};

} // namespace

plan repair(draft held, resumed_fleet& fleet, const options& how, const std::stop_token& stop,
            const std::function<void(const progress&)>& listener) {
  return repairer(held, fleet, how, stop, listener).run();
}

} // namespace cohort::core
