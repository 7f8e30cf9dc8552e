#include "actors/runtime/ordered_dispatcher.hpp"

#include "actors/runtime/path_meter.hpp"
#include "search/parameters.hpp"

#include <caf/make_counted.hpp>

#include <algorithm>
#include <chrono>
#include <span>
#include <thread>

namespace cohort::core {
namespace {

/// Notes that a message has woken an actor, so that it does not start before it has all its mail.
struct wake_note final : job_sink {
  using job_sink::job_sink;

  void exec_later(caf::resumable* job) override { woken = job; }

  caf::resumable* woken = nullptr;
};

} // namespace

/// Takes one turn after the other on a worker, and begins the next superstep if it ends the last.
class ordered_dispatcher::runner final : public shared_job {
public:
  runner(std::shared_ptr<ordered_dispatcher> of, caf::actor_system& system)
      : dispatcher_(std::move(of)), system_(system) {}

  /// A scheduler that stops drops its jobs.
  ~runner() override {
    if (!is_done_)
      dispatcher_->abandon();
  }

  /// The runner at work on this thread, if it is that dispatcher's.
  static runner* at_work_for(const ordered_dispatcher* dispatcher) {
    return current != nullptr && current->dispatcher_.get() == dispatcher ? current : nullptr;
  }

  resume_result resume(worker_context* worker, std::size_t /*most*/) override {
    while (turn_ != nullptr || begin_turn()) {
      serve_next(*worker);
      if (!has_more())
        end_turn();
      if (dispatcher_->slicer_ != nullptr)
        return resume_later;
    }
    --dispatcher_->runners_;
    is_done_ = true;
    return done;
  }

  /// Takes what the actor at work sends.
  void take(envelope mail) {
    mail.from_unit = sender_unit_;
    if (sender_is_child_ && mail.to->is_child) {
      if (mail.gossip.members > 0 && mail.gossip.members < parameters.waves.least_large_group) {
        runs_group_ = true;
        return group_.hold(std::move(mail));
      }
      if (runs_group_)
        return after_group_.push_back(std::move(mail));
    }
    turn_->outbox.push_back(std::move(mail));
  }

private:
  /// Waking a worker takes longer than many a superstep, so a runner waits a little for the next.
  /// It does not keep a host's worker waiting.
  bool begin_turn() {
    using clock = std::chrono::steady_clock;
    constexpr std::chrono::milliseconds patience{2};
    auto& shared = *dispatcher_;
    turn_ = shared.claim_turn();
    if (turn_ == nullptr && shared.slicer_ == nullptr)
      for (const auto end = clock::now() + patience;
           turn_ == nullptr && shared.busy_ && clock::now() < end; turn_ = shared.claim_turn())
        std::this_thread::yield();
    if (turn_ == nullptr)
      return false;
    if (shared.meter_ != nullptr)
      shared.meter_->begin_step(shared.begun_at_);
    due_.swap(turn_->mail);
    return true;
  }

  /// Lets the next actor that is due handle its mail.
  void serve_next(worker_context& worker) {
    auto* actor = due_[served_].to;
    wake_note note{&system_};
    for (; served_ < due_.size() && due_[served_].to == actor; ++served_)
      actor->receive(std::move(due_[served_].message), note);
    if (note.woken == nullptr) // It has ended, or another node's mail has it at work elsewhere.
      return;
    // A message cannot tell who sends it: a delegated one names its origin.
    sender_unit_ = actor->unit_index;
    sender_is_child_ = actor->is_child;
    current = this;
    actor->work(worker);
    current = nullptr;
    intrusive_ptr_release(note.woken);
  }

  bool has_more() {
    if (served_ < due_.size())
      return true;
    due_.clear();
    served_ = 0;
    if (group_.empty())
      due_.swap(after_group_);
    else
      group_.release(parameters.waves.small_width, due_);
    return !due_.empty();
  }

  void end_turn() {
    turn_ = nullptr;
    runs_group_ = false;
    group_.restart();
    if (dispatcher_->meter_ != nullptr)
      dispatcher_->meter_->end_step();
    if (--dispatcher_->unfinished_ == 0)
      dispatcher_->begin_superstep(system_, true);
  }

  static inline thread_local runner* current = nullptr;

  std::shared_ptr<ordered_dispatcher> dispatcher_;
  caf::actor_system& system_;
  turn* turn_ = nullptr;
  std::vector<envelope> due_;
  std::size_t served_ = 0;
  std::optional<std::size_t> sender_unit_;
  bool sender_is_child_ = false;
  bool runs_group_ = false;
  bool is_done_ = false;
  wave_queue group_;
  std::vector<envelope>
      after_group_; ///< The credits that go back to the probe, and its dismissals.
};

void ordered_dispatcher::send(envelope mail) {
  if (auto* own = runner::at_work_for(this))
    return own->take(std::move(mail));
  const auto keep = mail.keep;
  {
    const std::scoped_lock lock{guard_};
    if (is_abandoned_)
      return;
    strays_.push_back(std::move(mail));
    if (busy_.exchange(true))
      return;
    if (workers_ == 0)
      workers_ = worker_count(*keep->home_system);
  }
  begin_superstep(*keep->home_system, false);
}

void ordered_dispatcher::begin_superstep(caf::actor_system& system, bool has_runner) {
  const bool is_metered = meter_ != nullptr && has_runner;
  if (is_metered)
    meter_->begin_step(meter_->critical_path_s);
  do {
    collect();
    if (sort_)
      sort_(superstep_);
    if (superstep_.empty() && fall_idle())
      return;
  } while (superstep_.empty());
  deal_turns();
  if (is_metered) {
    meter_->end_step();
    begun_at_ = meter_->critical_path_s;
  }
  const auto turns = turn_count_;
  unfinished_ = turns;
  unclaimed_ = turns;
  call_runners(system, turns, has_runner);
}

void ordered_dispatcher::collect() {
  const auto sort_out_all = [this](std::vector<envelope>& all) {
    for (auto& mail : all)
      sort_out(std::move(mail));
    all.clear();
  };
  for (auto& done : std::span{turns_}.first(std::exchange(turn_count_, 0)))
    sort_out_all(done.outbox);
  {
    const std::scoped_lock lock{guard_};
    sort_out_all(strays_);
  }
  std::erase_if(large_groups_, [](const large_group& own) { return own.queue.empty(); });
  for (auto& own : large_groups_)
    own.queue.release(own.width, superstep_);
}

void ordered_dispatcher::sort_out(envelope mail) {
  const auto& tag = mail.gossip;
  if (!tag.is_inner || tag.members < parameters.waves.least_large_group)
    return superstep_.push_back(std::move(mail));
  auto own = std::ranges::find(large_groups_, tag.group, &large_group::group);
  if (own == large_groups_.end())
    own = large_groups_.insert(own, {tag.group, parameters.waves.width_for(tag.members)});
  own->queue.hold(std::move(mail));
}

void ordered_dispatcher::deal_turns() {
  for (auto& mail : superstep_) {
    auto& place = mail.to->turn_;
    if (place >= turn_count_ || turns_[place].mail.front().to != mail.to) {
      place = turn_count_++;
      turns_.resize(std::max(turns_.size(), turn_count_));
    }
    turns_[place].mail.push_back(std::move(mail));
  }
  superstep_.clear();
  // The largest probe should not be the last to start.
  std::ranges::stable_sort(std::span{turns_}.first(turn_count_), std::greater{},
                           [](const turn& own) { return own.mail.size(); });
}

void ordered_dispatcher::abandon() {
  {
    const std::scoped_lock lock{guard_};
    is_abandoned_ = true;
  }
  strays_.clear();
  turns_.clear();
  large_groups_.clear();
  sort_ = nullptr; // It may hold mail back.
}

bool ordered_dispatcher::fall_idle() {
  const std::scoped_lock lock{guard_};
  busy_ = !strays_.empty();
  return strays_.empty();
}

/// A runner that is counted may be about to leave. That costs a superstep some speed at worst, as
/// long as the caller is a runner itself or calls a new one.
void ordered_dispatcher::call_runners(caf::actor_system& system, std::size_t turns,
                                      bool has_runner) {
  const auto wanted = std::min(turns, workers_);
  for (; !has_runner || runners_ < wanted; has_runner = true) {
    ++runners_;
    auto* job = caf::make_counted<runner>(shared_from_this(), system).release();
    if (slicer_ != nullptr)
      slicer_->exec_later(job);
    else
      schedule_job(system, job);
  }
}

ordered_dispatcher::turn* ordered_dispatcher::claim_turn() {
  for (auto left = unclaimed_.load(); left > 0;)
    if (unclaimed_.compare_exchange_weak(left, left - 1))
      return &turns_[turn_count_ - left];
  return nullptr;
}

} // namespace cohort::core
