#include "actors/runtime/endpoint.hpp"

#include "actors/runtime/tls_gateway.hpp"
#include "io/batches.hpp"
#include "io/input_error.hpp"
#include "io/text.hpp"

#include <caf/io/basp_broker.hpp>
#include <caf/io/middleman.hpp>
#include <caf/openssl/manager.hpp>
#include <caf/scoped_actor.hpp>
#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

namespace cohort::core {
namespace {

constexpr std::chrono::milliseconds heartbeat{250};
constexpr double least_timeout_s = 1;
constexpr double most_timeout_s = 24 * 3600;

/// CAF loads the files with each connection, and ends the process if it cannot.
void try_files(const node_access& access) {
  const std::unique_ptr<SSL_CTX, void (*)(SSL_CTX*)> context(SSL_CTX_new(TLS_method()),
                                                             SSL_CTX_free);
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
}

/// A broker skips the clean-up of its base, which closes the mailbox. A late heartbeat in there
/// would hold the broker for ever.
void close_mailbox_at_exit(caf::scheduled_actor& broker) {
  broker.attach_functor([&broker](const caf::error& reason) {
    broker.caf::scheduled_actor::cleanup(caf::error{reason}, nullptr);
  });
}

} // namespace

void validate(const node_access& access) {
  if (const bool in_range =
          access.timeout_s >= least_timeout_s && access.timeout_s <= most_timeout_s;
      !in_range)
    throw input_error({"--node-timeout"},
                      fmt::format("it is {:g} s, but must lie between {:g} and {:g}",
                                  access.timeout_s, least_timeout_s, most_timeout_s));
  if (access.cert.empty() && access.key.empty() && access.ca.empty())
    return;
  if (access.cert.empty() || access.key.empty() || access.ca.empty())
    throw input_error({access.cert.empty()  ? "--cert"
                       : access.key.empty() ? "--key"
                                            : "--ca"},
                      "it is missing; TLS takes all of --cert, --key and --ca");
  if (access.insecure)
    throw input_error({"--insecure"}, "it does not go with --cert; give one or the other");
  try_files(access);
}

void require_protection(const address& where, const std::vector<std::string>& numeric,
                        const node_access& access, std::string_view flag) {
  if (!are_loopback(numeric) && access.cert.empty() && !access.insecure)
    throw input_error(
        {flag},
        fmt::format("{} is not loopback, so it needs --cert, --key and --ca, or else --insecure",
                    where.as_text()));
}

endpoint::settings::settings(const node_access& access, std::size_t threads,
                             type_registration add_types) {
  load<caf::io::middleman>();
  if (!access.cert.empty()) {
    load<caf::openssl::manager>();
    openssl_certificate = absolute(access.cert);
    openssl_key = absolute(access.key);
    openssl_cafile = absolute(access.ca);
  }
  add_types(*this);
  // Workers that steal poll for work. These sleep until there is some.
  set("scheduler.policy", caf::atom("sharing"));
  set("scheduler.max-threads", static_cast<std::int64_t>(thread_count(threads)));
  set("middleman.workers", 0);
  set("middleman.heartbeat-interval", caf::timespan{heartbeat});
  set("middleman.connection-timeout", caf::timespan{std::chrono::years(100)}); // see the reaper
}

endpoint::endpoint(const node_access& access, std::size_t threads, type_registration add_types)
    : config_(access, threads, add_types), reaper_(system_, access.timeout_s),
      gateway_(access.cert.empty() ? caf::actor_cast<caf::actor>(system_.middleman().actor_handle())
                                   : spawn_tls_gateway(system_)) {
  close_mailbox_at_exit(broker_of(system_));
}

endpoint::~endpoint() {
  if (!system_.has_openssl_manager())
    return;
  const caf::scoped_actor closer{system_, true};
  closer->send_exit(gateway_, caf::exit_reason::kill);
  closer->wait_for(gateway_);
}

std::uint16_t endpoint::publish(const caf::actor& whom, const std::string& numeric,
                                std::uint16_t port) {
  const caf::scoped_actor caller{system_};
  std::optional<std::uint16_t> opened;
  caller
      ->request(gateway_, caf::infinite, caf::publish_atom::value, port,
                caf::actor_cast<caf::strong_actor_ptr>(whom), std::set<std::string>{}, numeric,
                true)
      .receive([&](std::uint16_t own) { opened = own; }, [](const caf::error&) {});
  if (!opened)
    throw input_error({"--listen"},
                      fmt::format("cannot listen on port {} of {}: it is taken, not allowed, or "
                                  "no address of this machine",
                                  port, numeric));
  reaper_.own_port(*opened);
  return *opened;
}

void forget_node(caf::actor_system& system, const caf::node_id& other) {
  if (other != system.node())
    system.middleman().run_later([&system, other] { broker_of(system).purge_state(other); });
}

} // namespace cohort::core
