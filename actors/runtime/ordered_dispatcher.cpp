#include "actors/runtime/ordered_dispatcher.hpp"

#include "actors/runtime/path_meter.hpp"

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
    while (begin_turn()) {
      take_turn(*worker);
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
    return true;
  }

  void take_turn(worker_context& worker) {
    auto& mail = turn_->mail;
    for (auto next = mail.begin(); next != mail.end();) {
      auto* actor = next->to;
      wake_note note{&system_};
      for (; next != mail.end() && next->to == actor; ++next)
        actor->receive(std::move(next->message), note);
      if (note.woken == nullptr) // It has ended, or another node's mail has it at work elsewhere.
        continue;
      // A message cannot tell who sends it: a delegated one names its origin.
      sender_unit_ = actor->unit_index;
      current = this;
      actor->work(worker);
      current = nullptr;
      intrusive_ptr_release(note.woken);
    }
    mail.clear();
  }

  void end_turn() {
    if (dispatcher_->meter_ != nullptr)
      dispatcher_->meter_->end_step();
    if (--dispatcher_->unfinished_ == 0)
      dispatcher_->begin_superstep(system_, true);
  }

  static inline thread_local runner* current = nullptr;

  std::shared_ptr<ordered_dispatcher> dispatcher_;
  caf::actor_system& system_;
  turn* turn_ = nullptr;
  std::optional<std::size_t> sender_unit_;
  bool is_done_ = false;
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
  for (auto own = groups_.begin(); own != groups_.end();)
    if (own->queue.empty()) {
      group_at_.erase(own->group);
      own = groups_.erase(own);
    } else {
      own->queue.release(own->width, superstep_);
      ++own;
    }
}

void ordered_dispatcher::sort_out(envelope mail) {
  const auto tag = mail.gossip;
  if (tag.width == 0)
    return superstep_.push_back(std::move(mail));
  auto*& own = group_at_[tag.group];
  if (own == nullptr)
    own = &groups_.emplace_back(probe_group{tag.group, tag.width});
  own->queue.hold(tag.index, tag.best, std::move(mail));
}

void ordered_dispatcher::deal_turns() {
  std::unordered_map<std::uint64_t, std::size_t> twins;
  for (auto& mail : superstep_) {
    auto& place = mail.to->turn_;
    if (mail.probe.twin_key != 0) {
      const auto [first, is_first] = twins.try_emplace(mail.probe.twin_key, turn_count_);
      place = is_first ? open_turn() : first->second;
    } else if (place >= turn_count_ || turns_[place].mail.front().to != mail.to) {
      place = open_turn();
    }
    turns_[place].mail.push_back(std::move(mail));
  }
  superstep_.clear();
  std::ranges::stable_sort(std::span{turns_}.first(turn_count_), {},
                           [](const turn& own) { return own.mail.front().probe.product; });
}

std::size_t ordered_dispatcher::open_turn() {
  turns_.resize(std::max(turns_.size(), turn_count_ + 1));
  return turn_count_++;
}

void ordered_dispatcher::abandon() {
  {
    const std::scoped_lock lock{guard_};
    is_abandoned_ = true;
  }
  strays_.clear();
  turns_.clear();
  group_at_.clear();
  groups_.clear();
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
