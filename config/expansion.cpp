#include "config/expansion.hpp"

#include "config/negotiation_keys.hpp"
#include "io/lists.hpp"
#include "problem/own_objective.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <ostream>

namespace cohort::core {
namespace {

using json = nlohmann::ordered_json;

std::string on_one_line(const json& value) {
  return value.dump(-1, ' ', false, json::error_handler_t::replace);
}

json expand(const overlay_shape& overlay, const problem& task) {
  if (overlay.kind == overlay_kind::small_world)
    return {{"neighbours", overlay.neighbours}, {"rewiring", overlay.rewiring}};
  if (overlay.kind != overlay_kind::given)
    return name_of_kind(overlay.kind, overlay_names);
  auto edges = json::array();
  for (const auto& [from, to] : overlay.edges)
    edges.push_back(json::array({task.units[from].name, task.units[to].name}));
  return {{"edges", std::move(edges)}};
}

json expand(const options& how, const problem& task) {
  const auto& terms = how.simulation;
  auto drop_outs = json::array();
  for (const auto& [unit_index, tick] : terms.drop_outs)
    drop_outs.push_back({{"unit", task.units[unit_index].name}, {"tick", tick}});
  const auto skipped =
      vector_of(how.skipped, [](search_stage stage) { return name_of_kind(stage, stage_names); });
  return {{"seed", how.seed},
          {"threads", how.threads},
          {"time_limit", how.time_limit_s ? json(*how.time_limit_s) : json()},
          {"protocol", name_of_kind(how.protocol, protocol_names)},
          {"decoder", how.decoder},
          {"overlay", expand(how.overlay, task)},
          {"group_size", how.group_size},
          {"samples", how.samples},
          {"tolerance", how.tolerance},
          {"gap", how.gap},
          {"cost_gap", how.cost_gap},
          {"order", name_of_kind(how.order, order_names)},
          {"skip", skipped},
          {"simulate", how.simulate},
          {"max_ticks", terms.max_ticks},
          {"delay", terms.delay},
          {"duplication", terms.duplication},
          {"reordering", terms.reordering},
          {"loss", terms.loss},
          {"drop_outs", std::move(drop_outs)}};
}

json expand(const product& wanted, const problem& task) {
  json expanded = {{"name", wanted.name},
                   {"intervals", wanted.over.intervals},
                   {"power_kw", wanted.power_kw},
                   {"weights", wanted.over.weights}};
  if (wanted.at)
    expanded["at"] = task.connections[*wanted.at].name;
  if (!wanted.price_eur_mwh.empty())
    expanded["price_eur_mwh"] = wanted.price_eur_mwh;
  if (!wanted.imbalance_eur_mwh.empty())
    expanded["imbalance_eur_mwh"] = wanted.imbalance_eur_mwh;
  if (!wanted.imbalance_price_eur_mwh.empty())
    expanded["imbalance_price_eur_mwh"] = wanted.imbalance_price_eur_mwh;
  return expanded;
}

/// A period is its first interval and the one after its last.
json expand(const peak_charge& charge) {
  const auto ends = [](interval_range own) { return std::array{own.first, own.end()}; };
  return {{"price_eur_kw", charge.price_eur_kw},
          {"floor_kw", charge.floor_kw},
          {"direction", charge.of_export ? "export" : "import"},
          {"periods", vector_of(*charge.periods, ends)}};
}

/// A limit that is left out is null, and any other series is then 0.
json expand(const connection& point, const problem& task) {
  const auto limit = [](const interval_values& kw) {
    return kw.empty() ? json() : json(kw.listed());
  };
  const auto filled = [&](std::vector<double> numbers) {
    numbers.resize(task.intervals);
    return numbers;
  };
  json expanded = {{"name", point.name},
                   {"behind", point.behind ? json(task.connections[*point.behind].name) : json()},
                   {"import_kw", limit(point.import_kw)},
                   {"export_kw", limit(point.export_kw)},
                   {"base_kw", filled(point.base_kw)},
                   {"import_fee_eur_mwh", filled(point.import_fee_eur_mwh.listed())},
                   {"export_fee_eur_mwh", filled(point.export_fee_eur_mwh.listed())}};
  for (const auto& charge : point.peak_charges)
    expanded["peak_charges"].push_back(expand(charge));
  return expanded;
}

json expand(const schedule_table& table) {
  auto rows = json::array();
  schedule row(table.intervals);
  for (std::size_t k = 0; k < table.rows(); ++k) {
    table.copy_row(k, row);
    rows.push_back(row);
  }
  return rows;
}

json expand(const std::vector<stay>& stays) {
  auto all = json::array();
  for (const auto& own : stays) {
    all.push_back({{"arrive", own.arrive}, {"depart", own.depart}, {"used_kwh", own.used_kwh}});
    if (own.final_soc)
      all.back()["final_soc"] = *own.final_soc;
  }
  return all;
}

json expand(const setting& value, const unit_key& key) {
  if (const auto* number = std::get_if<double>(&value))
    return key.is_time() ? json(static_cast<std::size_t>(*number)) : json(*number);
  if (const auto* stays = std::get_if<stay_list>(&value))
    return expand(**stays);
  if (const auto* flag = std::get_if<bool>(&value))
    return *flag;
  if (const auto* numbers = std::get_if<series>(&value))
    return *numbers ? json(**numbers) : json();
  const auto& table = std::get<std::shared_ptr<const schedule_table>>(value);
  return table ? expand(*table) : json();
}

json expand(const unit& member, const settings& keys, const problem& task) {
  const auto products = vector_of(member.products, [&](auto j) { return task.products[j].name; });
  json expanded = {{"name", member.name}, {"type", member.type}, {"products", products}};
  if (member.behind)
    expanded["behind"] = task.connections[*member.behind].name;
  const auto& types = unit_types();
  const auto type = std::ranges::find(types, member.type, &unit_type::name);
  if (type == types.end()) // A user's own has no keys.
    return expanded;
  for (const auto& key : type->keys)
    if (const auto* value = keys.find(key.name))
      expanded[std::string(key.name)] = expand(*value, key);
  if (keys.comes_closest)
    expanded["unreachable"] = "closest";
  if (!keys.shortfalls().empty())
    expanded["lacks_kwh"] =
        std::ranges::max(keys.shortfalls(), {}, &shortfall::lacks_kwh).lacks_kwh;
  return expanded;
}

json expand(const file_reading& read) {
  const auto or_null = [](const std::string& text) { return text.empty() ? json() : json(text); };
  const auto line = [](std::size_t number) { return number == 0 ? json() : json(number); };
  return {{"file", read.file},
          {"kind", to_string(read.kind)},
          {"sheet", or_null(read.sheet)},
          {"taken_as", or_null(read.taken_as)},
          {"column", or_null(read.column)},
          {"unit", or_null(read.unit)},
          {"unit_stated", read.is_unit_stated},
          {"cumulative", read.cumulative},
          {"zone", or_null(read.zone)},
          {"stamp", or_null(read.stamp)},
          {"on_change", read.on_change},
          {"rows", read.rows},
          {"first_line", line(read.first_line)},
          {"last_line", line(read.last_line)}};
}

/// One item at a time, since a large fleet's JSON would not fit into memory as a tree.
void write_list(std::ostream& out, std::string_view key, std::size_t size, auto item) {
  out << ",\n  \"" << key << "\": [";
  for (std::size_t i = 0; i < size && out; ++i)
    out << (i == 0 ? "\n    " : ",\n    ") << on_one_line(item(i));
  out << "\n  ]";
}

} // namespace

void write_expansion(std::ostream& out, const scenario& loaded) {
  const auto& task = loaded.task;
  const bool manhattan =
      !task.products.empty() && task.products.front().over.distance == metric::manhattan;
  const json head = {{"version", 1},
                     {"intervals", task.intervals},
                     {"step_minutes", loaded.over.step_minutes()},
                     {"times", loaded.over.labels()},
                     {"temperature_c", loaded.weather.temperature_c},
                     {"radiation_w_m2", loaded.weather.radiation_w_m2},
                     {"distance", manhattan ? "manhattan" : "euclidean"},
                     {"membership", task.membership_required ? "required" : "optional"},
                     {"cost_weight", task.objective.cost_weight},
                     {"negotiation", expand(loaded.how, task)}};
  for (const auto* before = "{"; const auto& entry : head.items())
    out << std::exchange(before, ",") << "\n  \"" << entry.key()
        << "\": " << on_one_line(entry.value());
  if (const auto own = own_ratings_of(task); !own.empty())
    out << ",\n  \"rated_by\": " << on_one_line(own);
  if (!loaded.readings.empty())
    write_list(out, "files", loaded.readings.size(),
               [&](auto i) { return expand(loaded.readings[i]); });
  if (!task.market_eur_mwh.empty())
    out << ",\n  \"market\": " << on_one_line({{"price_eur_mwh", task.market_eur_mwh}});
  if (!task.connections.empty())
    out << ",\n  \"when_short\": " << on_one_line(task.keeps_targets ? "overload" : "lack");
  if (!task.connections.empty())
    write_list(out, "connections", task.connections.size(),
               [&](auto c) { return expand(task.connections[c], task); });
  write_list(out, "products", task.products.size(),
             [&](auto j) { return expand(task.products[j], task); });
  write_list(out, "units", task.units.size(),
             [&](auto i) { return expand(task.units[i], loaded.unit_settings[i], task); });
  out << "\n}\n";
}

} // namespace cohort::core
