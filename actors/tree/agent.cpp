#include "actors/tree/agent.hpp"

#include <cohort/errors.hpp>

namespace cohort::core {
namespace {

class agent_state : public agent_core {
public:
  using agent_core::agent_core;

  behavior make_behavior() {
    return {
        [this](census& tour) {
          if (tour.spare == spare_use::copy)
            spare_ = own;
          if (tour.spare == spare_use::exchange)
            std::swap(own, spare_);
          show();
          unreported_ = false;
          tour.agents.emplace_back(unit_index, handle());
          if (own.product != outside) {
            const auto j = static_cast<std::size_t>(own.product);
            shared->task.products[j].over.withdraw(tour.supplied_kw[j], *own.chosen.power_kw);
          }
          return pass_on(tour, tour.agents.size());
        },
        [this](relay& tour) {
          auto onward = make_promise<relay>();
          turn_.emplace(*this, std::move(tour), onward);
          if (std::exchange(unreported_, false))
            turn_->break_off();
          else
            turn_->take();
          return onward;
        },
        [this](price_call& tour) {
          if (!shared->cut_short() && !is_gone)
            answer_prices(shared->task, *unit, unit_index, spare_, tour.memory);
          return pass_on(tour, ++tour.visited);
        },
        [this](verdict& tour) {
          tour.testimonies.push_back(testify(tour));
          return pass_on(tour, tour.testimonies.size());
        },
        [this](warm_up) {
          if (!shared->cut_short())
            unit->prepare();
        },
        [this](const release_request& request) {
          return release{!is_gone && unit->may_take(request.instead), own.chosen.power_kw,
                         request.summed_burden - own.chosen.burden};
        },
        [this](const adoption& won) {
          if (won.lane)
            holding().hold(*won.lane, won.power_kw);
          if (won.lane || is_gone)
            return adopted{};
          own = {won.product,
                 won.power_kw ? offer{won.power_kw, unit->burden(*won.power_kw)} : unit->natural()};
          show();
          return adopted{};
        },
        [this](outer_gossip& heard) { outer().perceive(std::move(heard)); },
        [this](time_to_decide) { outer().decide(); },
        [this](departure) {
          if (!shared->cut_short())
            depart();
          return departed{};
        },
        [this](survey& tour) {
          if (!unit->products().empty())
            holding().answer(tour);
          return pass_on(tour, ++tour.visited);
        },
        [this](appraisal& trying) { return holding().appraise(std::move(trying)); },
        [this](order_memory& memory) { return holding().join(std::move(memory)); },
        [](const ballot& vote) {
          return ballot_count{vote.circles == 0
                                  ? vote.game->exact_values()
                                  : vote.game->sampled_values(vote.circles, vote.random)};
        },
        [this](const enlistment& call) {
          return recruit{
              spawn_member(self->system(), shared, shared->tally_of(unit_index), unit, call.seat),
              call.lane ? holding().held(*call.lane) : own.chosen.power_kw};
        },
    };
  }

private:
  /// Hands a tour to the next agent of its route. The last one answers whoever began it.
  template <class Tour>
  promise<Tour> pass_on(Tour& tour, std::size_t visited) {
    auto onward = make_promise<Tour>();
    if (visited == tour.along->size())
      return onward.deliver(std::move(tour));
    const auto next = tour.along->at(visited);
    return onward.delegate(next, std::move(tour));
  }

  deliberation& outer() {
    if (!deliberation_)
      deliberation_ = std::make_unique<deliberation>(*this);
    return *deliberation_;
  }

  stake& holding() {
    if (!stake_)
      stake_ = std::make_unique<stake>(*this);
    return *stake_;
  }

  bool is_published() const { return shared->how.protocol == protocol_kind::published; }

  void depart() {
    is_gone = unreported_ = true;
    own = spare_ = {outside, unit->natural()};
    if (is_published())
      outer().depart();
    else
      show();
  }

  /// Whether it is a member in name only. All such together supply less than rounding could hide.
  bool is_idle(const stand& held) const {
    if (held.product == outside || !unit->may_take(outside) || held.chosen.burden < 0)
      return false;
    const auto j = static_cast<std::size_t>(held.product);
    return shared->task.products[j].over.size_of(*held.chosen.power_kw) *
               static_cast<double>(shared->task.units.size()) <=
           1e-4 * shared->allowances[j];
  }

  testimony testify(const verdict& end) {
    testimony held{.unit_index = unit_index, .objective = end.objective};
    const bool is_final = end.is == finality::final;
    if (is_final && is_published())
      outer().close(end, held);
    auto taken = end.is == finality::look_at_spares ? spare_ : own;
    if (!is_final && is_published())
      taken = outer().stand_in(*end.best);
    if (is_gone || is_idle(taken))
      taken = {outside, unit->natural()};
    if (is_final) {
      own = taken;
      show();
    }
    held.placed = is_gone ? placement{.dropped = true} : checked_placement(taken);
    held.decodes = unit->decodes();
    held.counts = unit->counts();
    return held;
  }

  placement checked_placement(const stand& taken) const {
    placement placed{std::nullopt, *taken.chosen.power_kw};
    if (taken.product != outside)
      placed.product = static_cast<std::size_t>(taken.product);
    if (const auto broken = check_placement(shared->task, unit_index, placed))
      throw unit_failure(shared->task.units[unit_index].name,
                         "its schedule breaks " + broken->rule + ": " + broken->cause);
    return placed;
  }

  stand spare_;
  bool unreported_ = false; ///< It is gone, and no census has come by since.
  std::optional<relay_turn> turn_;
  std::unique_ptr<deliberation> deliberation_;
  std::unique_ptr<stake> stake_;
};

} // namespace

agent_actor spawn_agent(caf::actor_system& system, const shared_run& shared,
                        std::size_t unit_index) {
  return spawn<agent_state>(system, shared, shared->tally_of(unit_index), unit_index);
}

} // namespace cohort::core
