#pragma once

// A re-plan whose scenario has a later start drops the time before it, and takes the states along.

#include "config/scenario.hpp"
#include "replanning/earlier_plan.hpp"

#include <cohort/scenario.hpp>

namespace cohort::core {

/// As a scenario states it. Nothing if it states none, which its loading then refuses.
std::optional<horizon> stated_horizon(const cohort::scenario& what);

/// How to read a scenario for a plan that has moved on. Null if the plan has not, or if the
/// scenario starts neither where that plan nor where the first one does.
std::shared_ptr<rolling> rolling_of(const plan_origin& origin, const cohort::scenario& what);

/// How to read a scenario from an earlier plan's start on. Null unless its own start is a whole
/// number of intervals later. Throws input_error if that is after the plan's end.
std::shared_ptr<const rolling> rolling_back_to(const earlier_plan& earlier,
                                               const cohort::scenario& what);

/// The states at the own start of a scenario that was read in that way. `metered_kw` is empty, or
/// as in `events`. The scenario's series need not reach back, so the levels and flows of the
/// earlier plan win over those that they give. Throws input_error for an edited first state.
carried_states states_at_new_start(const scenario& loaded, const earlier_plan& earlier,
                                   const store_shares& shares, std::span<const schedule> metered_kw,
                                   std::vector<std::string>& notes);

} // namespace cohort::core
