#include "actors/runtime/address.hpp"

#include "io/input_error.hpp"
#include "io/text.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <memory>
#include <system_error>

#include <netdb.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

namespace cohort::core {
namespace {

std::unique_ptr<addrinfo, void (*)(addrinfo*)> look_up(const std::string& host,
                                                       std::uint16_t port) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &found) != 0)
    found = nullptr;
  return {found, freeaddrinfo};
}

} // namespace

address::address(std::string_view text, std::string_view flag) {
  const auto colon = std::min(text.rfind(':'), text.size());
  auto name = text.substr(0, colon);
  const auto digits = text.substr(std::min(colon + 1, text.size()));
  const bool bracketed = name.starts_with('[') && name.ends_with(']');
  if (bracketed)
    name = name.substr(1, name.size() - 2);
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), port);
  if (name.empty() || (!bracketed && has_part(name, ":")) || error != std::errc{} ||
      end != digits.end())
    throw input_error(
        {flag},
        fmt::format("{} is not HOST:PORT, such as 127.0.0.1:7100 or [::1]:7100", in_quotes(text)));
  host = name;
}

std::string address::as_text() const {
  return has_part(host, ":") ? fmt::format("[{}]:{}", host, port)
                             : fmt::format("{}:{}", host, port);
}

std::vector<std::string> address::resolve() const {
  std::vector<std::string> numeric;
  const auto found = look_up(host, port);
  for (const auto* one = found.get(); one != nullptr; one = one->ai_next)
    if (std::array<char, NI_MAXHOST> text{};
        getnameinfo(one->ai_addr, one->ai_addrlen, text.data(), text.size(), nullptr, 0,
                    NI_NUMERICHOST) == 0)
      numeric.emplace_back(text.data());
  std::ranges::stable_partition(numeric, [](const auto& one) { return !has_part(one, ":"); });
  return numeric;
}

bool are_loopback(const std::vector<std::string>& numeric) {
  return !numeric.empty() && std::ranges::all_of(numeric, [](const std::string& one) {
    return one.starts_with("127.") || one == "::1";
  });
}

std::optional<std::string> knock(const std::string& numeric, std::uint16_t port, double timeout_s) {
  const auto found = look_up(numeric, port);
  if (!found)
    return "its address is unknown";
  pollfd door{socket(found->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), POLLOUT, 0};
  int error = door.fd < 0 || connect(door.fd, found->ai_addr, found->ai_addrlen) != 0 ? errno : 0;
  if (error == EINPROGRESS) {
    socklen_t size = sizeof error;
    if (poll(&door, 1, static_cast<int>(1000 * timeout_s)) == 1)
      getsockopt(door.fd, SOL_SOCKET, SO_ERROR, &error, &size);
    else
      error = ETIMEDOUT;
  }
  if (door.fd >= 0)
    close(door.fd);
  if (error == 0)
    return std::nullopt;
  return "it cannot be reached: " + std::generic_category().message(error);
}

} // namespace cohort::core
