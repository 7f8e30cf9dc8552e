#include "studies/study.hpp"

#include "config/key_path.hpp"
#include "config/negotiation_keys.hpp"
#include "config/scenario_data.hpp"
#include "config/suggestion.hpp"
#include "io/text.hpp"
#include "problem/own_objective.hpp"
#include "studies/code_trial.hpp"
#include "studies/own_process.hpp"
#include "system/batches.hpp"

#include <fmt/format.h>

namespace cohort::core {
namespace {

/// A value on one line, serialised as YAML.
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

/// Whether a path starts with a key of `negotiation`.
bool leads_into_negotiation(std::string_view path) {
  return std::ranges::count(negotiation_keys(), path.substr(0, path.find('.'))) > 0;
}

/// Empty if it loads.
std::string refusal_of(const study_setting& varied, std::uint64_t seed) {
  try {
    varied.load(seed);
    return {};
  } catch (const cohort::input_error& error) {
    return error.what();
  }
}

constexpr std::size_t most_settings = 10'000;

/// A single value stands for a list of one.
std::vector<field> items_of(const field& given) {
  if (given.is_nothing() || (given.is_list() && given.size() == 0))
    given.complain("is empty");
  auto items = given.one_or_more();
  std::set<std::string> seen;
  for (const auto& item : items)
    if (const auto text = serialised(item.node()); !seen.insert(text).second)
      given.complain(fmt::format("has {} twice", in_quotes(text)));
  return items;
}

/// Whether two paths are the same, or one leads through the other in `negotiation`. There the
/// shorter would win over the longer.
bool paths_clash(const std::string& one, const std::string& other) {
  return one == other || (leads_into_negotiation(one) &&
                          (one.starts_with(other + '.') || other.starts_with(one + '.')));
}

/// The path without "negotiation." before it. The rest is checked when it meets a scenario.
std::string checked_path(std::string_view path, const field& values) {
  constexpr std::string_view section = "negotiation.";
  const bool is_in_section = path.starts_with(section);
  path.remove_prefix(is_in_section ? section.size() : 0);
  auto known = is_in_section ? words{} : scenario_keys();
  std::ranges::copy(negotiation_keys(), std::back_inserter(known));
  if (const auto first = path.substr(0, path.find('.')); std::ranges::count(known, first) == 0)
    values.fail(
        fmt::format("unknown key {} in sweep; {}", in_quotes(first), suggestion(first, known)));
  return std::string(path);
}

/// What a study needs to know of a setting that loads.
struct setting_trial {
  std::size_t threads = 0;
  std::set<std::filesystem::path> files{};
  std::vector<std::string> notes{};
  std::string protocol{};
  bool has_own_values = false;
  bool has_own_code = false;
  std::uint64_t own_answers = 0; ///< A hash of what the user's code answers to some fixed inputs.
  bool is_recognisable = true;   ///< Else some of that code has failed on all of them.
};
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(setting_trial, threads, files, notes, protocol, has_own_values,
                                   has_own_code, own_answers, is_recognisable)

setting_trial trial_of(const study_setting& varied, std::uint64_t seed) {
  const auto loaded = varied.try_out(seed);
  setting_trial tried{thread_count(loaded.how.threads), loaded.files, loaded.notes};
  std::ranges::copy(idle_options(loaded.how), std::back_inserter(tried.notes));
  tried.protocol = protocol_names.at(static_cast<std::size_t>(loaded.how.protocol));
  tried.has_own_code = tried.has_own_values = !own_ratings_of(loaded.task).empty();
  random_stream models;
  for (const auto& who : loaded.task.units) {
    if (who.type == own_type_name)
      models = models.fork(who.fingerprint.rules);
    tried.has_own_code = tried.has_own_code || who.type == own_type_name || who.own_decoder;
  }
  const auto answers = fingerprint_of_answers(loaded.task);
  tried.own_answers = models.fork(answers.value_or(0)).bits();
  tried.is_recognisable = answers.has_value();
  return tried;
}

/// A timed run would inherit the heap that a fleet leaves behind, and use it unmeasured.
setting_trial trial_in_own_process(const study_setting& varied, std::uint64_t seed,
                                   const std::function<int()>& fork) {
  return in_own_process([&] { return nlohmann::json(trial_of(varied, seed)); }, fork);
}

} // namespace

scenario study_setting::load(std::uint64_t seed) const {
  load_options asked{flags};
  asked.flags["seed"] = std::to_string(seed);
  if (code)
    asked.code = *code;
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

study::study(const std::filesystem::path& file, const study_options& how)
    : file_(file), document_(file), fork(how.fork), inputs{file} {
  const field root(document_.root(), file_);
  if (const auto version = root.find("version"); version && version->number() != 1)
    version->reject("be 1, the only version that this program reads");
  if (root.find("horizon"))
    root.fail("this is a scenario; a study names it, as in scenarios: [" +
              file.filename().string() + "]");
  root.allow_keys(
      {"version", "scenarios", "runs", "seed", "timed", "negotiation", "sweep", "code_version"});
  if (const auto given = root.find("runs"))
    runs = given->whole_number(1, most_runs);
  if (const auto given = root.find("seed"))
    first_seed = given->whole_number(0, std::numeric_limits<std::uint64_t>::max() - most_runs);
  if (const auto given = root.find("timed"))
    is_timed = given->flag();
  if (how.runs)
    runs =
        given_text(command_line, "--runs", std::to_string(*how.runs))->whole_number(1, most_runs);
  runs_at_a_time = is_timed ? 1 : how.threads.value_or(0);
  time_limit_s = how.time_limit_s;

  const auto code = std::make_shared<const code_by_name>(how.code);
  for (const auto& name : items_of(root.at("scenarios")))
    settings.push_back(
        {.labels = {std::string(name.text())}, .file = path_in(name, true), .code = code});
  if (const auto given = root.find_filled("negotiation"))
    for (auto& varied : settings)
      give(varied, "negotiation", *given);
  if (const auto given = root.find_filled("sweep")) {
    if (!given->is_mapping())
      given->reject("be a mapping of keys to lists of values");
    for (const auto* key : given->node().keys)
      sweep(key->text, given->at(key->text));
  }
  if (settings.size() * runs > most_runs)
    root.fail(fmt::format("this makes {} runs, but a study has at most {}", settings.size() * runs,
                          most_runs));
  set_flags(how.threads);
  try_settings(root.find("code_version"));
}

void study::sweep(const std::string& key, const field& values) {
  const auto path = checked_path(key, values);
  const auto items = items_of(values);
  if (settings.size() * items.size() > most_settings)
    values.complain(fmt::format("makes {} settings, but a study has at most {}",
                                settings.size() * items.size(), most_settings));
  columns.push_back(key);
  for (const auto& before : std::exchange(settings, {}))
    for (const auto& value : items) {
      auto& varied = settings.emplace_back(before);
      varied.labels.push_back(serialised(value.node()));
      give(varied, path, value);
    }
}

void study::give(study_setting& varied, const std::string& key, const field& value) const {
  if (key == "negotiation") {
    value.allow_keys(negotiation_keys());
    for (const auto* inner : value.node().keys)
      give(varied, inner->text, value.at(inner->text));
    return;
  }
  if (key == "seed")
    value.complain("is set by the study: its runs take the seeds from its own `seed` on");
  if (key == "threads" && !is_timed)
    value.complain("is set by the study: each run has one thread, and --threads says how many run "
                   "at a time; for runs on several threads, add `timed: true`");
  if (key == "simulate" && is_timed && value.flag())
    value.complain("does not go with `timed: true`, whose runs are not simulated");
  for (const auto& [other, earlier] : varied.keys)
    if (paths_clash(key, other))
      value.complain(
          fmt::format("is set on line {} too; give one or the other", earlier.where().line));
  varied.keys.emplace(key, value);
}

void study::set_flags(std::optional<std::size_t> threads) {
  for (auto& varied : settings) {
    if (!varied.keys.contains("simulate"))
      varied.flags["simulate"] = is_timed ? "false" : "true";
    if (!is_timed)
      varied.flags["threads"] = "1";
    else if (threads && varied.keys.contains("threads"))
      add_note("note: --threads has no effect where a timed study gives the threads itself");
    else if (threads)
      varied.flags["threads"] = std::to_string(*threads);
  }
}

void study::add_note(const std::string& note) {
  if (std::ranges::find(notes, note) == notes.end())
    notes.push_back(note);
}

void study::try_settings(const std::optional<field>& code_version) {
  std::map<std::filesystem::path, std::uint64_t> contents;
  for (auto& varied : settings) {
    const auto tried =
        is_timed ? trial_in_own_process(varied, first_seed, fork) : trial_of(varied, first_seed);
    // A stream's name is a hash of its labels that is the same on every machine.
    random_stream hash;
    for (const auto& path : tried.files) {
      if (!contents.contains(path))
        contents[path] = random_stream{}.fork(read_bytes(path)).bits();
      hash = hash.fork(contents[path]);
      inputs.insert(path);
    }
    for (const auto& [key, value] : varied.keys)
      hash = hash.fork(key).fork(serialised(value.node()));
    if (is_timed)
      hash = hash.fork("timed").fork(tried.threads);
    if (tried.has_own_code)
      hash = hash.fork(tried.own_answers).fork(code_version ? code_version->text() : "");
    varied.fingerprint = hash.bits();
    varied.protocol = tried.protocol;
    has_own_values = has_own_values || tried.has_own_values;
    varied.is_resumable = !tried.has_own_code || (code_version && tried.is_recognisable);
    if (tried.has_own_code && !code_version)
      add_note("note: runs with your own code are never taken up again, as it may have been "
               "edited; to resume them, give the study a code_version, and change it at each edit");
    for (const auto& note : tried.notes)
      add_note(note);
    if (const auto cores = is_timed ? thread_count(0) : 1; tried.threads > cores)
      add_note(
          fmt::format("note: some runs have more threads than the {} that this process may use",
                      counted(cores, "core")));
  }
}

std::string study::name_of(const study_setting& varied) const {
  auto name = varied.labels.front();
  for (std::size_t c = 1; c < columns.size(); ++c)
    name += fmt::format(", {} {}", columns[c], varied.labels[c]);
  return name;
}

} // namespace cohort::core
