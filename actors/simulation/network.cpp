#include "actors/simulation/network.hpp"

#include "actors/interfaces.hpp"

namespace cohort::core {
namespace {

constexpr std::size_t longest_hold = 3; ///< Ticks, of a message that is overtaken.

template <class Message>
Message* content(const envelope& mail) {
  auto& held = mail.message->content();
  return held.match_elements<Message>() ? &held.get_mutable_as<Message>(0) : nullptr;
}

} // namespace

network::network(run& of)
    : shared_(of), order_(random_stream{of.how.seed}.fork("turns")),
      faults_(random_stream{of.how.seed}.fork("faults")),
      now_{0, std::numeric_limits<std::uint64_t>::max()}, last_turns_(of.task.units.size()) {}

void network::sort(std::vector<envelope>& superstep) {
  if (!shared_.cut_short())
    std::erase_if(superstep, [this](envelope& mail) { return take(mail); });
  while (superstep.empty() && !under_way_.empty())
    begin_turn(superstep);
}

bool network::take(envelope& mail) {
  if (!mail.to->unit_index)
    return false;
  if (const auto* notice = content<departure>(mail)) {
    auto& due = under_way_[{notice->tick, 0, *mail.to->unit_index}];
    due.push_back({std::move(mail)});
  } else if (content<outer_gossip>(mail) != nullptr)
    carry_gossip(std::move(mail));
  else if (content<relay>(mail) != nullptr || content<multiplier_call>(mail) != nullptr)
    carry_tour(std::move(mail));
  else
    return false;
  return true;
}

/// A memory may be lost or doubled, but its credit must add up, or the end would not be seen.
void network::carry_gossip(envelope mail) {
  const auto& terms = shared_.how.simulation;
  const auto receiver = *mail.to->unit_index;
  auto& gossip = *content<outer_gossip>(mail);
  if (mail.from_unit && faults_.chance(terms.loss))
    return post_anonymously(gossip.among->root, outer_idle{{gossip.share}, gossip.memory->best});
  if (mail.from_unit && faults_.chance(terms.duplication)) {
    ++gossip.share;
    post_anonymously(gossip.among->indices[receiver], outer_gossip{gossip});
  }
  const auto tick = arrival(mail);
  const auto at = turn_of(receiver, tick);
  under_way_[at > now_ ? at : turn_of(receiver, tick + 1)].push_back({std::move(mail)});
}

/// A tour is the only copy of its memory, so it goes over a link that repeats what is lost and
/// discards what is doubled. The agents take their turns in the order in which it reaches them.
void network::carry_tour(envelope mail) {
  const auto& terms = shared_.how.simulation;
  const auto receiver = *mail.to->unit_index;
  const bool lost = mail.from_unit && faults_.chance(terms.loss);
  if (mail.from_unit && !lost && faults_.chance(terms.duplication))
    count(shared_.planner_tally().messages);
  const auto tick =
      lost ? now_.tick + terms.delay + 1 : std::max(arrival(mail), last_turns_[receiver] + 1);
  under_way_[turn_of(receiver, tick)].push_back({std::move(mail), lost});
}

std::size_t network::arrival(const envelope& mail) {
  const auto& terms = shared_.how.simulation;
  const auto tick = now_.tick + faults_.below(terms.delay + 1);
  if (!mail.from_unit)
    return tick;
  if (faults_.chance(terms.reordering))
    return tick + 1 + faults_.below(longest_hold);
  auto& last = last_arrivals_[{*mail.from_unit, *mail.to->unit_index}];
  return last = std::max(last, tick);
}

network::turn network::turn_of(std::size_t unit_index, std::size_t tick) const {
  return {tick, order_.fork(tick).fork(unit_index).bits() | 1U, unit_index};
}

/// Once the run is cut short the clock stands, and everything arrives so that the agents can end.
void network::begin_turn(std::vector<envelope>& superstep) {
  auto due = under_way_.extract(under_way_.begin());
  if (!shared_.cut_short())
    advance_to(due.key().tick);
  if (!shared_.cut_short())
    now_ = due.key();
  for (auto& [mail, lost] : due.mapped()) {
    if (lost && !shared_.cut_short()) {
      count(shared_.planner_tally().messages);
      carry_tour(std::move(mail));
      continue;
    }
    if (due.key().rank > 0)
      last_turns_[due.key().unit_index] = now_.tick;
    superstep.push_back(std::move(mail));
  }
}

void network::advance_to(std::size_t tick) {
  const auto limit = shared_.how.simulation.max_ticks;
  for (; now_.tick < std::min(tick, limit); ++now_.tick)
    shared_.close_tick();
  if (tick > limit)
    shared_.reach_tick_limit();
}

} // namespace cohort::core
