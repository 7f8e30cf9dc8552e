#include "actors/runtime/ordered_dispatcher.hpp"

#include <caf/actor_system.hpp>
#include <caf/execution_unit.hpp>
#include <caf/scheduler/abstract_coordinator.hpp>

namespace cohort::core {

/// Notes the actors that a superstep wakes, so that none starts before it has all its mail.
struct wake_list final : caf::execution_unit {
  using execution_unit::execution_unit;

  void exec_later(caf::resumable* job) override { jobs.push_back(job); }

  std::vector<caf::resumable*> jobs;
};

/// One thread's part of a superstep: an actor, and the children that it wakes.
struct worker_share {
  const ordered_dispatcher* dispatcher;
  std::vector<envelope>* outbox;
  addressee* at_work; ///< A message cannot tell who sends it: a delegated one names its origin.
  wake_list jobs;
  std::vector<envelope> woken{};
  caf::resumable::resume_result outcome = caf::resumable::done; ///< Of the first actor.
};

namespace {

thread_local worker_share* current = nullptr;

/// Keeps the emptied envelope if it has woken its addressee.
void deliver(envelope& mail, wake_list& list, std::vector<envelope>& woken) {
  const auto before = list.jobs.size();
  mail.to->receive(std::move(mail.message), list);
  if (list.jobs.size() > before)
    woken.push_back(std::move(mail));
}

void move_over(std::vector<envelope>& from, std::vector<envelope>& to) {
  to.insert(to.end(), std::move_iterator{from.begin()}, std::move_iterator{from.end()});
  from.clear();
}

} // namespace

void ordered_dispatcher::send(envelope mail) {
  if (current != nullptr && current->dispatcher == this) {
    mail.from_unit = current->at_work->unit_index;
    if (current->at_work->is_child && mail.to->is_child)
      deliver(mail, current->jobs, current->woken);
    else
      current->outbox->push_back(std::move(mail));
    return;
  }
  const auto keep = mail.keep;
  {
    const std::scoped_lock lock{guard_};
    strays_.push_back(std::move(mail));
    if (std::exchange(busy_, true))
      return;
  }
  dispatch(*keep->home_system, nullptr);
}

caf::resumable::resume_result ordered_dispatcher::serve(addressee& actor,
                                                        caf::execution_unit& worker) {
  const auto resumed = std::exchange(actor.unfinished_, nullptr);
  auto own = resumed ? std::move(*resumed)
                     : worker_share{this, &actor.outbox_, &actor, wake_list{&worker.system()}};
  current = &own;
  if (!resumed)
    own.outcome = actor.work(worker);
  while (!own.woken.empty()) {
    const auto child = std::move(own.woken.back());
    intrusive_ptr_release(own.jobs.jobs.back());
    own.woken.pop_back();
    own.jobs.jobs.pop_back();
    own.at_work = child.to;
    child.to->work(worker);
    own.at_work = &actor;
    if (slicer_ != nullptr)
      break;
  }
  current = nullptr;
  if (!own.woken.empty()) {
    actor.unfinished_ = std::make_shared<worker_share>(std::move(own));
    return caf::resumable::resume_later;
  }
  if (--working_ == 0)
    dispatch(worker.system(), &worker);
  return own.outcome;
}

void ordered_dispatcher::dispatch(caf::actor_system& system, caf::execution_unit* worker) {
  wake_list woken{&system};
  while (woken.jobs.empty()) {
    auto superstep = collect();
    if (sort_)
      sort_(superstep);
    if (superstep.empty() && fall_idle())
      return;
    for (auto& mail : superstep)
      deliver(mail, woken, woken_);
  }
  working_ = woken.jobs.size();
  for (auto* job : woken.jobs)
    if (slicer_ != nullptr)
      slicer_->exec_later(job);
    else if (worker != nullptr && woken.jobs.size() == 1)
      worker->exec_later(job);
    else
      system.scheduler().enqueue(job);
}

std::vector<envelope> ordered_dispatcher::collect() {
  std::vector<envelope> superstep;
  for (const auto& woke : woken_)
    move_over(woke.to->outbox_, superstep);
  woken_.clear();
  const std::scoped_lock lock{guard_};
  move_over(strays_, superstep);
  return superstep;
}

bool ordered_dispatcher::fall_idle() {
  const std::scoped_lock lock{guard_};
  busy_ = !strays_.empty();
  return !busy_;
}

} // namespace cohort::core
