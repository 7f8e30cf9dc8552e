#include "config/negotiation_keys.hpp"

#include "config/scenario_data.hpp"
#include "config/scenario_limits.hpp"
#include "config/section_keys.hpp"
#include "config/suggestion.hpp"
#include "decoders/decoder.hpp"
#include "io/lists.hpp"
#include "io/table/name_index.hpp"
#include "io/table/table.hpp"
#include "io/text.hpp"
#include "search/cohda/overlay.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

namespace cohort::core {
namespace {

constexpr double year_s = 365 * 24 * 3600;

template <class Kind>
Kind kind_in(const field& given, std::span<const char* const> names) {
  return static_cast<Kind>(given.choice(words(names.begin(), names.end())));
}

/// A list, or names with commas between them, as a flag has them.
std::vector<search_stage> read_stages(const field& given) {
  if (given.is_list())
    return vector_of(given.items(),
                     [](auto& each) { return kind_in<search_stage>(each, stage_names); });
  std::vector<search_stage> stages;
  const words names(stage_names.begin(), stage_names.end());
  for (const auto& name : words_of(given.text())) {
    const auto known = std::ranges::find(names, name);
    if (known == names.end() && name != "none")
      given.complain("has no stage " + in_quotes(name) + "; " + suggestion(name, names));
    if (known != names.end())
      stages.push_back(static_cast<search_stage>(known - names.begin()));
  }
  return stages;
}

overlay_shape read_overlay(const field& given) {
  if (given.is_list())
    given.complain("is a list; write pairs of units as {edges: [[a, b], [b, c]]}");
  if (!given.is_mapping())
    return {.kind = kind_in<overlay_kind>(given, overlay_names)};
  given.allow_keys(key_names(section::overlay));
  given.keep_apart("edges", "neighbours");
  given.keep_apart("edges", "rewiring");
  overlay_shape read;
  if (given.find("edges"))
    read.kind = overlay_kind::given;
  if (const auto neighbours = given.find("neighbours")) {
    read.neighbours = neighbours->whole_number(2, 1000);
    if (read.neighbours % 2 != 0)
      neighbours->reject("be even, as an agent has as many on either side of the ring");
  }
  if (const auto rewiring = given.find("rewiring"))
    read.rewiring = rewiring->number({0, 1});
  return read;
}

using edge_list = decltype(overlay_shape::edges);

std::size_t unit_named(std::string_view name, const place& at, name_index& units) {
  if (const auto found = units.find(name))
    return *found;
  throw input_error(at, "there is no unit {}", in_quotes(name));
}

std::size_t unit_named(const field& given, name_index& units) {
  return given.through([&, name = given.text()] { return unit_named(name, given.where(), units); });
}

edge_list edges_in_file(const std::filesystem::path& file, name_index& units) {
  const auto rows = table::read(file, "from");
  const auto from = rows.column("from");
  const auto to = rows.column("to");
  edge_list edges;
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    const auto first = unit_named(rows.text(row, from), rows.place_of(row), units);
    edges.emplace_back(first, unit_named(rows.text(row, to), rows.place_of(row), units));
  }
  return edges;
}

edge_list read_edges(const field& given, bool allows_files, scenario& into) {
  name_index units(into.task.units);
  if (!given.is_list()) {
    const auto file = path_in(given, allows_files);
    into.files.insert(file);
    return given.through([&] { return edges_in_file(file, units); });
  }
  edge_list edges;
  for (const auto& pair : given.items()) {
    if (!pair.is_list() || pair.size() != 2)
      pair.complain("must be a pair of units, such as [house-1, house-2]");
    const auto first = unit_named(pair.item(0), units);
    edges.emplace_back(first, unit_named(pair.item(1), units));
  }
  return edges;
}

void refuse_disconnected(const field& given, const scenario& loaded) {
  const auto& units = loaded.task.units;
  const auto apart = cut_off(make_overlay(units.size(), loaded.how.overlay, random_stream{}));
  if (apart.empty())
    return;
  const auto named = listing(apart, [&](auto i) { return units[i].name; });
  given.complain(fmt::format("is not connected: no path leads from the other units to {}", named));
}

void read_overlay(const field& given, bool allows_files, scenario& into) {
  const auto units = into.task.units.size();
  auto& chosen = into.how.overlay;
  if (chosen.kind == overlay_kind::complete && units > most_units_in_a_complete_overlay)
    given.complain(fmt::format("is complete, which takes at most {} units, but there are {}",
                               most_units_in_a_complete_overlay, units));
  if (chosen.kind != overlay_kind::given)
    return;
  chosen.edges = read_edges(given.at("edges"), allows_files, into);
  refuse_disconnected(given, into);
}

std::vector<drop_out> read_drop_outs(const field& given, const problem& task) {
  name_index units(task.units);
  std::vector<drop_out> drop_outs;
  std::vector<bool> listed(task.units.size());
  for (const auto& entry : given.items()) {
    entry.allow_keys(key_names(section::drop_out));
    const auto unit_index = unit_named(entry.at("unit"), units);
    if (listed[unit_index])
      entry.complain(fmt::format("names unit '{}' a second time", task.units[unit_index].name));
    listed[unit_index] = true;
    drop_outs.push_back({unit_index, entry.at("tick").whole_number(1, most_ticks)});
  }
  if (drop_outs.size() == task.units.size())
    given.complain("names every unit, but one must remain");
  return drop_outs;
}

} // namespace

void set_option(options& how, std::string_view key, const field& given) {
  if (key == "seed")
    how.seed = given.whole_number(0, std::numeric_limits<std::uint64_t>::max());
  else if (key == "threads")
    how.threads = given.whole_number(0, 1024);
  else if (key == "time_limit")
    how.time_limit_s = given.number({0, no_limit}) == no_limit
                           ? std::nullopt
                           : std::optional(given.number({0, year_s}));
  else if (key == "protocol")
    how.protocol = kind_in<protocol_kind>(given, protocol_names);
  else if (key == "order")
    how.order = kind_in<message_order>(given, order_names);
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
  else if (key == "gap")
    how.gap = given.number({0, 1});
  else if (key == "cost_gap")
    how.cost_gap = given.number({0, 1});
  else if (key == "skip")
    how.skipped = read_stages(given);
  else if (key == "simulate")
    how.simulate = given.flag();
  else if (key == "max_ticks")
    how.simulation.max_ticks = given.whole_number(0, most_ticks);
  else if (key == "delay")
    how.simulation.delay = given.whole_number(0, most_ticks);
  else if (key == "duplication")
    how.simulation.duplication = given.number({0, 1});
  else if (key == "reordering")
    how.simulation.reordering = given.number({0, 1});
  else if (key == "loss")
    how.simulation.loss = given.number({0, 1});
}

words negotiation_keys() {
  return key_names(section::negotiation);
}

void refuse_stray_negotiation_keys(const field& root) {
  for (const auto key : negotiation_keys())
    if (const auto stray = root.find(key))
      stray->complain(
          fmt::format("belongs under 'negotiation:', as in negotiation: {{{}: ...}}", key));
}

options read_negotiation(const std::optional<field>& section, const load_options& asked) {
  options how;
  if (section) {
    section->allow_keys(negotiation_keys());
    for (const auto* key : section->node().keys)
      set_option(how, key->text, section->at(key->text));
  }
  for (const auto& [key, given] : asked.varied)
    set_option(how, key, given);
  for (const auto& [key, text] : asked.flags) {
    auto flag = "--" + key;
    std::ranges::replace(flag, '_', '-');
    set_option(how, key, *given_text(command_line, flag, text));
  }
  return how;
}

std::optional<field> negotiation_value(std::string_view key, const std::optional<field>& section,
                                       const load_options& asked) {
  if (const auto varied = asked.varied.find(key); varied != asked.varied.end())
    return varied->second;
  return section ? section->find(key) : std::nullopt;
}

std::vector<std::string> idle_options(const options& how) {
  std::vector<std::string> notes;
  const auto& terms = how.simulation;
  if (!how.simulate &&
      (terms.max_ticks != simulation_terms{}.max_ticks || terms.delay > 0 ||
       terms.duplication + terms.reordering + terms.loss > 0 || !terms.drop_outs.empty()))
    notes.emplace_back(
        "note: max_ticks, message faults and drop-outs have no effect without --simulate");
  if (how.protocol == protocol_kind::scalable && how.overlay.kind != overlay_kind::small_world)
    notes.emplace_back(
        "note: the overlay has no effect on the scalable protocol, which forms its own cells");
  if (how.protocol == protocol_kind::scalable && how.order == message_order::free)
    notes.emplace_back("note: the order has no effect on the scalable protocol");
  if (how.protocol == protocol_kind::published &&
      (how.gap != options{}.gap || !how.skipped.empty()))
    notes.emplace_back("note: gap and skip have no effect on the published protocol");
  if (how.protocol == protocol_kind::published && how.cost_gap != options{}.cost_gap)
    notes.emplace_back("note: cost_gap has no effect on the published protocol");
  return notes;
}

void read_named_units(const std::optional<field>& section, const load_options& asked,
                      scenario& into) {
  if (const auto given = negotiation_value("overlay", section, asked))
    read_overlay(*given, asked.allows_files, into);
  if (const auto drop_outs = negotiation_value("drop_outs", section, asked))
    into.how.simulation.drop_outs = read_drop_outs(*drop_outs, into.task);
}

} // namespace cohort::core
