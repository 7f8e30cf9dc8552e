#pragma once

#include <cohort/options.hpp>

#include <functional>
#include <memory>
#include <mutex>

struct ssl_ctx_st;

namespace cohort::core {

using tls_context = std::shared_ptr<ssl_ctx_st>;

/// For mutual TLS with the access's files. Throws input_error, which names the file at fault.
tls_context load_tls_context(const node_access& access);

/// Such as "has expired", if this side's certificate is not valid now.
std::optional<std::string> lapse_of(const ssl_ctx_st& context);

/// The files are read anew for each connection, so a renewal needs no restart. While they make no
/// whole, as in the middle of one, the last that did stay in use.
class tls_credentials {
public:
  tls_credentials(node_access access, std::function<void(const std::string&)> log);

  tls_context current();

private:
  node_access access_;
  std::function<void(const std::string&)> log_;
  std::mutex guard_;
  tls_context last_good_;
  std::string fault_; ///< That was logged last.
};

} // namespace cohort::core
