#include "actors/runtime/tls_session.hpp"

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include <csignal>
#include <utility>

namespace cohort::core {
namespace {

/// Surrounds a call of OpenSSL. An error that another session has left in the thread's queue would
/// fail this one, and a write to a closed socket would end a host that does not ignore SIGPIPE.
class openssl_call {
public:
  openssl_call() {
    ERR_clear_error();
    sigemptyset(&pipe_);
    sigaddset(&pipe_, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &pipe_, &before_);
  }
  openssl_call(const openssl_call&) = delete;
  openssl_call& operator=(const openssl_call&) = delete;

  ~openssl_call() {
    const timespec at_once{};
    sigtimedwait(&pipe_, nullptr, &at_once);
    pthread_sigmask(SIG_SETMASK, &before_, nullptr);
  }

private:
  sigset_t pipe_{};
  sigset_t before_{};
};

/// Calls `transfer`, which returns whether the connection lives on, once there is one to use.
template <class Transfer>
tls_session::outcome transfer_after_handshake(tls_session& session, std::size_t& done,
                                              std::size_t most, const Transfer& transfer) {
  done = 0;
  if (!session.shake_hands())
    return tls_session::outcome::failure;
  if (!session.is_established() || most == 0)
    return tls_session::outcome::success;
  const openssl_call guarded;
  return transfer() ? tls_session::outcome::success : tls_session::outcome::failure;
}

} // namespace

tls_session::tls_session(const tls_context& context, int socket, bool accepted, listeners told)
    : ssl_(SSL_new(context.get()), SSL_free), told_(std::move(told)) {
  if (!ssl_ || SSL_set_fd(ssl_.get(), socket) != 1)
    throw std::bad_alloc();
  accepted ? SSL_set_accept_state(ssl_.get()) : SSL_set_connect_state(ssl_.get());
}

bool tls_session::shake_hands() {
  if (is_established_)
    return true;
  const openssl_call guarded;
  const int returned = SSL_do_handshake(ssl_.get());
  is_established_ = returned == 1;
  if (!survives(returned))
    return false;
  if (is_established_ || SSL_want_write(ssl_.get()))
    told_.may_write();
  return true;
}

tls_session::outcome tls_session::read_some(std::size_t& done, int /*socket*/, void* bytes,
                                            std::size_t most) {
  return transfer_after_handshake(*this, done, most, [&] {
    const int returned = SSL_read_ex(ssl_.get(), bytes, most, &done);
    is_admitted_ = is_admitted_ || returned == 1;
    return survives(returned);
  });
}

tls_session::outcome tls_session::write_some(std::size_t& done, int /*socket*/, const void* bytes,
                                             std::size_t most) {
  return transfer_after_handshake(
      *this, done, most, [&] { return survives(SSL_write_ex(ssl_.get(), bytes, most, &done)); });
}

bool tls_session::must_read_more(int /*socket*/, std::size_t /*threshold*/) const {
  return SSL_pending(ssl_.get()) > 0;
}

bool tls_session::survives(int returned) {
  const int error = SSL_get_error(ssl_.get(), returned);
  if (error == SSL_ERROR_NONE || error == SSL_ERROR_WANT_READ || error == SSL_ERROR_WANT_WRITE)
    return true;
  if (!is_admitted_)
    if (const auto cause = refusal())
      told_.refused(*cause);
  return false;
}

std::optional<std::string> tls_session::refusal() const {
  const auto verdict = SSL_get_verify_result(ssl_.get());
  if (verdict == X509_V_ERR_CERT_HAS_EXPIRED)
    return "its certificate has expired, or that of its CA has";
  if (verdict != X509_V_OK)
    return fmt::format("its certificate is refused ({}); both sides need the same CA",
                       X509_verify_cert_error_string(verdict));
  // The peer's alert may be lost when it hangs up, so this side looks for itself.
  if (const auto lapse = lapse_of(*SSL_get_SSL_CTX(ssl_.get())))
    return "this side's certificate " + *lapse;
  if (ERR_GET_REASON(ERR_peek_error()) == SSL_R_SSLV3_ALERT_CERTIFICATE_EXPIRED)
    return "by its clock, this side's certificate has expired, or that of the CA has";
  return std::nullopt;
}

} // namespace cohort::core
