#pragma once

#include <cohort/data_table.hpp>
#include <cohort/extend.hpp>
#include <cohort/options.hpp>
#include <cohort/value.hpp>

#include <filesystem>
#include <iosfwd>
#include <memory>
#include <stop_token>

namespace cohort {

/// A scenario that has been found valid.
struct outline {
  std::size_t units = 0;
  std::size_t products = 0;
  std::size_t intervals = 0;
  std::vector<std::string> notes{}; ///< What its author should know, though it is no error.
  /// How its files were read: column, unit, zone, stamp and rows, a line each.
  std::vector<std::string> readings{};
};

/// What has been sold, and who can deliver it, in the keys of a scenario file. It is cheap to copy,
/// and a const one may be used on several threads.
///
/// Its units are built when it is first validated or planned, and anew for another seed. That is
/// when the files that it names are read, and when a wrong key throws input_error.
class scenario {
public:
  /// An empty one. The files that it names need absolute paths.
  scenario();

  /// Reads the YAML. Give an absolute path if the working folder may change, as the files that it
  /// names are read later. Throws input_error.
  static scenario load(const std::filesystem::path& file);

  /// The same for YAML or JSON in memory. Messages call it by `name`, and the files that it names
  /// count from that name's folder, by default the working folder.
  static scenario parse(std::string text, const std::filesystem::path& name = "(text)");

  /// Sets a key of the top level, such as "horizon", "market" or "negotiation".
  scenario& set(std::string key, value to);

  scenario& add_product(const keys& product);
  scenario& add_connection(const keys& connection);

  /// An entry of `units`: one unit, a `count` of them, or a `list`.
  scenario& add_units(const keys& entry);

  /// Wherever the scenario gives this name for a series, a list, the weather or schedules, the
  /// table is read in place of a file.
  scenario& add_table(std::string name, const data_table& rows);

  /// With false, any file that the scenario names is an input_error, and is not looked for. It may
  /// still name the tables that were added. This is for scenarios that others send to a service.
  scenario& allow_files(bool allowed);

  /// The scenario can then give this name as its `objective`, as its or a product's `distance`, or
  /// as the `model` or `decoder` of an entry of units.
  scenario& add_code(std::string name, own_code code);

  /// A unit of your own, after all others. It may join these products, or any if none is named.
  /// `behind` names its connection.
  scenario& add_unit(std::string name, std::shared_ptr<const step_model> model,
                     std::vector<std::string> products = {}, std::string behind = {});

  /// Lets your decoder answer for the unit of that name, whatever its type.
  scenario& use_decoder(std::string unit, std::shared_ptr<const decoder> own);

  /// A call's own stop waits for the units to be built, as it has to give a plan. This one ends the
  /// building, and the call then throws `cancelled`.
  scenario& give_up_on(std::stop_token stop);

  /// Throws input_error or unit_failure.
  outline validate(const options& how = {}) const;

  /// Validates it too, and writes it as JSON with every default, range and file resolved.
  outline expand(std::ostream& out, const options& how = {}) const;

private:
  friend core::access;
  struct state;
  state& edit();

  std::shared_ptr<state> state_;
};

/// The JSON Schema (draft 2020-12) of a scenario's keys. `scenario::validate` checks more.
std::string scenario_schema();

/// Writes a commented scenario.yaml into a folder, and returns its path. It is "products" or
/// "car-park". Throws input_error if there is one already.
std::filesystem::path write_example(const std::filesystem::path& folder,
                                    std::string_view which = "products");

} // namespace cohort
