#pragma once

#include <filesystem>
#include <optional>

namespace cohort::core {

/// How many cores' time the process's cgroups allow: the tightest quota from its own group up to
/// the top of what is mounted, in version 1 or 2. Nothing without a quota that can be read.
/// `root` holds proc/ and the mounts.
std::optional<double> cpu_quota(const std::filesystem::path& root);

/// The cores of the calling thread's affinity, or the quota rounded up if that is less.
std::size_t usable_cores(const std::filesystem::path& root = "/");

} // namespace cohort::core
