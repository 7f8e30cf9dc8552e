#include "actors/tree/agent.hpp"
#include "actors/probe/gossip.hpp"
#include "actors/published/protocol.hpp"
#include "actors/tree/cell.hpp"

namespace cohort::core::published {
namespace {

/// Perceives, decides and acts in the outer COHDA.
class agent : public agent_base<agent_actor> {
public:
  using gossip = outer_gossip;
  static constexpr bool is_read_by_others = true;

  agent(self_pointer actor, shared_run of, std::size_t index, core::unit own, presence shown)
      : agent_base(actor, std::move(of), index, std::move(own)),
        cohda_(task(), *unit, index, shared->allowances), own_(unit->first_assignment(index)),
        presence_(std::move(shown)) {
    presence_.show(own_);
  }

  behavior make_behavior() {
    return {
        [this](gather& token) {
          token.agents.emplace_back(unit_index, handle());
          return pass_on(token, token.agents.size());
        },
        [this](finish& token) {
          token.results.push_back(result_for(token));
          return pass_on(token, token.results.size());
        },
        [this](warm_up) { prepare(); },
        [this](outer_gossip& heard) { perceive(std::move(heard)); },
        [this](time_to_decide) { decide(); },
        [this](const join_probe& call) { return join_cold(call); },
        [this](departure) {
          if (!is_cut_short())
            depart();
          return departed{};
        },
    };
  }

  std::size_t index_in_group() const { return unit_index; }

  /// A width of 0 marks a memory of the outer COHDA, whose order the protocol sets.
  static std::size_t wave_width(const run& /*of*/, const outer_gossip& /*heard*/) { return 0; }

  const std::shared_ptr<newest_mail<outer_gossip>> inbox = make_inbox<outer_gossip>();

private:
  probe_member join_cold(const join_probe& call) const {
    return join(call, unit->natural().power_kw);
  }

  static std::optional<probe_member> join_at_once(const probe_host& host, const join_probe& call) {
    std::optional<probe_member> joined;
    from_state<agent>::try_read(host, [&](const agent& other) { joined = other.join_cold(call); });
    return joined;
  }

  void perceive(outer_gossip heard) {
    catch_up(inbox, heard, waiting_);
    cohda_.perceive(*heard.memory);
    more_heard_ = true;
    if (!std::exchange(among_, std::move(heard.among)))
      tell(handle(), time_to_decide{});
  }

  void decide() {
    deciding_ = std::exchange(waiting_, {});
    more_heard_ = false;
    if (!cohda_.has_news() || is_cut_short())
      return end_decision(false);
    cohda_.begin_decision();
    probe_next();
  }

  /// In free order other agents keep the threads busy, so each runs one probe at a time, whose
  /// value may rule out the later ones.
  void probe_next() {
    if (is_cut_short()) {
      cohda_.cut_decision_short();
      return end_decision(false);
    }
    auto wanted = cohda_.continue_decision();
    if (wanted.empty())
      return end_decision(!is_cut_short());
    if (!shared->delivery.order)
      wanted.erase(wanted.begin() + 1, wanted.end());
    awaited_probes_ = wanted.size();
    for (const auto* who : wanted)
      start_probe(*who);
  }

  /// Every member starts cold. The group's overlay follows from the lineup and the seed, and so
  /// does the result, wherever its messages are ordered.
  void start_probe(const lineup& who) {
    const auto j = who.product;
    const auto key = random_stream{shared->how.seed}.fork("probe").fork(who.fingerprint());
    subproblem terms{{}, who.members, who.members.size()};
    terms.goal = {j, task().products[j].power_kw, shared->allowances[j]};
    const auto learn = [this, &who](subproblem_result& result) {
      const double value = objective::rate({result.deviation, result.weighted_cost});
      cohda_.learn(
          std::make_shared<const coalition>(coalition{who, std::move(result.choices), value}));
      if (--awaited_probes_ == 0)
        probe_next();
    };
    probe(std::move(terms), among_->members, learn,
          {.overlay_key = key,
           .needs_only_value = !cohda_.needs_schedules(who),
           .join_at_once = join_at_once});
  }

  void end_decision(bool news) {
    presence_.show(own_, cohda_.memory().best);
    act<outer_gossip, outer_idle>(*this, among_, unit_index, cohda_.memory(), news, deciding_);
    if (more_heard_)
      tell(handle(), time_to_decide{});
    else
      among_.reset();
  }

  void depart() {
    presence_.is_gone = true;
    own_ = {outside, unit->natural()};
    cohda_.depart();
    presence_.show(own_, cohda_.memory().best);
  }

  agent_result result_for(const finish& end) {
    const bool informed = end.is_snapshot || !cohda_.consider(end.best);
    const auto& best = end.is_snapshot ? *end.best : *cohda_.memory().best;
    const auto taken = unless_idle(*shared, *unit, cohda_.assignment_in(best));
    if (!end.is_snapshot)
      presence_.show(own_ = taken);
    auto result = result_of(*shared, *unit, unit_index, presence_.is_gone ? nullptr : &taken);
    result.informed = informed;
    result.rated = best.rated.value;
    return result;
  }

  outer_agent cohda_;
  assignment own_;
  presence presence_;
  std::shared_ptr<const outer_group> among_; ///< Held while a decision is due or under way.
  credit_pool waiting_;                      ///< Of the memories that are not decided on yet.
  credit_pool deciding_;
  bool more_heard_ = false;
  std::size_t awaited_probes_ = 0;
};

} // namespace

cell_tree::cell spawn_cells(caf::actor_system& system, const shared_run& shared,
                            std::shared_ptr<const problem> fleet, std::vector<cell_units> leaves,
                            std::shared_ptr<observer> watcher) {
  const auto spawn_agent = [shared, watcher = std::move(watcher)](caf::actor_system& home,
                                                                  std::size_t u, const unit& own) {
    return spawn<agent>(home, shared, shared->status->counted.of_unit(u), u, own,
                        presence{watcher, u});
  };
  return spawn_tree<cell_tree>(system, shared,
                               {.fleet = std::move(fleet), .spawn = spawn_agent, .needs_all = true},
                               std::move(leaves));
}

/// A memory may be lost or doubled, but its credit must add up, or the end would not be seen.
bool simulate_link(network& between, envelope& mail) {
  auto* gossip = mail.content().change_if<outer_gossip>();
  if (gossip == nullptr)
    return false;
  if (between.loses(mail)) {
    send_anonymously(gossip->among->root, outer_idle{{gossip->share}, gossip->memory->best});
    return true;
  }
  if (between.doubles(mail)) {
    ++gossip->share;
    send_anonymously(gossip->among->members[*mail.to->unit_index], outer_gossip{*gossip});
  }
  between.carry(std::move(mail));
  return true;
}

} // namespace cohort::core::published
