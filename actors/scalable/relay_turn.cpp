#include "actors/tree/agent.hpp"

namespace cohort::core {

void relay_turn::take() {
  const auto& shared = *agent_.shared;
  auto& memory = held_.memory;
  if (shared.cut_short() || agent_.is_gone ||
      respond(shared.task, *agent_.unit, agent_.own, memory) || !memory.budget.probes)
    return pass_on();
  local_move_ =
      local_move::propose(shared.task, *agent_.unit, agent_.own, memory, shared.how.group_size);
  if (!local_move_)
    return pass_on();
  const auto partner = local_move_->partner();
  if (!partner)
    return run_next_subproblem();
  agent_.ask((*held_.along)[*partner],
             release_request{local_move_->partner_option(), local_move_->summed_cost()},
             [this](const release& answer) {
               local_move_->hear(answer);
               run_next_subproblem();
             });
}

void relay_turn::run_next_subproblem() {
  const auto* terms = local_move_->next_subproblem();
  if (terms == nullptr)
    return conclude();
  agent_.probe({*terms, held_.along, one_way_ring(terms->indices.size())},
               [this](subproblem_result& result) {
                 // A probe that was cut short may have missed a member's burden.
                 if (agent_.shared->cut_short())
                   return pass_on();
                 local_move_->hear(std::move(result));
                 run_next_subproblem();
               });
}

void relay_turn::conclude() {
  const auto changes = local_move_->conclude(held_.memory);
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
  local_move_.reset();
  agent_.show();
  if (const auto& memory = held_.memory; held_.reports && memory.last_change >= memory.turn)
    agent_.shared->report(memory.residual.value(agent_.shared->task));
  if (agent_.shared->cut_short() || !held_.memory.advance(agent_.shared->task)) {
    onward_.deliver(std::move(held_));
    return;
  }
  const auto next = (*held_.along)[held_.memory.index()];
  onward_.delegate(next, std::move(held_));
}

} // namespace cohort::core
