#pragma once

#include "search/options.hpp"
#include "search/progress_log.hpp"
#include "settlement/division.hpp"

#include <stop_token>

namespace cohort::core {

/// A settlement has neither the protocol nor the limits of the negotiation. Its agents stop
/// shortly after its own time limit.
options settling_options(options how, const sharing_terms& terms);

/// Lets the agents of each coalition work out their shares. The listener hears of the largest of
/// the products' summed standard errors.
shared_out share_surplus(const problem& task, const plan& result, const options& how,
                         const sharing_terms& terms, std::stop_token stop = {},
                         progress_listener listener = {});

} // namespace cohort::core
