// One inner COHDA: the probe that gathers a group and sees its end, and the group's members.

#include "actors/probe/messages.hpp"

#include "actors/probe/gossip.hpp"
#include "actors/runtime/actor_state.hpp"
#include "actors/runtime/child_registry.hpp"

namespace cohort::core {
namespace {

/// Only its messages hold handles, so the whole group ends with the last of them.
class member_state : public actor_state<member_actor> {
public:
  using gossip = inner_gossip;
  static constexpr bool is_child = true;

  member_state(self_pointer actor, shared_run of, std::shared_ptr<const flexibility> unit,
               std::size_t index)
      : actor_state(actor, std::move(of)), unit_(std::move(unit)), index_(index),
        cohda_(shared->task, *unit_, index) {}

  ~member_state() {
    if (shared->delivery.members)
      shared->delivery.members->remove(self->id());
  }

  behavior make_behavior() {
    return {[this](inner_gossip& heard) {
      catch_up(inbox, heard, credits_);
      const auto& among = heard.among;
      const auto size = cohda_.memory().beliefs.size();
      if (index_ >= among->members.size() || (size > 0 && size != among->members.size()))
        throw std::length_error("a memory is of another group");
      cohda_.perceive(among->goal, *heard.memory);
      if (has_mail()) // It takes in all that is waiting, and decides once.
        return;
      const bool news = !shared->cut_short() && cohda_.decide(among->goal);
      act<inner_gossip, inner_idle>(*this, among, index_, cohda_.memory(), news, credits_);
    }};
  }

  std::size_t index_in_group() const { return index_; }

  const std::shared_ptr<newest_mail<inner_gossip>> inbox = make_inbox<inner_gossip>();

private:
  std::shared_ptr<const flexibility> unit_;
  std::size_t index_;
  inner_member cohda_;
  credit_pool credits_;
};

class probe_state : public actor_state<probe_actor> {
public:
  static constexpr bool is_child = true;

  using actor_state::actor_state;

  behavior make_behavior() {
    return {
        [this](probe_request& request) {
          result_ = make_promise<subproblem_result>();
          gather(std::move(request));
          return result_;
        },
        [this](inner_idle& idle) {
          catch_up(inbox, idle, credits_);
          if (idle.best->rated.beats(best_->rated))
            best_ = idle.best;
          if (credits_.whole())
            finish();
        },
    };
  }

  const std::shared_ptr<newest_mail<inner_idle>> inbox = make_inbox<inner_idle>();

private:
  const window& over() const { return shared->task.products[terms_.goal.product].over; }

  void gather(probe_request request) {
    terms_ = std::move(request.terms);
    links_ = std::move(request.links);
    members_.resize(missing_ = terms_.indices.size());
    if (missing_ == 0)
      return start();
    for (std::size_t index = 0; index < members_.size(); ++index)
      ask(request.hosts[index], join_probe{index, request.start},
          [this, index](probe_member& joined) {
            members_[index] = std::move(joined);
            if (--missing_ == 0)
              start();
          });
  }

  void start() {
    std::vector<shared_schedule> choices(members_.size());
    for (auto index = terms_.warm_from; index < choices.size(); ++index) {
      choices[index] = members_[index].power_kw;
      over().withdraw(terms_.goal.target_kw, *choices[index]);
    }
    std::ranges::copy(terms_.openings, choices.begin());
    const auto memory =
        std::make_shared<const inner_memory>(first_memory(over(), terms_.goal, choices));
    best_ = memory->best;
    if (members_.empty())
      return finish();

    auto group = std::make_shared<inner_group>();
    for (auto& joined : members_)
      group->members.push_back(shared->delivery.members ? joined.member : std::move(joined.member));
    group->links = std::move(links_);
    group->root = handle();
    group->goal = terms_.goal;
    // A member with an opening schedule lets the others respond to it first.
    const auto first = group->members[terms_.openings.empty() ? 0 : 1 % members_.size()];
    tell(first, inner_gossip{std::move(group), memory, 0});
  }

  void finish() {
    // Only if the run was cut short can a member be without a choice. It keeps its present one.
    auto choices = best_->choices.choices();
    choices.resize(members_.size());
    for (std::size_t index = 0; index < choices.size(); ++index)
      if (!choices[index])
        choices[index] = members_[index].power_kw;
    auto gap_kw = gap_after(over(), terms_.goal, choices);
    // A member whose handle has gone over the network does not end by itself.
    for (const auto& joined : members_)
      if (joined.member)
        dismiss(joined.member);
    const double deviation = over().length(gap_kw);
    result_.deliver(
        subproblem_result{std::move(choices), deviation, best_->weighted_cost, std::move(gap_kw)});
    self->quit();
  }

  promise<subproblem_result> result_;
  subproblem terms_;
  overlay links_;
  std::vector<probe_member> members_;
  std::size_t missing_ = 0;
  credit_pool credits_;
  std::shared_ptr<const inner_candidate> best_;
};

} // namespace

probe_actor spawn_probe(caf::actor_system& system, const shared_run& shared, counters& counted) {
  count(counted.inner_negotiations);
  return spawn<probe_state>(system, shared, counted);
}

member_actor spawn_member(caf::actor_system& system, const shared_run& shared, counters& counted,
                          std::shared_ptr<const flexibility> unit, std::size_t index) {
  count(counted.inner_actors);
  auto member = spawn<member_state>(system, shared, counted, std::move(unit), index);
  if (shared->delivery.members)
    shared->delivery.members->add(caf::actor_cast<caf::actor>(member));
  return member;
}

} // namespace cohort::core
