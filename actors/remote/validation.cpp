#include "actors/remote/validation.hpp"

#include "actors/published/messages.hpp"
#include "actors/runtime/envelope.hpp"
#include "actors/scalable/messages.hpp"
#include "actors/settlement/messages.hpp"
#include "config/scenario_limits.hpp"
#include "io/limits.hpp"
#include "io/lists.hpp"
#include "models/unit_type.hpp"

#include <cmath>
#include <numeric>
#include <set>

namespace cohort::core {
namespace {

using std::ranges::all_of;

bool finite(std::span<const double> numbers, std::size_t size) {
  return numbers.size() == size && all_of(numbers, [](double x) { return std::isfinite(x); });
}

bool is_amount(double number) {
  return number >= 0 && std::isfinite(number);
}

bool are_priorities(const std::vector<double>& numbers) {
  return finite(numbers, numbers.size()) && std::ranges::is_sorted(numbers);
}

bool all_below(const auto& indices, std::size_t end) {
  return all_of(indices, [end](std::size_t index) { return index < end; });
}

bool is_ascending(const std::vector<std::size_t>& numbers) {
  return std::ranges::adjacent_find(numbers, std::greater_equal{}) == numbers.end();
}

bool all_there(const auto& handles) {
  return all_of(handles, [](const auto& handle) { return static_cast<bool>(handle); });
}

/// One that is not given is empty.
bool is_series(std::span<const double> numbers, std::size_t intervals, double least,
               double most = largest_number) {
  return (numbers.empty() || numbers.size() == intervals) &&
         all_of(numbers, [&](double x) { return x >= least && x <= most; });
}

bool is_bounded(const interval_values& numbers, std::size_t intervals, double least, double most) {
  return (numbers.empty() || numbers.size() == intervals) &&
         all_of(numbers.held(), [&](double x) { return x >= least && x <= most; });
}

/// A fee may be the difference of two prices.
bool has_valid_fees(const connection& point, std::size_t intervals) {
  constexpr double most = 2 * largest_number;
  const auto pays_both_ways = [&](std::size_t t) {
    return point.import_fee(t) + point.export_fee(t) < 0;
  };
  return is_bounded(point.import_fee_eur_mwh, intervals, -most, most) &&
         is_bounded(point.export_fee_eur_mwh, intervals, -most, most) &&
         !any_index(intervals, pays_both_ways);
}

bool is_valid_charge(const peak_charge& charge, std::size_t intervals) {
  if (!charge.periods)
    return false;
  std::size_t end = 0;
  for (const auto& [first, count] : *charge.periods) {
    if (first < end || first >= intervals || count == 0 || count > intervals - first)
      return false;
    end = first + count;
  }
  return is_amount(charge.price_eur_kw) && is_amount(charge.floor_kw) &&
         charge.earlier_intervals <= most_intervals && std::isfinite(charge.earlier_flow_kw);
}

bool has_valid_grid(const problem_terms& task) {
  const auto& grid = task.connections;
  const auto is_valid_connection = [&](const connection& point) {
    return point.behind.value_or(0) < grid.size() &&
           is_series(point.base_kw, task.intervals, -largest_number) &&
           is_bounded(point.import_kw, task.intervals, 0, no_limit) &&
           is_bounded(point.export_kw, task.intervals, 0, no_limit) &&
           has_valid_fees(point, task.intervals) &&
           point.peak_charges.size() <= most_peak_charges &&
           all_of(point.peak_charges,
                  [&](const peak_charge& own) { return is_valid_charge(own, task.intervals); });
  };
  // No path from an outermost connection leads into a cycle, so the order would lack those.
  return task.step_hours > 0 && task.step_hours <= longest_step_minutes / 60.0 &&
         is_series(task.market_eur_mwh, task.intervals, -largest_number) &&
         grid.size() <= std::min(most_connections, most_connection_numbers / task.intervals) &&
         all_of(grid, is_valid_connection) && innermost_first(grid).size() == grid.size();
}

class validator {
public:
  explicit validator(const run& shared)
      : task_(shared.task), profile_terms_(shared.profile_terms), units_(shared.fleet_size),
        products_(task_.products.size()) {}

  /// A message of none of these types, such as CAF's own, has nothing to validate.
  template <class... Messages>
  bool among(const message_view& message) const {
    return (valid_if_any(message.get_if<Messages>()) && ...);
  }

  bool valid(const agent_result& held) const {
    return held.unit_index < units_ && (!held.placed.product || *held.placed.product < products_) &&
           !held.placed.dropped && finite(held.placed.power_kw, task_.intervals) &&
           std::isfinite(held.used_up_eur.value_or(0)) && is_amount(held.placed.lacking_kwh);
  }

private:
  bool valid_if_any(const auto* item) const { return item == nullptr || this->valid(*item); }

  bool all_valid(const auto& items) const {
    return all_of(items, [this](const auto& item) { return this->valid(item); });
  }

  bool is_option(option taken) const {
    return taken >= undecided && std::cmp_less(taken, products_);
  }
  bool valid(const shared_schedule& power_kw) const {
    return !power_kw || finite(*power_kw, task_.intervals);
  }

  template <class Agent>
  bool valid(const route<Agent>& along) const {
    return !along || all_there(*along);
  }

  bool valid(const per_product& numbers) const {
    return std::ranges::equal(numbers, task_.products, [](const auto& own, const product& wanted) {
      return finite(own, wanted.over.size());
    });
  }

  bool valid(const inner_task& goal) const {
    return goal.product < products_ && std::isfinite(goal.allowance) &&
           finite(goal.target_kw, task_.products[goal.product].over.size());
  }

  bool valid(const inner_candidate& best) const {
    return !std::isnan(best.rated.value) && std::isfinite(best.weighted_cost) &&
           all_valid(best.choices.choices());
  }

  bool valid(const outer_candidate& best) const {
    if (std::isnan(best.rated.value) || best.choices.size() != units_ ||
        best.coalitions.size() != (best.rated.covered == 0 ? 0 : products_))
      return false;
    for (std::size_t j = 0; const auto& held : best.coalitions)
      if (!held || held->who.product != j++ || std::isnan(held->value) ||
          held->schedules.size() != held->who.members.size() || !all_there(held->schedules) ||
          !all_valid(held->schedules) || !std::ranges::is_sorted(held->who.members))
        return false;
    for (std::size_t u = 0; u < units_; ++u)
      if (const auto own = best.choices[u];
          !is_option(own) ||
          (own >= 0 && (best.coalitions.empty() ||
                        !std::ranges::binary_search(best.coalitions[own]->who.members, u))))
        return false;
    return true;
  }

  bool is_group(const auto& among, const auto& memory) const {
    return among && memory && memory->best && among->root && all_there(among->members) &&
           among->links.size() == among->members.size() &&
           memory->beliefs.size() == among->members.size() &&
           memory->best->choices.size() == among->members.size() && valid(*memory->best) &&
           all_of(among->links,
                  [&](const auto& own) { return all_below(own, among->members.size()); });
  }

  bool is_gather(const auto& token) const {
    return valid(token.along) &&
           all_of(token.agents, [&](const auto& own) { return own.first < units_ && own.second; });
  }

  bool valid(const published::gather& token) const { return is_gather(token); }
  bool valid(const settling::gather& token) const { return is_gather(token); }
  bool valid(const scalable::gather& token) const {
    return is_gather(token) && valid(token.call.supplied_kw) &&
           std::isfinite(token.call.weighted_cost) && token.call.fleet.units <= units_;
  }

  bool valid(const scalable::relay& token) const {
    const auto& [residual, budget, random, products, turn, last_change, lap] = token.memory;
    return valid(token.along) && valid(residual.gaps_kw) &&
           finite(residual.allowances, products_) &&
           std::isfinite(residual.weighted_cost + budget.threshold + lap) &&
           all_of(products, [this](option taken) { return is_option(taken); }) &&
           (!token.along || (!products.empty() && products.size() == token.along->size())) &&
           token.routes.count > 0;
  }

  static bool valid(const band_matrix& matrix, std::size_t size) {
    return matrix.size == size && matrix.band >= 1 &&
           matrix.band <= std::max<std::size_t>(size, 1) &&
           (matrix.lower.empty() || finite(matrix.lower, matrix.offset(size)));
  }

  bool valid(const scalable::offer_round& token) const {
    const auto& call = token.call;
    return valid(token.along) && valid(call.multipliers) && valid(call.supplied_kw) &&
           finite(call.widest_gaps_kw, products_) && finite(call.gains, products_) &&
           finite(call.squared_gains, products_) &&
           finite(call.move_rates, call.move_rates.empty() ? 0 : products_);
  }

  /// What a unit can earn may be unbounded.
  bool valid(const scalable::bound_round& token) const {
    const auto& [multipliers, adoption_probability, random, bid_kw, most_earned, most_earned_in,
                 level] = token.call;
    return valid(token.along) && valid(multipliers) && valid(bid_kw) && !std::isnan(most_earned) &&
           most_earned_in.size() == products_ &&
           all_of(most_earned_in, [](double x) { return x >= 0; });
  }

  /// A number for each row of a coupling.
  static bool fits(const problem_terms& task, coupling_id id, std::span<const double> rows) {
    return is_coupling(task, id) && finite(rows, row_layout(task, id).size());
  }
  static bool is_coupling(const problem_terms& task, coupling_id id) {
    return id < peak_id(task, 0, 0) || charge_of(task, id) != nullptr;
  }

  bool is_told(coupling_id id, const schedule& prices) const {
    if (id <= market_id(task_))
      return id < market_id(task_) && prices.size() == task_.intervals;
    return is_coupling(task_, id) &&
           prices.size() == (charge_of(task_, id) != nullptr
                                 ? 1
                                 : task_.products[id - product_id(task_, 0)].over.size());
  }

  bool is_group_of(const problem_terms& task, const group_sums& group) const {
    const auto& [key, sums] = group;
    if (key.behind > market_id(task) || !is_option(key.taken.product) ||
        key.taken.product == undecided)
      return false;
    const auto count = priced_range(task, key.taken).count;
    return finite(sums.supplied_kw, count) && finite(sums.free_kw, count) &&
           valid(sums.coupling.summed, count) &&
           std::isfinite(sums.departure + sums.scaled_cost + sums.size_kw);
  }

  bool valid(const shared_front& passed) const {
    if (!passed)
      return false;
    const auto& keys = passed->keys.outer;
    const auto is_key = [this](std::size_t key) {
      const auto j = key / task_.intervals; // One more than the product's index.
      const auto rows = range_of(task_, market_id(task_) + std::min(j, products_));
      return j <= products_ && key % task_.intervals - rows.first < rows.count;
    };
    return passed->at <= market_id(task_) && passed->keys.own.empty() && passed->levels == 0 &&
           all_of(keys, is_key) && is_ascending(keys) && finite(passed->right, keys.size()) &&
           passed->matrix.size() == keys.size() && passed->matrix.is_well_formed();
  }

  bool valid(const turn_block& own) const {
    return fits(task_, own.id, own.supplied_kw) && own.rows.size() == own.supplied_kw.size() &&
           all_of(own.rows,
                  [](const row_cost& row) { return finite(row.prices, row.prices.size()); });
  }

  bool valid(const running_prices& running) const {
    return is_amount(running.signal_per_kw) && all_of(running.blocks, [this](const auto& own) {
             return valid(own) && fits(task_, own.id, own.prices) &&
                    fits(task_, own.id, own.mean_prices);
           });
  }

  /// What a unit can make may be unbounded.
  bool valid(const scalable::price_round& token) const {
    const auto& call = token.call;
    const auto& totals = call.totals;
    const auto& task = call.answers.is_profile ? profile_terms_ : task_;
    const auto is_layer = [&](const auto& layer) {
      return layer && is_ascending(layer->ids) &&
             std::ranges::equal(layer->ids, layer->series,
                                [&](auto id, const auto& rows) { return fits(task, id, rows); });
    };
    const auto is_missing = [this](const missing_room& room) {
      return room.connection < market_id(task_) && is_amount(room.import_kw) &&
             is_amount(room.export_kw);
    };
    return valid(token.along) && all_of(call.sums.missing, is_missing) &&
           are_priorities(call.priorities) && are_priorities(totals.priorities) &&
           is_amount(totals.lack) && all_of(call.signals.layers, is_layer) && call.band >= 1 &&
           call.stride >= 1 && call.stride <= units_ && is_amount(call.weight) &&
           (!call.running || (!call.answers.is_profile && valid(*call.running))) &&
           all_of(call.groups, [&](const auto& own) { return is_group_of(task, own); }) &&
           all_valid(call.fronts) && all_below(call.hands_back_in, products_) &&
           call.sums.by_product.size() <= products_ && all_of(call.sums.by_product, is_amount) &&
           all_of(call.sums.told_prices,
                  [this](const auto& own) { return is_told(own.first, own.second); }) &&
           std::isfinite(call.scale + call.move_rate + totals.own_cost_eur + totals.turnover_eur +
                         totals.steepest_cost + totals.summed_costs + totals.regret +
                         totals.squared_regrets) &&
           !std::isnan(totals.most_profit + totals.most_profit_unbound +
                       std::reduce(call.sums.tallies.begin(), call.sums.tallies.end()));
  }

  bool valid(const folded_level& own) const {
    return own.merged.id < market_id(task_) && valid(own.merged) &&
           fits(task_, own.merged.id, own.over_shares);
  }

  bool valid(const scalable::turn_round& token) const {
    return valid(token.along) && all_valid(token.call.blocks) &&
           all_valid(token.call.folded.levels);
  }

  bool valid(const scalable::probe_round& token) const {
    const auto& mates = token.call.mates;
    return valid(token.along) && all_valid(token.call.blocks) &&
           all_of(token.call.blocks,
                  [this](const turn_block& own) { return fits(task_, own.id, own.prices); }) &&
           mates.size() == (token.along && token.visited < 2 * token.along->size()
                                ? std::min(token.visited, token.along->size())
                                : 0) &&
           all_of(mates, [this](const cellmate& own) {
             return own.behind <= market_id(task_) && own.product >= outside &&
                    is_option(own.product);
           });
  }

  bool valid(const scalable::finish& end) const {
    return valid(end.along) && all_valid(end.results);
  }

  bool valid(const published::finish& end) const {
    return valid(end.along) && all_valid(end.results) && (!end.best || valid(*end.best));
  }

  bool valid(const settling::hold_schedule& better) const { return valid(better.power_kw); }

  bool valid(const published::outer_gossip& heard) const {
    return is_group(heard.among, heard.memory) &&
           all_of(heard.memory->beliefs.choices(), [this](option held) { return is_option(held); });
  }

  bool valid(const inner_gossip& heard) const {
    return is_group(heard.among, heard.memory) && valid(heard.among->goal) &&
           all_valid(heard.memory->beliefs.choices());
  }

  bool valid(const published::outer_idle& idle) const { return idle.best && valid(*idle.best); }
  bool valid(const inner_idle& idle) const { return idle.best && valid(*idle.best); }
  bool valid(const probe_member& joined) const {
    return joined.member && joined.power_kw && valid(joined.power_kw);
  }

  bool valid(const subproblem_result& result) const {
    return !std::isnan(result.deviation) && std::isfinite(result.weighted_cost) &&
           all_there(result.choices) && all_valid(result.choices) &&
           std::ranges::any_of(task_.products, [&](const product& wanted) {
             return finite(result.gap_kw, wanted.over.size());
           });
  }

  bool valid(const settling::survey& token) const {
    return valid(token.along) && all_there(token.coalitions) && all_valid(token.coalitions) &&
           all_of(token.disclosures, [](const settling::disclosure& own) {
             return std::isfinite(own.gain) && own.gain >= 0 && are_weights(own.weights);
           });
  }

  bool valid(const coalition_evaluation& trying) const {
    const auto& [goal, indices, warm_from, openings] = trying.terms;
    return valid(goal) && all_valid(openings) && openings.size() == indices.size() &&
           warm_from == indices.size();
  }

  bool valid(const order_memory& memory) const {
    return memory.order && memory.joined <= memory.order->size() && valid(memory.goal) &&
           finite(memory.planned_gap_kw, memory.goal.target_kw.size()) &&
           all_below(*memory.order, memory.order->size());
  }

  static bool are_weights(const voting_weights& own) {
    return all_of(own, [](double weight) { return std::isfinite(weight) && weight >= 0; });
  }

  static bool valid(const settling::ballot& vote) {
    return vote.game && !vote.game->weights.empty() && all_of(vote.game->weights, are_weights) &&
           (vote.circles > 0 || vote.game->weights.size() <= most_enumerated_voters);
  }

  static bool valid(const settling::ballot_count& counted) {
    return finite(counted.values, counted.values.size());
  }

  const problem_terms& task_;
  const problem_terms& profile_terms_;
  std::size_t units_;
  std::size_t products_;
};

bool is_valid(const product& wanted, std::size_t intervals) {
  const auto& over = wanted.over;
  return over.size() > 0 && all_below(over.intervals, intervals) && is_ascending(over.intervals) &&
         finite(over.weights, over.size()) && finite(wanted.power_kw, over.size());
}

/// Each such product is at a connection, and has that flow to itself.
bool has_valid_places(const problem_terms& task) {
  std::set<std::pair<std::size_t, std::size_t>> taken;
  return all_of(task.products, [&](const product& wanted) {
    const auto c = wanted.at.value_or(0);
    return !wanted.at || (c < task.connections.size() && all_of(wanted.over.intervals, [&](auto t) {
                            return taken.emplace(c, t).second;
                          }));
  });
}

bool is_valid_task(const problem_terms& task, std::size_t intervals) {
  return task.intervals == intervals && has_valid_grid(task) &&
         task.products.size() <= most_products && std::isfinite(task.objective.cost_weight) &&
         all_of(task.products,
                [&](const product& wanted) { return is_valid(wanted, intervals); }) &&
         has_valid_places(task);
}

bool are_valid_options(const options& how, std::size_t intervals) {
  return std::isfinite(how.tolerance + how.overlay.rewiring) && how.group_size >= 2 &&
         how.samples >= 1 && how.samples <= most_sampled_numbers / intervals &&
         how.overlay.neighbours >= 2;
}

/// Only a review takes schedules that end early.
bool is_valid_part(const resumed_part& part, const problem_terms& task, std::size_t units,
                   std::size_t intervals) {
  const auto& whole = part.whole_task ? *part.whole_task : task;
  const auto is_valid_placement = [&](const resumed_placement& own) {
    const auto& [placed, history] = own;
    const auto planned = placed.power_kw.size();
    return (!placed.product || *placed.product < whole.products.size()) &&
           planned >= (part.whole_task || part.asked ? intervals : part.from) &&
           planned <= intervals && finite(placed.power_kw, planned) &&
           is_amount(placed.lacking_kwh) && history.present_from <= part.from;
  };
  const auto is_remainder = [&](const problem_terms& rest) {
    return is_valid_task(rest, intervals - part.from) &&
           rest.products.size() == open_products(whole, part.from).size() &&
           rest.connections.size() == whole.connections.size();
  };
  const auto is_valid_appeal = [&](const appeal& asked) {
    const auto& rest = asked.products;
    return is_remainder(rest) && finite(asked.allowances, rest.products.size()) &&
           asked.overloads.size() == rest.connections.size() &&
           all_of(asked.overloads, [&](const product& relief) {
             return relief.over.intervals.empty() || is_valid(relief, rest.intervals);
           });
  };
  return part.from < intervals && is_valid_task(whole, intervals) && !part.units.empty() &&
         all_below(part.units, units) && part.held.size() == part.units.size() &&
         all_of(part.held, is_valid_placement) && (!part.whole_task || is_remainder(task)) &&
         (!part.asked || is_valid_appeal(*part.asked));
}

} // namespace

bool is_valid(const run& shared, const message_view& message) {
  return validator(shared)
      .among<scalable::relay, scalable::gather, scalable::offer_round, scalable::bound_round,
             scalable::price_round, scalable::turn_round, scalable::probe_round, scalable::finish,
             published::gather, published::finish, published::outer_gossip, published::outer_idle,
             inner_gossip, inner_idle, probe_member, subproblem_result, settling::gather,
             settling::survey, settling::hold_schedule, coalition_evaluation, order_memory,
             settling::ballot, settling::ballot_count>(message);
}

bool is_valid(const run& shared, const agent_result& held) {
  return validator(shared).valid(held);
}

bool is_valid(const engagement& terms, std::size_t units, std::size_t intervals) {
  const auto& task = terms.task;
  const auto products = task.products.size();
  if (const auto& part = terms.resumed) {
    if (!is_valid_part(*part, task, units, intervals))
      return false;
    units = part->units.size();
    intervals = task.intervals;
  }
  return terms.presence && terms.coordinator && is_valid_task(task, intervals) &&
         (products > 0 || task.plans_all_units() || terms.consults()) &&
         all_below(terms.connections, task.connections.size()) &&
         (terms.how.protocol == protocol_kind::scalable || !task.plans_all_units()) &&
         are_valid_options(terms.how, intervals) && terms.all_units <= most_units &&
         units <= terms.all_units && terms.first_unit <= terms.all_units - units &&
         (terms.memberships.empty() || terms.memberships.size() == units) &&
         (terms.histories.empty() || terms.histories.size() == terms.memberships.size()) &&
         all_of(terms.histories,
                [&](const unit_history& own) {
                  return std::max({own.present_from, own.member_from,
                                   own.failed_from.value_or(0)}) <= intervals;
                }) &&
         all_of(terms.memberships, [&](const placement& own) {
           return (!own.product || *own.product < products) && finite(own.power_kw, intervals);
         });
}

bool is_valid(const engaged& answer, const engagement& terms, std::size_t units) {
  return answer.site && answer.eligible.size() == terms.task.products.size() &&
         all_of(answer.eligible,
                [&](double count) { return count >= 0 && count <= static_cast<double>(units); });
}

bool is_valid_answer(const fleet_answer& said, const resumed_part& part, std::size_t intervals) {
  const auto& joined = said.bidding.joined;
  if (!all_below(joined, part.units.size()) ||
      std::set(joined.begin(), joined.end()).size() < joined.size())
    return false;
  const auto is_within = [&](const std::optional<violation>& rule) {
    return !rule || rule->interval.value_or(0) < intervals;
  };
  const auto fits = [&](const unit_review& own, const resumed_placement& held) {
    const bool is_kept = own.rest_kw.empty() && held.placed.power_kw.size() == intervals;
    return (is_kept || finite(own.rest_kw, intervals - part.from)) && is_within(own.broken) &&
           is_within(own.past) && is_within(own.waived) && is_amount(own.lacking_kwh);
  };
  return part.asked || std::ranges::equal(said.reviews, part.held, fits);
}

} // namespace cohort::core
