#include "actors/remote/validation.hpp"

#include "config/scenario_limits.hpp"

#include <cmath>

namespace cohort::core {
namespace {

using std::ranges::all_of;

bool finite(std::span<const double> numbers, std::size_t size) {
  return numbers.size() == size && all_of(numbers, [](double x) { return std::isfinite(x); });
}

bool all_below(const auto& indices, std::size_t end) {
  return all_of(indices, [end](std::size_t index) { return index < end; });
}

bool all_there(const auto& handles) {
  return all_of(handles, [](const auto& handle) { return static_cast<bool>(handle); });
}

class judge {
public:
  explicit judge(const problem& task)
      : task_(task), units_(task.units.size()), products_(task.products.size()) {}

  /// A message of none of these types, such as CAF's own, has nothing to judge.
  template <class... Messages>
  bool among(const caf::type_erased_tuple& message) const {
    return ((!message.match_elements<Messages>() || valid(message.get_as<Messages>(0))) && ...);
  }

  bool valid(const agent_result& held) const {
    return held.unit_index < units_ && held.placed.product.value_or(0) < products_ &&
           !held.placed.dropped && finite(held.placed.power_kw, task_.intervals);
  }

private:
  bool all_valid(const auto& items) const {
    return all_of(items, [this](const auto& item) { return this->valid(item); });
  }

  bool is_option(option taken) const {
    return taken >= undecided && std::cmp_less(taken, products_);
  }
  bool valid(const shared_schedule& power_kw) const {
    return !power_kw || finite(*power_kw, task_.intervals);
  }
  bool valid(const route& along) const { return !along || all_there(*along); }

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
           all_valid(best.choices);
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

  bool is_circle(const auto& among, const auto& memory) const {
    return among && memory && memory->best && among->root && all_there(among->indices) &&
           among->links.size() == among->indices.size() &&
           memory->beliefs.size() == among->indices.size() &&
           memory->best->choices.size() == among->indices.size() && valid(*memory->best) &&
           all_of(among->links,
                  [&](const auto& own) { return all_below(own, among->indices.size()); });
  }

  bool valid(const gathering_call& token) const {
    return valid(token.along) && valid(token.supplied_kw) &&
           all_of(token.agents, [&](const auto& own) { return own.first < units_ && own.second; });
  }

  bool valid(const relay& token) const {
    const auto& [residual, budget, random, products, turn, last_change, lap] = token.memory;
    return valid(token.along) && valid(residual.gaps_kw) &&
           finite(residual.allowances, products_) &&
           std::isfinite(residual.weighted_cost + budget.threshold + budget.least_lap_gain + lap) &&
           all_of(products, [this](option taken) { return is_option(taken); }) &&
           (!token.along || (!products.empty() && products.size() == token.along->size())) &&
           (!token.across || (token.across->indices > 0 && token.across->routes > 0));
  }

  /// What a unit can earn may be unbounded.
  bool valid(const multiplier_call& token) const {
    const auto& [multipliers, adoption_probability, random, bid_kw, most_earned, most_earned_in] =
        token.memory;
    return valid(token.along) && valid(multipliers) && valid(bid_kw) && !std::isnan(most_earned) &&
           most_earned_in.size() == products_ &&
           all_of(most_earned_in, [](double x) { return x >= 0; });
  }

  bool valid(const finish_call& end) const {
    return valid(end.along) && all_valid(end.results) && (!end.best || valid(*end.best));
  }

  bool valid(const adoption& won) const {
    return won.product != undecided && is_option(won.product) && valid(won.power_kw);
  }

  bool valid(const outer_gossip& heard) const {
    return is_circle(heard.among, heard.memory) &&
           all_of(heard.memory->beliefs,
                  [this](const auto& held) { return is_option(held.choice); });
  }

  bool valid(const inner_gossip& heard) const {
    return is_circle(heard.among, heard.memory) && valid(heard.among->goal) &&
           all_of(heard.memory->beliefs,
                  [this](const auto& held) { return this->valid(held.choice); });
  }

  bool valid(const outer_idle& idle) const { return idle.best && valid(*idle.best); }
  bool valid(const inner_idle& idle) const { return idle.best && valid(*idle.best); }
  bool valid(const probe_member& joined) const {
    return joined.member && joined.power_kw && valid(joined.power_kw);
  }

  bool valid(const subproblem_result& result) const {
    return valid(result.best) && all_there(result.best.choices) &&
           std::ranges::any_of(task_.products, [&](const product& wanted) {
             return finite(result.gap_kw, wanted.over.size());
           });
  }

  bool valid(const survey& token) const {
    return valid(token.along) && all_there(token.coalitions) && all_valid(token.coalitions) &&
           all_of(token.disclosures, [](const disclosure& own) {
             return std::isfinite(own.gain) && own.gain >= 0 && are_weights(own.weights);
           });
  }

  bool valid(const coalition_evaluation& trying) const {
    const auto& [goal, indices, warm_from, openings, lane] = trying.terms;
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

  static bool valid(const ballot& vote) {
    return vote.game && !vote.game->weights.empty() && all_of(vote.game->weights, are_weights) &&
           (vote.circles > 0 || vote.game->weights.size() <= most_enumerated_voters);
  }

  static bool valid(const ballot_count& counted) {
    return finite(counted.values, counted.values.size());
  }

  const problem& task_;
  std::size_t units_;
  std::size_t products_;
};

bool is_valid(const product& wanted, std::size_t intervals) {
  const auto& over = wanted.over;
  return over.size() > 0 && all_below(over.intervals, intervals) &&
         std::ranges::adjacent_find(over.intervals, std::greater_equal{}) == over.intervals.end() &&
         finite(over.weights, over.size()) && finite(wanted.power_kw, over.size());
}

} // namespace

bool is_valid(const problem& task, const caf::type_erased_tuple& message) {
  return judge(task)
      .among<relay, gathering_call, multiplier_call, finish_call, adoption, outer_gossip,
             inner_gossip, outer_idle, inner_idle, probe_member, subproblem_result, survey,
             coalition_evaluation, order_memory, ballot, ballot_count>(message);
}

bool is_valid(const problem& task, const agent_result& held) {
  return judge(task).valid(held);
}

bool is_valid(const engagement& terms, std::size_t units, std::size_t intervals) {
  const auto& task = terms.task;
  const auto& how = terms.how;
  const auto products = task.products.size();
  return terms.presence && terms.coordinator && task.intervals == intervals && products > 0 &&
         products <= most_products &&
         std::isfinite(task.cost_weight + how.tolerance + how.overlay.rewiring) &&
         all_of(task.products,
                [&](const product& wanted) { return is_valid(wanted, intervals); }) &&
         how.group_size >= 2 && how.samples >= 1 &&
         how.samples <= most_sampled_numbers / intervals && how.overlay.neighbours >= 2 &&
         terms.all_units <= most_units && units <= terms.all_units &&
         terms.first_unit <= terms.all_units - units &&
         (terms.memberships.empty() || terms.memberships.size() == units) &&
         all_of(terms.memberships, [&](const placement& own) {
           return own.product.value_or(0) < products && finite(own.power_kw, intervals);
         });
}

} // namespace cohort::core
