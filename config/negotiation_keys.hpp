#pragma once

#include "config/scenario.hpp"

namespace cohort::core {

// In the order of protocol_kind, message_order, overlay_kind and search_stage. An overlay of given
// edges has no name.
inline constexpr std::array protocol_names{"scalable", "published"};
inline constexpr std::array order_names{"fixed", "free"};
inline constexpr std::array overlay_names{"small-world", "ring", "complete"};
inline constexpr std::array stage_names{"relays", "prices", "offers", "bound", "probes"};

std::string_view name_of_kind(auto kind, const auto& names) {
  return names.at(static_cast<std::size_t>(kind));
}

words negotiation_keys();

/// Checks one key of `negotiation`, and sets it unless it names units.
void set_option(options& how, std::string_view key, const field& given);

/// Refuses a key of `negotiation` at the scenario's top level, and says where it belongs.
void refuse_stray_negotiation_keys(const field& root);

/// The options under a scenario's `negotiation`, and over them what is `asked`. All keep the same
/// rules. Those that name units are left to read_named_units.
options read_negotiation(const std::optional<field>& section, const load_options& asked);

/// The value of a key that is no flag: a study's, or else the scenario's.
std::optional<field> negotiation_value(std::string_view key, const std::optional<field>& section,
                                       const load_options& asked);

/// Says which options have no effect under the others.
std::vector<std::string> idle_options(const options& how);

/// Reads the keys of `negotiation` that name units, an overlay's `edges` and the `drop_outs`, into
/// a scenario that has its fleet. Refuses an overlay that does not connect all units.
void read_named_units(const std::optional<field>& section, const load_options& asked,
                      scenario& into);

} // namespace cohort::core
