#include "actors/remote/site.hpp"

#include "actors/remote/validation.hpp"
#include "actors/runtime/child_registry.hpp"
#include "actors/scalable/cross_relays.hpp"

#include <cohort/errors.hpp>

#include <fmt/core.h>

namespace cohort::core {
namespace {

struct site_terms {
  caf::actor coordinator;
  unit_range own;
  bool settles = false;
  std::stop_source stop{};
  node_log log;
};

/// Passes each tour to its cells, and takes out of the answer what grows with its units.
class site_state : public actor_state<site_actor> {
public:
  site_state(self_pointer actor, shared_run of, site_terms terms)
      : actor_state(actor, std::move(of)), terms_(std::move(terms)),
        random_(random_stream{shared->how.seed}.fork("site").fork(terms_.own.first)) {}
  site_state(const site_state&) = delete;
  site_state& operator=(const site_state&) = delete;

  ~site_state() {
    terms_.stop.request_stop();
    shared->on_failure(nullptr);
    shared->members->dismiss_all();
    if (cells_)
      dismiss(cells_);
    if (terms_.log)
      terms_.log(fmt::format("{} with {} of {} units {} after {:.2f} s",
                             terms_.settles ? "A settlement" : "A plan", terms_.own.count,
                             shared->task.units.size(), ending(), shared->seconds()));
  }

  behavior make_behavior() {
    shared->on_failure(
        [to = terms_.coordinator, is_home = terms_.coordinator.node() == self->node()](
            const std::exception_ptr& cause) { caf::anon_send(to, breakdown_of(cause, is_home)); });
    self->set_down_handler([this](const caf::down_msg&) { self->quit(); });
    self->monitor(terms_.coordinator);
    cells_ = spawn_cell(self->system(), shared,
                        deal_cells(shared->task, terms_.own, random_.fork("cells")));
    return {
        [this](gathering_call& token) {
          return pass_down(token, [this](gathering_call& all) { note_agents(all); });
        },
        [this](relay& token) {
          return token.across ? cross(token)
                              : pass_down(token, [](relay& back) { back.memory.products.clear(); });
        },
        [this](multiplier_call& token) { return pass_down(token, [](multiplier_call&) {}); },
        [this](survey& token) {
          return pass_down(token, [](survey& back) { back.coalitions.clear(); });
        },
        [this](finish_call& token) {
          return pass_down(token, [this](finish_call& back) {
            back.best.reset();
            if (back.is == finality::final)
              results_ = std::exchange(back.results, {});
          });
        },
        [this](const collection& asked) { return piece_from(asked.from); },
        [](warm_up) {},
        [this](hurry) { terms_.stop.request_stop(); },
    };
  }

private:
  /// What a model says of its failure may quote its parameters, so that stays in the node's log.
  static breakdown breakdown_of(const std::exception_ptr& cause, bool is_home) {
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

  std::string ending() const {
    try {
      if (shared->has_failed())
        shared->throw_failure();
    } catch (const std::exception& failure) {
      return fmt::format("failed ({})", failure.what());
    } catch (...) {
      return "failed";
    }
    return collected_ ? "was finished" : "was dropped";
  }

  template <class Token, class Trim>
  promise<Token> pass_down(Token& token, Trim trim) {
    auto done = make_promise<Token>();
    ask(cells_, std::move(token), [done, trim](Token& back) mutable {
      back.along.reset();
      trim(back);
      done.deliver(std::move(back));
    });
    return done;
  }

  void note_agents(gathering_call& all) {
    if (!agents_) {
      std::vector<agent_actor> own;
      own.reserve(all.agents.size());
      for (const auto& [unit_index, agent] : all.agents)
        own.push_back(agent);
      agents_.emplace(std::move(own), random_.fork("routes"));
    }
    if (!all.wants_agents)
      all.agents.clear();
  }

  promise<relay> cross(const relay& token) {
    auto done = make_promise<relay>();
    agents_.value().cross(*this, token.memory.residual, token.across->within(terms_.own.count),
                          false, [done](residuals residual) mutable {
                            relay back;
                            back.memory.residual = std::move(residual);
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
      shared->add_tallies(piece.stats);
    return piece;
  }

  site_terms terms_;
  random_stream random_;
  cell_actor cells_;
  std::optional<cross_relays> agents_;
  std::vector<agent_result> results_;
  bool collected_ = false;
};

} // namespace

site_actor spawn_site(caf::actor_system& system, engagement terms, std::vector<unit> own,
                      node_log log) {
  site_terms kept{terms.coordinator,
                  {terms.first_unit, own.size()},
                  !terms.memberships.empty(),
                  {},
                  std::move(log)};
  const auto task = std::make_shared<problem>(std::move(terms.task));
  task->units.resize(terms.all_units);
  std::ranges::move(own, task->units.begin() + static_cast<std::ptrdiff_t>(terms.first_unit));

  const auto shared = std::make_shared<run>(*task, terms.how, kept.stop.get_token(), nullptr);
  shared->keep_alive = task;
  shared->members = std::make_shared<child_registry>();
  shared->is_valid = is_valid;
  shared->slice_time(system);
  auto site = spawn<site_state>(system, shared, shared->planner_tally(), std::move(kept));
  post_anonymously(site, warm_up{}); // so that it watches its coordinator from now on
  return site;
}

} // namespace cohort::core
