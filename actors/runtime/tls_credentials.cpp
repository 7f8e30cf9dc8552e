#include "actors/runtime/tls_credentials.hpp"

#include "io/input_error.hpp"
#include "io/text.hpp"

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include <utility>

namespace cohort::core {

tls_context load_tls_context(const node_access& access) {
  tls_context context(SSL_CTX_new(TLS_method()), SSL_CTX_free);
  if (!context || SSL_CTX_set_cipher_list(context.get(), "HIGH:!aNULL:!MD5") != 1)
    throw std::runtime_error("OpenSSL cannot set up TLS");
  SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  SSL_CTX_set_verify(context.get(), SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // Any certificate in the CA's file is trusted, also one that is no root.
  X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context.get()), X509_V_FLAG_PARTIAL_CHAIN);
  SSL_CTX_set_default_passwd_cb(context.get(), [](char*, int, int, void*) { return 0; });
  const auto require = [](int outcome, const std::filesystem::path& file, const char* cause) {
    ERR_clear_error();
    if (outcome == 1)
      return;
    read_bytes(file); // says more, if the file is absent
    throw input_error({file}, cause);
  };
  require(SSL_CTX_use_certificate_chain_file(context.get(), access.cert.c_str()), access.cert,
          "this is no certificate in PEM");
  require(SSL_CTX_use_PrivateKey_file(context.get(), access.key.c_str(), SSL_FILETYPE_PEM) == 1
              ? SSL_CTX_check_private_key(context.get())
              : 0,
          access.key, "this is not the certificate's private key, in PEM and without a passphrase");
  require(SSL_CTX_load_verify_locations(context.get(), access.ca.c_str(), nullptr), access.ca,
          "this is no CA's certificate in PEM");
  return context;
}

std::optional<std::string> lapse_of(const SSL_CTX& context) {
  const auto* own = SSL_CTX_get0_certificate(&context);
  if (X509_cmp_current_time(X509_get0_notAfter(own)) < 0)
    return "has expired";
  if (X509_cmp_current_time(X509_get0_notBefore(own)) > 0)
    return "is not valid yet";
  return std::nullopt;
}

tls_credentials::tls_credentials(node_access access, std::function<void(const std::string&)> log)
    : access_(std::move(access)), log_(std::move(log)), last_good_(load_tls_context(access_)) {
  if (const auto lapse = lapse_of(*last_good_))
    log_(fmt::format("The certificate {} {}, so planners will refuse it", access_.cert.string(),
                     *lapse));
  for (auto* file : {&access_.cert, &access_.key, &access_.ca})
    *file = absolute(*file);
}

tls_context tls_credentials::current() {
  const std::scoped_lock lock{guard_};
  try {
    last_good_ = load_tls_context(access_);
    if (!std::exchange(fault_, {}).empty())
      log_("The files of TLS are whole again, and in use");
  } catch (const std::runtime_error& error) {
    if (std::exchange(fault_, error.what()) != error.what())
      log_(fmt::format("The last good certificate stays in use: {}", fault_));
  }
  return last_good_;
}

} // namespace cohort::core
