#include "studies/setting.hpp"

#include "config/key_path.hpp"
#include "config/negotiation_keys.hpp"
#include "io/text.hpp"

#include <fmt/format.h>

namespace cohort::core {
namespace {

/// Empty if it loads.
std::string refusal_of(const study_setting& varied, std::uint64_t seed) {
  try {
    varied.load(seed);
    return {};
  } catch (const cohort::input_error& error) {
    return error.what();
  }
}

} // namespace

scenario study_setting::load(std::uint64_t seed) const {
  load_options asked{flags};
  asked.flags["seed"] = std::to_string(seed);
  yaml_document document(file);
  // In the order of their spelling, a path comes after those that it leads through.
  for (const auto& [key, value] : keys)
    if (!leads_into_negotiation(key)) {
      if (is_one_of(key, {"units", "products"}) && value.node().is == yaml_node::shape::scalar)
        asked.varied.emplace(key, value);
      else
        set_at_path(document, key, value);
    } else if (has_part(key, ".")) {
      set_at_path(document, "negotiation." + key, value);
    } else {
      asked.varied.emplace(key, value);
    }
  auto loaded = load_scenario(field(document.root(), file), asked);
  require_fitting_protocol(loaded, loaded.how);
  return loaded;
}

scenario study_setting::try_out(std::uint64_t seed) const {
  try {
    return load(seed);
  } catch (const cohort::input_error& error) {
    const std::string_view refusal = error.what();
    for (const auto& [key, value] : keys) {
      if (refusal.starts_with(value.file().string() + ':'))
        throw;
      auto without = *this;
      without.keys.erase(key);
      if (refusal_of(without, seed) != refusal)
        value.fail(fmt::format("with {} at {}: {}", in_quotes(key),
                               in_quotes(serialised(value.node())), refusal));
    }
    throw;
  }
}

bool leads_into_negotiation(std::string_view path) {
  return std::ranges::count(negotiation_keys(), path.substr(0, path.find('.'))) > 0;
}

std::string serialised(const yaml_node& node) {
  if (node.is == yaml_node::shape::nothing)
    return "null";
  if (node.is == yaml_node::shape::scalar)
    return std::string(trimmed(node.text));
  const bool is_list = node.is == yaml_node::shape::list;
  std::vector<std::string> items;
  items.reserve(node.items.size());
  for (std::size_t i = 0; i < node.items.size(); ++i)
    items.push_back((is_list ? "" : node.keys[i]->text + ": ") + serialised(*node.items[i]));
  return fmt::format("{}{}{}", is_list ? '[' : '{', fmt::join(items, ", "), is_list ? ']' : '}');
}

} // namespace cohort::core
