#include "config/scenario_data.hpp"

#include "config/clock_series.hpp"
#include "config/section_keys.hpp"
#include "io/formats/formats.hpp"
#include "io/infer/summary_rows.hpp"
#include "io/lists.hpp"
#include "io/series/timeline.hpp"
#include "io/table/table.hpp"
#include "io/text.hpp"
#include "io/time/calendar.hpp"
#include "io/time/timestamp.hpp"
#include "models/schedule_table.hpp"

#include <fmt/core.h>

namespace cohort::core {
namespace {

// The intervals before a scenario's own start are called the lead. A re-plan reads them to drop
// them, and stored re-plans of version 0.2 have kept them. A series need not cover the lead, so
// these functions fill it in. A re-plan takes the levels and flows of that time from the earlier
// plan.

/// Those of some intervals that follow the lead, counted from its end.
std::vector<std::size_t> own_part(std::span<const std::size_t> intervals, const horizon& over) {
  std::vector<std::size_t> own;
  for (const auto t : intervals)
    if (t >= over.lead())
      own.push_back(t - over.lead());
  return own;
}

/// Numbers for that part, with one more for each interval in the lead: that of the same time on a
/// later day, or else the first.
std::vector<double> guess_lead(const std::vector<double>& own,
                               std::span<const std::size_t> intervals, const horizon& over) {
  const auto lacking = intervals.size() - own.size();
  std::vector numbers(lacking, own.empty() ? 0 : own.front());
  numbers.insert(numbers.end(), own.begin(), own.end());
  const auto a_day = static_cast<std::size_t>(24 * 60 / over.step_minutes());
  for (auto i = lacking; i-- > 0;)
    if (const auto later = std::ranges::lower_bound(intervals, intervals[i] + a_day);
        later != intervals.end() && *later == intervals[i] + a_day)
      numbers[i] = numbers[static_cast<std::size_t>(later - intervals.begin())];
  return numbers;
}

/// Schedules that lack the lead get zeros there.
schedule_table with_idle_lead(schedule_table rows, const horizon& over) {
  if (rows.intervals == over.intervals())
    return rows;
  std::vector<double> power_kw(rows.rows() * over.intervals());
  for (std::size_t k = 0; k < rows.rows(); ++k)
    rows.copy_row(k,
                  std::span{power_kw}.subspan(k * over.intervals() + over.lead(), rows.intervals));
  return {over.intervals(), std::move(power_kw)};
}

/// Reads with the lead, and without it if that is refused.
template <class Whole, class Own>
auto whole_or_else(const horizon& over, Whole read_whole, Own read_own) {
  try {
    return read_whole();
  } catch (const input_error&) {
    if (over.lead() == 0)
      throw;
    return read_own();
  }
}

quantity quantity_of(std::string_view key) {
  if (key.ends_with("_eur_mwh"))
    return quantity::price_eur_mwh;
  if (key.ends_with("eur_per_kwh"))
    return quantity::cost_eur_kwh;
  if (!key.ends_with("_kw") || key.ends_with("_per_kw"))
    return quantity::plain;
  return key.starts_with("heat_") ? quantity::heat_kw : quantity::power_kw;
}

void require_length(const field& list, std::size_t intervals, std::string_view whose) {
  if (list.size() != intervals)
    list.complain(fmt::format("has {}, but {} has {}", counted(list.size(), "number"), whose,
                              counted(intervals, "interval")));
}

/// Only power comes from a register, and a plain number has no unit.
void refuse_idle_keys(const field& given, const series_keys& keys, quantity wanted) {
  if (keys.unit && wanted == quantity::plain)
    given.at("unit").complain("has no meaning for numbers that have none");
  if (keys.cumulative.value_or(false) && !is_power(wanted))
    given.at("cumulative").complain("is only for a series of power");
}

cctz::time_zone zone_in_field(const field& given) {
  const auto name = given.text();
  if (const auto offset = name.starts_with("UTC") ? parse_utc_offset(name) : std::nullopt)
    return fixed_zone(*offset);
  return given.through([&] { return zone_by_name(name, given.where()); });
}

/// Whether a list's `last_row` is about a row that has been passed over, and not the one above.
bool ends_with_doubtful_total(const table& rows, const std::string& name_header) {
  if (rows.summaries().empty() || !rows.summaries().back().is_last)
    return false;
  const auto names = name_header.empty() ? 0 : rows.column(name_header);
  return !sounds_like_summary(rows.text(rows.rows() - 1, names));
}

} // namespace

scenario_data::scenario_data(const horizon& over, const horizon& first, const load_options& asked,
                             std::size_t threads)
    : held_(asked.tables), horizon_(over), first_(first), rolled_(asked.rolled),
      rolls_(rolled_ && !rolled_->began), threads_(threads), give_up_(asked.give_up),
      every_interval_(indices_below(over.intervals())),
      parsed_(asked.parsed ? asked.parsed : std::make_shared<parsed_files>()), turn_(*parsed_),
      reader_(over, parsed_), own_horizon_(over.without_lead()), own_reader_(own_horizon_, parsed_),
      allows_files_(asked.allows_files) {}

std::filesystem::path path_in(const field& given, bool allows_files) {
  if (!allows_files)
    given.complain("names a file, but this scenario may name none; give the data in its place");
  // Some escapes are valid, so "data\new.csv" arrives with a line feed in it.
  const auto name = given.text();
  const auto& typed = given.node().text;
  if (std::ranges::any_of(std::string_view(typed).substr(0, typed.find_last_not_of('\n') + 1),
                          [](unsigned char byte) { return byte < ' '; }) ||
      has_any_part(name, {"\u2028", "\u2029"}))
    given.complain("has a backslash in double quotes, which starts an escape; write a path with "
                   "forward slashes, or in single quotes");
  if (given.where().file == no_file && std::filesystem::path(name).is_relative())
    given.reject("be an absolute path, as a scenario that is built in code has no folder");
  return given.where().file.parent_path() / name;
}

bool is_by_name(const field& given) {
  const auto has_name = [](const yaml_node* node) {
    return has_part(node->text, name_placeholder);
  };
  const auto column = given.find_if_mapping("column");
  const auto where = given.find_if_mapping("where");
  return (column && has_name(&column->node())) ||
         (where && std::ranges::any_of(where->node().items, has_name));
}

scenario_data::named_file scenario_data::file_named(const field& name, series_keys keys) {
  const auto held = held_.find(name.text());
  if (held == held_.end())
    return {*files_.insert(path_in(name, allows_files_)).first, std::move(keys)};
  keys.cells.held = held->second;
  return {held->first, std::move(keys)};
}

scenario_data::named_file scenario_data::file_in(const field& given, const words& allowed) {
  if (!given.is_mapping())
    return file_named(given, {});
  given.allow_keys(with_table_keys(allowed));
  return file_named(given.at("file"), read_series_keys(given, allowed));
}

void scenario_data::check_path_of(const field& given) const {
  if (const auto name = given.find_if_mapping("file"); name && !held_.contains(name->text()))
    path_in(*name, allows_files_);
}

std::shared_ptr<const table> scenario_data::list(const field& given, std::string_view name_header) {
  const auto named = file_in(given, key_names(section::list_file));
  const std::string header(given.find_if_mapping("row_names") ? "" : name_header);
  const auto read = [&](const table_keys& keys) {
    return parsed_->of(named.file, keys, "list by " + header, [&] {
      return std::make_shared<const table>(table::read(named.file, header, keys));
    });
  };
  auto rows = read(named.keys.cells);
  const auto said = given.find_if_mapping("last_row");
  if (said && said->text() != "total" && ends_with_doubtful_total(*rows, header)) {
    auto keys = named.keys.cells;
    keys.unit_names = std::set{folded(rows->summaries().back().label)};
    rows = read(keys);
  }
  for (const auto& [label, line, is_last] : rows->summaries())
    if (!is_last || !said)
      notes_.insert(
          fmt::format("{}:{}: note: {} is passed over as a figure of other rows; if it is none, {}",
                      named.file.string(), line, in_quotes(label),
                      is_last ? "say so with 'last_row'" : "rename it"));
  return rows;
}

/// All spellings of a path give the same file.
scenario_data::named_file scenario_data::list_named(const field& given) const {
  const auto name = given.is_mapping() ? given.at("file") : given;
  named_file named{name.text()};
  if (given.is_mapping())
    named.keys = read_series_keys(given, key_names(section::list_file));
  if (!held_.contains(name.text())) {
    std::error_code failure;
    named.file = std::filesystem::canonical(path_in(name, allows_files_), failure);
    if (failure)
      named.file = path_in(name, allows_files_);
  }
  return named;
}

void scenario_data::note_lists_of_connections(const field& connections) {
  for (const auto& entry : connections.items())
    if (const auto list = entry.find_if_mapping("list"))
      lists_of_connections_.push_back(list_named(*list));
}

bool scenario_data::lists_connections(const field& given) const {
  const auto own = list_named(given);
  return std::ranges::any_of(lists_of_connections_, [&](const named_file& other) {
    const auto& cells = other.keys.cells;
    const auto picks_other_rows = [&](const auto& condition) {
      const auto found = cells.where.find(condition.first);
      return found != cells.where.end() && found->second != condition.second;
    };
    return own.file == other.file && own.keys.cells.sheet == cells.sheet &&
           own.keys.cells.table == cells.table &&
           std::ranges::none_of(own.keys.cells.where, picks_other_rows);
  });
}

void scenario_data::add_reading(file_reading read, const field& given) {
  if (const auto sheet = given.find_if_mapping("sheet"))
    read.sheet = sheet->text();
  readings_.insert(std::move(read));
}

std::vector<file_reading> scenario_data::readings() const {
  std::vector<file_reading> all(reader_.readings().begin(), reader_.readings().end());
  all.insert(all.end(), own_reader_.readings().begin(), own_reader_.readings().end());
  all.insert(all.end(), readings_.begin(), readings_.end());
  return all;
}

series_extent scenario_data::extent_of(const field& given) const {
  series_extent extent{.given_over = first_.moved_to(start_of(given)), .rolls = rolls_};
  if (const auto after = given.find_if_mapping("after"))
    extent.after = after->choice({"repeat", "last"}) == 0 ? after_end::repeat : after_end::last;
  return extent;
}

/// If only a second reading with a repeated last day succeeds, the file has ended too early.
template <class Read>
auto scenario_data::despite_early_end(const field& given, series_source source, Read read) {
  try {
    return given.through([&] { return read(source); });
  } catch (const input_error& refusal) {
    if (!rolls_ || source.keys.extent->after)
      throw;
    source.keys.extent->may_end_early = true;
    auto filled = given.through([&] { return read(source); });
    if (!lack_)
      lack_ = refusal;
    return filled;
  }
}

partial_weather scenario_data::weather(const field& given) {
  auto named = file_in(given, key_names(section::weather_file));
  auto& extent = named.keys.extent.emplace(extent_of(given));
  const auto column = given.find_if_mapping("column");
  const auto read = [&] {
    return salvage_weather(*parsed_, named.file, horizon_, named.keys,
                           column ? column->text() : "");
  };
  auto site = given.through(read);
  if (site.fault && rolls_ && !extent.after) {
    extent.may_end_early = true;
    const auto fault = *site.fault;
    site = given.through(read);
    if (!site.fault && !lack_)
      lack_ = given.passed_on(fault);
  }
  for (const auto& reading : site.readings)
    add_reading(reading, given);
  return site;
}

std::vector<double> scenario_data::rolling_list(const field& list, const series_extent& extent,
                                                bounds allowed,
                                                std::span<const std::size_t> intervals) const {
  if (list.size() == 0)
    list.complain("has no numbers");
  if (!list_reaches(list.size(), extent, own_horizon_))
    list.complain(fmt::format("has {}, but the horizon has {}; give that many, or say what "
                              "follows, as in {{values: [...], after: last}}",
                              counted(list.size(), "number"),
                              counted(own_horizon_.intervals(), "interval")));
  const auto all = list.numbers(allowed);
  return vector_of(intervals, [&](std::size_t t) {
    return all[position_in_list(all.size(), extent, own_horizon_, t)];
  });
}

std::vector<double> scenario_data::over_window(const field& given, quantity wanted, bounds allowed,
                                               std::span<const std::size_t> intervals) {
  const auto own = own_part(intervals, horizon_);
  const auto with_lead = [&](const std::vector<double>& numbers) {
    return guess_lead(numbers, intervals, horizon_);
  };
  if (const auto values = given.find_if_mapping("values")) {
    given.allow_keys(key_names(section::listed_series));
    if (!given.find("after"))
      given.complain("needs 'after: repeat' or 'after: last' beside its values");
    auto extent = extent_of(given);
    extent.given_over = first_.moved_to(start_of(*values));
    const auto numbers = rolling_list(*values, extent, allowed, own);
    return own.size() == intervals.size() ? numbers : with_lead(numbers);
  }
  if (given.is_list()) {
    const bool fits = given.size() == intervals.size();
    if (rolls_ && !(fits && start_of(given) == horizon_.start(0)))
      return rolling_list(given, extent_of(given), allowed, intervals);
    if (fits)
      return given.numbers(allowed);
    require_length(given, own.size(),
                   intervals.size() == horizon_.intervals() ? "the horizon" : "its window");
    return with_lead(given.numbers(allowed));
  }
  if (!given.is_mapping()) {
    if (given.node().text.ends_with(".csv"))
      given.reject("name a file as {file: NAME, column: HEADER}");
    std::vector constant(intervals.size(), given.number(allowed));
    return constant;
  }
  if (is_by_the_clock(given)) {
    const auto all = read_by_the_clock(given, allowed, horizon_);
    return vector_of(intervals, [&](std::size_t t) { return all[t]; });
  }
  const auto source = source_of(given);
  refuse_idle_keys(given, source.keys, wanted);
  auto numbers = despite_early_end(given, source, [&](const series_source& from) {
    return whole_or_else(
        horizon_, [&] { return reader_.read(from, wanted, intervals); },
        [&] { return with_lead(own.empty() ? schedule{} : own_reader_.read(from, wanted, own)); });
  });
  require_bounds(numbers, given, source, wanted, allowed, intervals);
  return numbers;
}

std::vector<double> scenario_data::over_horizon(const field& given, const unit_key& key) {
  return over_window(given, quantity_of(key.name), {key.least, key.most}, every_interval_);
}

std::vector<std::vector<double>>
scenario_data::for_each_name(const field& given, const unit_key& key,
                             std::span<const std::string_view> names) {
  if (key.kind == key_kind::numbers) // Each is as long as its rows.
    return vector_of(names,
                     [&](auto name) { return whole_column(given.of_member("unit", name), key); });
  const auto wanted = quantity_of(key.name);
  auto source = source_of(given);
  refuse_idle_keys(given, source.keys, wanted);
  auto all = despite_early_end(given, source, [&](const series_source& from) {
    const auto read = [&](series_reader& reader, std::span<const std::size_t> intervals) {
      return reader.read_each(from, wanted, intervals, names, threads_, give_up_);
    };
    return whole_or_else(
        horizon_, [&] { return read(reader_, every_interval_); },
        [&] { return read(own_reader_, own_part(every_interval_, horizon_)); });
  });
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all[i].size() < every_interval_.size())
      all[i] = guess_lead(all[i], every_interval_, horizon_);
    source.owner = names[i];
    require_bounds(all[i], given, source, wanted, {key.least, key.most}, every_interval_);
  }
  return all;
}

void scenario_data::require_bounds(std::vector<double>& numbers, const field& given,
                                   const series_source& source, quantity wanted, bounds allowed,
                                   std::span<const std::size_t> intervals) {
  if (std::ranges::all_of(numbers, [&](double number) { return allowed.hold(number); }))
    return;
  if (is_power(wanted) && allowed.least == 0)
    lift_to_zero(numbers, source);
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    numbers[i] = allowed.without_rounding(numbers[i]);
    if (!allowed.hold(numbers[i]))
      given.complain(fmt::format("is {:g}{} at {} in {}, but must {}", numbers[i],
                                 source.owner.empty() ? "" : " for " + in_quotes(source.owner),
                                 horizon_.label(intervals[i]), source.file.string(),
                                 allowed.rule_broken_by(numbers[i])));
  }
}

bool scenario_data::has_row_up_to_zero(const field& given) {
  return given.find_if_mapping("file") && reader_.has_row_up_to_zero(source_of(given));
}

/// At night an inverter draws a little: up to 50 W, or a hundredth of the peak.
void scenario_data::lift_to_zero(std::vector<double>& power_kw, const series_source& source) {
  if (power_kw.empty())
    return;
  const auto [least, most] = std::ranges::minmax(power_kw);
  const auto slight_kw = std::max(0.05, most / 100);
  if (least >= 0 || (source.scale < 0 && most <= 0)) // The latter has the wrong sign.
    return;
  std::ranges::replace_if(
      power_kw, [&](double kw) { return kw < 0 && kw >= -slight_kw; }, 0.0);
  notes_.insert(
      fmt::format("{}: note: power a little below zero is taken as 0", source.file.string()));
}

series scenario_data::per_interval(const field& given, const unit_key& key) {
  auto& shared = series_[{origin_of(given), &key}];
  if (!shared)
    shared = std::make_shared<const std::vector<double>>(over_horizon(given, key));
  return shared;
}

series scenario_data::numbers(const field& given, const unit_key& key) {
  auto& shared = series_[{origin_of(given), &key}];
  if (shared)
    return shared;
  const bounds allowed{key.least, key.most};
  auto numbers = given.is_mapping() ? whole_column(given, key)
                 : given.is_list()  ? given.numbers(allowed)
                                    : std::vector{given.number(allowed)};
  if (numbers.empty())
    given.complain("has no numbers");
  return shared = std::make_shared<const std::vector<double>>(std::move(numbers));
}

std::shared_ptr<const schedule_table> scenario_data::schedules(const field& given,
                                                               table_layout layout) {
  if (!given.is_list() && given.node().is != yaml_node::shape::scalar &&
      !given.find_if_mapping("file"))
    given.reject("be a list of schedules, or a file's name");
  auto& shared = tables_[{origin_of(given), layout}];
  if (shared)
    return shared;
  const auto keep = [&](schedule_table rows) {
    if (rolls_)
      return shared = std::make_shared<const schedule_table>(std::move(rows));
    return shared =
               std::make_shared<const schedule_table>(with_idle_lead(std::move(rows), horizon_));
  };
  if (given.is_list())
    return keep(listed_schedules(given));
  const auto named = file_in(given, key_names(section::schedules_file));
  auto read = given.through([&] {
    const auto over = [&](const horizon& span) {
      return parse_schedules(bytes_of(named.file, named.keys.cells), named.file, span, layout,
                             named.keys);
    };
    if (!rolls_)
      return whole_or_else(
          horizon_, [&] { return over(horizon_); }, [&] { return over(own_horizon_); });
    const auto own = first_.moved_to(start_of(given));
    const auto purpose =
        fmt::format("schedules {} {} {}", static_cast<int>(layout), own.label(std::size_t{0}),
                    timeline_key(named.keys.times, own));
    return *parsed_->of(named.file, named.keys.cells, purpose,
                        [&] { return std::make_shared<const decltype(over(own))>(over(own)); });
  });
  add_reading(std::move(read.reading), given);
  return keep(std::move(read.schedules));
}

scenario_data::origin scenario_data::origin_of(const field& given) {
  if (given.is_list() || is_by_the_clock(given) || given.find_if_mapping("values"))
    return {&given.node(), {}};
  if (!given.is_mapping())
    return {nullptr, fmt::format("{}\n{}", given.node().text, given.node().given_after)};
  const auto source = source_of(given);
  auto spelling = fmt::format("{}\n{}\n{}\n{}\n{}", source.file.string(), source.column,
                              source.scale, source.owner, given.node().given_after);
  for (const auto* key : {"zone", "stamp", "hold", "unit", "cumulative", "fill_values", "sheet",
                          "table", "encoding", "after"})
    if (const auto value = given.find(key))
      spelling += fmt::format("\n{} {}", key, value->text());
  for (const auto& [header, text] : source.keys.cells.where)
    spelling += fmt::format("\nwhere {}\n{}", header, text);
  return {nullptr, std::move(spelling)};
}

series_source scenario_data::source_of(const field& given) {
  auto keys = read_series_keys(given, key_names(section::series_file));
  keys.extent = extent_of(given);
  auto named = file_named(given.at("file"), std::move(keys));
  const auto column = given.find("column");
  const auto scale = given.find("scale");
  return {.file = std::move(named.file),
          .column = std::string(column ? column->text() : ""),
          .scale = scale ? scale->number() : 1,
          .keys = std::move(named.keys),
          .owner = std::string(is_by_name(given) ? given.owner_name() : "")};
}

/// So many numbers, from the start of the horizon as it was when they were given.
std::vector<double> scenario_data::first_rows(const field& given, series_source source,
                                              quantity wanted, bounds allowed, std::size_t count) {
  refuse_idle_keys(given, source.keys, wanted);
  source.keys.extent.reset();
  const auto intervals = indices_below(count);
  series_reader unmoved(first_.moved_to(start_of(given)), parsed_);
  auto numbers = given.through([&] { return unmoved.read(source, wanted, intervals); });
  readings_.insert(unmoved.readings().begin(), unmoved.readings().end());
  require_bounds(numbers, given, source, wanted, allowed, intervals);
  return numbers;
}

std::optional<std::vector<double>> scenario_data::short_list(const field& given, quantity wanted,
                                                             bounds allowed) {
  if (given.is_list() && given.size() < first_.intervals())
    return given.numbers(allowed);
  if (!given.find_if_mapping("file") || given.find("after"))
    return std::nullopt;
  const auto source = source_of(given);
  if (given.through([&] { return reader_.has_times(source, wanted); }))
    return std::nullopt;
  const auto rows = reader_.rows_of(source).rows();
  const auto count = rows - (rows > 0 && source.keys.cumulative.value_or(false) ? 1 : 0);
  if (count >= first_.intervals())
    return std::nullopt;
  return first_rows(given, source, wanted, allowed, count);
}

std::vector<double> scenario_data::whole_column(const field& given, const unit_key& key) {
  if (const auto after = given.find("after"))
    after->complain("has no meaning for numbers that are as many as their rows");
  const auto source = source_of(given);
  const bounds allowed{key.least, key.most};
  const auto& rows = *given.through([&] { return &reader_.rows_of(source); });

  // Power goes through the series reader, which converts the header's unit.
  if (const auto wanted = quantity_of(key.name); wanted != quantity::plain) {
    const auto most = (rolls_ ? first_ : horizon_).intervals();
    if (rows.rows() > most)
      given.complain(fmt::format("has {} rows in {}, but the horizon has only {} intervals",
                                 rows.rows(), source.file.string(), most));
    return rolled_ ? first_rows(given, source, wanted, allowed, rows.rows())
                   : over_window(given, wanted, allowed, indices_below(rows.rows()));
  }
  if (source.column.empty() && rows.columns() > 1)
    given.complain(fmt::format("needs a column, as {} has several", source.file.string()));
  refuse_idle_keys(given, source.keys, quantity::plain);
  return given.through([&] {
    auto numbers = reader_.read_rows(source);
    for (std::size_t row = 0; row < numbers.size(); ++row)
      if (!allowed.hold(numbers[row]))
        throw input_error(rows.place_of(row), "{:g} must {}", numbers[row],
                          allowed.rule_broken_by(numbers[row]));
    return numbers;
  });
}

schedule_table scenario_data::listed_schedules(const field& given) const {
  if (given.size() == 0)
    given.complain("is empty, but a table needs at least one schedule");
  const bool has_lead =
      !rolls_ && given.item(0).is_list() && given.item(0).size() == horizon_.intervals();
  const auto intervals = (has_lead ? horizon_ : first_).intervals();
  std::vector<double> power_kw;
  for (const auto& row : given.items()) {
    if (!row.is_list())
      row.reject("be a list: each schedule has its own brackets, as in [[1, 2], [3, 4]]");
    require_length(row, intervals, "the horizon");
    const auto numbers = row.numbers();
    power_kw.insert(power_kw.end(), numbers.begin(), numbers.end());
  }
  return {intervals, std::move(power_kw)};
}

words with_table_keys(words others) {
  std::ranges::copy(key_names(section::any_table), std::back_inserter(others));
  return others;
}

series_keys read_series_keys(const field& given, words others) {
  others = with_table_keys(std::move(others));
  std::ranges::copy(key_names(section::any_series), std::back_inserter(others));
  given.allow_keys(others);
  series_keys keys;
  if (const auto zone = given.find("zone"))
    keys.times.zone = zone_in_field(*zone);
  if (const auto stamp = given.find("stamp"))
    keys.times.stamp = stamp->choice({"start", "end"}) == 0 ? stamp_kind::start : stamp_kind::end;
  if (const auto hold = given.find("hold"))
    keys.times.hold = hold->flag();
  if (const auto fill_values = given.find("fill_values"))
    keys.has_fill_values = fill_values->flag();
  if (const auto unit = given.find("unit")) {
    keys.unit = parse_measure(unit->text());
    if (!keys.unit || !keys.unit->understood)
      unit->reject("be a unit such as W, kWh, MWh/d or ct/kWh");
  }
  if (const auto cumulative = given.find("cumulative"))
    keys.cumulative = cumulative->flag();
  for (const auto& [key, text] : {std::pair{"sheet", &keys.cells.sheet},
                                  {"table", &keys.cells.table},
                                  {"encoding", &keys.cells.encoding}})
    if (const auto value = given.find(key))
      *text = value->text();
  if (const auto where = given.find("where")) {
    if (!where->is_mapping())
      where->reject("give a value for each header, as in {register: import}");
    for (const auto* header : where->node().keys)
      keys.cells.where[header->text] = where->at(header->text).text();
  }
  return keys;
}

metering_keys read_metering_keys(const field& given) {
  metering_keys keys{read_series_keys(given, key_names(section::metering))};
  if (const auto column = given.find("column"))
    keys.column = column->text();
  if (const auto scale = given.find("scale")) {
    keys.scale = scale->number();
    if (keys.scale == 0)
      scale->reject("be another number than 0, such as -1 where consumption is positive");
  }
  return keys;
}

} // namespace cohort::core
