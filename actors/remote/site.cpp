#include "actors/remote/host.hpp"

#include "actors/negotiation.hpp"
#include "actors/published/protocol.hpp"
#include "actors/remote/validation.hpp"
#include "actors/replan.hpp"
#include "actors/runtime/child_registry.hpp"
#include "actors/scalable/cross_relays.hpp"
#include "actors/scalable/protocol.hpp"
#include "actors/settlement/protocol.hpp"

#include <cohort/errors.hpp>

#include <fmt/core.h>

#include <numeric>

namespace cohort::core {
namespace {

/// A unit's `used_up_eur` would tell its efficiency and its cost, so the first result carries the
/// sum of all. Units that miss a target are not told apart either.
std::vector<agent_result> with_summed_stores(std::vector<agent_result> results) {
  std::ranges::sort(results, {}, &agent_result::unit_index);
  std::optional sum_eur = 0.0;
  for (auto& held : results) {
    const auto own_eur = std::exchange(held.used_up_eur, 0.0);
    sum_eur = sum_eur && own_eur ? std::optional(*sum_eur + *own_eur) : std::nullopt;
  }
  if (!results.empty())
    results.front().used_up_eur = sum_eur;
  return results;
}

struct site_terms {
  caf::actor coordinator;
  unit_range own;
  bool settles = false;
  random_stream random;
  std::stop_source stop{};
  node_log log;
};

/// What a model says of its failure may quote its parameters, so that stays in the node's log.
breakdown breakdown_of(const std::exception_ptr& cause, bool is_home) {
  try {
    std::rethrow_exception(cause);
  } catch (const unit_failure& failure) {
    return {failure.unit(),
            is_home ? failure.cause() : "its model has failed; the log of its node says how"};
  } catch (const std::exception& failure) {
    return {{}, failure.what()};
  } catch (...) {
    return {{}, "an unknown exception"};
  }
}

std::string ending_of(const failure_latch& failed, bool is_collected) {
  try {
    if (failed.is_set())
      failed.rethrow();
  } catch (const std::exception& failure) {
    return fmt::format("failed ({})", failure.what());
  } catch (...) {
    return "failed";
  }
  return is_collected ? "was finished" : "was dropped";
}

template <class Tree>
class site_state;

/// Passes each token to its cells, and takes out of the answer what grows with its units.
template <class Agent, class... Tokens>
class site_state<tree<Agent, Tokens...>>
    : public actor_state<site_actor::extend<answers<Tokens, Tokens>...>> {
  using base = actor_state<site_actor::extend<answers<Tokens, Tokens>...>>;
  using cell_actor = typename tree<Agent, Tokens...>::cell;

public:
  using base::shared;

  site_state(typename base::self_pointer actor, shared_run of, cell_actor cells, site_terms terms)
      : base(actor, std::move(of)), cells_(std::move(cells)), terms_(std::move(terms)) {}

  ~site_state() {
    terms_.stop.request_stop();
    shared->status->failure.listen(nullptr);
    shared->delivery.members->dismiss_all();
    dismiss(cells_);
    const bool is_consulted = std::is_same_v<Agent, resumed_agent_actor>;
    if (terms_.log && (!is_consulted || shared->status->failure.is_set()))
      terms_.log(fmt::format("{} with {} of {} units {} after {:.2f} s",
                             terms_.settles ? "A settlement" : "A plan", terms_.own.count,
                             shared->fleet_size, ending_of(shared->status->failure, collected_),
                             shared->status->stop.seconds()));
  }

  typename base::behavior make_behavior() {
    shared->status->failure.listen(
        [to = terms_.coordinator, is_home = terms_.coordinator.node() == this->system().node()](
            const std::exception_ptr& cause) {
          send_anonymously(to, breakdown_of(cause, is_home));
        });
    this->end_with(terms_.coordinator);
    return {
        [this](const collection& asked) { return piece_from(asked.from); },
        [](warm_up) {},
        [this](stop_request) { terms_.stop.request_stop(); },
        [this](Tokens& token) { return this->pass_down(token); }...,
    };
  }

private:
  template <class Token>
  promise<Token> pass_down(Token& token) {
    if constexpr (std::is_same_v<Token, scalable::relay>)
      if (token.routes.agents > 0)
        return cross(token);
    auto done = this->template make_promise<Token>();
    this->ask(cells_, std::move(token), [this, done](Token& back) mutable {
      back.along.reset();
      this->trim(back);
      done.deliver(std::move(back));
    });
    return done;
  }

  void trim(auto& /*token*/) {}

  static void trim(scalable::price_round& back) {
    for (auto& group : back.call.groups)
      group.sums.coupling.fold();
  }
  void trim(scalable::relay& back) { back.memory.products.clear(); }
  void trim(settling::survey& back) { back.coalitions.clear(); }

  /// A rule's cause may quote the unit's parameters.
  static void trim(consultation& back) {
    for (auto& said : back.said.reviews)
      for (auto* rule : {&said.broken, &said.past})
        if (*rule)
          (*rule)->cause = "it is not kept";
  }

  void trim(scalable::gather& all) {
    std::vector<scalable::agent_actor> own;
    own.reserve(all.agents.size());
    for (auto& [unit_index, agent] : std::exchange(all.agents, {}))
      own.push_back(std::move(agent));
    if (!own.empty())
      agents_.emplace(std::move(own), terms_.random.fork("routes"));
  }

  void trim(scalable::finish& back) {
    if (!back.snapshot)
      results_ = with_summed_stores(std::exchange(back.results, {}));
  }

  void trim(published::finish& back) {
    back.best.reset();
    if (!back.is_snapshot)
      results_ = std::exchange(back.results, {});
  }

  promise<scalable::relay> cross(const scalable::relay& token) {
    auto done = this->template make_promise<scalable::relay>();
    const relay_call call{token.memory.residual, token.memory.budget, token.routes,
                          token.memory.random};
    agents_.value().cross(*this, call.within(terms_.own.count), [done](residuals left) mutable {
      scalable::relay back;
      back.memory.residual = std::move(left);
      done.deliver(std::move(back));
    });
    return done;
  }

  collection piece_from(std::size_t from) {
    collection piece{from};
    const auto end = std::min(results_.size(), from + units_in_a_piece(shared->task.intervals));
    for (auto k = from; k < end; ++k)
      piece.results.push_back(std::move(results_[k]));
    collected_ = end == results_.size();
    if (collected_)
      piece.stats = shared->status->counted.summed();
    return piece;
  }

  cell_actor cells_;
  site_terms terms_;
  std::optional<scalable::cross_relays> agents_;
  std::vector<agent_result> results_;
  bool collected_ = false;
};

template <class Tree>
site_actor spawn_site_over(caf::actor_system& system, const shared_run& shared,
                           typename Tree::cell cells, site_terms terms) {
  site_actor site = spawn<site_state<Tree>>(system, shared, shared->status->counted.of_tree(),
                                            std::move(cells), std::move(terms));
  send_anonymously(site, warm_up{}); // so that it watches its coordinator from now on
  return site;
}

} // namespace

site_actor spawn_site(caf::actor_system& system, const engagement& terms, std::vector<unit> own,
                      node_log log) {
  site_terms kept{.coordinator = terms.coordinator,
                  .own = {terms.first_unit, own.size()},
                  .settles = !terms.memberships.empty(),
                  .random = random_stream{terms.how.seed}.fork("site").fork(terms.first_unit),
                  .log = std::move(log)};
  problem whole{terms.task, std::vector<unit>(terms.all_units)};
  std::ranges::move(own, whole.units.begin() + static_cast<std::ptrdiff_t>(terms.first_unit));
  auto leaves = deal_cells(whole, kept.own, kept.random.fork("cells"));
  const auto shared = make_run(whole, terms.how,
                               {.stop = kept.stop.get_token(),
                                .host = &system,
                                .is_valid = is_valid,
                                .members = std::make_shared<child_registry>()});
  if (kept.settles) {
    const auto members = std::make_shared<const settled_fleet>(std::move(whole), terms.memberships,
                                                               terms.histories, terms.first_unit);
    return spawn_site_over<settling::cell_tree>(
        system, shared, settling::spawn_cells(system, shared, members, std::move(leaves)),
        std::move(kept));
  }
  const auto fleet = std::make_shared<const problem>(std::move(whole));
  if (auto part = terms.consults() ? terms.resumed : std::nullopt) {
    std::iota(part->units.begin(), part->units.end(), terms.first_unit);
    return spawn_site_over<resumed_tree>(
        system, shared, spawn_resumed_cells(system, shared, fleet, std::move(*part)),
        std::move(kept));
  }
  if (terms.how.protocol == protocol_kind::published)
    return spawn_site_over<published::cell_tree>(
        system, shared, published::spawn_cells(system, shared, fleet, std::move(leaves), nullptr),
        std::move(kept));
  return spawn_site_over<scalable::cell_tree>(
      system, shared,
      scalable::spawn_cells(system, shared, fleet, std::move(leaves), terms.connections, nullptr),
      std::move(kept));
}

} // namespace cohort::core
