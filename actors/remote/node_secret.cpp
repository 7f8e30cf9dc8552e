#include "actors/remote/node_secret.hpp"

#include <fmt/core.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>
#include <unistd.h>

#include <bit>
#include <fstream>

namespace cohort::core {
namespace {

constexpr std::string_view secret_file_name = "cohort-node.secret";
constexpr int secret_bytes = 32;

using secret = std::array<unsigned char, secret_bytes>;

secret random_secret() {
  secret drawn{};
  if (RAND_bytes(drawn.data(), secret_bytes) != 1)
    throw std::runtime_error("the system has no random numbers for the node's secret");
  return drawn;
}

/// The file appears whole and for its owner alone, and never replaces that of another node.
void store(const secret& key, const std::filesystem::path& file) {
  auto draft = file.string() + ".XXXXXX";
  const int descriptor = ::mkstemp(draft.data());
  if (descriptor < 0)
    return;
  std::error_code ignored;
  if (::write(descriptor, key.data(), key.size()) == secret_bytes && ::fsync(descriptor) == 0)
    create_hard_link(std::filesystem::path(draft), file, ignored);
  ::close(descriptor);
  std::filesystem::remove(draft, ignored);
}

std::optional<secret> secret_in(const std::filesystem::path& file) {
  std::error_code unknown;
  if (!exists(file, unknown))
    store(random_secret(), file);
  std::array<char, secret_bytes> bytes{};
  if (file_size(file, unknown) != bytes.size() ||
      !std::ifstream(file, std::ios::binary).read(bytes.data(), secret_bytes))
    return std::nullopt;
  return std::bit_cast<secret>(bytes);
}

/// 0 stands for no fingerprint, and stays so.
std::uint64_t keyed(std::uint64_t fingerprint, const secret& key) {
  if (fingerprint == 0)
    return 0;
  const auto plain = std::bit_cast<std::array<unsigned char, sizeof fingerprint>>(fingerprint);
  std::array<unsigned char, 32> code{};
  if (HMAC(EVP_sha256(), key.data(), secret_bytes, plain.data(), plain.size(), code.data(),
           nullptr) == nullptr)
    throw std::runtime_error("OpenSSL cannot compute an HMAC with SHA-256");
  return digest{}.add(std::string(code.begin(), code.end())).value();
}

} // namespace

scenario with_keyed_fingerprints(scenario fleet, const std::filesystem::path& file) {
  std::optional<secret> stored;
  if (file != no_file) {
    const auto beside = file.parent_path() / secret_file_name;
    stored = secret_in(beside);
    if (!stored)
      fleet.notes.push_back(
          fmt::format("{}: note: the node cannot create this file, or read {} bytes from it. Once "
                      "it is restarted, a re-plan cannot check its units for edits",
                      beside.string(), secret_bytes));
  }
  const auto key = stored ? *stored : random_secret();
  for (auto& who : fleet.task.units) {
    auto& [rules, first_states, name] = who.fingerprint;
    rules = keyed(rules, key);
    name = keyed(name, key);
    for (auto& state : first_states)
      state = keyed(state, key);
  }
  return fleet;
}

} // namespace cohort::core
