#include "actors/probe/gossip.hpp"
#include "actors/tree/agent.hpp"

namespace cohort::core {

void deliberation::perceive(outer_gossip heard) {
  cohda_.perceive(*heard.memory);
  waiting_.add(heard.share);
  more_heard_ = true;
  if (!std::exchange(among_, std::move(heard.among)))
    agent_.tell(agent_.handle(), time_to_decide{});
}

void deliberation::decide() {
  deciding_ = std::exchange(waiting_, {});
  more_heard_ = false;
  if (!cohda_.has_news() || agent_.shared->cut_short())
    return finish(false);
  cohda_.begin_decision();
  probe_next();
}

void deliberation::probe_next() {
  const auto& shared = *agent_.shared;
  const auto* who = cohda_.wanted_probe();
  if (who == nullptr || shared.cut_short()) {
    cohda_.finish_decision();
    return finish(!shared.cut_short());
  }
  // Every member starts cold, and the group has an overlay of its own.
  const auto j = who->product;
  const auto size = who->members.size();
  const auto key =
      random_stream{shared.how.seed}.fork("probe").fork(agent_.unit_index).fork(++probes_);
  probe_request request;
  request.terms.goal = {j, shared.task.products[j].power_kw, shared.allowances[j]};
  request.terms.indices = who->members;
  request.terms.warm_from = size;
  request.agents = route{among_, &among_->indices};
  request.links = small_world(size, shared.how.overlay, key);
  agent_.probe(std::move(request), [this, who](subproblem_result& result) {
    cohda_.learn(std::make_shared<const coalition>(
        coalition{*who, std::move(result.best.choices), result.best.rated.value}));
    probe_next();
  });
}

void deliberation::finish(bool news) {
  agent_.show(cohda_.memory().best);
  act<outer_gossip, outer_idle>(agent_, among_, agent_.unit_index, cohda_.memory(), news,
                                deciding_);
  if (more_heard_)
    agent_.tell(agent_.handle(), time_to_decide{});
  else
    among_.reset();
}

void deliberation::depart() {
  cohda_.depart();
  agent_.show(cohda_.memory().best);
}

void deliberation::close(const finish_call& end, agent_result& held) {
  held.informed = !cohda_.consider(end.best);
  held.objective = cohda_.memory().best->rated.value;
  agent_.own = assignment_in(*cohda_.memory().best);
}

} // namespace cohort::core
