#include "config/negotiation_keys.hpp"

#include "decoders/decoder.hpp"

#include <algorithm>
#include <limits>

namespace cohort {
namespace {

constexpr double year_s = 365 * 24 * 3600;

/// In the order of protocol_kind.
words protocol_names() {
  return {"scalable", "published"};
}

words negotiation_keys() {
  return {"seed",    "threads",    "time_limit", "protocol", "decoder",
          "overlay", "group_size", "samples",    "tolerance"};
}

overlay_shape read_overlay(const field& given) {
  given.allow_keys({"neighbours", "rewiring"});
  overlay_shape overlay;
  if (const auto neighbours = given.find("neighbours")) {
    overlay.neighbours = neighbours->whole_number(2, 1000);
    if (overlay.neighbours % 2 != 0)
      neighbours->reject("be even, as an agent has as many on either side of the ring");
  }
  if (const auto rewiring = given.find("rewiring"))
    overlay.rewiring = rewiring->number({0, 1});
  return overlay;
}

void set(options& how, std::string_view key, const field& given) {
  if (key == "seed")
    how.seed = given.whole_number(0, std::numeric_limits<std::uint64_t>::max());
  else if (key == "threads")
    how.threads = given.whole_number(0, 1024);
  else if (key == "time_limit")
    how.time_limit_s = given.number({0, year_s});
  else if (key == "protocol")
    how.protocol = static_cast<protocol_kind>(given.choice(protocol_names()));
  else if (key == "decoder")
    how.decoder = decoder_names()[given.choice(decoder_names())];
  else if (key == "overlay")
    how.overlay = read_overlay(given);
  else if (key == "group_size")
    how.group_size = given.whole_number(2, 1000);
  else if (key == "samples")
    how.samples = given.whole_number(1, 1'000'000);
  else if (key == "tolerance")
    how.tolerance = given.number({0, 1});
}

} // namespace

void refuse_stray_negotiation_keys(const field& root) {
  for (const auto key : negotiation_keys())
    if (const auto stray = root.find(key))
      stray->complain(std::string("belongs under 'negotiation:', as in negotiation: {")
                          .append(key)
                          .append(": ...}"));
}

options read_negotiation(const std::optional<field>& section,
                         const std::map<std::string, std::string>& flags) {
  options how;
  if (section && section->node().is != yaml_node::shape::nothing) { // Or all is commented out.
    section->allow_keys(negotiation_keys());
    for (const auto* key : section->node().keys)
      set(how, key->text, section->at(key->text));
  }
  const std::filesystem::path command_line = "command line";
  for (const auto& [key, text] : flags) {
    auto flag = "--" + key;
    std::ranges::replace(flag, '_', '-');
    const yaml_node value{.is = yaml_node::shape::scalar, .text = text};
    set(how, key, field(value, command_line, flag));
  }
  return how;
}

std::string_view to_string(protocol_kind protocol) {
  return protocol_names()[static_cast<std::size_t>(protocol)];
}

} // namespace cohort
