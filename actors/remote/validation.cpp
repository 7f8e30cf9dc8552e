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
    return ((!message.match_elements<Messages>() || sound(message.get_as<Messages>(0))) && ...);
  }

  bool sound(const testimony& held) const {
    return held.unit_index < units_ && held.placed.product.value_or(0) < products_ &&
           !held.placed.dropped && finite(held.placed.power_kw, task_.intervals);
  }

private:
  bool all_sound(const auto& items) const {
    return all_of(items, [this](const auto& item) { return this->sound(item); });
  }

  bool is_option(option taken) const {
    return taken >= undecided && std::cmp_less(taken, products_);
  }
  bool sound(const shared_schedule& power_kw) const {
    return !power_kw || finite(*power_kw, task_.intervals);
  }
  bool sound(const route& along) const { return !along || all_there(*along); }

  bool sound(const per_product& numbers) const {
    return std::ranges::equal(numbers, task_.products, [](const auto& own, const product& wanted) {
      return finite(own, wanted.over.size());
    });
  }

  bool sound(const inner_task& goal) const {
    return goal.product < products_ && std::isfinite(goal.allowance) &&
           finite(goal.target_kw, task_.products[goal.product].over.size());
  }

  bool sound(const inner_candidate& best) const {
    return !std::isnan(best.rated.value) && std::isfinite(best.burden) && all_sound(best.choices);
  }

  bool sound(const outer_candidate& best) const {
    if (std::isnan(best.rated.value) || best.choices.size() != units_ ||
        best.coalitions.size() != (best.rated.covered == 0 ? 0 : products_))
      return false;
    for (std::size_t j = 0; const auto& held : best.coalitions)
      if (!held || held->who.product != j++ || std::isnan(held->value) ||
          held->schedules.size() != held->who.members.size() || !all_there(held->schedules) ||
          !all_sound(held->schedules) || !std::ranges::is_sorted(held->who.members))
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
    return among && memory && memory->best && among->root && all_there(among->seats) &&
           among->links.size() == among->seats.size() &&
           memory->beliefs.size() == among->seats.size() &&
           memory->best->choices.size() == among->seats.size() && sound(*memory->best) &&
           all_of(among->links,
                  [&](const auto& own) { return all_below(own, among->seats.size()); });
  }

  bool sound(const census& tour) const {
    return sound(tour.along) && sound(tour.supplied_kw) &&
           all_of(tour.agents, [&](const auto& own) { return own.first < units_ && own.second; });
  }

  bool sound(const relay& tour) const {
    const auto& [books, speed, random, products, turn, last_change, lap] = tour.memory;
    return sound(tour.along) && sound(books.gaps_kw) && finite(books.allowances, products_) &&
           std::isfinite(books.burden + speed.leeway + speed.least_lap_gain + lap) &&
           all_of(products, [this](option taken) { return is_option(taken); }) &&
           (!tour.along || (!products.empty() && products.size() == tour.along->size())) &&
           (!tour.across || (tour.across->seats > 0 && tour.across->routes > 0));
  }

  /// What a unit can earn may be unbounded.
  bool sound(const price_call& tour) const {
    const auto& [prices, sway, random, bid_kw, most_earned, most_earned_in] = tour.memory;
    return sound(tour.along) && sound(prices) && sound(bid_kw) && !std::isnan(most_earned) &&
           most_earned_in.size() == products_ &&
           all_of(most_earned_in, [](double x) { return x >= 0; });
  }

  bool sound(const verdict& end) const {
    return sound(end.along) && all_sound(end.testimonies) && (!end.best || sound(*end.best));
  }

  bool sound(const adoption& won) const {
    return won.product != undecided && is_option(won.product) && sound(won.power_kw);
  }

  bool sound(const outer_gossip& heard) const {
    return is_circle(heard.among, heard.memory) &&
           all_of(heard.memory->beliefs,
                  [this](const auto& held) { return is_option(held.choice); });
  }

  bool sound(const inner_gossip& heard) const {
    return is_circle(heard.among, heard.memory) && sound(heard.among->goal) &&
           all_of(heard.memory->beliefs,
                  [this](const auto& held) { return this->sound(held.choice); });
  }

  bool sound(const outer_idle& idle) const { return idle.best && sound(*idle.best); }
  bool sound(const inner_idle& idle) const { return idle.best && sound(*idle.best); }
  bool sound(const recruit& joined) const {
    return joined.member && joined.power_kw && sound(joined.power_kw);
  }

  bool sound(const leg_result& result) const {
    return sound(result.best) && all_there(result.best.choices) &&
           std::ranges::any_of(task_.products, [&](const product& wanted) {
             return finite(result.gap_kw, wanted.over.size());
           });
  }

  bool sound(const survey& tour) const {
    return sound(tour.along) && all_there(tour.coalitions) && all_sound(tour.coalitions) &&
           all_of(tour.disclosures, [](const disclosure& own) {
             return std::isfinite(own.gain) && own.gain >= 0 && are_weights(own.weights);
           });
  }

  bool sound(const appraisal& trying) const {
    const auto& [goal, seats, warm_from, openings, lane] = trying.terms;
    return sound(goal) && all_sound(openings) && openings.size() == seats.size() &&
           warm_from == seats.size();
  }

  bool sound(const order_memory& memory) const {
    return memory.order && memory.joined <= memory.order->size() && sound(memory.goal) &&
           finite(memory.planned_gap_kw, memory.goal.target_kw.size()) &&
           all_below(*memory.order, memory.order->size());
  }

  static bool are_weights(const voting_weights& own) {
    return all_of(own, [](double weight) { return std::isfinite(weight) && weight >= 0; });
  }

  static bool sound(const ballot& vote) {
    return vote.game && !vote.game->weights.empty() && all_of(vote.game->weights, are_weights) &&
           (vote.circles > 0 || vote.game->weights.size() <= most_enumerated_voters);
  }

  static bool sound(const ballot_count& counted) {
    return finite(counted.values, counted.values.size());
  }

  const problem& task_;
  std::size_t units_;
  std::size_t products_;
};

bool is_sound(const product& wanted, std::size_t intervals) {
  const auto& over = wanted.over;
  return over.size() > 0 && all_below(over.intervals, intervals) &&
         std::ranges::adjacent_find(over.intervals, std::greater_equal{}) == over.intervals.end() &&
         finite(over.weights, over.size()) && finite(wanted.power_kw, over.size());
}

} // namespace

bool is_sound(const problem& task, const caf::type_erased_tuple& message) {
  return judge(task)
      .among<relay, census, price_call, verdict, adoption, outer_gossip, inner_gossip, outer_idle,
             inner_idle, recruit, leg_result, survey, appraisal, order_memory, ballot,
             ballot_count>(message);
}

bool is_sound(const problem& task, const testimony& held) {
  return judge(task).sound(held);
}

bool is_sound(const engagement& terms, std::size_t units, std::size_t intervals) {
  const auto& task = terms.task;
  const auto& how = terms.how;
  const auto products = task.products.size();
  return terms.presence && terms.coordinator && task.intervals == intervals && products > 0 &&
         products <= most_products &&
         std::isfinite(task.cost_weight + how.tolerance + how.overlay.rewiring) &&
         all_of(task.products,
                [&](const product& wanted) { return is_sound(wanted, intervals); }) &&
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
