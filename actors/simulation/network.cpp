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

std::size_t network::arrival(const envelope& mail, std::size_t earliest) {
  constexpr std::size_t longest_hold = 3; // ticks, of a message that is overtaken
  const auto tick = earliest + faults_.below(terms_.delay + 1);
  if (!mail.from_unit)
    return tick;
  if (faults_.chance(terms_.reordering))
    return tick + 1 + faults_.below(longest_hold);
  if (terms_.delay == 0)
    return tick;
  auto& last = last_arrivals_[{*mail.from_unit, *mail.to->unit_index}];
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
