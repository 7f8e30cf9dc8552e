#include "actors/scalable/rounds.hpp"
#include "actors/settlement/sharing.hpp"
#include "actors/tree/snapshot.hpp"

namespace cohort::core {
namespace {

class planner_state : public actor_state<planner_actor> {
public:
  planner_state(self_pointer actor, shared_run of, std::vector<site_link> sites)
      : actor_state(actor, std::move(of)), task_(shared->task), random_(shared->how.seed),
        sites_(std::move(sites)) {}
  planner_state(const planner_state&) = delete;
  planner_state& operator=(const planner_state&) = delete;

  ~planner_state() {
    shared->on_failure(nullptr);
    if (cells_)
      dismiss(cells_);
  }

  behavior make_behavior() {
    return {
        [this](kickoff) {
          result_ = make_promise<finish_call>();
          // The scalable protocol keeps each relay to its site, so that only sums leave it.
          gather(sites_.empty() || shared->how.protocol == protocol_kind::published,
                 [this](per_product supplied_kw) { open(std::move(supplied_kw)); });
          return result_;
        },
        [this](const share_out& call) {
          auto reply = make_promise<shared_out>();
          sharing_.emplace(*this, call.terms, [this, reply](shared_out end) mutable {
            reply.deliver(std::move(end));
            self->quit();
          });
          gather(true, [this](const per_product&) { sharing_->start(cells_, agents_); });
          return reply;
        },
        [this](const outer_idle& idle) { take_back(idle); },
    };
  }

private:
  /// Spawns the cells, and goes on when it has heard of every agent.
  template <class Then>
  void gather(bool wants_agents, Then then) {
    shared->on_failure([planner = handle()](const std::exception_ptr&) { dismiss(planner); });
    cells_ = sites_.empty()
                 ? spawn_cell(self->system(), shared,
                              deal_cells(task_, {0, task_.units.size()}, random_.fork("cells")))
                 : spawn_cell(self->system(), shared, sites_);
    ask(cells_, gathering_call{nullptr, incumbent_use::none, {}, zeros(task_), wants_agents},
        [this, then](gathering_call& all) {
          agents_.resize(all.agents.size());
          for (auto& [unit_index, agent] : all.agents)
            agents_.at(unit_index) = std::move(agent);
          then(std::move(all.supplied_kw));
        });
  }

  void open(per_product supplied_kw) {
    if (shared->how.protocol == protocol_kind::published)
      start_gossip();
    else
      start_rounds(std::move(supplied_kw));
  }

  std::vector<drop_out> drop_outs() const {
    auto due = shared->how.simulation.drop_outs;
    std::erase_if(due, [&](const drop_out& planned) {
      return !shared->how.simulate || planned.tick > shared->how.simulation.max_ticks;
    });
    return due;
  }

  void start_rounds(per_product supplied_kw) {
    const auto due = drop_outs();
    for (const auto& [unit_index, tick] : due)
      ask(agents_[unit_index], departure{tick}, [this](departed) { rounds_->hear_of_departure(); });
    rounds_.emplace(*this, cells_, std::move(agents_), sites_,
                    [this](finish_call end) { close(std::move(end)); });
    rounds_->expect_departures(due.size());
    rounds_->start(std::move(supplied_kw));
  }

  /// The first agent gets a share of the credit, and so does each whose unit drops out.
  void start_gossip() {
    auto links = make_overlay(agents_.size(), shared->how.overlay, random_.fork("overlay"));
    const auto among =
        std::make_shared<const outer_circle>(outer_circle{agents_, std::move(links), handle()});
    const auto memory = std::make_shared<const outer_memory>(first_memory(task_));
    best_ = memory->best;
    const auto due = drop_outs();
    credits_.add(0);
    const auto shares = credits_.split(due.size() + 1);
    for (std::size_t i = 0; const auto& [unit_index, tick] : due) {
      const auto& agent = agents_[unit_index];
      ask(agent, departure{tick},
          [this, agent, waking = outer_gossip{among, memory, shares[i++]}](departed) {
            tell(agent, waking);
          });
    }
    tell(agents_[random_.fork("first").below(agents_.size())],
         outer_gossip{among, memory, shares.back()});
  }

  void take_back(const outer_idle& idle) {
    if (idle.best->rated.beats(best_->rated)) {
      best_ = idle.best;
      if (best_->rated.covered == agents_.size())
        shared->report(best_->rated.value);
    }
    credits_.add(idle.shares);
    if (!credits_.whole())
      return snapshot_if_wanted();
    finish_call end;
    end.reason = shared->cut_short().value_or(stop_reason::converged);
    end.best = best_;
    close(std::move(end));
  }

  void snapshot_if_wanted() {
    if (!is_snapshot_wanted(*shared) || std::exchange(taking_snapshot_, true))
      return;
    finish_call look;
    look.is = finality::snapshot_of_current;
    look.best = best_;
    take_snapshot(*this, cells_, std::move(look), [this] { taking_snapshot_ = false; });
  }

  void close(finish_call end) {
    ask(cells_, std::move(end), [this](finish_call& back) {
      back.along.reset();
      result_.deliver(std::move(back));
      self->quit();
    });
  }

  const problem& task_;
  random_stream random_;
  std::vector<site_link> sites_;
  promise<finish_call> result_;
  cell_actor cells_;
  std::vector<agent_actor> agents_;
  std::optional<rounds> rounds_; ///< Scalable.
  credit_pool credits_;          ///< Published.
  std::shared_ptr<const outer_candidate> best_;
  bool taking_snapshot_ = false;
  std::optional<sharing> sharing_;
};

} // namespace

planner_actor spawn_planner(caf::actor_system& system, const shared_run& shared,
                            std::vector<site_link> sites) {
  return spawn<planner_state>(system, shared, shared->planner_tally(), std::move(sites));
}

} // namespace cohort::core
