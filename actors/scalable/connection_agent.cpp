#include "actors/scalable/protocol.hpp"
#include "search/prices/held_couplings.hpp"

namespace cohort::core::scalable {
namespace {

/// Stands in front of a cell, and holds the connections whose units are all within that cell. It
/// keeps their prices and solves their rows, so that only sums go further up.
class connection_agent : public actor_state<cell_tree::cell> {
public:
  connection_agent(self_pointer actor, shared_run of, cell_tree::cell inner, holding own,
                   coupling_maker limits, bool is_at_leaf)
      : actor_state(actor, std::move(of)), inner_(std::move(inner)),
        has_more_below_(own.has_more_below),
        couplings_(shared->task, std::move(own.connections), std::move(limits), is_at_leaf) {}

  ~connection_agent() { dismiss(inner_); }

  behavior make_behavior() {
    return {
        [this](gather& token) { return forward(token); },
        [this](relay& token) { return forward(token); },
        [this](offer_round& token) { return forward(token); },
        [this](bound_round& token) { return forward(token); },
        [this](price_round& token) {
          if (token.call.answers.is_profile)
            return forward(token);
          return take_part(token, has_more_below_ || token.call.is_for_units());
        },
        [this](turn_round& token) { return take_part(token, true); },
        [this](probe_round& token) { return take_part(token, true); },
        [this](finish& token) { return forward(token); },
    };
  }

private:
  template <class Token>
  promise<Token> forward(Token& token) {
    auto done = make_promise<Token>();
    done.delegate(inner_, std::move(token));
    return done;
  }

  template <class Token>
  promise<Token> take_part(Token& token, bool goes_further) {
    auto done = make_promise<Token>();
    auto reply = [this, done](Token& back) mutable {
      couplings_.pass_up(back.call);
      done.deliver(std::move(back));
    };
    couplings_.pass_down(token.call);
    if (goes_further)
      ask(inner_, std::move(token), std::move(reply));
    else
      reply(token);
    return done;
  }

  cell_tree::cell inner_;
  bool has_more_below_;
  held_couplings couplings_;
};

} // namespace

cell_tree::guard connection_agents(const shared_run& shared, holdings dealt) {
  return [shared, dealt = std::move(dealt),
          limits = couplings_with_loads(shared->task, shared->allowances)](
             caf::actor_system& system, cell_span leaves, cell_tree::cell inner) {
    const auto own = dealt.find(leaves);
    if (own == dealt.end())
      return inner;
    return spawn<connection_agent>(system, shared, shared->status->counted.of_tree(),
                                   std::move(inner), own->second, limits, leaves.size() == 1);
  };
}

} // namespace cohort::core::scalable
