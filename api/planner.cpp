// The planner that a host spawns, and the worker that it spawns for each request.

#include "actors/negotiation.hpp"
#include "actors/runtime/supervision.hpp"
#include "api/access.hpp"

#include <cohort/caf.hpp>

#include <caf/event_based_actor.hpp>
#include <caf/typed_event_based_actor.hpp>
#include <fmt/core.h>

COHORT_REGISTER_MESSAGES(cohort)

namespace cohort {
namespace {

caf::error as_error(std::string cause) {
  return caf::make_error(caf::sec::runtime_error, std::move(cause));
}

/// It has a thread of its own, so building the units and adding up the plan hold no worker.
class plan_worker final : public caf::event_based_actor {
public:
  plan_worker(caf::actor_config& config, std::stop_source stop)
      : event_based_actor(config), stop_(std::move(stop)) {}

  caf::behavior make_behavior() override {
    // A planner that fails may send an error as it ends, but the run has the cause.
    caf::behavior handlers{
        [this](const plan_request& request) {
          reply_ = make_response_promise();
          guarded([&] { start(request); });
          return reply_;
        },
        [this](core::negotiation_result& end) {
          guarded([&] { answer(core::access::wrap(ready_, talks_->draw_up(std::move(end)))); });
        },
    };
    return core::tolerant(*this, std::move(handlers));
  }

  void on_exit() override {
    if (reply_.pending())
      reply_.deliver(as_error("the planner has ended before the plan"));
    if (planner_)
      core::dismiss(planner_);
    planner_ = nullptr;
    talks_.reset();
  }

private:
  void start(const plan_request& request) {
    control watch{stop_.get_token()};
    if (request.subscriber)
      watch.on_progress = [to = request.subscriber, ticket = request.ticket](const progress& now) {
        core::send_anonymously(to, plan_progress{ticket, now});
      };
    // The host's actor system need not be on a network, so a plan with nodes has one of its own.
    if (!request.how.nodes.empty())
      return answer(plan(request.what, request.how, watch));
    ready_ = core::access::prepare(request.what, request.how);
    require_fitting_protocol(*ready_.loaded, ready_.how);
    talks_.emplace(
        std::shared_ptr<const core::problem>{ready_.loaded, &ready_.loaded->task}, ready_.how,
        core::hosting{.stop = watch.stop, .listener = core::listener_of(watch), .host = &system()});
    planner_ = talks_->spawn_planner(system());
    core::watch_end(*this, planner_, [this](const caf::actor_addr&) {
      guarded([this] { talks_->shared()->status->failure.rethrow(); });
    });
    core::send_from(this, planner_, core::start_negotiation{});
  }

  template <class Answer>
  void answer(Answer given) {
    stop_.request_stop(); // which frees the ticket
    std::exchange(reply_, {}).deliver(std::move(given));
    quit();
  }

  template <class Step>
  void guarded(Step step) {
    try {
      step();
    } catch (const std::exception& failure) {
      answer(as_error(failure.what()));
    }
  }

  std::stop_source stop_;
  caf::response_promise reply_;
  core::prepared ready_;
  std::optional<core::negotiation> talks_;
  core::planner_actor planner_;
};

/// It holds no promise, so it ends with the host's last handle.
class front final : public planner::base {
public:
  using planner::base::typed_event_based_actor;

  behavior_type make_behavior() override {
    return {
        [this](plan_request& request) -> caf::result<fleet_plan> {
          if (std::ranges::any_of(running_,
                                  [&](const order& own) { return own.holds(request.ticket); }))
            return as_error(fmt::format("a plan with the ticket {} is running", request.ticket));
          auto& taken = running_.emplace_back(order{request.ticket});
          taken.runner = system().spawn<plan_worker, caf::detached>(taken.stop);
          core::watch_end(*this, taken.runner, [this](const caf::actor_addr& ended) {
            std::erase_if(running_, [&](const order& own) { return own.runner == ended; });
          });
          make_response_promise<core::promise<fleet_plan>>().delegate(
              caf::actor_cast<planner>(taken.runner), std::move(request));
          return caf::delegated<fleet_plan>{};
        },
        [this](const cancel_plan& cancel) {
          for (auto& own : running_)
            if (own.holds(cancel.ticket))
              own.stop.request_stop();
        },
    };
  }

  void on_exit() override {
    for (auto& own : std::exchange(running_, {})) {
      own.stop.request_stop();
      core::dismiss(own.runner);
    }
  }

private:
  struct order {
    std::uint64_t ticket = 0;
    std::stop_source stop{};
    caf::actor runner{};

    bool holds(std::uint64_t asked) const {
      return asked != 0 && asked == ticket && !stop.stop_requested();
    }
  };

  std::vector<order> running_;
};

} // namespace

planner spawn_planner(caf::actor_system& system) {
  return system.spawn<front>();
}

std::string cause_of(const caf::error& failure) {
  const auto& context = failure.context();
  return context.match_elements<std::string>() ? context.get_as<std::string>(0)
                                               : to_string(failure);
}

} // namespace cohort
