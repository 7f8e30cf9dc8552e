#include "settlement/orders.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace cohort::core {
namespace {

/// Beyond this many of a member's own schedules, the distance is nearly linear in it.
constexpr double far = 4;
constexpr std::size_t near_decodes = 3;
constexpr std::size_t near_partners = 16;
constexpr std::size_t far_partners = 5;
constexpr std::size_t near_probes_of_a_list = 5; ///< Its probes are cheap, and often stuck.
constexpr std::size_t most_patience = 64;
constexpr double least_probe_gain = 0.01; ///< Of what the members have gained since the last.

} // namespace

std::vector<joining_order> draw_orders(std::size_t members, bool stratified, random_stream random) {
  joining_order circle(members);
  std::iota(circle.begin(), circle.end(), 0);
  random.shuffle(std::span{circle});
  const auto starts = std::min(members, most_lanes / 2);
  std::vector<joining_order> orders;
  for (std::size_t s = 0; s < starts; ++s) {
    auto order = circle;
    std::ranges::rotate(order, order.begin() + static_cast<std::ptrdiff_t>(s * members / starts));
    orders.emplace_back(order.rbegin(), order.rend());
    orders.push_back(std::move(order));
  }
  if (!stratified)
    for (auto& order : orders)
      random.shuffle(std::span{order});
  return orders;
}

bool order_memory::is_over(const problem_terms& task) const {
  return joined == order->size() ||
         task.products[goal.product].over.length(goal.target_kw) <= goal.allowance;
}

marginal_contribution::marginal_contribution(const problem_terms& task, const flexibility& unit,
                                             shared_schedule planned, order_memory& memory)
    : unit_(unit), over_(task.products[memory.goal.product].over),
      without_(over_.length(memory.goal.target_kw)) {
  auto gap_kw = memory.goal.target_kw;
  auto response =
      unit.decode_or_abstain(memory.goal.product, gap_kw, unit.natural(), effort::quick).power_kw;
  over_.supply(gap_kw, *response);
  over_.supply(memory.planned_gap_kw, *planned);
  ++memory.joined;
  if (over_.length(memory.planned_gap_kw) < over_.length(gap_kw)) {
    memory.as_planned = memory.joined;
    take(std::move(planned), memory.planned_gap_kw, memory);
  } else {
    take(std::move(response), std::move(gap_kw), memory);
  }
  memory.unprobed_gain += gain_;
}

/// What the others reach without this member is not part of its marginal contribution.
void marginal_contribution::take(shared_schedule power_kw, std::vector<double> gap_kw,
                                 order_memory& memory) {
  chosen_ = std::move(power_kw);
  memory.goal.target_kw = gap_kw;
  over_.withdraw(gap_kw, *chosen_);
  without_ = std::min(without_, over_.length(gap_kw));
  gain_ = std::max(0.0, without_ - over_.length(memory.goal.target_kw));
  if (gain_ <= rounding * over_.size_of(*chosen_))
    gain_ = 0;
}

std::optional<subproblem> marginal_contribution::next_probe(order_memory& memory) {
  const auto& goal = memory.goal;
  const double left = over_.length(goal.target_kw);
  if (left <= goal.allowance || probes_ >= (unit_.is_list() ? near_probes_of_a_list : 1))
    return std::nullopt;
  // A member that gains nothing alone may gain once the others adapt to it.
  const bool is_first = probes_++ == 0;
  const auto opening = is_first && gain_ > 0
                           ? chosen_
                           : unit_
                                 .random_opening(goal.product, goal.target_kw,
                                                 memory.random.fork(memory.joined).fork(probes_))
                                 .power_kw;
  const bool is_near = left <= far * over_.size_of(*opening);
  if (!is_near && (!is_first || gain_ <= 0 || ++memory.unprobed < memory.patience))
    return std::nullopt;

  const auto earlier = memory.joined - 1;
  subproblem terms{goal, {(*memory.order)[earlier]}, 1, {opening}};
  over_.withdraw(terms.goal.target_kw, *chosen_);
  terms.goal.level = is_near ? effort::thorough : effort::quick;
  terms.goal.most_decodes = is_near ? near_decodes : 1;
  const auto first = memory.random.below(earlier);
  for (std::size_t k = 0; k < std::min(earlier, is_near ? near_partners : far_partners); ++k)
    terms.indices.push_back((*memory.order)[(first + k) % earlier]);
  return terms;
}

bool marginal_contribution::hear(const subproblem_result& result, order_memory& memory) {
  if (result.gap_kw.size() != over_.size())
    throw std::length_error("a probe has come back with the gap of another product");
  const double further = over_.length(memory.goal.target_kw) - over_.length(result.gap_kw);
  memory.patience = further > least_probe_gain * memory.unprobed_gain
                        ? std::max<std::size_t>(memory.patience / 2, 1)
                        : std::min(2 * memory.patience, most_patience);
  memory.unprobed = 0;
  memory.unprobed_gain = 0;
  if (further > 0)
    take(result.choices.front(), result.gap_kw, memory);
  return further > 0;
}

} // namespace cohort::core
