#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace cohort::core {

/// HOST:PORT, or [IPV6]:PORT.
struct address {
  /// Throws input_error, which names the flag.
  address(std::string_view text, std::string_view flag);

  std::string as_text() const;

  /// The host's numeric addresses, IPv4 first. None, if its name is unknown.
  std::vector<std::string> resolve() const;

  std::string host;
  std::uint16_t port = 0;
};

/// Whether there are any, and none leaves this machine.
bool are_loopback(const std::vector<std::string>& numeric);

/// Why nothing accepts a connection there within the time, if so. CAF's own connect would block for
/// minutes on a host that does not answer.
std::optional<std::string> knock(const std::string& numeric, std::uint16_t port, double timeout_s);

} // namespace cohort::core
