#include "io/plan/plan_json.hpp"

#include "io/formats/csv.hpp"
#include "io/lists.hpp"
#include "io/plan/origin_json.hpp"
#include "io/plan/schedule_checksum.hpp"
#include "io/text.hpp"
#include "problem/own_objective.hpp"

#include <nlohmann/json.hpp>

#include <limits>

namespace cohort::core {
namespace {

using json = nlohmann::ordered_json;

constexpr int format_version = 1;

/// A price that is NaN is written as null.
json prices_json(const std::vector<double>& eur_per_kw) {
  return eur_per_kw.empty() ? json() : json(eur_per_kw);
}

json describe(const problem& task, const product& wanted, const delivery& delivered) {
  const auto members = vector_of(delivered.members, [&](auto u) { return task.units[u].name; });
  auto shortages = json::array();
  for (const auto& lack : delivered.shortages)
    shortages.push_back({{"of", lack.sign > 0 ? "generation" : "consumption"},
                         {"intervals", lack.intervals},
                         {"summed_kw", lack.alone_kw},
                         {"summed_kw_of_all_products", lack.together_kw}});
  return {{"name", wanted.name},
          {"at", place_of_delivery(wanted, task)},
          {"end", wanted.over.intervals.back() + 1},
          {"met", delivered.met},
          {"deviation", delivered.deviation},
          {"out_of_reach", delivered.out_of_reach},
          {"shortages", std::move(shortages)},
          {"mape", delivered.mape},
          {"supplied_kw", delivered.supplied_kw},
          {"price_eur_per_kw", prices_json(delivered.price_eur_per_kw)},
          {"members", members}};
}

json peaks_json(const connection_use& use) {
  auto peaks = json::array();
  for (const auto& [peak_kw, cost_eur, lowering_eur_kw] : use.peaks)
    peaks.push_back(
        {{"peak_kw", peak_kw}, {"cost_eur", cost_eur}, {"lowering_eur_kw", lowering_eur_kw}});
  return peaks;
}

json describe(const connection& point, const connection_use& use, const missing_room& room) {
  return {{"name", point.name},
          {"overload_kwh", use.overload_kwh},
          {"missing_import_kw", room.import_kw},
          {"missing_export_kw", room.export_kw},
          {"fees_eur", use.fees_eur},
          {"peaks", peaks_json(use)},
          {"flow_kw", use.flow_kw},
          {"price_eur_per_kw", prices_json(use.price_eur_per_kw)},
          {"import_fee_eur_mwh", point.import_fee_eur_mwh.listed()},
          {"export_fee_eur_mwh", point.export_fee_eur_mwh.listed()}};
}

/// It has checksums in place of the series that the scenario and the schedules give anyway.
json describe_briefly(const connection& point, const connection_use& use,
                      const missing_room& room) {
  auto brief = json::object();
  brief["name"] = point.name;
  brief["overload_kwh"] = use.overload_kwh;
  if (room.import_kw > 0 || room.export_kw > 0) {
    brief["missing_import_kw"] = room.import_kw;
    brief["missing_export_kw"] = room.export_kw;
  }
  brief["fees_eur"] = use.fees_eur;
  if (!use.peaks.empty()) { // A horizon that moves on takes its peak so far from the flow.
    brief["peaks"] = peaks_json(use);
    brief["flow_kw"] = use.flow_kw;
  }
  const auto& prices = use.price_eur_per_kw;
  const bool is_free = !prices.empty() && std::ranges::count(prices, 0.0) == std::ssize(prices);
  brief["price_eur_per_kw"] = is_free ? json(0) : prices_json(prices);
  brief["checksums"] = checksums_of(point, use.flow_kw);
  return brief;
}

std::string indented(const json& value, int indent) {
  return value.dump(indent, ' ', false, json::error_handler_t::replace);
}

/// A line for each. One at a time, since a large grid's JSON would take gigabytes as a tree.
void append_connections(std::string& text, const problem& task, const plan& result) {
  const auto& grid = task.connections;
  std::vector<missing_room> rooms(grid.size());
  for (const auto& room : result.missing)
    rooms.at(room.connection) = room;
  const auto is_brief = briefly_recorded(task, result);
  text += '[';
  for (std::size_t c = 0; c < grid.size(); ++c) {
    const auto& use = result.connections[c];
    text += c == 0 ? "\n    " : ",\n    ";
    text += indented(is_brief[c] ? describe_briefly(grid[c], use, rooms[c])
                                 : describe(grid[c], use, rooms[c]),
                     -1);
  }
  text += grid.empty() ? "]" : "\n  ]";
}

json lacks_json(const problem& task, const plan& result) {
  json::object_t lacks; // The names differ, so it need not search for each.
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (const double kwh = result.placements[u].lacking_kwh; kwh > 0)
      lacks.emplace_back(task.units[u].name, kwh);
  return lacks;
}

json or_null(std::optional<double> number) {
  return number ? json(*number) : json();
}

json describe(const statistics& stats) {
  return {{"messages", stats.messages},
          {"decodes", stats.decodes},
          {"inner_negotiations", stats.inner_negotiations},
          {"inner_actors", stats.inner_actors},
          {"support_vector",
           {{"raw_feasible", stats.support_vector.raw_feasible},
            {"repaired", stats.support_vector.repaired},
            {"fallen_back", stats.support_vector.fallen_back}}},
          {"replaced_answers", stats.replaced_answers},
          {"dropped_bounds", stats.dropped_bounds},
          {"seconds", stats.seconds}};
}

std::vector<shortage> shortages_in(const nlohmann::json& product) {
  std::vector<shortage> all;
  if (product.contains("shortages"))
    for (const auto& each : product.at("shortages"))
      all.push_back({each.at("of") == "generation" ? 1 : -1,
                     each.at("intervals").get<std::vector<std::size_t>>(),
                     each.at("summed_kw").get<double>(),
                     each.at("summed_kw_of_all_products").get<double>()});
  return all;
}

std::optional<double> number_under(const nlohmann::json& whole, const char* key) {
  if (!whole.contains(key) || whole.at(key).is_null())
    return std::nullopt;
  return whole.at(key).get<double>();
}

double price_in(const nlohmann::json& stated) {
  return stated.is_null() ? std::numeric_limits<double>::quiet_NaN() : stated.get<double>();
}

std::vector<double> prices_in(const nlohmann::json& owner) {
  const auto prices = owner.find("price_eur_per_kw");
  return prices != owner.end() ? vector_of(*prices, price_in) : std::vector<double>{};
}

product_record product_in(const nlohmann::json& stated) {
  return {stated.at("name").get<std::string>(),
          stated.at("members").get<std::vector<std::string>>(),
          stated.at("supplied_kw").get<std::vector<double>>(),
          stated.at("deviation").get<double>(),
          stated.at("mape").get<double>(),
          stated.value("out_of_reach", 0.0),
          shortages_in(stated),
          stated.contains("end") ? std::optional{stated.at("end").get<std::size_t>()}
                                 : std::nullopt,
          stated.value("at", std::string(own_power)),
          prices_in(stated)};
}

connection_record connection_in(const nlohmann::json& stated) {
  connection_record record{stated.at("name").get<std::string>()};
  record.use.overload_kwh = stated.at("overload_kwh").get<double>();
  record.use.fees_eur = stated.value("fees_eur", 0.0);
  record.missing_import_kw = stated.value("missing_import_kw", 0.0);
  record.missing_export_kw = stated.value("missing_export_kw", 0.0);
  if (stated.contains("checksums")) {
    stated.at("checksums").get_to(record.checksums.emplace());
    record.use.flow_kw = stated.value("flow_kw", record.use.flow_kw);
  } else {
    stated.at("flow_kw").get_to(record.use.flow_kw);
    record.import_fee_eur_mwh = stated.value("import_fee_eur_mwh", std::vector<double>{});
    record.export_fee_eur_mwh = stated.value("export_fee_eur_mwh", std::vector<double>{});
  }
  const auto prices = stated.find("price_eur_per_kw");
  record.has_only_zero_prices = record.checksums && prices != stated.end() && *prices == 0;
  if (!record.has_only_zero_prices)
    record.use.price_eur_per_kw = prices_in(stated);
  if (stated.contains("peaks"))
    for (const auto& peak : stated.at("peaks"))
      record.use.peaks.push_back({peak.at("peak_kw").get<double>(),
                                  peak.at("cost_eur").get<double>(),
                                  price_in(peak.at("lowering_eur_kw"))});
  return record;
}

stop_reason reason_named(std::string_view name) {
  using enum stop_reason;
  for (const auto reason : {tolerance, bound, gap, time_limit, interrupted, tick_limit, stalled})
    if (to_string(reason) == name)
      return reason;
  return converged;
}

json revision_json(const problem& task, const revision& revised) {
  auto histories = json::array();
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (const auto& own = revised.units[u]; own != unit_history{})
      histories.push_back({{"name", task.units[u].name},
                           {"present_from", own.present_from},
                           {"member_from", own.member_from},
                           {"failed_from", own.failed_from ? json(*own.failed_from) : json()}});
  auto changes = json::array();
  for (const auto& [name, cause, detail] : revised.changes)
    changes.push_back({{"name", name},
                       {"cause", change_cause_names.at(static_cast<std::size_t>(cause))},
                       {"detail", detail}});
  return {{"from", revised.from},          {"start_unix_time", revised.start_s},
          {"units", std::move(histories)}, {"changes", std::move(changes)},
          {"notes", revised.notes},        {"promised_kw", revised.promised_kw}};
}

revision_record parse_revision(const nlohmann::json& stated) {
  revision_record record;
  record.from = stated.at("from").get<std::size_t>();
  record.start_s = seconds_of(instant_in(stated.at("start_unix_time")));
  record.notes = stated.at("notes").get<std::vector<std::string>>();
  stated.at("promised_kw").get_to(record.promised_kw);
  const auto past_interval = [&](const nlohmann::json& given) {
    if (given.get<std::size_t>() > record.from)
      throw std::invalid_argument("has a unit whose history goes beyond the re-plan's time");
    return given.get<std::size_t>();
  };
  for (const auto& own : stated.at("units"))
    record.named[own.at("name").get<std::string>()] = {
        past_interval(own.at("present_from")), past_interval(own.at("member_from")),
        own.at("failed_from").is_null() ? std::nullopt
                                        : std::optional{past_interval(own.at("failed_from"))}};
  for (const auto& own : stated.at("changes")) {
    const auto* cause = std::ranges::find(change_cause_names, own.at("cause").get<std::string>());
    if (cause == change_cause_names.end())
      throw std::invalid_argument("has a change of an unknown cause");
    record.changes.push_back({own.at("name").get<std::string>(),
                              static_cast<change_cause>(cause - change_cause_names.begin()),
                              own.at("detail").get<std::string>()});
  }
  return record;
}

} // namespace

std::string plan_json(const problem& task, const plan& result, const plan_origin& origin) {
  auto products = json::array();
  for (std::size_t j = 0; j < task.products.size(); ++j)
    products.push_back(describe(task, task.products[j], result.deliveries[j]));
  auto dropped = json::array();
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (result.placements[u].dropped)
      dropped.push_back(task.units[u].name);
  const json head = {{"version", format_version},
                     {"bill_eur", result.bill_eur()},
                     {"saving_eur", or_null(result.saving_eur)},
                     {"value", result.value},
                     {"lower_bound", task.objective.is_own() ? json() : json(result.lower_bound)},
                     {"cost_eur", result.cost_eur},
                     {"energy_cost_eur", result.energy_cost_eur},
                     {"fees_eur", result.fees_eur},
                     {"cost_bound_eur", or_null(result.cost_bound_eur)},
                     {"natural_cost_eur", or_null(result.natural_cost_eur)},
                     {"turnover_eur", result.turnover_eur},
                     {"stop_reason", to_string(result.reason)},
                     {"seed", result.seed},
                     {"schedules_checksum", schedule_checksum(task, result, 1).sum},
                     {"stats", describe(result.stats)},
                     {"nodes", result.nodes},
                     {"lost_nodes", vector_of(result.lost_nodes, &lost_node::address)},
                     {"dropped_units", std::move(dropped)},
                     {"lacking_kwh", lacks_json(task, result)},
                     {"products", std::move(products)}};
  json tail = {{"market_eur_mwh", task.market_eur_mwh}};
  if (auto own = own_ratings_of(task); !own.empty())
    tail["rated_by"] = std::move(own);
  if (result.revised)
    tail["replan"] = revision_json(task, *result.revised);
  tail["fingerprints"] =
      result.stored_fingerprints ? *result.stored_fingerprints : fingerprints_of(task);

  auto text = indented(head, 2);
  text.replace(text.rfind('\n'), std::string::npos, ",\n  \"connections\": ");
  append_connections(text, task, result);
  // Not the ordered kind, which would search for each unit's name.
  const auto more = origin_json(origin);
  for (const auto& [key, value] : more.get_ref<const nlohmann::json::object_t&>())
    text.append(",\n  \"" + key + "\": ")
        .append(value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
  text.append(",").append(indented(tail, 2), 1).append("\n");
  return text;
}

std::string plan_json_with_schedules(const problem& task, const plan& result, const horizon& over,
                                     const plan_origin& origin) {
  auto text = plan_json(task, result, origin);
  text.resize(text.rfind("\n}"));
  text += ",\n  \"times\": " + indented(over.labels(), -1) + ",\n  \"schedules\": {";
  const char* separator = "\n    ";
  for (std::size_t u = 0; u < task.units.size(); ++u) {
    if (result.placements[u].dropped)
      continue;
    text += separator + indented(task.units[u].name, -1) + ": ";
    const auto first_comma = text.size();
    append_numbers(text, result.placements[u].power_kw);
    text[first_comma] = '[';
    text += ']';
    separator = ",\n    ";
  }
  text += "\n  }\n}\n";
  return text;
}

plan_record parse_plan_json(std::string_view text) {
  // Not the ordered kind: it copies what it holds as it grows, by recursion to any depth.
  auto whole = nlohmann::json::parse(text, nullptr, false);
  if (!whole.is_object())
    throw std::invalid_argument("is not the JSON of a plan");
  if (whole["version"] != format_version)
    throw std::invalid_argument("is not a plan of version 1, which this program reads");
  if (!whole["seed"].is_number_unsigned() || !whole["value"].is_number())
    throw std::invalid_argument("lacks the plan's seed or value");
  plan_record record{.seed = whole["seed"].get<std::uint64_t>(),
                     .value = whole["value"].get<double>()};
  try {
    record.cost_eur = number_under(whole, "cost_eur");
    record.bill_eur = number_under(whole, "bill_eur");
    record.saving_eur = number_under(whole, "saving_eur");
    record.energy_cost_eur = number_under(whole, "energy_cost_eur");
    record.fees_eur = number_under(whole, "fees_eur");
    record.turnover_eur = number_under(whole, "turnover_eur");
    record.cost_bound_eur = number_under(whole, "cost_bound_eur");
    record.natural_cost_eur = number_under(whole, "natural_cost_eur");
    record.schedules_checksum = number_under(whole, "schedules_checksum");
    if (whole.contains("connections"))
      record.connections = vector_of(whole["connections"], connection_in);
    record.dropped_units = whole.value("dropped_units", record.dropped_units);
    record.lacking_kwh = whole.value("lacking_kwh", record.lacking_kwh);
    record.nodes = whole.value("nodes", record.nodes);
    record.lost_nodes = whole.value("lost_nodes", record.lost_nodes);
    record.products = vector_of(whole.at("products"), product_in);
    record.market_eur_mwh = whole.value("market_eur_mwh", record.market_eur_mwh);
    record.fingerprints = whole.value("fingerprints", "");
    record.rated_by = whole.value("rated_by", "");
    record.origin = origin_in(whole);
    if (whole.contains("replan"))
      record.revised = parse_revision(whole["replan"]);
    if (const auto bound = whole.find("lower_bound"); bound != whole.end() && !bound->is_null())
      record.lower_bound = bound->get<double>();
    record.reason = reason_named(whole.value("stop_reason", ""));
    record.seconds = whole.value("/stats/seconds"_json_pointer, 0.0);
  } catch (const nlohmann::json::exception&) {
    throw std::invalid_argument(
        "has a key of the wrong kind, or lacks a product's name, members, "
        "supplied_kw, deviation or mape, a connection's name, flow_kw or overload_kwh, or a "
        "figure of one of its peaks");
  }
  for (const auto& [name, kwh] : record.lacking_kwh)
    if (!(kwh >= 0))
      throw std::invalid_argument("has a negative lacking_kwh for unit " + in_quotes(name));
  return record;
}

std::string_view place_of_delivery(const product& wanted, const problem_terms& task) {
  return wanted.at ? task.connections[*wanted.at].name : own_power;
}

bool product_record::is_among(const problem_terms& task) const {
  const auto found = std::ranges::find(task.products, name, &product::name);
  return found != task.products.end() && place_of_delivery(*found, task) == at;
}

double plan_record::lack_of(std::string_view unit) const {
  const auto found = lacking_kwh.find(unit);
  return found != lacking_kwh.end() ? found->second : 0;
}

unit_history revision_record::history_of(std::string_view unit) const {
  const auto found = named.find(unit);
  return found != named.end() ? found->second : unit_history{};
}

revision revision_record::of(const problem& task) const {
  revision whole{from, start_s, {}, changes, notes, promised_kw};
  for (const auto& who : task.units)
    whole.units.push_back(history_of(who.name));
  return whole;
}

} // namespace cohort::core
