#include "studies/study.hpp"

#include "config/negotiation_keys.hpp"
#include "config/scenario_data.hpp"
#include "io/text.hpp"

#include <fmt/format.h>

namespace cohort::core {
namespace {

constexpr std::size_t most_settings = 10'000;

/// A value on one line, serialised as YAML.
std::string serialised(const yaml_node& node) {
  if (node.is != yaml_node::shape::list && node.is != yaml_node::shape::mapping)
    return std::string(trimmed(node.text));
  const bool is_list = node.is == yaml_node::shape::list;
  std::vector<std::string> items;
  items.reserve(node.items.size());
  for (std::size_t i = 0; i < node.items.size(); ++i)
    items.push_back((is_list ? "" : node.keys[i]->text + ": ") + serialised(*node.items[i]));
  return fmt::format("{}{}{}", is_list ? '[' : '{', fmt::join(items, ", "), is_list ? ']' : '}');
}

/// A single value stands for a list of one.
std::vector<field> items_of(const field& given) {
  if (!given.is_list())
    return {given};
  if (given.size() == 0)
    given.complain("is empty");
  std::vector<field> items;
  std::set<std::string> seen;
  for (std::size_t i = 0; i < given.size(); ++i)
    if (const auto text = serialised(items.emplace_back(given.item(i)).node());
        !seen.insert(text).second)
      given.complain(fmt::format("has {} twice", in_quotes(text)));
  return items;
}

/// The keys of a section and their values, in the file's order.
std::vector<std::pair<std::string, field>> keys_of(const std::optional<field>& section,
                                                   words known) {
  std::vector<std::pair<std::string, field>> given;
  if (!section || section->node().is == yaml_node::shape::nothing)
    return given;
  if (const auto seed = section->find("seed"))
    seed->complain("is set by the study: its runs take the seeds from its own `seed` on");
  if (const auto threads = section->find("threads"))
    threads->complain(
        "is set by the study: each run has one thread, and --threads says how many run at a time");
  std::erase_if(known, [](std::string_view key) { return is_one_of(key, {"seed", "threads"}); });
  section->allow_keys(known);
  for (const auto* key : section->node().keys)
    given.emplace_back(key->text, section->at(key->text));
  return given;
}

words sweepable_keys() {
  auto keys = negotiation_keys();
  keys.insert(keys.begin(), {"units", "products"});
  return keys;
}

} // namespace

scenario study_setting::load(std::uint64_t seed) const {
  auto asked = loading;
  asked.flags["seed"] = std::to_string(seed);
  asked.flags["threads"] = "1";
  if (!asked.varied.contains("simulate"))
    asked.flags["simulate"] = "true";
  auto loaded = load_scenario(file, asked);
  require_fitting_protocol(loaded, loaded.how);
  return loaded;
}

study::study(const std::filesystem::path& file, const std::map<std::string, std::string>& flags)
    : file_(file), document_(file), inputs{file} {
  const field root(document_.root(), file_);
  if (const auto version = root.find("version"); version && version->number() != 1)
    version->reject("be 1, the only version that this program reads");
  if (root.find("horizon"))
    root.fail("this is a scenario; a study names it, as in scenarios: [" +
              file.filename().string() + "]");
  root.allow_keys({"version", "scenarios", "runs", "seed", "negotiation", "sweep"});
  if (const auto given = root.find("runs"))
    runs = given->whole_number(1, most_runs);
  if (const auto given = root.find("seed"))
    first_seed = given->whole_number(0, std::numeric_limits<std::uint64_t>::max() - most_runs);
  read_flags(flags);

  load_options shared;
  for (const auto& [key, value] : keys_of(root.find("negotiation"), negotiation_keys()))
    shared.varied.emplace(key, value);
  read_scenarios(root.at("scenarios"), shared);
  for (const auto& [key, values] : keys_of(root.find("sweep"), sweepable_keys())) {
    if (shared.varied.contains(key))
      values.complain("is under negotiation too; give one or the other");
    sweep(key, values);
  }
  if (settings.size() * runs > most_runs)
    root.fail(fmt::format("this makes {} runs, but a study has at most {}", settings.size() * runs,
                          most_runs));
  try_settings();
}

void study::read_flags(const std::map<std::string, std::string>& flags) {
  load_options negotiation{flags};
  if (const auto given = negotiation.flags.extract("runs")) {
    const std::filesystem::path command_line = "command line";
    const yaml_node value{.is = yaml_node::shape::scalar, .text = given.mapped()};
    runs = field(value, command_line, "--runs").whole_number(1, most_runs);
  }
  const auto how = read_negotiation(std::nullopt, negotiation);
  threads = how.threads;
  time_limit_s = how.time_limit_s;
}

void study::read_scenarios(const field& given, const load_options& shared) {
  for (const auto& name : items_of(given))
    settings.push_back({{std::string(name.text())}, path_in(name), shared});
}

void study::sweep(const std::string& key, const field& values) {
  const auto items = items_of(values);
  if (settings.size() * items.size() > most_settings)
    values.complain(fmt::format("makes {} settings, but a study has at most {}",
                                settings.size() * items.size(), most_settings));
  columns.push_back(key);
  for (const auto& before : std::exchange(settings, {}))
    for (const auto& value : items) {
      auto& varied = settings.emplace_back(before);
      varied.labels.push_back(serialised(value.node()));
      varied.loading.varied.emplace(key, value);
    }
}

void study::try_settings() {
  std::map<std::filesystem::path, std::uint64_t> contents;
  for (auto& varied : settings) {
    const auto loaded = varied.load(first_seed);
    // A stream's name is a hash of its labels that is the same on every machine.
    random_stream hash;
    for (const auto& path : loaded.files) {
      if (!contents.contains(path))
        contents[path] = random_stream{}.fork(read_bytes(path)).bits();
      hash = hash.fork(contents[path]);
      inputs.insert(path);
    }
    for (const auto& [key, value] : varied.loading.varied)
      hash = hash.fork(key).fork(serialised(value.node()));
    varied.fingerprint = hash.bits();
    for (const auto& more : {loaded.notes, idle_options(loaded.how)})
      for (const auto& note : more)
        if (std::ranges::find(notes, note) == notes.end())
          notes.push_back(note);
  }
}

std::string study::name_of(const study_setting& varied) const {
  auto name = varied.labels.front();
  for (std::size_t c = 1; c < columns.size(); ++c)
    name += fmt::format(", {} {}", columns[c], varied.labels[c]);
  return name;
}

} // namespace cohort::core
