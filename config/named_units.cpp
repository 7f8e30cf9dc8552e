#include "config/named_units.hpp"

#include "config/negotiation_keys.hpp"
#include "config/scenario_data.hpp"
#include "config/scenario_limits.hpp"
#include "io/table/name_index.hpp"
#include "io/table/table.hpp"
#include "io/text.hpp"
#include "search/cohda/overlay.hpp"

#include <fmt/format.h>

namespace cohort::core {
namespace {

using edge_list = decltype(overlay_shape::edges);

class roll {
public:
  explicit roll(const problem& task) : indices_(task.units) {}

  std::size_t index_of(std::string_view name, const place& at) {
    const auto found = indices_.find(name);
    if (!found)
      throw input_error(at, fmt::format("there is no unit {}", in_quotes(name)));
    return *found;
  }

  std::size_t index_of(const field& given) {
    const auto name = given.text();
    return given.through([&] { return index_of(name, given.where()); });
  }

private:
  name_index indices_;
};

edge_list edges_in_file(const std::filesystem::path& file, roll& units) {
  const auto rows = table::read(file, "from");
  const auto from = rows.column("from");
  const auto to = rows.column("to");
  edge_list edges;
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    const auto first = units.index_of(rows.text(row, from), rows.place_of(row));
    edges.emplace_back(first, units.index_of(rows.text(row, to), rows.place_of(row)));
  }
  return edges;
}

edge_list read_edges(const field& given, scenario& into) {
  roll units(into.task);
  if (!given.is_list()) {
    const auto file = path_in(given);
    into.files.insert(file);
    return given.through([&] { return edges_in_file(file, units); });
  }
  edge_list edges;
  for (std::size_t i = 0; i < given.size(); ++i) {
    const auto pair = given.item(i);
    if (!pair.is_list() || pair.size() != 2)
      pair.complain("must be a pair of units, such as [house-1, house-2]");
    const auto first = units.index_of(pair.item(0));
    edges.emplace_back(first, units.index_of(pair.item(1)));
  }
  return edges;
}

void refuse_disconnected(const field& given, const scenario& loaded) {
  const auto& units = loaded.task.units;
  const auto apart = cut_off(make_overlay(units.size(), loaded.how.overlay, random_stream{}));
  if (apart.empty())
    return;
  const auto named = listing(apart.size(), [&](std::size_t i) { return units[apart[i]].name; });
  given.complain(fmt::format("is not connected: no path leads from the other units to {}", named));
}

void read_overlay(const field& given, scenario& into) {
  const auto units = into.task.units.size();
  auto& chosen = into.how.overlay;
  if (chosen.kind == overlay_kind::complete && units > most_units_in_a_complete_overlay)
    given.complain(fmt::format("is complete, which takes at most {} units, but there are {}",
                               most_units_in_a_complete_overlay, units));
  if (chosen.kind != overlay_kind::given)
    return;
  chosen.edges = read_edges(given.at("edges"), into);
  refuse_disconnected(given, into);
}

std::vector<drop_out> read_drop_outs(const field& given, const problem& task) {
  roll units(task);
  std::vector<drop_out> drop_outs;
  std::vector<bool> listed(task.units.size());
  for (std::size_t i = 0; i < given.size(); ++i) {
    const auto entry = given.item(i);
    entry.allow_keys({"unit", "tick"});
    const auto unit_index = units.index_of(entry.at("unit"));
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

void read_named_units(const std::optional<field>& section, const load_options& asked,
                      scenario& into) {
  if (const auto given = negotiation_value("overlay", section, asked))
    read_overlay(*given, into);
  if (const auto drop_outs = negotiation_value("drop_outs", section, asked))
    into.how.simulation.drop_outs = read_drop_outs(*drop_outs, into.task);
}

} // namespace cohort::core
