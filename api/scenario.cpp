#include "api/access.hpp"
#include "config/expansion.hpp"
#include "config/negotiation_keys.hpp"
#include "config/scenario_schema.hpp"
#include "io/files/staged_file.hpp"
#include "io/input_error.hpp"
#include "io/table/cell_grid.hpp"
#include "io/text.hpp"

#include <cohort/scenario.hpp>

#include <fmt/format.h>

#include <array>
#include <system_error>

namespace cohort {
namespace {

outline outline_of(const core::scenario& loaded, const core::options& how) {
  outline found{loaded.task.units.size(), loaded.task.products.size(), loaded.task.intervals,
                loaded.notes, core::describe_readings(loaded.readings)};
  std::ranges::copy(idle_options(how), std::back_inserter(found.notes));
  return found;
}

core::scenario_role role_under(const options& how) {
  return how.nodes.empty() ? core::scenario_role::whole : core::scenario_role::planner;
}

/// A key's value in a mapping, which is made an empty list where it is missing.
const core::yaml_node*& entry_of(core::yaml_document& document, const std::string& key) {
  auto& root = document.root();
  if (const auto at = root.position_of(key))
    return root.items[*at];
  root.keys.push_back(&core::access::add_to(document, key));
  return root.items.emplace_back(&document.add({.is = core::yaml_node::shape::list}));
}

} // namespace

scenario::scenario() : state_(std::make_shared<state>()) {}

scenario scenario::load(const std::filesystem::path& file) {
  scenario loaded;
  loaded.state_->file = file;
  loaded.state_->document = std::make_shared<const core::yaml_document>(file);
  return loaded;
}

scenario scenario::parse(std::string text, const std::filesystem::path& name) {
  scenario parsed;
  parsed.state_->file = name;
  parsed.state_->document = std::make_shared<const core::yaml_document>(std::move(text), name);
  return parsed;
}

scenario::state& scenario::edit() {
  if (state_.use_count() > 1)
    state_ = std::make_shared<state>(*state_);
  state_->latest.built.reset();
  return *state_;
}

scenario& scenario::set(std::string key, value to) {
  edit().changes.push_back({std::move(key), std::move(to)});
  return *this;
}

scenario& scenario::add_product(const keys& product) {
  edit().changes.push_back({"products", product, true});
  return *this;
}

scenario& scenario::add_connection(const keys& connection) {
  edit().changes.push_back({"connections", connection, true});
  return *this;
}

scenario& scenario::add_units(const keys& entry) {
  edit().changes.push_back({"units", entry, true});
  return *this;
}

scenario& scenario::add_table(std::string name, const data_table& rows) {
  edit().additions.tables[std::move(name)] = core::access::open(rows);
  return *this;
}

scenario& scenario::allow_files(bool allowed) {
  edit().additions.allows_files = allowed;
  return *this;
}

scenario& scenario::add_code(std::string name, own_code code) {
  edit().additions.code.insert_or_assign(std::move(name), std::move(code));
  return *this;
}

scenario& scenario::add_unit(std::string name, std::shared_ptr<const step_model> model,
                             std::vector<std::string> products, std::string behind) {
  edit().additions.own_units.push_back(
      {std::move(name), std::move(model), std::move(products), std::move(behind)});
  return *this;
}

scenario& scenario::use_decoder(std::string unit, std::shared_ptr<const decoder> own) {
  edit().additions.own_decoders[std::move(unit)] = std::move(own);
  return *this;
}

scenario& scenario::give_up_on(std::stop_token stop) {
  edit().additions.give_up = std::move(stop);
  return *this;
}

outline scenario::validate(const options& how) const {
  const auto ready = core::access::prepare(*this, how);
  require_fitting_protocol(*ready.loaded, ready.how);
  return outline_of(*ready.loaded, ready.how);
}

outline scenario::expand(std::ostream& out, const options& how) const {
  core::options stated;
  const auto loaded = core::access::build(*this, how, role_under(how), true, stated);
  write_expansion(out, loaded);
  return outline_of(loaded, loaded.how);
}

core::field core::access::keys_of(const cohort::scenario& what, yaml_document& document) {
  const auto& source = *what.state_;
  if (source.document)
    document.root() = source.document->root();
  std::map<std::string, yaml_node*> grown;
  for (const auto& [key, to, appends] : source.changes) {
    if (document.root().is != yaml_node::shape::mapping)
      break;
    auto& entry = entry_of(document, key);
    if (!appends) {
      entry = &add_to(document, to);
      continue;
    }
    if (entry != grown[key]) // The file's own list stays as it is.
      entry = grown[key] = &document.add(*entry);
    if (entry->is == yaml_node::shape::nothing)
      grown[key]->is = yaml_node::shape::list;
    if (entry->is == yaml_node::shape::list)
      grown[key]->items.push_back(&add_to(document, to));
  }
  return {document.root(), source.file};
}

core::load_options core::access::additions_of(const cohort::scenario& what,
                                              const cohort::options& how) {
  auto asked = what.state_->additions;
  asked.flags = flags_of(how);
  return asked;
}

core::scenario core::access::build(const cohort::scenario& what, const cohort::options& how,
                                   scenario_role role, bool keep_settings, options& stated,
                                   const kept_past& past) {
  yaml_document document;
  const auto root = keys_of(what, document);
  auto asked = additions_of(what, how);
  asked.keep_settings = keep_settings;
  asked.role = role;
  asked.past = past;
  asked.rolled = past.rolled;
  auto loaded = load_scenario(root, asked);
  stated = read_negotiation(root.find_filled("negotiation"), {});
  stated.overlay = loaded.how.overlay;
  stated.simulation.drop_outs = loaded.how.simulation.drop_outs;
  return loaded;
}

core::prepared core::access::prepare(const cohort::scenario& what, const cohort::options& how,
                                     bool as_node, const kept_past& past) {
  auto& [guard, built, stated, role, kept] = what.state_->latest;
  const auto wanted = as_node ? scenario_role::node : role_under(how);
  const std::scoped_lock lock{guard};
  if (!built || role != wanted || kept != past || built->how.seed != how.seed.value_or(stated.seed))
    built = std::make_shared<const scenario>(build(what, how, wanted, false, stated, past));
  role = wanted;
  kept = past;
  prepared ready{built, stated, how.nodes, how.access};
  for (const auto& [key, text] : flags_of(how))
    set_option(ready.how, key, *given_text("options", key, text));
  return ready;
}

std::string scenario_schema() {
  return core::schema_of_scenarios();
}

namespace core {
extern const std::string_view example_scenario;
extern const std::string_view car_park_scenario;
} // namespace core

std::filesystem::path write_example(const std::filesystem::path& folder, std::string_view which) {
  const std::array texts{core::example_scenario, core::car_park_scenario};
  const core::given_text given("example", "the scenario", which);
  const auto text = texts.at(given->choice({"products", "car-park"}));
  auto path = folder / "scenario.yaml";
  std::error_code error;
  if (exists(symlink_status(path, error)))
    throw core::input_error({path},
                            "the file is already there and stays as it is; name another folder");
  if (create_directories(folder, error); error)
    throw core::input_error({folder}, "cannot create the folder: " + error.message());
  core::staged_file(path, text).publish();
  return path;
}

value::value(double number) : text_(fmt::to_string(number)) {}

value::value(const keys& mapping) : shape_(shape::mapping) {
  for (const auto& [name, item] : mapping) {
    if (std::ranges::count(names_, name) > 0)
      throw core::input_error({core::no_file}, "the key {} is given twice", core::in_quotes(name));
    names_.push_back(name);
    items_.push_back(item);
  }
}

const core::yaml_node& core::access::add_to(yaml_document& document, const value& given) {
  using enum yaml_node::shape;
  constexpr std::array shapes{nothing, scalar, list, mapping};
  yaml_node node{.is = shapes.at(static_cast<std::size_t>(given.shape_)), .text = given.text_};
  for (const auto& name : given.names_)
    node.keys.push_back(&add_to(document, name));
  for (const auto& item : given.items_)
    node.items.push_back(&add_to(document, item));
  return document.add(std::move(node));
}

data_table::data_table(const std::vector<column>& columns) {
  core::cell_grid all({.file = "(table)", .header_row = 0});
  const auto rows = columns.empty() ? 0 : columns.front().cells.size();
  all.begin_row();
  for (const auto& [header, cells] : columns) {
    if (cells.size() != rows)
      throw input_error(fmt::format("column {} has {}, but the first has {}",
                                    core::in_quotes(header), core::counted(cells.size(), "cell"),
                                    rows));
    all.add_text(header);
  }
  for (std::size_t row = 0; row < rows; ++row) {
    all.begin_row();
    for (const auto& each : columns)
      if (const auto* text = std::get_if<std::string>(&each.cells[row]))
        all.add_text(*text);
      else if (const auto number = std::get<double>(each.cells[row]); std::isnan(number))
        all.add({});
      else
        all.add_number(number);
  }
  held_ = std::make_shared<const core::held_table>(core::held_table{std::move(all)});
}

data_table data_table::of_bytes(std::string bytes) {
  data_table made;
  made.held_ =
      std::make_shared<const core::held_table>(core::held_table{.bytes = std::move(bytes)});
  return made;
}

} // namespace cohort
