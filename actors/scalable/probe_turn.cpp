#include "actors/scalable/probe_turn.hpp"

namespace cohort::core::scalable {

probe_turn::~probe_turn() {
  if (probe_)
    dismiss(probe_);
}

void probe_turn::take(group_move move) {
  ++held_.call.tried;
  group_request request{held_.call, std::move(move), {}};
  auto members = request.move.members;
  for (const auto place : members)
    request.hosts.emplace_back(held_.along->at(place));
  probe_ = spawn_group_probe(agent_.system(), agent_.shared, agent_.counted());
  agent_.ask(probe_, std::move(request),
             [this, members = std::move(members)](const group_result& result) {
               probe_ = nullptr;
               conclude(members, result);
             });
}

void probe_turn::conclude(std::span<const std::size_t> members, const group_result& result) {
  held_.call.won += result.has_won ? 1 : 0;
  for (std::size_t m = 0; m < result.after.size(); ++m) {
    const auto& [product, chosen] = result.after[m];
    if (!enter_change(agent_.task(), members[m], result.before[m], result.after[m], held_.call))
      continue;
    ++unconfirmed_;
    agent_.ask(held_.along->at(members[m]), adoption{product, chosen.power_kw, true},
               [this](adopted) {
                 if (--unconfirmed_ == 0)
                   pass_on(held_, onward_);
               });
  }
  if (unconfirmed_ == 0)
    pass_on(held_, onward_);
}

void pass_on(probe_round& token, promise<probe_round>& onward) {
  const auto agents = token.along->size();
  if (++token.visited == 2 * agents) {
    token.call.mates.clear();
    onward.deliver(std::move(token));
  } else {
    const auto next = token.along->at(token.visited % agents);
    onward.delegate(next, std::move(token));
  }
}

} // namespace cohort::core::scalable
