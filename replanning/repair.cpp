#include "replanning/repair.hpp"

#include "replanning/aims.hpp"
#include "search/parameters.hpp"

#include <chrono>
#include <numeric>

namespace cohort::core {
namespace {

using unit_list = std::vector<std::size_t>;

class repairer {
public:
  repairer(draft& held, resumed_fleet& fleet, options how, std::stop_token stop,
           std::function<void(const progress&)> listener)
      : held_(held), fleet_(fleet), how_(std::move(how)), stop_(std::move(stop)),
        listener_(std::move(listener)), aims_(held, how_.tolerance) {
    how_.simulate = false;
  }

  plan run() && {
    review_all();
    now_ = aims_.assess();
    const bool has_new_prices = aims_.has_new_prices();
    if (has_new_prices)
      negotiate(working_, true, true);
    else
      mend();
    return conclude(has_new_prices ? change_cause::new_prices : change_cause::stepped_in);
  }

private:
  void review_all() {
    unit_list all(held_.units.size());
    std::iota(all.begin(), all.end(), 0);
    for (std::size_t u = 0; auto& said : fleet_.review(held_, all))
      held_.hear(u++, std::move(said));
    std::ranges::copy_if(all, std::back_inserter(working_),
                         [&](std::size_t u) { return !held_.units[u].history.failed_from; });
  }

  void mend() {
    const auto& limits = parameters.repair;
    auto free = held_.unsettled();
    negotiate(free, false, true);
    for (std::size_t stalls = 0; !now_.is_enough() && !cut_short();) {
      if (stalls >= limits.patience || 2 * free.size() > working_.size()) {
        negotiate(able_to_help(!now_.missing.products.products.empty()), true, false);
        return;
      }
      const auto before = now_;
      enlist(free, stalls);
      negotiate(free, stalls > 0, false);
      const bool has_paid = before.excess_kwh > 0
                                ? now_.excess_kwh <= limits.most_left * before.excess_kwh
                                : now_.excess <= limits.most_left * before.excess;
      stalls += has_paid ? 0 : 1;
    }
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

  /// Unless `is_due`, the result is dropped where it gains too little to move units for.
  void negotiate(const unit_list& free, bool is_thorough, bool is_due) {
    const auto terms = aims_.terms_for(free);
    if (free.empty() || (terms.products.empty() && !terms.plans_all_units()))
      return;
    auto how = how_;
    how.tolerance = aims_.tolerance_for(terms);
    if (how.time_limit_s)
      how.time_limit_s = std::max(0.0, *how.time_limit_s - seconds());
    if (!is_thorough)
      how.skipped.push_back(search_stage::probes);
    auto part = fleet_.negotiate(held_, free, terms, how);
    add_up(part.stats, stats_);

    std::vector<resumed_placement> before;
    before.reserve(free.size());
    for (const auto u : free) {
      before.push_back(held_.units[u]);
      held_.place(u, part.placements[before.size() - 1]);
    }
    auto after = aims_.assess();
    if (!is_due && !gains(after)) {
      for (std::size_t i = 0; i < free.size(); ++i)
        held_.units[free[i]] = std::move(before[i]);
      return;
    }
    now_ = std::move(after);
    convergence_.push_back({now_.value, seconds()});
    if (listener_)
      listener_(convergence_.back());
    if (free.size() == working_.size())
      of_all_ = std::move(part);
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
    sum.inner_negotiations += part.inner_negotiations;
    sum.inner_actors += part.inner_actors;
    sum.support_vector.raw_feasible += part.support_vector.raw_feasible;
    sum.support_vector.repaired += part.support_vector.repaired;
    sum.support_vector.fallen_back += part.support_vector.fallen_back;
  }

  plan conclude(change_cause cause) {
    const auto open = open_products(held_.task, held_.from);
    auto result = std::move(held_).finish(cause, how_.tolerance);
    const bool is_met =
        !result.is_overloaded() && std::ranges::all_of(result.deliveries, &delivery::met);
    result.reason = is_met ? stop_reason::tolerance : stop_reason::converged;
    if (!now_.is_enough())
      result.reason = cut_short().value_or(result.reason);
    if (of_all_)
      adopt_proofs(*of_all_, open, result);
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

  std::optional<stop_reason> cut_short() const {
    if (stop_.stop_requested())
      return stop_reason::interrupted;
    if (how_.time_limit_s && seconds() >= *how_.time_limit_s)
      return stop_reason::time_limit;
    return std::nullopt;
  }

  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  draft& held_;
  resumed_fleet& fleet_;
  options how_;
  std::stop_token stop_;
  std::function<void(const progress&)> listener_;
  aims aims_;
  aims::standing now_;
  unit_list working_;
  statistics stats_;
  std::vector<progress> convergence_;
  std::optional<plan> of_all_; ///< The remainder's plan, if all working units have negotiated it.
};

} // namespace

plan repair(draft held, resumed_fleet& fleet, const options& how, const std::stop_token& stop,
            const std::function<void(const progress&)>& listener) {
  return repairer(held, fleet, how, stop, listener).run();
}

} // namespace cohort::core
