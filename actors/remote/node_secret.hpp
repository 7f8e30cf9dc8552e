#pragma once

// A plain fingerprint gives a unit's soc away to anyone who tries some values. So a node replaces
// each by its HMAC under a secret, which it keeps in a file for its next start.

#include "config/scenario.hpp"

namespace cohort::core {

/// The scenario with keyed fingerprints. The secret is that in the folder of `file`, where it is
/// created if need be. If that fails, which a note then says, or if the scenario has no file, the
/// secret is a new one that is not kept.
scenario with_keyed_fingerprints(scenario fleet, const std::filesystem::path& file);

} // namespace cohort::core
