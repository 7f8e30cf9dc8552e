#include "actors/runtime/endpoint.hpp"

#include "actors/runtime/gateway.hpp"
#include "actors/runtime/messaging.hpp"
#include "actors/runtime/own_system.hpp"
#include "actors/runtime/random_node_id.hpp"
#include "io/input_error.hpp"

#include <caf/io/basp_broker.hpp>
#include <caf/io/middleman.hpp>
#include <caf/scoped_actor.hpp>
#include <fmt/core.h>

namespace cohort::core {
namespace {

constexpr std::chrono::milliseconds heartbeat{250};
constexpr double least_timeout_s = 1;
constexpr double most_timeout_s = 24 * 3600;

#if CAF_MAJOR_VERSION >= 1
constexpr std::string_view middleman_keys = "caf.middleman.";

/// As the program starts, for the reason given at COHORT_REGISTER_MESSAGES.
[[maybe_unused]] const bool network_is_registered = []() noexcept {
  caf::io::middleman::init_global_meta_objects();
  return true;
}();
#else
constexpr std::string_view middleman_keys = "middleman.";

/// A broker skips the clean-up of its base, which closes the mailbox. A late heartbeat in there
/// would hold the broker for ever.
void close_mailbox_at_exit(caf::scheduled_actor& broker) {
  broker.attach_functor([&broker](const caf::error& reason) {
    broker.caf::scheduled_actor::cleanup(caf::error{reason}, nullptr);
  });
}
#endif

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
  load_tls_context(access);
}

void require_protection(const address& where, const std::vector<std::string>& numeric,
                        const node_access& access, std::string_view flag) {
  if (!are_loopback(numeric) && access.cert.empty() && !access.insecure)
    throw input_error(
        {flag},
        fmt::format("{} is not loopback, so it needs --cert, --key and --ca, or else --insecure",
                    where.as_text()));
}

endpoint::settings::settings(std::size_t threads, type_registration add_types) {
  load<caf::io::middleman>();
#if CAF_MAJOR_VERSION < 1
  use_random_node_id(*this);
#endif
  add_types(*this);
  configure_waiting_system(*this, threads);
  const std::string keys{middleman_keys};
  set(keys + "workers", 0);
  set(keys + "heartbeat-interval", caf::timespan{heartbeat});
  set(keys + "connection-timeout", caf::timespan{std::chrono::years(100)}); // see the reaper
}

endpoint::endpoint(const node_access& access, std::size_t threads, type_registration add_types,
                   const network_log& log)
    : terms_(terms_for(access, log)), config_(threads, add_types),
      reaper_(system_, access.timeout_s, log), gateway_(spawn_gateway(system_, terms_)) {
  terms_->on_accept = [this] { reaper_.make_room(); };
#if CAF_MAJOR_VERSION < 1
  close_mailbox_at_exit(broker_of(system_));
#endif
}

std::shared_ptr<gateway_terms> endpoint::terms_for(const node_access& access,
                                                   const network_log& log) {
  auto terms = std::make_shared<gateway_terms>();
  if (!access.cert.empty())
    terms->credentials.emplace(access, log);
  terms->on_refusal = [this, log](const std::string& host, std::uint16_t port,
                                  const std::string& cause) {
    const std::scoped_lock lock{guard_};
    if (port != 0)
      refusals_.try_emplace({host, port}, refusal{cause});
    else if (const auto line = fmt::format("The handshake with {} has failed: {}", host, cause);
             std::exchange(last_logged_, line) != line)
      log(line);
  };
  terms->on_other_caf = [this](const std::string& host, std::uint16_t port,
                               const std::string& cause) {
    const std::scoped_lock lock{guard_};
    refusals_[{host, port}] = {cause, true};
  };
  return terms;
}

std::optional<refusal> endpoint::refusal_by(const std::string& numeric, std::uint16_t port) const {
  const std::scoped_lock lock{guard_};
  const auto known = refusals_.find({numeric, port});
  return known == refusals_.end() ? std::nullopt : std::optional(known->second);
}

endpoint::~endpoint() {
  // The reaper waits for the network's thread as it goes, so this is done by then.
  system_.middleman().run_later([terms = terms_] { terms->on_accept = nullptr; });
  const caf::scoped_actor closer{system_, true};
  closer->send_exit(gateway_, caf::exit_reason::kill);
  closer->wait_for(gateway_);
}

std::uint16_t endpoint::publish(const caf::actor& whom, const std::string& numeric,
                                std::uint16_t port) {
  const caf::scoped_actor caller{system_};
  std::optional<std::uint16_t> opened;
  request_from(caller, gateway_, caf::publish_atom_v, port,
               caf::actor_cast<caf::strong_actor_ptr>(whom), std::set<std::string>{}, numeric, true)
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
