#include "system/usable_cores.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <fstream>
#include <limits>
#include <sstream>
#include <thread>

#include <sched.h>

namespace cohort::core {
namespace {

constexpr double no_quota = std::numeric_limits<double>::infinity();

bool lists_cpu(const std::string& controllers) {
  return (',' + controllers + ',').find(",cpu,") != std::string::npos;
}

/// The kernel writes a space in a mount's path as \040.
std::filesystem::path mount_path(std::string text) {
  constexpr std::size_t escape_length = 4;
  for (std::size_t at = 0; at + escape_length <= text.size(); ++at)
    if (unsigned char byte = 0;
        text[at] == '\\' &&
        std::from_chars(&text[at + 1], &text[at + escape_length], byte, 8).ec == std::errc{})
      text.replace(at, escape_length, 1, static_cast<char>(byte));
  return text;
}

/// No limit is "max" in version 2, and -1 in version 1.
double quota_of_group(const std::filesystem::path& group, bool is_version_2) {
  long long quota_us = 0;
  long long period_us = 0;
  if (is_version_2) {
    std::ifstream(group / "cpu.max") >> quota_us >> period_us;
  } else {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota_us;
    std::ifstream(group / "cpu.cfs_period_us") >> period_us;
  }
  return quota_us > 0 && period_us > 0
             ? static_cast<double>(quota_us) / static_cast<double>(period_us)
             : no_quota;
}

/// A line of mountinfo is "ID PARENT DEVICE TOP POINT ... - TYPE SOURCE OPTIONS". A container's
/// mount shows only the groups from TOP down.
double quota_along(const std::filesystem::path& root, const std::filesystem::path& own_group,
                   bool is_version_2) {
  double tightest = no_quota;
  std::ifstream mounts(root / "proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    const auto dash = line.find(is_version_2 ? " - cgroup2 " : " - cgroup ");
    if (dash == std::string::npos || !(is_version_2 || lists_cpu(line.substr(line.rfind(' ') + 1))))
      continue;
    std::string skipped;
    std::string top;
    std::string point;
    std::istringstream(line) >> skipped >> skipped >> skipped >> top >> point;
    const auto below = own_group.lexically_relative(mount_path(top));
    if (below.empty() || *below.begin() == "..")
      continue;
    auto group = root / mount_path(point).relative_path();
    tightest = std::min(tightest, quota_of_group(group, is_version_2));
    for (const auto& name : below)
      tightest = std::min(tightest, quota_of_group(group /= name, is_version_2));
  }
  return tightest;
}

std::size_t cores_in_affinity() {
  std::array<cpu_set_t, 8> allowed{}; // Linux has up to 8,192 cores, and one set holds 1,024.
  if (::sched_getaffinity(0, sizeof allowed, allowed.data()) != 0)
    return std::max(1U, std::thread::hardware_concurrency());
  return static_cast<std::size_t>(CPU_COUNT_S(sizeof allowed, allowed.data()));
}

} // namespace

std::optional<double> cpu_quota(const std::filesystem::path& root) {
  double tightest = no_quota;
  // A line is "ID:CONTROLLERS:GROUP", and names no controllers in version 2.
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string id, controllers, group; std::getline(groups, id, ':') &&
                                           std::getline(groups, controllers, ':') &&
                                           std::getline(groups, group);)
    if (controllers.empty() || lists_cpu(controllers))
      tightest = std::min(tightest, quota_along(root, group, controllers.empty()));
  return tightest < no_quota ? std::optional(tightest) : std::nullopt;
}

std::size_t usable_cores(const std::filesystem::path& root) {
  const auto cores = static_cast<double>(cores_in_affinity());
  return static_cast<std::size_t>(std::min(cores, std::ceil(cpu_quota(root).value_or(cores))));
}

} // namespace cohort::core
