#include "io/plan/origin_json.hpp"

#include <nlohmann/json.hpp>

namespace cohort::core {
namespace {

/// Calls `visit(key, member)` with each part of it.
void visit_carried(auto& own, auto visit) {
  visit("soc", own.state.soc);
  visit("drawn_kwh", own.state.drawn_kwh);
  visit("is_measured", own.state.is_measured);
  visit("load_kw", own.state.load_kw);
  visit("locked", own.state.locked);
  visit("run", own.state.run);
  visit("own", own.state.own);
  visit("product", own.product);
  visit("has_failed", own.has_failed);
}

nlohmann::json written_unit(const carried_unit& own) {
  auto all = nlohmann::json::object();
  visit_carried(own, [&]<class Part>(const char* key, const Part& part) {
    if (part == Part{})
      return;
    if constexpr (requires { part.has_value(); })
      all[key] = part.value_or(0);
    else
      all[key] = part;
  });
  if (own.since)
    all["since"] = seconds_of(*own.since);
  return all;
}

carried_unit unit_in(const nlohmann::json& given) {
  carried_unit own;
  visit_carried(own, [&]<class Part>(const char* key, Part& part) {
    if (!given.contains(key))
      return;
    if constexpr (requires { part.has_value(); })
      part = given[key].template get<typename Part::value_type>();
    else
      part = given[key].template get<Part>();
  });
  if (given.contains("since"))
    own.since = instant_in(given["since"]);
  return own;
}

} // namespace

instant instant_in(const nlohmann::json& seconds) {
  constexpr double year_10000_s = 253'402'300'800;
  if (std::abs(seconds.get<double>()) > year_10000_s)
    throw std::invalid_argument("has a number of seconds that is no time");
  return instant(cctz::seconds(seconds.get<std::int64_t>()));
}

void add_states(const carried_states& states, nlohmann::json& whole) {
  auto& units = whole["units"] = nlohmann::json::object();
  for (const auto& [name, own] : states.units)
    units[name] = written_unit(own);
  auto& peaks = whole["peaks"] = nlohmann::json::object();
  for (const auto& [name, charges] : states.peaks)
    for (const auto& own : charges)
      peaks[name].push_back({{"since", seconds_of(own.since)},
                             {"peak_kw", own.peak_kw},
                             {"earlier_intervals", own.earlier_intervals},
                             {"earlier_flow_kw", own.earlier_flow_kw}});
}

carried_states states_in(const nlohmann::json& whole) {
  carried_states states;
  for (const auto& [name, own] : whole.at("units").get_ref<const nlohmann::json::object_t&>())
    states.units.emplace(name, unit_in(own));
  for (const auto& [name, charges] : whole.at("peaks").get_ref<const nlohmann::json::object_t&>())
    for (const auto& own : charges)
      states.peaks[name].push_back({instant_in(own.at("since")), own.at("peak_kw"),
                                    own.at("earlier_intervals"), own.at("earlier_flow_kw")});
  return states;
}

nlohmann::json origin_json(const plan_origin& origin) {
  auto keys = nlohmann::json::object();
  if (const auto& moved = origin.moved) {
    auto& own = keys["moved"] = {{"start_unix_time", seconds_of(moved->start)},
                                 {"began_unix_time", seconds_of(moved->began)},
                                 {"values_what_is_left", moved->values_what_is_left},
                                 {"shortened_by", moved->shortened_by}};
    add_states(*moved->states, own);
  }
  for (const auto& [name, readings] : origin.measured)
    for (const auto& [interval, own] : readings)
      keys["measured"].push_back({{"name", name},
                                  {"interval", interval},
                                  {own.is_drawn ? "drawn_kwh" : "soc", own.amount}});
  return keys;
}

plan_origin origin_in(const nlohmann::json& whole) {
  plan_origin origin;
  if (const auto own = whole.find("moved"); own != whole.end()) {
    const moved_start moved{
        instant_in(own->at("start_unix_time")), instant_in(own->at("began_unix_time")),
        std::make_shared<const carried_states>(states_in(*own)),
        own->at("values_what_is_left").get<bool>(), own->at("shortened_by").get<std::size_t>()};
    if (moved.start < moved.began)
      throw std::invalid_argument("has moved on to a time before the first plan began");
    for (const auto& [name, carried] : moved.states->units)
      if (const auto& state = carried.state;
          std::min({state.soc.value_or(0), 1 - state.soc.value_or(0), state.drawn_kwh.value_or(0),
                    state.load_kw.value_or(0)}) < 0)
        throw std::invalid_argument("has moved on with a state that no unit can be in");
    origin.moved = moved;
  }
  if (whole.contains("measured"))
    for (const auto& own : whole["measured"]) {
      const bool is_drawn = own.contains("drawn_kwh");
      const auto amount = own.at(is_drawn ? "drawn_kwh" : "soc").get<double>();
      if (amount < 0 || (amount > 1 && !is_drawn))
        throw std::invalid_argument("has a measured state that no store can be in");
      origin.measured[own.at("name").get<std::string>()][own.at("interval").get<std::size_t>()] = {
          amount, is_drawn};
    }
  return origin;
}

} // namespace cohort::core
