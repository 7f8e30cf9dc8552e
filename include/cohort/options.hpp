#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cohort {

/// How a planner and its nodes admit each other. Any address but loopback needs either the three
/// files of mutual TLS, in PEM, or `insecure`.
struct node_access {
  std::filesystem::path cert{};
  std::filesystem::path key{};
  std::filesystem::path ca{};
  bool insecure = false;
  double timeout_s = 10; ///< A peer that has been silent for so long is lost.
};

/// Each optional that is set wins over the same key under the scenario's `negotiation`.
struct options {
  std::optional<std::uint64_t> seed{};
  std::optional<std::size_t> threads{};
  std::optional<double> time_limit_s{};
  std::optional<std::string> protocol{};
  std::optional<std::string> decoder{};
  std::optional<bool> simulate{};
  std::optional<std::size_t> max_ticks{};
  std::vector<std::string> nodes{}; ///< Each as HOST:PORT. Their units follow the scenario's.
  node_access access{};
  std::optional<double> gap{};
  std::optional<std::string> skip{}; ///< Stages with commas between them, or "none".
  std::optional<double> cost_gap{};
  std::optional<std::string> order{}; ///< "fixed" or "free", for the published protocol.

  /// Takes a flag of `cohort plan` as typed, such as ("--time-limit", "2.5"). Throws input_error.
  void set(std::string_view flag, std::string_view text);
};

} // namespace cohort
