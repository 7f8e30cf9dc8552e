#include "search/probes/group_move.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

/// The one that it regrets, or any other.
option draw_option(const flexibility& unit, const price_taker& own, random_stream& random) {
  const auto present = own.trial().product;
  if (own.preferred() != present && random.chance(parameters.moves.variant_probability))
    return own.preferred();
  auto others = unit.choices();
  std::erase(others, present);
  return others[random.below(others.size())];
}

/// How much a mate has to do with an agent that goes to an option.
double closeness(const problem_terms& task, const cellmate& self, option to,
                 const cellmate& other) {
  const auto above = couplings_of(task, {self.behind});
  const auto shared = static_cast<double>(
      std::ranges::count_if(couplings_of(task, {other.behind}),
                            [&](coupling_id id) { return std::ranges::count(above, id) > 0; }));
  if (self.product == outside && to == outside)
    return shared;
  if (other.product != outside && (other.product == self.product || other.product == to))
    return shared + parameters.probes.member_weight;
  return shared + (other.chooses ? parameters.probes.outsider_weight : 0);
}

/// Draws without replacement, each mate with a chance that follows its closeness.
std::vector<std::size_t> draw_group(const problem_terms& task, std::span<const cellmate> mates,
                                    std::size_t place, option to, std::size_t size,
                                    random_stream& random) {
  std::vector<std::pair<double, std::size_t>> drawn;
  for (std::size_t k = 0; k < mates.size(); ++k)
    if (const double weight = closeness(task, mates[place], to, mates[k]);
        k != place && weight > 0 && mates[k].is_movable())
      drawn.emplace_back(-std::log(random.uniform(0, 1)) / weight, k);
  std::ranges::sort(drawn);
  std::vector members{place};
  for (const auto& [key, k] : std::span{drawn}.first(std::min(drawn.size(), size - 1)))
    members.push_back(k);
  return members;
}

/// Others may change with the agent: one takes its place, both coalitions break up or change
/// places, or most of the group is scrambled.
void add_changes(const problem_terms& task, std::span<const cellmate> mates, bool seeks,
                 group_move& move, random_stream& random) {
  const auto& rules = parameters.probes;
  const auto from = mates[move.members.front()].product;
  const auto to = move.changes.front().product;
  const auto flips = [&] { return random.chance(parameters.moves.variant_probability); };
  move.is_scramble = random.chance((seeks ? 2 : 1) * rules.wide_probability);
  const bool is_wide = random.chance(rules.wide_probability);
  const bool breaks_up = flips();
  bool seeks_partner = flips();
  for (std::size_t m = 1; m < move.members.size(); ++m) {
    const auto now = mates[move.members[m]].product;
    const auto any = static_cast<option>(random.below(task.products.size() + 1)) + outside;
    if (move.is_scramble)
      move.changes.push_back({m, flips() ? to : any});
    else if (is_wide && now != outside && (now == from || now == to))
      move.changes.push_back({m, breaks_up ? outside : now == to ? from : to});
    else if (now == to && std::exchange(seeks_partner, false))
      move.changes.push_back({m, from});
  }
}

} // namespace

std::optional<group_move> draw_move(const problem_terms& task, const flexibility& unit,
                                    const price_taker& own, std::size_t place,
                                    const probe_call& call, std::size_t group_size,
                                    random_stream random) {
  const auto& self = call.mates[place];
  const bool may_change = self.chooses && !call.only_keeps_limits;
  const bool may_switch = self.switches && !stays_natural(task, self.product) &&
                          (self.behind != market_id(task) || self.product != outside);
  if (!(may_switch || may_change) || !random.chance(call.probability))
    return std::nullopt;
  const bool changes = may_change && (!may_switch || call.seeks ||
                                      random.chance(parameters.moves.variant_probability));
  const auto to = changes ? draw_option(unit, own, random) : self.product;
  const auto size = group_size + random.below(group_size + 1);
  group_move move{.members = draw_group(task, call.mates, place, to, size, random),
                  .random = random.fork("group")};
  if (changes) {
    move.changes.push_back({0, to});
    add_changes(task, call.mates, call.seeks, move, random);
  }
  return move;
}

bool enter_change(const problem_terms& task, std::size_t place, const assignment& before,
                  const assignment& after, probe_call& call) {
  if (after.product == before.product && after.chosen.power_kw == before.chosen.power_kw)
    return false;
  auto& own = call.mates[place];
  add_to_blocks(task, {own.behind, {before.product}}, *before.chosen.power_kw, -1, call.blocks);
  add_to_blocks(task, {own.behind, {after.product}}, *after.chosen.power_kw, 1, call.blocks);
  own.product = after.product;
  return true;
}

} // namespace cohort::core
