#pragma once

#include <nlohmann/json.hpp>

#include <functional>
#include <stop_token>

namespace cohort::core {

/// Does `work` in a forked process, so that none of its memory stays in this one, and returns its
/// result. A request to stop kills that process, and null is returned. Throws an input_error,
/// unit_failure or objective_failure if `work` does, and std::runtime_error for any other failure.
/// `fork` may stand in for the system's.
nlohmann::json in_own_process(const std::function<nlohmann::json()>& work,
                              const std::function<int()>& fork, const std::stop_token& stop = {});

/// The most that this process has had resident. A forked one starts from what it inherits.
double peak_resident_mib();

} // namespace cohort::core
