#include "actors/simulation/network.hpp"

#include "actors/runtime/probed_values.hpp"
#include "actors/simulation/messages.hpp"

namespace cohort::core {

network::network(const options& how, std::size_t units, router route,
                 std::shared_ptr<run_status> status, std::shared_ptr<observer> watcher,
                 std::shared_ptr<probed_values> probed)
    : terms_(how.simulation), route_(route), status_(std::move(status)),
      watcher_(std::move(watcher)), probed_(std::move(probed)),
      order_(random_stream{how.seed}.fork("turns")),
      faults_(random_stream{how.seed}.fork("faults")),
      now_{0, std::numeric_limits<std::uint64_t>::max()}, last_turns_(units) {}

void network::sort(std::vector<envelope>& superstep) {
  if (!is_cut_short())
    std::erase_if(superstep, [this](envelope& mail) { return take(mail); });
  while (superstep.empty() && !under_way_.empty())
    begin_turn(superstep);
}

bool network::take(envelope& mail) {
  if (!mail.to->unit_index)
    return false;
  const auto* notice = mail.content().get_if<departure>();
  if (notice == nullptr)
    return route_(*this, mail);
  auto& due = under_way_[{notice->tick, 0}];
  due.push_back({std::move(mail)});
  return true;
}

void network::carry(envelope mail) {
  // An agent whose unit has just dropped out is woken in the same tick.
  const auto tick = arrival(mail, now_.rank == 0 ? now_.tick : now_.tick + 1);
  under_way_[{tick, 1}].push_back({std::move(mail)});
}

void network::carry_reliably(envelope mail) {
  const auto receiver = *mail.to->unit_index;
  const bool lost = loses(mail);
  if (!lost && doubles(mail))
    count(status_->counted.of_tree().messages);
  const auto tick = lost ? now_.tick + terms_.delay + 1
                         : std::max(arrival(mail, now_.tick), last_turns_[receiver] + 1);
  under_way_[turn_of(receiver, tick)].push_back({std::move(mail), lost});
}

network::link& network::link_of(const envelope& mail) {
  const auto receiver = *mail.to->unit_index;
  const auto [at, is_new] = links_.try_emplace({mail.from_unit, receiver});
  if (is_new)
    at->second.faults = faults_.fork(mail.from_unit.value_or(receiver)).fork(receiver);
  return at->second;
}

bool network::happens(double chance, const envelope& mail) {
  return chance > 0 && mail.from_unit && link_of(mail).faults.chance(chance);
}

std::size_t network::arrival(const envelope& mail, std::size_t earliest) {
  constexpr std::size_t longest_hold = 3; // ticks, of a message that is overtaken
  if (terms_.delay == 0 && terms_.reordering == 0)
    return earliest;
  auto& [faults, last] = link_of(mail);
  const auto tick = earliest + faults.below(terms_.delay + 1);
  if (!mail.from_unit)
    return tick;
  if (faults.chance(terms_.reordering))
    return tick + 1 + faults.below(longest_hold);
  return last = std::max(last, tick);
}

network::turn network::turn_of(std::size_t unit_index, std::size_t tick) const {
  return {tick, order_.fork(tick).fork(unit_index).bits() | 1U};
}

/// Once the run is cut short the clock stops, and everything arrives so that the agents can end.
void network::begin_turn(std::vector<envelope>& superstep) {
  auto due = under_way_.extract(under_way_.begin());
  if (!is_cut_short())
    advance_to(due.key().tick);
  if (!is_cut_short())
    now_ = due.key();
  for (auto& [mail, lost] : due.mapped()) {
    if (lost && !is_cut_short()) {
      count(status_->counted.of_tree().messages);
      carry_reliably(std::move(mail));
      continue;
    }
    if (due.key().rank > 0)
      last_turns_[*mail.to->unit_index] = now_.tick;
    superstep.push_back(std::move(mail));
  }
}

void network::advance_to(std::size_t tick) {
  for (; now_.tick < std::min(tick, terms_.max_ticks); ++now_.tick)
    watcher_->close_tick(status_->counted.summed().messages);
  if (probed_)
    probed_->trim();
  if (tick > terms_.max_ticks)
    status_->stop.reach_tick_limit();
}

} // namespace cohort::core
