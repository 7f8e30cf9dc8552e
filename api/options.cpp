#include "api/access.hpp"
#include "config/negotiation_keys.hpp"

#include <fmt/format.h>

namespace cohort {

namespace {

/// Calls `visit(key, option, value)` for each option that is a key of `negotiation`, with the value
/// that it has in `read`.
void for_each_key(auto& how, const core::options& read, auto visit) {
  visit("seed", how.seed, read.seed);
  visit("threads", how.threads, read.threads);
  visit("time_limit", how.time_limit_s, read.time_limit_s);
  visit("protocol", how.protocol, name_of_kind(read.protocol, core::protocol_names));
  visit("order", how.order, name_of_kind(read.order, core::order_names));
  visit("decoder", how.decoder, read.decoder);
  visit("simulate", how.simulate, read.simulate);
  visit("max_ticks", how.max_ticks, read.simulation.max_ticks);
  visit("gap", how.gap, read.gap);
  visit("cost_gap", how.cost_gap, read.cost_gap);
}

} // namespace

void options::set(std::string_view flag, std::string_view text) {
  const core::given_text given(core::command_line, flag, text);
  std::string key(flag.substr(std::min(flag.find_first_not_of('-'), flag.size())));
  std::ranges::replace(key, '-', '_');
  core::options read;
  core::set_option(read, key, *given);
  bool is_set = false;
  for_each_key(*this, read, [&](std::string_view name, auto& option, const auto& value) {
    if (name == key)
      option = value;
    is_set = is_set || name == key;
  });
  if (key == "skip")
    skip = skip ? *skip + ',' + std::string(text) : std::string(text);
  else if (key == "node")
    nodes.emplace_back(text);
  else if (key == "cert")
    access.cert = text;
  else if (key == "key")
    access.key = text;
  else if (key == "ca")
    access.ca = text;
  else if (key == "insecure")
    access.insecure = given->flag();
  else if (key == "node_timeout")
    access.timeout_s = given->number();
  else if (!is_set)
    given->complain("is no flag of a plan");
}

std::map<std::string, std::string> core::flags_of(const cohort::options& how) {
  std::map<std::string, std::string> flags;
  const auto take = [&](const char* key, const auto& chosen, const auto&...) {
    if (!chosen)
      return;
    options unused;
    set_option(unused, key, *given_text("options", key, flags[key] = fmt::to_string(*chosen)));
  };
  for_each_key(how, {}, take);
  take("skip", how.skip);
  return flags;
}

} // namespace cohort
