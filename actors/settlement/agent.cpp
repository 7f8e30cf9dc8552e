#include "actors/tree/agent.hpp"

namespace cohort::core {

void stake::answer(survey& tour) {
  const auto product = agent_.unit->products().front();
  if (!tour.coalitions.empty())
    fellows_ = tour.coalitions.at(product);
  auto& own = tour.disclosures.emplace_back(disclosure{agent_.unit_index});
  for (auto& lane : lanes_)
    own.gain += std::exchange(lane, {}).gain;
  if (tour.wants_weights && !agent_.shared->cut_short())
    own.weights = weights_of(agent_.shared->task, *agent_.unit, product);
}

promise<leg_result> stake::appraise(appraisal trying) {
  auto reply = agent_.make_promise<leg_result>();
  auto opening = agent_.shared->cut_short() ? agent_.unit->natural().power_kw
                                            : opening_of(agent_.shared->task, *agent_.unit, trying);
  trying.terms.openings.at(0) = std::move(opening);
  auto links = one_way_ring(trying.terms.seats.size());
  agent_.probe({std::move(trying.terms), fellows_, std::move(links)},
               [reply](leg_result& result) mutable { reply.deliver(std::move(result)); });
  return reply;
}

shared_schedule stake::held(lane_mark in) const {
  const auto& own = lanes_.at(in.lane);
  return own.held && own.as_planned == in.as_planned ? own.held : agent_.unit->planned();
}

void stake::hold(lane_mark in, shared_schedule power_kw) {
  auto& own = lanes_.at(in.lane);
  own.held = std::move(power_kw);
  own.as_planned = in.as_planned;
}

promise<order_memory> stake::join(order_memory memory) {
  auto onward = agent_.make_promise<order_memory>();
  entrance entered(agent_.shared->task, *agent_.unit, memory);
  probe(std::make_shared<pending>(pending{std::move(memory), std::move(entered), onward}));
  return onward;
}

void stake::probe(const std::shared_ptr<pending>& turn) {
  const auto terms =
      agent_.shared->cut_short() ? std::nullopt : turn->entered.next_probe(turn->memory);
  if (!terms)
    return pass_on(*turn);
  agent_.probe({*terms, fellows_, one_way_ring(terms->seats.size())},
               [this, turn, terms](leg_result& result) { conclude(turn, *terms, result); });
}

void stake::conclude(const std::shared_ptr<pending>& turn, const leg& terms,
                     const leg_result& result) {
  const auto& seats = terms.seats;
  if (!turn->entered.hear(result, turn->memory) || seats.size() == 1)
    return probe(turn);
  turn->unconfirmed = seats.size() - 1;
  for (std::size_t seat = 1; seat < seats.size(); ++seat)
    agent_.ask(fellows_->at(seats[seat]), adoption{outside, result.best.choices[seat], terms.lane},
               [this, turn](adopted) {
                 if (--turn->unconfirmed == 0)
                   probe(turn);
               });
}

void stake::pass_on(pending& turn) {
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
