#pragma once

#include <optional>
#include <span>
#include <string>

namespace cohort::core {

/// From the first header that a called peer sends: why the two cannot talk, if it has a CAF with
/// another wire protocol. CAF itself does not compare them, and would misread what follows.
std::optional<std::string> caf_mismatch(std::span<const std::byte> header);

} // namespace cohort::core
