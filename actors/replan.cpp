#include "actors/replan.hpp"

#include "actors/negotiate.hpp"
#include "actors/negotiation.hpp"
#include "actors/runtime/await_planner.hpp"
#include "actors/runtime/round_handlers.hpp"
#include "actors/tree/cell.hpp"
#include "actors/tree/planner.hpp"
#include "system/batches.hpp"

namespace cohort::core {
namespace {

/// Holds one unit's model, its placement and its bids.
class resumed_agent : public actor_state<resumed_agent_actor> {
public:
  resumed_agent(self_pointer actor, shared_run of, std::size_t index,
                std::shared_ptr<const unit> own, resumed_placement held, std::size_t from,
                std::shared_ptr<const appeal> asked)
      : actor_state(actor, std::move(of)), unit_index(index), unit_(std::move(own)),
        held_(std::move(held)), from_(from), asked_(std::move(asked)) {}

  behavior make_behavior() {
    return {rounds_.of<consultation>(), [this](warm_up) { make_bids(); }};
  }

  void answer(consultation& token) {
    make_bids();
    if (!asked_)
      token.said.reviews.push_back(review(shared->task, *unit_, held_, from_));
    else if (!has_joined_)
      has_joined_ = token.said.bidding.decide(unit_index, bids_);
  }

  const std::size_t unit_index;

private:
  void make_bids() {
    if (asked_ && !std::exchange(has_bid_, true) && !shared->cut_short())
      bids_ = bids_of(resume(shared->task, *unit_, held_, from_), *asked_, shared->how);
  }

  std::shared_ptr<const unit> unit_;
  resumed_placement held_;
  std::size_t from_;
  std::shared_ptr<const appeal> asked_;
  std::vector<bid> bids_;
  bool has_bid_ = false;
  bool has_joined_ = false;
  round_handlers<resumed_agent> rounds_{*this};
};

class auctioneer : public planner_base<resumed_tree::cell, resumed_tree> {
public:
  using planner_base::planner_base;

  behavior make_behavior() {
    shared->status->failure.listen([own = handle()](const std::exception_ptr&) { dismiss(own); });
    return {[this](consultation& token) {
      auto done = make_promise<consultation>();
      send_round(std::move(token.said), done);
      return done;
    }};
  }

private:
  void send_round(fleet_answer said, promise<consultation> done) {
    ask(cells, consultation{.said = std::move(said)}, [this, done](consultation& back) mutable {
      if (!shared->cut_short() && back.said.bidding.begin_next_lap())
        return send_round(std::move(back.said), done);
      done.deliver(consultation{.said = std::move(back.said)});
      self->quit();
    });
  }
};

} // namespace

resumed_tree::cell spawn_resumed_cells(caf::actor_system& system, const shared_run& shared,
                                       const std::shared_ptr<const problem>& fleet,
                                       resumed_part part) {
  std::vector<cell_units> leaves; // In the units' order, which is then that of the reviews.
  for (const auto u : part.units) {
    if (leaves.empty() || leaves.back().size() == parameters.cells.most_agents)
      leaves.emplace_back();
    leaves.back().push_back(u);
  }
  const auto asked = part.asked ? std::make_shared<const appeal>(std::move(*part.asked)) : nullptr;
  const auto spawn_agent = [shared, fleet, asked,
                            all = std::make_shared<resumed_part>(std::move(part))](
                               caf::actor_system& home, std::size_t u, const unit& own) {
    auto& held = all->held[std::ranges::lower_bound(all->units, u) - all->units.begin()];
    return spawn<resumed_agent>(home, shared, shared->status->counted.of_unit(u), u,
                                std::shared_ptr<const unit>(fleet, &own), std::move(held),
                                all->from, asked);
  };
  return spawn_tree<resumed_tree>(
      system, shared,
      {fleet, spawn_agent, from_state<resumed_agent>::end, asked != nullptr, {}, !asked},
      std::move(leaves));
}

resumed_tree::cell spawn_auctioneer(caf::actor_system& system, const shared_run& shared,
                                    resumed_tree::cell cells) {
  return spawn<auctioneer>(system, shared, shared->status->counted.of_tree(), std::move(cells));
}

fleet_answer local_fleet::consult(resumed_part part, const auction& bidding, const options& how) {
  const auto shared = make_run(whole_, how, {.stop = stop_});
  const auto spawn_all = [&](caf::actor_system& system) {
    // No actor outlives this call, so nobody has to own the problem.
    const std::shared_ptr<const problem> fleet(std::shared_ptr<void>{}, &whole_);
    return spawn_auctioneer(system, shared,
                            spawn_resumed_cells(system, shared, fleet, std::move(part)));
  };
  return await_planner<consultation>(*shared, spawn_all, consultation{.said{.bidding = bidding}})
      .said;
}

plan local_fleet::negotiate(resumed_part part, const problem_terms& terms, const options& how) {
  problem rest{terms};
  rest.units.resize(part.units.size());
  for_each_batch(part.units.size(), how.threads, [&](std::size_t first, std::size_t end) {
    for (auto i = first; i < end; ++i)
      rest.units[i] = resume(whole_, whole_.units[part.units[i]], part.held[i], part.from);
  });
  part = {}; // The agents can use its memory.
  auto result = core::negotiate(rest, how, stop_);
  if (!result.natural_cost_eur && terms.objective.counts_costs()) // There was no dispatch.
    for (auto& start_eur = result.natural_cost_eur.emplace(); const auto& who : rest.units)
      start_eur += who.model->cost_eur(who.start->power_kw);
  return result;
}

} // namespace cohort::core
