// One inner COHDA: the probe that gathers a group and sees its end, and the group's members.

#include "actors/probe/messages.hpp"

#include "actors/probe/gossip.hpp"
#include "actors/runtime/actor_state.hpp"
#include "actors/runtime/child_registry.hpp"
#include "actors/runtime/local_group.hpp"
#include "actors/runtime/probed_values.hpp"
#include "search/parameters.hpp"

namespace cohort::core {
namespace {

/// Whether a group's members decide on several threads. With several products there are enough
/// probes to run side by side instead.
bool needs_threads(const run& of, std::size_t members) {
  return members >= parameters.waves.least_large_group && of.task.products.size() == 1;
}

/// Only its messages hold handles, so the whole group ends with the last of them.
class member_state : public actor_state<member_actor> {
public:
  using gossip = inner_gossip;

  member_state(self_pointer actor, shared_run of, std::shared_ptr<const flexibility> unit,
               std::size_t index)
      : actor_state(actor, std::move(of)), unit_(std::move(unit)), index_(index),
        cohda_(shared->task, *unit_, index) {}

  ~member_state() {
    if (shared->delivery.members)
      shared->delivery.members->remove(self->id());
  }

  behavior make_behavior() {
    return {[this](inner_gossip& heard) { hear(heard, *this); }};
  }

  template <class Post>
  void hear(inner_gossip& heard, Post& post) {
    // The members of a local group last until its probe has copied the result.
    constexpr auto use =
        std::is_same_v<Post, member_state> ? schedule_use::shared : schedule_use::lent;
    post.catch_up(inbox, heard, credits_);
    const auto& among = heard.among;
    const auto size = cohda_.memory().beliefs.size();
    if (index_ >= among->members.size() || (size > 0 && size != among->members.size()))
      throw std::length_error("a memory is of another group");
    cohda_.perceive(among->goal, *heard.memory);
    if (post.has_mail()) // It takes in all that is waiting, and decides once.
      return;
    const bool news = !shared->cut_short() && cohda_.decide(among->goal, use);
    act<inner_gossip, inner_idle>(post, among, index_, cohda_.memory(), news, credits_);
  }

  static std::size_t wave_width(const run& of, const inner_gossip& heard) {
    const auto members = heard.among->members.size();
    return needs_threads(of, members) ? parameters.waves.width_for(members)
                                      : parameters.waves.small_width;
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
  probe_state(self_pointer actor, shared_run of, counters* counted)
      : actor_state(actor, std::move(of)), counted_(*counted) {}

  behavior make_behavior() {
    return {
        [this](probe_request& request) {
          result_ = make_promise<subproblem_result>();
          gather(std::move(request));
          return result_;
        },
        [this](inner_idle& idle) { hear(idle, *this); },
    };
  }

  void hear(inner_idle& idle, auto& post) {
    post.catch_up(inbox, idle, credits_);
    if (idle.best->rated.beats(best_->rated))
      best_ = idle.best;
    if (credits_.whole())
      finish();
  }

  static probe_tag probe_tag_of(const run& of, const message_view& mail) {
    const auto* request = mail.get_if<probe_request>();
    if (request == nullptr)
      return {};
    return {request->terms.goal.product, twin_key(of, request->terms, request->setup)};
  }

  const std::shared_ptr<newest_mail<inner_idle>> inbox = make_inbox<inner_idle>();

private:
  const window& over() const { return shared->task.products[terms_.goal.product].over; }

  /// 0 for a probe that shares its value with no other. One that needs threads ends in a later
  /// superstep, where another that looks for its value would race with it.
  static std::uint64_t twin_key(const run& of, const subproblem& terms, const probe_setup& setup) {
    const bool shares = of.delivery.probed && !needs_threads(of, terms.indices.size());
    return shares && setup.overlay_key ? setup.overlay_key->place().key : 0;
  }

  bool try_recall() {
    const auto key = twin_key(*shared, terms_, setup_);
    const auto value =
        key != 0 && setup_.needs_only_value ? shared->delivery.probed->find(key) : std::nullopt;
    if (value)
      answer({.choices = {}, .deviation = *value, .gap_kw = {}});
    return value.has_value();
  }

  void gather(probe_request request) {
    terms_ = std::move(request.terms);
    setup_ = request.setup;
    if (try_recall())
      return;
    count(counted_.inner_negotiations);
    members_.resize(missing_ = terms_.indices.size());
    for (std::size_t index = 0; index < members_.size(); ++index)
      if (!try_join_at_once(request.hosts[index], index))
        ask(request.hosts[index], join_probe{index, setup_.start},
            [this, index](probe_member& joined) {
              members_[index] = std::move(joined);
              if (--missing_ == 0)
                start();
            });
    // Each member that has joined at once stands for a request and its reply.
    count(counted_.messages, 2 * (members_.size() - missing_));
    if (missing_ == 0)
      start();
  }

  /// Has the host spawn its member on this thread. Members that join so live only while their probe
  /// is at work, however many agents are probing.
  bool try_join_at_once(const probe_host& host, std::size_t index) {
    if (setup_.join_at_once == nullptr || !shared->delivery.runs_groups)
      return false;
    auto joined = setup_.join_at_once(host, {index, setup_.start});
    if (!joined)
      return false;
    members_[index] = std::move(*joined);
    --missing_;
    return true;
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

    const auto size = members_.size();
    const auto group = std::make_shared<inner_group>();
    group->members.reserve(size);
    for (auto& joined : members_)
      group->members.push_back(shared->delivery.members ? joined.member : std::move(joined.member));
    group->links = setup_.overlay_key ? small_world(size, shared->how.overlay, *setup_.overlay_key)
                                      : one_way_ring(size);
    group->root = handle();
    group->goal = terms_.goal;
    // A member with an opening schedule lets the others respond to it first.
    const auto& first = group->members[terms_.openings.empty() ? 0 : 1 % size];
    if (!shared->delivery.runs_groups || needs_threads(*shared, size))
      return tell(first, inner_gossip{group, memory, 0});
    // No message outlives this call, so none has to own the group.
    inner_gossip waking{{std::shared_ptr<void>{}, group.get()}, memory, 0};
    local_group<member_state, probe_state> here(*this, size);
    count(counted_.messages, here.run(first, std::move(waking), parameters.waves.small_width));
  }

  void finish() {
    // Only if the run was cut short can a member be without a choice. It keeps its present one.
    auto choices = best_->choices.choices();
    choices.resize(members_.size());
    for (std::size_t index = 0; index < choices.size(); ++index)
      if (!choices[index])
        choices[index] = members_[index].power_kw;
    auto gap_kw = gap_after(over(), terms_.goal, choices);
    const double deviation = over().length(gap_kw);
    if (const auto key = twin_key(*shared, terms_, setup_); key != 0) {
      shared->delivery.probed->add(key, objective::rate({deviation, best_->weighted_cost}));
      if (setup_.needs_only_value)
        choices.clear();
    }
    for (auto& power_kw : choices)
      power_kw = owned(std::move(power_kw));
    // A member whose handle has gone over the network does not end by itself.
    for (const auto& joined : members_)
      if (joined.member)
        dismiss(joined.member);
    answer({std::move(choices), deviation, best_->weighted_cost, std::move(gap_kw)});
  }

  void answer(subproblem_result result) {
    result_.deliver(std::move(result));
    self->quit();
  }

  counters& counted_;
  promise<subproblem_result> result_;
  subproblem terms_;
  probe_setup setup_;
  std::vector<probe_member> members_;
  std::size_t missing_ = 0;
  credit_pool credits_;
  std::shared_ptr<const inner_candidate> best_;
};

} // namespace

probe_actor spawn_probe(caf::actor_system& system, const shared_run& shared, counters& counted) {
  return spawn<probe_state>(system, shared, counted, &counted);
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
