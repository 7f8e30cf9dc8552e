#include "actors/runtime/caf_protocol.hpp"

#include <caf/config.hpp>
#include <caf/io/basp/header.hpp>
#include <caf/io/basp/version.hpp>
#include <fmt/core.h>

namespace cohort::core {

std::optional<std::string> caf_mismatch(std::span<const std::byte> header) {
  // A server's greeting is all zeros, except for its payload's size and the protocol's number.
  constexpr std::size_t size_at = 4;
  constexpr std::size_t size_end = 8;
  constexpr std::size_t number_at = 15;
  if (header.size() != caf::io::basp::header_size)
    return std::nullopt;
  for (std::size_t at = 0; at < header.size(); ++at)
    if (header[at] != std::byte{0} && (at < size_at || at >= size_end) && at != number_at)
      return std::nullopt;
  const auto theirs = std::to_integer<unsigned>(header[number_at]);
  if (theirs == 0 || theirs == caf::io::basp::version)
    return std::nullopt;
  return fmt::format("it is built with another version of CAF, which speaks wire protocol {}, but "
                     "this program's CAF {}.{}.{} speaks {}; build both with the same",
                     theirs, CAF_MAJOR_VERSION, CAF_MINOR_VERSION, CAF_PATCH_VERSION,
                     caf::io::basp::version);
}

} // namespace cohort::core
