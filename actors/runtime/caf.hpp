#pragma once

// Every spelling that differs between CAF 0.17 and CAF 1 stands in this header.

#include "actors/runtime/ordered_dispatcher.hpp"
#include "actors/runtime/run.hpp"
#include "actors/runtime/sanitizer_hints.hpp"
#include "actors/runtime/time_slicer.hpp"

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/exit_reason.hpp>
#include <caf/policy/work_stealing.hpp>
#include <caf/scheduler/coordinator.hpp>
#include <caf/send.hpp>
#include <caf/type_id.hpp>
#include <caf/typed_actor.hpp>
#include <caf/typed_event_based_actor.hpp>

/// Gives a message its type id. Within a process it may share immutable values. Between processes
/// it travels as actors/runtime/wire.hpp spells it.
#define COHORT_MESSAGE(block, name)                                                                \
  CAF_ADD_TYPE_ID(block, (cohort::core::name))                                                     \
  namespace cohort::core {                                                                         \
  caf::error inspect(caf::serializer&, struct name&);                                              \
  caf::error inspect(caf::deserializer&, struct name&);                                            \
  }

/// The same for one that never leaves its process.
#define COHORT_LOCAL_MESSAGE(name)                                                                 \
  CAF_ADD_TYPE_ID(cohort_core, (cohort::core::name))                                               \
  CAF_ALLOW_UNSAFE_MESSAGE_TYPE(cohort::core::name)

namespace cohort::core {

template <class Message, class Reply>
using answers = typename caf::replies_to<Message>::template with<Reply>;

template <class Message>
using hears = caf::reacts_to<Message>;

template <class Reply>
using promise = caf::typed_response_promise<Reply>;

/// CAF's work-stealing scheduler, for a system in which no actor sets a timer. Every actor that
/// ends has its timers cancelled all the same, which wakes the clock's thread: a fifth of a probe's
/// time.
class timerless_scheduler final : public caf::scheduler::coordinator<caf::policy::work_stealing> {
public:
  using coordinator::coordinator;

protected:
  caf::detail::thread_safe_actor_clock& clock() noexcept override { return clock_; }

private:
  struct silent_clock final : caf::detail::thread_safe_actor_clock {
    void cancel_timeouts(caf::abstract_actor* /*self*/) override {}
  } clock_;
};

/// For an actor system that runs nothing but a negotiation.
inline void configure_own_system(caf::actor_system_config& config, std::size_t threads) {
  config.module_factories.emplace_back(
      [](caf::actor_system& system) { return new timerless_scheduler(system); });
  config.set("scheduler.max-threads", static_cast<std::int64_t>(threads));
  // By default an idle worker looks for work every 10 ms, which is longer than many a round.
  config.set("work-stealing.relaxed-sleep-duration", caf::timespan{500'000});
}

template <class Handle>
void dismiss(const Handle& actor) {
  caf::anon_send_exit(actor, caf::exit_reason::user_shutdown);
}

template <class Handle, class Message>
void post_anonymously(const Handle& actor, Message&& message) {
  caf::anon_send(actor, std::forward<Message>(message));
}

/// The base of every actor's state: its own actor, and the run that it belongs to.
template <class Interface>
class actor_state {
public:
  using interface = Interface;
  using self_pointer = typename Interface::pointer;
  using behavior = typename Interface::behavior_type;

  static constexpr bool is_child = false;

  actor_state(self_pointer actor, shared_run of) : self(actor), shared(std::move(of)) {}

  /// Sends a request, and goes on with `then` when the reply is there, without blocking a thread.
  /// There is no timer: an actor that cannot answer ends the whole run.
  template <class Handle, class Message, class Then>
  void ask(const Handle& whom, Message&& message, Then then) {
    self->request(whom, caf::infinite, std::forward<Message>(message))
        .then(std::move(then), [this](const caf::error& why) {
          shared->fail("an actor did not answer: " + self->system().render(why));
        });
  }

  template <class Handle, class Message>
  void tell(const Handle& whom, Message&& message) {
    self->send(whom, std::forward<Message>(message));
  }

  template <class Reply>
  promise<Reply> make_promise() {
    return self->template make_response_promise<promise<Reply>>();
  }

  Interface handle() const { return caf::actor_cast<Interface>(self); }

  const self_pointer self;
  const shared_run shared;
};

/// Runs a state class as an actor. The state goes when the actor ends, which breaks handle cycles.
template <class State>
class from_state final : public State::interface::base, addressee {
public:
  using base = typename State::interface::base;

  template <class... Arguments>
  from_state(caf::actor_config& config, const shared_run& shared, tally* counters,
             Arguments&&... arguments)
      : base(config), shared_(shared), counters_(*counters),
        state_(std::in_place, this, shared, std::forward<Arguments>(arguments)...) {
    this->set_exception_handler([this](std::exception_ptr& thrown) { return fail(thrown); });
    if constexpr (requires { state_->unit_index; })
      unit_index = state_->unit_index;
    is_child = State::is_child;
  }

  typename State::behavior make_behavior() override { return state_->make_behavior(); }

  void on_exit() override {
    [[maybe_unused]] const auto ordered = hints_.step();
    state_.reset();
  }

  using base::enqueue;
  void enqueue(caf::mailbox_element_ptr message, caf::execution_unit* worker) override {
    if (shared_->is_valid != nullptr && !shared_->is_valid(shared_->task, message->content()))
      return shared_->fail("a message with wrong sizes or numbers has arrived");
    count(counters_.messages);
    if (shared_->meter)
      ready_at_ = std::max(ready_at_, shared_->meter->now());
    if (shared_->mail)
      return shared_->mail->send({this->ctrl(), this, std::move(message)});
    hints_.sent();
    base::enqueue(std::move(message), shared_->slicer ? shared_->slicer.get() : worker);
  }

  caf::resumable::resume_result resume(caf::execution_unit* worker, std::size_t most) override {
    return shared_->mail ? shared_->mail->serve(*this, *worker)
                         : step(worker, sanitizer_hints::active ? 1 : most);
  }

private:
  void receive(caf::mailbox_element_ptr message, caf::execution_unit& worker) override {
    hints_.sent();
    base::enqueue(std::move(message), &worker);
  }

  caf::resumable::resume_result work(caf::execution_unit& worker) override {
    return step(&worker, std::numeric_limits<std::size_t>::max());
  }

  caf::resumable::resume_result step(caf::execution_unit* worker, std::size_t most) {
    [[maybe_unused]] const auto ordered = hints_.step();
    auto& meter = shared_->meter;
    if (!meter)
      return base::resume(worker, most);
    meter->begin_step(ready_at_);
    const auto outcome = base::resume(worker, most);
    ready_at_ = meter->now();
    meter->end_step();
    return outcome;
  }

  caf::error fail(const std::exception_ptr& thrown) {
    shared_->fail(thrown);
    return caf::sec::runtime_error;
  }

  shared_run shared_;
  tally& counters_;
  [[no_unique_address]] sanitizer_hints hints_;
  double ready_at_ = 0; ///< On the critical path's clock.
  std::optional<State> state_;
};

/// The actor first runs when it gets a message. It ends when it is dismissed, or when the last
/// handle to it is dropped.
template <class State, class... Arguments>
typename State::interface spawn(caf::actor_system& system, const shared_run& shared,
                                tally& counters, Arguments&&... arguments) {
  return system.spawn<from_state<State>, caf::lazy_init>(shared, &counters,
                                                         std::forward<Arguments>(arguments)...);
}

} // namespace cohort::core
