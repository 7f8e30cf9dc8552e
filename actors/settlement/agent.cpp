#include "actors/tree/agent.hpp"

namespace cohort::core {

void settlement_role::answer(survey& token) {
  const auto product = agent_.unit->products().front();
  if (!token.coalitions.empty())
    fellows_ = token.coalitions.at(product);
  auto& own = token.disclosures.emplace_back(disclosure{agent_.unit_index});
  for (auto& lane : lanes_)
    own.gain += std::exchange(lane, {}).gain;
  if (token.wants_weights && !agent_.shared->cut_short())
    own.weights = weights_of(agent_.shared->task, *agent_.unit, product);
}

promise<subproblem_result> settlement_role::evaluate(coalition_evaluation trying) {
  auto reply = agent_.make_promise<subproblem_result>();
  auto opening = agent_.shared->cut_short() ? agent_.unit->natural().power_kw
                                            : opening_of(agent_.shared->task, *agent_.unit, trying);
  trying.terms.openings.at(0) = std::move(opening);
  auto links = one_way_ring(trying.terms.indices.size());
  agent_.probe({std::move(trying.terms), fellows_, std::move(links)},
               [reply](subproblem_result& result) mutable { reply.deliver(std::move(result)); });
  return reply;
}

shared_schedule settlement_role::held(lane_mark in) const {
  const auto& own = lanes_.at(in.lane);
  return own.held && own.as_planned == in.as_planned ? own.held : agent_.unit->planned();
}

void settlement_role::hold(lane_mark in, shared_schedule power_kw) {
  auto& own = lanes_.at(in.lane);
  own.held = std::move(power_kw);
  own.as_planned = in.as_planned;
}

promise<order_memory> settlement_role::join(order_memory memory) {
  auto onward = agent_.make_promise<order_memory>();
  marginal_contribution entered(agent_.shared->task, *agent_.unit, memory);
  probe(std::make_shared<pending>(pending{std::move(memory), std::move(entered), onward}));
  return onward;
}

void settlement_role::probe(const std::shared_ptr<pending>& turn) {
  const auto terms =
      agent_.shared->cut_short() ? std::nullopt : turn->entered.next_probe(turn->memory);
  if (!terms)
    return pass_on(*turn);
  agent_.probe({*terms, fellows_, one_way_ring(terms->indices.size())},
               [this, turn, terms](subproblem_result& result) { conclude(turn, *terms, result); });
}

void settlement_role::conclude(const std::shared_ptr<pending>& turn, const subproblem& terms,
                               const subproblem_result& result) {
  const auto& indices = terms.indices;
  if (!turn->entered.hear(result, turn->memory) || indices.size() == 1)
    return probe(turn);
  turn->unconfirmed = indices.size() - 1;
  for (std::size_t index = 1; index < indices.size(); ++index)
    agent_.ask(fellows_->at(indices[index]),
               adoption{outside, result.best.choices[index], terms.lane}, [this, turn](adopted) {
                 if (--turn->unconfirmed == 0)
                   probe(turn);
               });
}

void settlement_role::pass_on(pending& turn) {
  auto& memory = turn.memory;
  lanes_.at(memory.lane) = {turn.entered.chosen(), memory.as_planned, turn.entered.gain()};
  if (agent_.shared->cut_short() || memory.is_over(agent_.shared->task)) {
    turn.onward.deliver(std::move(memory));
    return;
  }
  const auto next = fellows_->at((*memory.order)[memory.joined]);
  turn.onward.delegate(next, std::move(memory));
}

} // namespace cohort::core
