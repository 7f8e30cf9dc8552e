#include "api/access.hpp"
#include "config/negotiation_keys.hpp"

#include <fmt/format.h>

namespace cohort {

void options::set(std::string_view flag, std::string_view text) {
  const core::given_text given(core::command_line, flag, text);
  std::string key(flag.substr(std::min(flag.find_first_not_of('-'), flag.size())));
  std::ranges::replace(key, '-', '_');
  core::options read;
  core::set_option(read, key, *given);
  if (key == "seed")
    seed = read.seed;
  else if (key == "threads")
    threads = read.threads;
  else if (key == "time_limit")
    time_limit_s = read.time_limit_s;
  else if (key == "protocol")
    protocol = to_string(read.protocol);
  else if (key == "order")
    order = to_string(read.order);
  else if (key == "decoder")
    decoder = read.decoder;
  else if (key == "simulate")
    simulate = read.simulate;
  else if (key == "max_ticks")
    max_ticks = read.simulation.max_ticks;
  else if (key == "gap")
    gap = read.gap;
  else if (key == "cost_gap")
    cost_gap = read.cost_gap;
  else if (key == "skip")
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
  else
    given->complain("is no flag of a plan");
}

std::map<std::string, std::string> core::flags_of(const cohort::options& how) {
  std::map<std::string, std::string> flags;
  const auto take = [&](const char* key, const auto& chosen) {
    if (!chosen)
      return;
    options unused;
    set_option(unused, key, *given_text("options", key, flags[key] = fmt::to_string(*chosen)));
  };
  take("seed", how.seed);
  take("threads", how.threads);
  take("time_limit", how.time_limit_s);
  take("protocol", how.protocol);
  take("order", how.order);
  take("decoder", how.decoder);
  take("simulate", how.simulate);
  take("max_ticks", how.max_ticks);
  take("gap", how.gap);
  take("cost_gap", how.cost_gap);
  take("skip", how.skip);
  return flags;
}

} // namespace cohort
