#pragma once

#include "config/field.hpp"
#include "config/scenario.hpp"
#include "io/series/schedule_file.hpp"
#include "io/series/series.hpp"
#include "io/series/series_keys.hpp"
#include "io/series/weather.hpp"

#include <map>
#include <set>

namespace cohort::core {

/// The path that a value names, from the folder of the file that holds it. Every file of a scenario
/// is named through this, which throws input_error unless the scenario `allows_files`.
std::filesystem::path path_in(const field& given, bool allows_files);

/// Whether a series' `column` or `where` has `{name}`.
bool is_by_name(const field& given);

/// Reads the series and tables that a scenario holds or names. Units that name the same file,
/// number or YAML anchor get the same copy.
class scenario_data {
public:
  scenario_data(const horizon& over, const horizon& first, const load_options& asked,
                std::size_t threads);

  const horizon& over() const { return horizon_; }
  /// Null unless the horizon moves. The scenario's own horizon is then `first`.
  const rolling* rolled() const { return rolled_.get(); }
  const horizon& first() const { return first_; }
  /// When a value was given.
  instant start_of(const field& given) const { return first_.start(given.node().given_after); }
  const std::vector<std::size_t>& every_interval() const { return every_interval_; }

  /// Every path that was asked for.
  const std::set<std::filesystem::path>& files() const { return files_; }

  struct named_file {
    std::filesystem::path file;
    series_keys keys{};
  };

  /// A file's name, or a mapping with `file`, the keys of any table, and those that are `allowed`.
  named_file file_in(const field& given, const words& allowed);

  /// For a series that is not read yet: throws input_error if it names a file that it may not.
  void check_path_of(const field& given) const;

  /// The rows of a `list`, below the first that has this header, unless it has `row_names`.
  std::shared_ptr<const table> list(const field& given, std::string_view name_header);

  /// Notes the lists that a scenario's `connections` name, without reading them.
  void note_lists_of_connections(const field& connections);

  /// Whether a `list` has rows of one of those.
  bool lists_connections(const field& given) const;

  /// Records how the file that is `given` was read. Series and schedules are recorded anyway.
  void add_reading(file_reading read, const field& given);
  std::vector<file_reading> readings() const;

  /// What the user should know of them, though it is no error.
  const std::set<std::string>& notes() const { return notes_; }

  /// With a moved horizon: the first file that has ended too early, and was filled up.
  const std::optional<input_error>& lack() const { return lack_; }

  /// As much of a scenario's `weather` as can be read.
  partial_weather weather(const field& given);

  /// A number, a list, `{values, after}`, numbers by the clock or `{file, column, scale}`, as a
  /// number for each of `intervals`.
  std::vector<double> over_window(const field& given, quantity wanted, bounds allowed,
                                  std::span<const std::size_t> intervals);

  /// The numbers of a list, or of a file without times or `after`, if they are fewer than the first
  /// horizon's intervals. They can then only be those of a window.
  std::optional<std::vector<double>> short_list(const field& given, quantity wanted,
                                                bounds allowed);

  /// `over_window` for a key that has a number for each interval of the horizon.
  std::vector<double> over_horizon(const field& given, const unit_key& key);

  /// The key's value for each of these owners, where it `is_by_name`.
  std::vector<std::vector<double>> for_each_name(const field& given, const unit_key& key,
                                                 std::span<const std::string_view> names);

  /// Whether a series comes from a file that has a number of 0 or less, at any time.
  bool has_row_up_to_zero(const field& given);

  /// The value of a `per_interval` key.
  series per_interval(const field& given, const unit_key& key);

  /// The value of a `numbers` key, which is as long as its list or file. It does not move with the
  /// horizon.
  series numbers(const field& given, const unit_key& key);

  /// A list of schedules, or a file of them. They begin at `start_of` the value.
  std::shared_ptr<const schedule_table> schedules(const field& given, table_layout layout);

private:
  /// A list's node, or else the spelling of a number or of a file's column.
  using origin = std::pair<const yaml_node*, std::string>;

  named_file file_named(const field& name, series_keys keys);
  named_file list_named(const field& given) const;
  origin origin_of(const field& given);
  series_source source_of(const field& given);
  series_extent extent_of(const field& given) const;
  std::vector<double> rolling_list(const field& list, const series_extent& extent, bounds allowed,
                                   std::span<const std::size_t> intervals) const;
  template <class Read>
  auto despite_early_end(const field& given, series_source source, Read read);
  std::vector<double> first_rows(const field& given, series_source source, quantity wanted,
                                 bounds allowed, std::size_t count);
  std::vector<double> whole_column(const field& given, const unit_key& key);
  void require_bounds(std::vector<double>& numbers, const field& given, const series_source& source,
                      quantity wanted, bounds allowed, std::span<const std::size_t> intervals);
  void lift_to_zero(std::vector<double>& power_kw, const series_source& source);
  schedule_table listed_schedules(const field& given) const;

  held_tables held_;
  horizon horizon_;
  horizon first_;
  std::shared_ptr<const rolling> rolled_;
  bool rolls_; ///< Series were given for an earlier horizon, and go on from there.
  std::size_t threads_;
  std::stop_token give_up_;
  std::vector<std::size_t> every_interval_;
  std::shared_ptr<parsed_files> parsed_;
  parsed_files::turn turn_;
  std::optional<input_error> lack_;
  series_reader reader_;
  horizon own_horizon_; ///< Without the lead.
  series_reader own_reader_;
  bool allows_files_;
  std::set<std::filesystem::path> files_;
  std::set<std::string> notes_;
  std::set<file_reading> readings_;
  std::vector<named_file> lists_of_connections_;
  std::map<std::pair<origin, const unit_key*>, series> series_;
  std::map<std::pair<origin, table_layout>, std::shared_ptr<const schedule_table>> tables_;
};

/// With the keys that say which cells of any table are meant, such as `sheet` and `where`.
words with_table_keys(words others);

/// Reads those, and `zone`, `stamp`, `unit` and `cumulative`. The mapping may have `others` too.
series_keys read_series_keys(const field& given, words others);

/// The same, with `column` and `scale`.
metering_keys read_metering_keys(const field& given);

} // namespace cohort::core
