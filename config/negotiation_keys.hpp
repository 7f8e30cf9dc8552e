#pragma once

#include "cohda/options.hpp"
#include "config/field.hpp"

#include <map>

namespace cohort {

/// Refuses a key of `negotiation` at the scenario's top level, and says where it belongs.
void refuse_stray_negotiation_keys(const field& root);

/// The options under a scenario's `negotiation`, and over them the flags. Both keep the same rules.
options read_negotiation(const std::optional<field>& section,
                         const std::map<std::string, std::string>& flags);

std::string_view to_string(protocol_kind protocol);

} // namespace cohort
