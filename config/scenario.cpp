#include "config/scenario.hpp"

#include "config/code_keys.hpp"
#include "config/fleet.hpp"
#include "config/fleet_list.hpp"
#include "config/grid_keys.hpp"
#include "config/moved_terms.hpp"
#include "config/negotiation_keys.hpp"
#include "config/product_keys.hpp"
#include "config/scenario_data.hpp"
#include "config/scenario_limits.hpp"
#include "config/section_keys.hpp"
#include "config/small_prices.hpp"
#include "config/time_keys.hpp"
#include "io/lists.hpp"
#include "io/series/weather.hpp"
#include "io/text.hpp"
#include "problem/own_objective.hpp"

#include <fmt/core.h>

namespace cohort::core {
namespace {

partial_weather read_site(const field& root, scenario_data& data, std::uint64_t seed) {
  if (const auto weather = root.find("weather")) {
    auto site = data.weather(*weather);
    // Weather need not reach back over the time that a re-plan drops.
    if (!site.fault || data.rolled() == nullptr || data.over().lead() == 0)
      return site;
  }
  return {typical_weather(data.over(), random_stream(seed).fork("weather"))};
}

horizon horizon_asked_for(const horizon& own, const load_options& asked, const place& at) {
  const auto& rolled = asked.rolled;
  if (rolled && rolled->now >= own.start(0))
    return own.moved_to(rolled->now).shortened_by(rolled->shortened_by);
  return own.reaching_back_to(rolled ? rolled->now : asked.past.start.value_or(own.start(0)), at);
}

/// A fault in the weather counts only if the fleet cannot be built without it.
template <class Build>
void build_despite(const std::optional<input_error>& fault, const field& root, scenario& loaded,
                   Build build) {
  if (!fault)
    return build();
  try {
    build();
  } catch (const input_error& refusal) {
    if (!has_part(refusal.cause, "the weather has no"))
      throw;
    root.at("weather").through([&] { throw input_error(*fault); });
  }
  loaded.notes.emplace_back(
      input_error(fault->where, "note: no unit needs what is wrong in the weather: " + fault->cause)
          .what());
}

/// A top-level list, unless it is left out or has no items.
std::optional<field> filled_list(const field& root, std::string_view key) {
  const auto given = root.find_filled(key);
  return given && given->is_list() && given->size() == 0 ? std::nullopt : given;
}

void refuse_lack_of_products(const field& root, const problem& task) {
  constexpr std::string_view way_out =
      "only with a market or connections can a scenario do without";
  if (task.plans_all_units()) {
    if (task.membership_required)
      root.at("membership")
          .complain("is required, but there is no product to join; leave it out, as every unit is "
                    "planned anyway");
  } else if (const auto given = root.find("products")) {
    given->complain(fmt::format("lists 0 products; {}", way_out));
  } else {
    root.fail(fmt::format("the key 'products' is missing; {}", way_out));
  }
}

problem read_problem_without_units(const field& root, const load_options& asked,
                                   scenario_data& data, std::vector<std::string>& notes,
                                   std::set<std::string>& under_way) {
  problem task;
  task.intervals = data.over().intervals();
  if (const auto membership = root.find("membership"))
    task.membership_required = membership->choice({"optional", "required"}) == 1;
  if (const auto cost_weight = root.find("cost_weight"))
    task.objective.cost_weight = cost_weight->number({.least = 0});
  if (const auto when_short = root.find("when_short"))
    task.keeps_targets = when_short->choice({"lack", "overload"}) == 1;
  const auto distance = read_metric(root, asked.code);
  if (const auto market = root.find("market"))
    task.market_eur_mwh = read_market(*market, asked.past.market_eur_mwh, data);
  if (const auto connections = filled_list(root, "connections"))
    task.connections = read_connections(*connections, task.market_eur_mwh, data, notes);
  if (const auto products = filled_list(root, "products"))
    task.products = read_products(*products, distance, task.connections, data, notes, under_way);
  if (!task.has_coalitions())
    refuse_lack_of_products(root, task);
  return task;
}

void add_times_of_terms(const field& root, bare_times& times) {
  if (const auto products = filled_list(root, "products"))
    add_product_times(*products, times);
  if (const auto connections = filled_list(root, "connections"))
    add_connection_times(*connections, times);
}

/// A node does not know the planner's products, so it takes the word of a column that is mapped.
void add_listed_products(const field& entry, scenario_data& data, std::set<std::string>& names) {
  const auto columns = entry.find("columns");
  if (!columns)
    return;
  const auto& rows = *data.list(entry.at("list"), name_header(columns));
  const auto column = mapped_column(rows, *columns, "product");
  for (std::size_t row = 0; column && row < rows.rows(); ++row)
    if (names.emplace(rows.text(row, *column)); names.size() > most_products + 1)
      throw input_error(rows.place_of(row), "{} names more than {} products",
                        rows.describe(*column), most_products);
}

problem mentioned_products(const field& root, const load_options& asked, scenario_data& data) {
  std::set<std::string> names{""};
  const auto units = root.find("units");
  for (std::size_t i = 0; units && i < units->size(); ++i) {
    if (const auto given = units->item(i).find("products"))
      for (const auto& name : given->one_or_more())
        names.emplace(name.text());
    if (const auto list = units->item(i).find("list"))
      list->through([&] { add_listed_products(units->item(i), data, names); });
  }
  for (const auto& own : asked.own_units)
    names.insert(own.products.begin(), own.products.end());
  problem task{{data.over().intervals()}};
  for (const auto& name : names)
    task.products.push_back({name, {}, {}, {}});
  return task;
}

bool states_a_connection(const field& root, const load_options& asked) {
  const auto units = filled_list(root, "units");
  const auto is_placed = [&](auto i) { return units->item(i).find("behind").has_value(); };
  return (units && any_index(units->size(), is_placed)) ||
         !std::ranges::all_of(asked.own_units, &std::string::empty, &own_unit::behind);
}

void refuse_products_from_fleet(const field& given) {
  for (const auto& entry : given.items())
    if (entry.find("fleet_share") || is_planted(entry))
      entry.fail("a product cannot be derived from a fleet that has nodes; give power_kw");
}

void keep_first_products(const field& count, problem& task) {
  if (task.products.empty())
    count.complain("cannot be varied, as the scenario has none");
  const auto kept = count.whole_number(1, task.products.size());
  task.products.resize(kept);
  for (auto& member : task.units) {
    std::erase_if(member.products, [&](std::size_t j) { return j >= kept; });
    if (member.products.empty() && task.membership_required)
      count.complain(
          fmt::format("leaves unit '{}' no product, but membership is required", member.name));
  }
}

} // namespace

words scenario_keys() {
  return key_names(section::scenario);
}

scenario load_scenario(const std::filesystem::path& file, const load_options& asked) {
  const yaml_document document(file);
  return load_scenario(field(document.root(), file), asked);
}

scenario load_scenario(const field& root, const load_options& asked) {
  // First, since a later version's keys would be unknown.
  if (const auto version = root.find("version"); version && version->number() != 1)
    version->reject("be 1, the only version that this program reads");
  if (root.find("scenarios"))
    root.fail("this is a study; run it with `cohort study`");
  refuse_stray_negotiation_keys(root);
  root.allow_keys(scenario_keys());

  const auto negotiation = root.find_filled("negotiation");
  const auto own = read_horizon(root.at("horizon"));
  scenario loaded{.over = horizon_asked_for(own, asked, root.at("horizon").where()),
                  .how = read_negotiation(negotiation, asked),
                  .rolled = asked.rolled};
  if (const auto& rolled = asked.rolled)
    loaded.origin.moved = {rolled->now, rolled->began.value_or(own.start(0)), rolled->states,
                           rolled->values_what_is_left, rolled->shortened_by};
  if (const auto most = most_sampled_numbers / loaded.over.intervals(); loaded.how.samples > most)
    negotiation_value("samples", negotiation, asked)
        .value()
        .reject(fmt::format("be at most {} with {} intervals", most, loaded.over.intervals()));
  if (const auto given = root.find("times"); given && given->text() != "index")
    given->reject("be index, or be left out");
  loaded.has_index_times = root.find("times").has_value();
  loaded.notes = review_typed_prices(root);
  scenario_data data(loaded.over, own, asked, loaded.how.threads);
  auto site = read_site(root, data, loaded.how.seed);
  loaded.weather = std::move(site.known);
  std::set<std::string> under_way;
  const bool is_node = asked.role == scenario_role::node;
  loaded.task = is_node ? mentioned_products(root, asked, data)
                        : read_problem_without_units(root, asked, data, loaded.notes, under_way);
  // A node reads no connections, but must find the same units in their lists.
  if (const auto connections = root.find("connections"); connections && connections->is_list())
    data.note_lists_of_connections(*connections);
  loaded.task.step_hours = loaded.over.step_hours();
  loaded.grid_place = root.find("market").value_or(root.find("connections").value_or(root)).where();
  connection_names grid(loaded.task.connections, is_node);
  const bool needs_units = asked.own_units.empty() && !asked.rolled;
  if (!root.find("units") && needs_units && asked.role == scenario_role::whole)
    root.fail("the key 'units' is missing; only with --node can a scenario do without");
  const auto products = filled_list(root, "products");
  bare_times times(asked.rolled ? own : loaded.over);
  if (!is_node && !loaded.has_index_times)
    add_times_of_terms(root, times);
  if (filled_list(root, "units") || (needs_units && asked.role != scenario_role::planner))
    build_despite(site.fault, root, loaded,
                  [&] { read_fleet(root.at("units"), grid, data, times, asked, loaded); });
  times.refuse_if_ambiguous();
  plug_in(root, asked, data, grid, loaded);
  if (asked.rolled)
    set_idle_units(loaded);
  if (products && !is_node)
    require_place_of_delivery(*products, loaded.task, asked.role == scenario_role::planner);
  loaded.needs_connections = is_node && states_a_connection(root, asked);
  loaded.unit_settings.resize(asked.keep_settings ? loaded.task.units.size() : 0);
  if (const auto count = asked.varied.find("products"); count != asked.varied.end())
    keep_first_products(count->second, loaded.task);
  read_own_ratings(root, asked, loaded.task);
  if (const auto metering = root.find("metering"))
    loaded.metering = read_metering_keys(*metering);
  loaded.lack = data.lack();
  loaded.readings = data.readings();
  std::ranges::copy(data.notes(), std::back_inserter(loaded.notes));
  loaded.files = data.files();
  if (const auto file = root.where().file; file != no_file)
    loaded.files.insert(file);
  if (asked.role == scenario_role::planner && products)
    refuse_products_from_fleet(*products);
  if (asked.role == scenario_role::whole) {
    if (products)
      derive_products(*products, asked.give_up, loaded);
    read_named_units(negotiation, asked, loaded);
  }
  if (asked.rolled)
    keep_present_products(under_way, loaded);
  return loaded;
}

void require_fitting_protocol(const scenario& loaded, const options& how) {
  const auto& task = loaded.task;
  if (how.protocol != protocol_kind::published) {
    if (const auto own = own_ratings_of(task); !own.empty())
      throw input_error({loaded.grid_place.file},
                        "the scalable protocol cannot plan with {}; set the protocol to published",
                        own);
    return;
  }
  if (how.simulate && how.order == message_order::free)
    throw cohort::input_error("order is free, but a simulation orders the messages by its ticks; "
                              "leave out the order, or set simulate to false");
  if (!task.plans_all_units())
    return;
  throw input_error(loaded.grid_place,
                    "the published protocol cannot plan with {}; use the scalable one",
                    task.connections.empty()      ? "a market"
                    : task.market_eur_mwh.empty() ? "connections"
                                                  : "a market or connections");
}

} // namespace cohort::core
