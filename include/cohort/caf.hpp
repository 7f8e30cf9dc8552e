#pragma once

// A planner for a host's own CAF actor system. Its messages stay within the process.

#include <cohort/plan.hpp>

#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/config.hpp>
#include <caf/error.hpp>
#include <caf/type_id.hpp>
#include <caf/typed_actor.hpp>

namespace cohort {

struct plan_progress {
  std::uint64_t ticket = 0;
  progress now;
};

#if CAF_MAJOR_VERSION >= 1
using progress_subscriber = caf::typed_actor<caf::result<void>(plan_progress)>;
#else
using progress_subscriber = caf::typed_actor<caf::reacts_to<plan_progress>>;
#endif

struct plan_request {
  scenario what;
  options how{}; ///< The agents use at most `threads` of the host's workers at a time.
  /// Your name for this plan. Two that run at once may not have the same. 0 names none.
  std::uint64_t ticket = 0;
  progress_subscriber subscriber{}; ///< Hears of each better plan.
};

/// The request of that ticket is answered soon, with the best plan so far.
struct cancel_plan {
  std::uint64_t ticket = 0;
};

#if CAF_MAJOR_VERSION >= 1
using planner =
    caf::typed_actor<caf::result<fleet_plan>(plan_request), caf::result<void>(cancel_plan)>;
#else
using planner =
    caf::typed_actor<caf::replies_to<plan_request>::with<fleet_plan>, caf::reacts_to<cancel_plan>>;
#endif

/// Keep the handle. When the last one is dropped, or the planner is told to exit, it gives up its
/// plans and answers their requests with an error.
planner spawn_planner(caf::actor_system& system);

/// Why a request has failed, as the exception of `plan` would have said it.
std::string cause_of(const caf::error& failure);

} // namespace cohort

// Cohort keeps to the type ids from 47,000 to 47,999. It registers them with CAF 1.1 by itself.
CAF_BEGIN_TYPE_ID_BLOCK(cohort, 47'000)
CAF_ADD_TYPE_ID(cohort, (cohort::plan_request))
CAF_ADD_TYPE_ID(cohort, (cohort::plan_progress))
CAF_ADD_TYPE_ID(cohort, (cohort::cancel_plan))
CAF_ADD_TYPE_ID(cohort, (cohort::fleet_plan))
CAF_END_TYPE_ID_BLOCK(cohort)

CAF_ALLOW_UNSAFE_MESSAGE_TYPE(cohort::plan_request)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(cohort::plan_progress)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(cohort::cancel_plan)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(cohort::fleet_plan)
