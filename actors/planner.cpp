#include "actors/interfaces.hpp"
#include "cohda/course.hpp"

namespace cohort {
namespace {

class planner_state : public actor_state<planner_actor> {
public:
  planner_state(self_pointer actor, shared_run of)
      : actor_state(actor, std::move(of)), task_(shared->task), random_(shared->how.seed),
        course_(task_) {}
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
          result_ = make_promise<verdict>();
          shared->on_failure([planner = handle()] { dismiss(planner); });
          cells_ = spawn_cell(self->system(), shared, deal_cells(task_, random_.fork("cells")));
          ask(cells_, census{nullptr, {}, zeros(task_)}, [this](census& all) { open(all); });
          return result_;
        },
        [this](const outer_idle& idle) { take_back(idle); },
    };
  }

private:
  void open(census& all) {
    agents_.resize(task_.units.size());
    for (auto& [unit_index, agent] : all.agents)
      agents_[unit_index] = std::move(agent);
    if (shared->how.protocol == protocol_kind::published)
      return start_gossip();
    books_ = {std::move(all.supplied_kw), shared->allowances};
    for (std::size_t j = 0; j < task_.products.size(); ++j)
      std::ranges::transform(task_.products[j].power_kw, books_.gaps_kw[j],
                             books_.gaps_kw[j].begin(), std::minus{});
    start_round();
  }

  // --- Published

  void start_gossip() {
    auto links = small_world(agents_.size(), shared->how.overlay, random_.fork("overlay"));
    const auto memory = std::make_shared<const outer_memory>(first_memory(task_));
    best_ = memory->best;
    tell(agents_[random_.fork("first").below(agents_.size())],
         outer_gossip{
             std::make_shared<outer_circle>(outer_circle{agents_, std::move(links), handle()}),
             memory, 0});
  }

  void take_back(const outer_idle& idle) {
    if (idle.best->rated.beats(best_->rated)) {
      best_ = idle.best;
      if (best_->rated.covered == agents_.size())
        shared->report(best_->rated.value);
    }
    credits_.add(idle.shares);
    if (!credits_.whole())
      return;
    verdict end;
    if (const auto reason = shared->cut_short()) {
      end.reason = *reason;
      end.best = best_;
    }
    close(std::move(end));
  }

  // --- Scalable

  void start_round() {
    shared->report(books_.value(task_));
    const auto reason = shared->cut_short();
    const auto step = reason ? std::nullopt : course_.next(books_);
    if (!step) {
      verdict end;
      end.reason = reason.value_or(stop_reason::converged);
      end.objective = books_.objective(task_);
      return close(std::move(end));
    }
    relay tour;
    tour.memory.books = books_;
    tour.memory.speed = step->speed;
    tour.memory.random = random_.fork("round").fork(++rounds_);
    const auto then = [this](relay& back) {
      books_ = std::move(back.memory.books);
      start_round();
    };
    if (step->what == relay_round::kind::cells)
      return ask(cells_, std::move(tour), then);
    tour.along = draw_route(step->seats);
    tour.memory.begin(task_, step->seats);
    const auto first = tour.along->front();
    ask(first, std::move(tour), then);
  }

  route draw_route(std::size_t seats) {
    auto drawn = std::make_shared<std::vector<agent_actor>>();
    for (std::size_t seat = 0; seat < seats; ++seat) {
      agents_[seat].swap(agents_[seat + random_.below(agents_.size() - seat)]);
      drawn->push_back(agents_[seat]);
    }
    return drawn;
  }

  // --- Both

  void close(verdict end) {
    ask(cells_, std::move(end), [this](verdict& back) {
      back.along.reset();
      result_.deliver(std::move(back));
      self->quit();
    });
  }

  const problem& task_;
  random_stream random_;
  promise<verdict> result_;
  cell_actor cells_;
  std::vector<agent_actor> agents_;

  purse credits_;
  std::shared_ptr<const outer_candidate> best_;

  course course_;
  balance books_;
  std::uint64_t rounds_ = 0;
};

} // namespace

planner_actor spawn_planner(caf::actor_system& system, const shared_run& shared) {
  return spawn<planner_state>(system, shared, shared->planner_tally());
}

} // namespace cohort
