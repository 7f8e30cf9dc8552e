// A fleet as JSON. Times are seconds since 1970, and a scenario's single values are all texts. A
// value that was given at another time or in another file than what holds it is wrapped as
// [intervals after the start, file, value].

#include "io/plan/origin_json.hpp"
#include "io/table/cell_grid.hpp"
#include "living/living_fleet.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace cohort::core {
namespace {

using json = nlohmann::json;

constexpr int saved_version = 1;
constexpr int deepest_nesting = 200;

/// A mapping keeps its order as a list of its keys and values in turn.
json written_node(const yaml_node& node, std::uint32_t given_after,
                  const std::filesystem::path& file) {
  const auto& own_file = node.file != nullptr ? *node.file : file;
  json own;
  if (node.is == yaml_node::shape::scalar) {
    own = node.text;
  } else if (node.is != yaml_node::shape::nothing) {
    own = json::array();
    for (std::size_t i = 0; i < node.items.size(); ++i) {
      if (!node.keys.empty())
        own.push_back(node.keys[i]->text);
      own.push_back(written_node(*node.items[i], node.given_after, own_file));
    }
    if (node.is == yaml_node::shape::mapping)
      own = json::object({{"keys", std::move(own)}});
  }
  if (node.given_after == given_after && (&own_file == &file || own_file == file))
    return own;
  return json::array({node.given_after, own_file.string(), std::move(own)});
}

class node_reader {
public:
  const yaml_node& read(const json& given, const yaml_node& around = {}, int depth = 0) {
    if (depth > deepest_nesting)
      throw std::length_error("its scenario is nested too deeply");
    if (given.is_array() && !given.empty() && given[0].is_number())
      return read(given.at(2),
                  {.given_after = given[0].get<std::uint32_t>(),
                   .file = &*files_.insert(given.at(1).get<std::string>()).first},
                  depth + 1);
    auto& own = nodes_.add(around);
    if (given.is_string()) {
      own.is = yaml_node::shape::scalar;
      own.text = given.get<std::string>();
    } else if (given.is_array()) {
      own.is = yaml_node::shape::list;
      for (const auto& item : given)
        own.items.push_back(&read(item, around, depth + 1));
    } else if (!given.is_null()) {
      own.is = yaml_node::shape::mapping;
      const auto& pairs = given.at("keys");
      for (std::size_t i = 0; i < pairs.size(); i += 2) {
        own.keys.push_back(&read(pairs.at(i), around, depth + 1));
        own.items.push_back(&read(pairs.at(i + 1), around, depth + 1));
      }
    }
    return own;
  }

private:
  yaml_document nodes_;
  std::set<std::filesystem::path> files_;
};

/// A cell is its text, or its text and its number. Bytes are a list of numbers.
json written_table(const held_table& held) {
  if (!held.cells)
    return {{"bytes", std::vector<std::uint8_t>(held.bytes.begin(), held.bytes.end())}};
  auto rows = json::array();
  for (std::size_t r = 0; r < held.cells->rows(); ++r) {
    auto& row = rows.emplace_back(json::array());
    for (std::size_t c = 0; c < held.cells->width(r); ++c) {
      const auto [text, number] = held.cells->cell(r, c);
      row.push_back(std::isfinite(number) ? json::array({text, number}) : json(text));
    }
  }
  return {{"rows", std::move(rows)}};
}

held_table table_in(const json& given) {
  if (given.contains("bytes")) {
    const auto bytes = given["bytes"].get<std::vector<std::uint8_t>>();
    return {.bytes = {bytes.begin(), bytes.end()}};
  }
  cell_grid cells({.file = "(table)", .header_row = 0});
  for (const auto& row : given.at("rows")) {
    cells.begin_row();
    for (const auto& cell : row)
      if (cell.is_array())
        cells.add({cell.at(0).get<std::string>(), cell.at(1).get<double>()});
      else
        cells.add_text(cell.get<std::string>());
  }
  return {std::move(cells)};
}

kept_plan plan_in(const json& given) {
  kept_plan kept{instant_in(given.at("start")), given.at("intervals")};
  for (const auto& [name, own] : given.at("units").get_ref<const json::object_t&>()) {
    const auto& part = kept.units[name] = {own.at("product"), own.at("power_kw")};
    if (part.power_kw.size() != kept.intervals)
      throw std::length_error("a schedule has another length than its plan");
  }
  return kept;
}

} // namespace

std::string living_fleet::saved() const {
  const auto root = keys_->root();
  json all{{"cohort_fleet", saved_version},
           {"time", seconds_of(now_)},
           {"shortened_by", shortened_by_},
           {"values_what_is_left", values_what_is_left_},
           {"file", root.file().string()},
           {"scenario", written_node(root.node(), 0, root.file())},
           {"amended", written_node(keys_->amended(), 0, root.file())},
           {"removed", keys_->removed()}};
  auto& tables = all["tables"] = json::object();
  for (const auto& [name, held] : keys_->additions().tables)
    tables[name] = written_table(*held);
  add_states(*states_, all);
  auto& last = all["plan"] = {{"start", seconds_of(kept_->start)},
                              {"intervals", kept_->intervals},
                              {"units", json::object()}};
  for (const auto& [name, own] : kept_->units)
    last["units"][name] = {{"product", own.product}, {"power_kw", own.power_kw}};
  return all.dump(-1, ' ', false, json::error_handler_t::replace);
}

living_fleet living_fleet::restored(std::string_view saved, const load_options& asked) {
  const place at{"the saved fleet"};
  const auto refuse = [&](const std::exception& cause) {
    return input_error(at, "it is damaged, or no saved fleet: {}", cause.what());
  };
  try {
    const auto all = json::parse(saved);
    if (const auto& version = all.at("cohort_fleet"); version != saved_version)
      throw input_error(at, "it has version {}, but this program reads only version {}",
                        version.dump(), saved_version);
    auto additions = asked;
    for (const auto& [name, held] : all.at("tables").get_ref<const json::object_t&>())
      additions.tables[name] = std::make_shared<const held_table>(table_in(held));
    node_reader nodes;
    const std::filesystem::path file = all.at("file").get<std::string>();
    living_fleet own(std::make_shared<const edited_scenario>(
                         field(nodes.read(all.at("scenario")), file), std::move(additions),
                         nodes.read(all.at("amended")),
                         all.at("removed").get<std::set<std::string, std::less<>>>()),
                     all.at("values_what_is_left").get<bool>());
    own.now_ = instant_in(all.at("time"));
    own.shortened_by_ = all.at("shortened_by");
    own.states_ = std::make_shared<const carried_states>(states_in(all));
    own.kept_ = std::make_shared<const kept_plan>(plan_in(all.at("plan")));
    if (own.now_ < own.first_.start(0) || own.shortened_by_ >= own.first_.intervals() ||
        (own.kept_->intervals > 0 && own.kept_->start > own.now_) ||
        own.kept_->intervals > own.first_.intervals())
      throw std::length_error("its times do not fit its scenario");
    own.present();
    return own;
  } catch (const json::exception& cause) {
    throw refuse(cause);
  } catch (const std::invalid_argument& cause) {
    throw refuse(cause);
  } catch (const std::length_error& cause) {
    throw refuse(cause);
  }
}

} // namespace cohort::core
