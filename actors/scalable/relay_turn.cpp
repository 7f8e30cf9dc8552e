#include "actors/scalable/relay_turn.hpp"

namespace cohort::core::scalable {

void relay_turn::take() {
  auto& memory = held_.memory;
  if (agent_.is_cut_short() || presence_.is_gone ||
      respond(agent_.task(), *agent_.unit, own_, memory) || !memory.budget.probes)
    return pass_on();
  move_ =
      local_move::propose(agent_.task(), *agent_.unit, own_, memory, agent_.shared->how.group_size);
  if (!move_)
    return pass_on();
  const auto partner = move_->partner();
  if (!partner)
    return probe_next();
  agent_.ask((*held_.along)[*partner],
             release_request{move_->partner_option(), move_->summed_cost()},
             [this](const release& answer) {
               move_->hear(answer);
               probe_next();
             });
}

void relay_turn::probe_next() {
  const auto* terms = move_->next_subproblem();
  if (terms == nullptr)
    return conclude();
  agent_.probe(*terms, *held_.along, [this](subproblem_result& result) {
    // A probe that was cut short may have missed a member's cost.
    if (agent_.is_cut_short())
      return pass_on();
    move_->hear(std::move(result));
    probe_next();
  });
}

void relay_turn::conclude() {
  const auto changes = move_->conclude(held_.memory);
  unconfirmed_ = changes.size();
  if (changes.empty())
    return pass_on();
  for (const auto& changed : changes)
    agent_.ask((*held_.along)[changed.index], adoption{changed.product, changed.power_kw},
               [this](adopted) {
                 if (--unconfirmed_ == 0)
                   pass_on();
               });
}

void relay_turn::pass_on() {
  move_.reset();
  presence_.show(own_);
  if (const auto& memory = held_.memory; held_.reports && memory.last_change >= memory.turn)
    agent_.shared->report(memory.residual.value(agent_.task()));
  if (agent_.is_cut_short() || !held_.memory.advance(agent_.task())) {
    onward_.deliver(std::move(held_));
    return;
  }
  const auto next = (*held_.along)[held_.memory.index()];
  onward_.delegate(next, std::move(held_));
}

} // namespace cohort::core::scalable
