#pragma once

#include "actors/runtime/messaging.hpp"
#include "actors/runtime/newest_mail.hpp"
#include "actors/runtime/ordered_dispatcher.hpp"
#include "actors/runtime/path_meter.hpp"
#include "actors/runtime/run.hpp"
#include "actors/runtime/sanitizer_hints.hpp"
#include "actors/runtime/supervision.hpp"
#include "actors/runtime/time_slicer.hpp"
#include "models/footprint.hpp"

#include <caf/actor_system.hpp>
#include <caf/typed_event_based_actor.hpp>

#include <shared_mutex>
#include <span>
#include <utility>
#include <variant>

namespace cohort::core {

/// The base of every actor's state: its own actor, and the run that it belongs to.
template <class Interface>
class actor_state {
public:
  using interface = Interface;
  using self_pointer = typename Interface::pointer;
  using behavior = typename Interface::base::behavior_type;

  /// A state sets this if it has handlers for `from_state::try_read`.
  static constexpr bool is_read_by_others = false;

  actor_state(self_pointer actor, shared_run of) : self(actor), shared(std::move(of)) {}
  actor_state(const actor_state&) = delete;
  actor_state& operator=(const actor_state&) = delete;

  /// Sends a request, and goes on with `then` when the reply is there, without blocking a thread.
  /// There is no timer: an actor that cannot answer ends the whole run.
  template <class Handle, class Message, class Then>
  void ask(const Handle& whom, Message&& message, Then then) {
    request_from(self, whom, std::forward<Message>(message))
        .then(std::move(then), [this](const caf::error& why) {
          if (!is_dropped_promise(why))
            shared->status->failure.set("an actor did not answer: " + text_of(system(), why));
        });
  }

  template <class Handle, class Message>
  void tell(const Handle& whom, Message&& message) {
    send_from(self, whom, std::forward<Message>(message));
  }

  template <class Reply>
  promise<Reply> make_promise() {
    return self->template make_response_promise<promise<Reply>>();
  }

  /// Hands a token to the next agent of its route. The last one answers whoever sent it.
  template <class Token>
  promise<Token> pass_on(Token& token, std::size_t visited) {
    auto onward = make_promise<Token>();
    if (visited == token.along->size()) {
      onward.deliver(std::move(token));
    } else {
      const auto next = token.along->at(visited);
      onward.delegate(next, std::move(token));
    }
    return onward;
  }

  Interface handle() const { return caf::actor_cast<Interface>(self); }
  caf::actor_system& system() const { return self->system(); }

  /// Whether more messages are waiting behind the one that it handles.
  bool has_mail() const { return !self->mailbox().empty(); }

  /// Null where the mail is ordered. A state has it as its `inbox`, for `from_state` to fill.
  template <class Message>
  std::shared_ptr<newest_mail<Message>> make_inbox() const {
    return shared->delivery.keeps_newest ? std::make_shared<newest_mail<Message>>() : nullptr;
  }

  /// Puts the sender's newest message in the place of the one that it handles, and takes the
  /// credit.
  template <class Message>
  void catch_up(const std::shared_ptr<newest_mail<Message>>& inbox, Message& message,
                credit_pool& credits) const {
    if (inbox)
      inbox->catch_up(self->current_sender().get(), message, credits);
    else
      credits.add(message.credits());
  }

  /// It ends as soon as that actor does.
  void end_with(const caf::actor& other) {
    watch_end(*self, other, [actor = self](const caf::actor_addr&) { actor->quit(); });
  }

  const self_pointer self;
  const shared_run shared;
};

/// Runs a state class as an actor, under its run's delivery policy. The state goes when the actor
/// ends, which breaks cycles of handles.
template <class State>
class from_state final : public State::interface::base, addressee {
public:
  using base = typename State::interface::base;

  template <class... Arguments>
  from_state(caf::actor_config& config, const shared_run& shared, counters* counted,
             Arguments&&... arguments)
      : base(config), counted_(*counted), shared_(shared),
        state_(std::in_place, this, shared, std::forward<Arguments>(arguments)...) {
    this->set_exception_handler([this](std::exception_ptr& thrown) { return fail(thrown); });
    if constexpr (requires { state_->unit_index; })
      unit_index = state_->unit_index;
    if constexpr (requires { typename State::gossip; })
      index_in_group_ = state_->index_in_group();
    if constexpr (requires { state_->inbox; })
      inbox_ = state_->inbox;
  }

  typename State::behavior make_behavior() override { return state_->make_behavior(); }

  void on_exit() override {
    [[maybe_unused]] const auto ordered = hints_.step();
    if (inbox_)
      inbox_->close();
    if constexpr (State::is_read_by_others) {
      const std::scoped_lock lock{reading_.guard};
      reading_.has_ended = true;
    }
    state_.reset();
  }

  using base::enqueue;
#if CAF_MAJOR_VERSION >= 1
  bool enqueue(caf::mailbox_element_ptr message, worker_context* worker) override {
    deliver(std::move(message), worker);
    return true;
  }
#else
  void enqueue(caf::mailbox_element_ptr message, worker_context* worker) override {
    deliver(std::move(message), worker);
  }
#endif

  caf::resumable::resume_result resume(worker_context* worker, std::size_t most) override {
    return step(worker, sanitizer_hints::active ? 1 : most);
  }

  /// Null unless the handle is that of a local actor with this state, which takes hand-overs.
  static from_state* behind(const typename State::interface& handle) {
    auto* actor = caf::actor_cast<caf::abstract_actor*>(handle);
    if (typeid(*actor) != typeid(from_state))
      return nullptr;
    auto* own = static_cast<from_state*>(actor);
    return own->shared_->delivery.hands_over ? own : nullptr;
  }

  /// The handle must be that of a local actor with this state, which has not ended.
  static State& state_behind(const typename State::interface& handle) {
    return *static_cast<from_state*>(caf::actor_cast<caf::abstract_actor*>(handle))->state_;
  }

  /// Has a local actor with this state handle one message on the calling thread, as
  /// `handle(state)`, unless it has ended. The actor may be at work elsewhere meanwhile, so that
  /// handler must read only what never changes. The sender counts the message.
  template <class Handle>
  static bool try_read(const auto& whom, Handle handle) {
    auto& own = *static_cast<from_state*>(caf::actor_cast<caf::abstract_actor*>(whom));
    const std::shared_lock lock{own.reading_.guard};
    if (!own.reading_.has_ended)
      handle(std::as_const(*own.state_));
    return !own.reading_.has_ended;
  }

  /// If the actor is idle, has it handle one message on the calling thread, as `handle(state)`. It
  /// is claimed as by a sender that wakes it, so it still does one thing at a time. That saves the
  /// trip through its mailbox, which takes several times as long as a car's answer to prices. The
  /// sender counts the message.
  template <class Handle>
  bool try_hand_over(Handle handle) {
    if (!this->mailbox().try_unblock())
      return false;
    const auto release = [](from_state* own) {
      if (own->mailbox().try_block())
        return;
      intrusive_ptr_add_ref(own->ctrl()); // Mail has come meanwhile.
      schedule_job(own->home_system(), own);
    };
    const std::unique_ptr<from_state, decltype(release)> claim(this);
    [[maybe_unused]] const auto ordered = hints_.step();
    handle(*state_);
    return true;
  }

  /// Adds what a hand-over reads of the actor itself.
  void add_footprint(footprint& read) {
    read.add_head(*this);
    read.add_head(this->mailbox());
    read.add_range(&shared_, &state_->shared + 1);
  }

  /// Ends each on the calling thread if it is idle, and else by a message.
  static void end(std::span<const typename State::interface> all) {
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (i + 1 < all.size())
        prefetch_whole(all[i + 1]);
      auto* own = behind(all[i]);
      if (own == nullptr || !own->mailbox().try_unblock()) {
        dismiss(all[i]);
      } else {
        own->on_exit();
        own->cleanup(caf::exit_reason::user_shutdown, nullptr);
      }
    }
  }

private:
  static void prefetch_whole(const typename State::interface& handle) {
    const auto* first =
        reinterpret_cast<const std::byte*>(caf::actor_cast<caf::abstract_actor*>(handle));
    footprint read;
    read.add_range(first, first + sizeof(from_state) / 2);
    read.add_range(first + sizeof(from_state) / 2, first + sizeof(from_state));
    read.prefetch();
  }

  void deliver(caf::mailbox_element_ptr message, worker_context* worker) {
    const auto& policy = shared_->delivery;
    if (policy.is_valid != nullptr && !policy.is_valid(*shared_, message_view(*message)))
      return shared_->status->failure.set("a message with wrong sizes or numbers has arrived");
    count(counted_.messages);
    if (policy.meter != nullptr)
      ready_at_ = std::max(ready_at_, policy.meter->now());
    if (policy.order) {
      envelope mail{this->ctrl(), this, std::move(message)};
      mail.gossip = tag_of(mail.content());
      if constexpr (requires { State::probe_tag_of(*shared_, mail.content()); })
        mail.probe = State::probe_tag_of(*shared_, mail.content());
      return policy.order->send(std::move(mail));
    }
    if (inbox_ && inbox_->keeps(message->sender.get(), message_view(*message)))
      return;
    hints_.sent();
    base::enqueue(std::move(message), policy.slicer ? policy.slicer.get() : worker);
  }

  void receive(caf::mailbox_element_ptr message, worker_context& worker) override {
    hints_.sent();
    base::enqueue(std::move(message), &worker);
  }

  void work(worker_context& worker) override {
    step(&worker, std::numeric_limits<std::size_t>::max());
  }

  gossip_tag tag_of([[maybe_unused]] const message_view& message) const {
    if constexpr (requires { typename State::gossip; })
      if (const auto* heard = message.get_if<typename State::gossip>())
        return {caf::actor_cast<caf::abstract_actor*>(heard->among->root), index_in_group_,
                heard->memory->best->rated, State::wave_width(*shared_, *heard)};
    return {};
  }

  caf::resumable::resume_result step(worker_context* worker, std::size_t most) {
    [[maybe_unused]] const auto ordered = hints_.step();
    auto* meter = shared_->delivery.meter;
    if (meter == nullptr)
      return base::resume(worker, most);
    meter->begin_step(ready_at_);
    const auto outcome = base::resume(worker, most);
    ready_at_ = meter->now();
    meter->end_step();
    return outcome;
  }

  caf::error fail(const std::exception_ptr& thrown) {
    shared_->status->failure.set(thrown);
    return caf::sec::runtime_error;
  }

  struct readers {
    std::shared_mutex guard;
    bool has_ended = false;
  };

  counters& counted_;
  [[no_unique_address]] std::conditional_t<State::is_read_by_others, readers, std::monostate>
      reading_;
  [[no_unique_address]] sanitizer_hints hints_;
  double ready_at_ = 0; ///< On the critical path's clock.
  std::size_t index_in_group_ = 0;
  std::shared_ptr<mail_filter> inbox_;
  shared_run shared_;
  std::optional<State> state_;
};

/// The actor first runs when it gets a message. It ends when it is dismissed, or when the last
/// handle to it is dropped.
template <class State, class... Arguments>
typename State::interface spawn(caf::actor_system& system, const shared_run& shared,
                                counters& counted, Arguments&&... arguments) {
  return system.spawn<from_state<State>, caf::lazy_init>(shared, &counted,
                                                         std::forward<Arguments>(arguments)...);
}

} // namespace cohort::core
