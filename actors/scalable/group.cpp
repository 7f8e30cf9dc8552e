#include "actors/scalable/group.hpp"

#include "actors/runtime/round_handlers.hpp"
#include "search/probes/group_search.hpp"

namespace cohort::core::scalable {
namespace {

/// It ends with the last handle to it, which its probe holds.
class member : public actor_state<group_member_actor> {
public:
  member(self_pointer actor, shared_run of, std::shared_ptr<const flexibility> unit,
         std::size_t place, assignment present)
      : actor_state(actor, std::move(of)), unit_(std::move(unit)),
        side_(shared->task, *unit_, place, std::move(present)) {}

  behavior make_behavior() {
    return {rounds_.of<group_prices>(), rounds_.of<group_turns>(), rounds_.of<group_plan>()};
  }

private:
  friend round_handlers<member>;

  static void add_footprint(footprint& /*read*/, const auto& /*token*/) {}
  void answer(auto& token) { side_.answer(token.call, shared->cut_short().has_value()); }
  void answer(group_plan& token) { token.call.push_back(side_.own); }

  std::shared_ptr<const flexibility> unit_;
  group_member side_;
  round_handlers<member> rounds_{*this};
};

/// The other side of its search's port: carries each round to the members and back.
class probe : public actor_state<group_probe_actor> {
public:
  using actor_state::actor_state;

  behavior make_behavior() {
    return {[this](group_request& request) {
      done_ = make_promise<group_result>();
      request_ = std::move(request);
      gather();
      return done_;
    }};
  }

private:
  void gather() {
    const auto members = std::make_shared<std::vector<group_member_actor>>(request_.hosts.size());
    members_ = members;
    result_.before.resize(missing_ = members->size());
    for (std::size_t place = 0; place < members->size(); ++place)
      ask(request_.hosts[place], join_group{place}, [this, members, place](group_seat& seat) {
        (*members)[place] = std::move(seat.member);
        result_.before[place] = std::move(seat.present);
        if (--missing_ == 0)
          start();
      });
  }

  void start() {
    auto& search = search_.emplace(
        search_terms{shared->task, shared->cost_weight, shared->how, shared->allowances},
        request_.call, std::move(request_.move), result_.before);
    go_on(search);
  }

  void go_on(group_search& search) {
    const auto round = search.advance(shared->cut_short());
    if (const auto* prices = std::get_if<price_call*>(&round))
      send<group_prices>(search, **prices);
    else if (const auto* turns = std::get_if<group_turn*>(&round))
      send<group_turns>(search, **turns);
    else
      finish(search);
  }

  template <class Token, class Call>
  void send(group_search& search, Call& call) {
    ask(members_->front(), Token{{members_, 0, std::exchange(call, {})}},
        [this, &search, &call](Token& back) {
          call = std::move(back.call);
          go_on(search);
        });
  }

  void finish(const group_search& search) {
    ask(members_->front(), group_plan{{members_}}, [this, &search](group_plan& back) {
      if (search.is_kept())
        result_.after = std::move(back.call);
      result_.has_won = search.has_won();
      done_.deliver(std::move(result_));
      self->quit();
    });
  }

  promise<group_result> done_;
  group_request request_;
  route<group_member_actor> members_;
  std::size_t missing_ = 0;
  group_result result_;
  std::optional<group_search> search_;
};

} // namespace

group_probe_actor spawn_group_probe(caf::actor_system& system, const shared_run& shared,
                                    counters& counted) {
  count(counted.inner_negotiations);
  return spawn<probe>(system, shared, counted);
}

group_member_actor spawn_group_member(caf::actor_system& system, const shared_run& shared,
                                      counters& counted, std::shared_ptr<const flexibility> unit,
                                      std::size_t place, assignment present) {
  count(counted.inner_actors);
  return spawn<member>(system, shared, counted, std::move(unit), place, std::move(present));
}

} // namespace cohort::core::scalable
