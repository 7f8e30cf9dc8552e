#pragma once

#include "actors/negotiate.hpp"
#include "settlement/division.hpp"

namespace cohort::core {

/// Makes it a unit of a settlement.
void hold_to(unit& member, const placement& placed);

/// The problem of a settlement: each unit may join only the product that it was a member of, may
/// stay out, and has no costs.
problem settling_problem(const problem& task, std::span<const placement> placements);

/// A settlement has neither the protocol nor the limits of the negotiation.
options settling_options(options how);

struct shared_out {
  /// For each product. None, if the run was interrupted before every product had an estimate.
  std::vector<division> divisions;
  bool interrupted = false;
};

/// Lets the agents of each coalition work out their shares. The listener hears of the largest of
/// the products' summed standard errors.
shared_out share_surplus(const problem& task, const plan& result, const options& how,
                         const sharing_terms& terms, std::stop_token stop = {},
                         progress_listener listener = {});

} // namespace cohort::core
