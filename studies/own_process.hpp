#pragma once

#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

namespace cohort::core {

/// Does `work` in a forked process, so that none of its memory stays in this one, and returns its
/// texts. A request to stop kills that process, and nothing is returned. Throws cohort::input_error
/// if `work` does, and std::runtime_error for any other failure.
std::optional<std::vector<std::string>>
in_own_process(const std::function<std::vector<std::string>()>& work,
               const std::stop_token& stop = {});

/// The most that this process has had resident. A forked one starts from what it inherits.
double peak_resident_mib();

} // namespace cohort::core
