#include "io/series/series.hpp"

#include "io/infer/header_words.hpp"
#include "io/infer/heading.hpp"
#include "io/infer/meter_register.hpp"
#include "io/infer/row_times.hpp"
#include "io/infer/time_columns.hpp"
#include "io/lists.hpp"
#include "io/table/column_values.hpp"
#include "io/table/header_index.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"
#include "models/unit_type.hpp"
#include "system/batches.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cmath>
#include <limits>
#include <mutex>
#include <unordered_map>

namespace cohort::core {
namespace {

/// By its first value, so an empty column holds none.
bool holds_numbers(const table& in, std::size_t column) {
  for (std::size_t row = 0; row < in.rows(); ++row)
    if (!in.is_missing(row, column))
      return in.is_number(row, column) || split_amount(in.text(row, column));
  return false;
}

bool names_owner(const series_source& source, std::string_view text) {
  return !source.owner.empty() && has_part(text, name_placeholder);
}

/// The header and the text of the first condition in `where` that has the owner's name, or null.
const std::pair<const std::string, std::string>* owner_condition(const series_source& source) {
  for (const auto& condition : source.keys.cells.where)
    if (names_owner(source, condition.second))
      return &condition;
  return nullptr;
}

time_overrides times_for(const series_source& source, quantity wanted) {
  auto given = source.keys.times;
  given.may_be_tariff = wanted == quantity::price_eur_mwh || wanted == quantity::cost_eur_kwh;
  return given;
}

/// Whether a register is read at the end of each row.
bool is_read_at_ends(const timeline& times, const series_source& source) {
  return times.stamps == stamp_kind::range ? source.keys.times.stamp != stamp_kind::start
                                           : times.stamps == stamp_kind::end;
}

/// Empty for rows without times.
std::vector<row_share> shares_for(const table& from, const std::optional<timeline>& times,
                                  const series_source& source, const horizon& over,
                                  std::span<const std::size_t> intervals) {
  if (!times)
    return {};
  if (times->may_mark_ends && !source.keys.cumulative.value_or(false))
    throw input_error(from.place_of(times->rows.front().row),
                      "the rows run from one step after midnight up to midnight, so their times "
                      "may be those of their ends; say 'stamp: end' or 'stamp: start'");
  return shares_of(from, *times, over, intervals, source.keys.extent,
                   source.keys.cumulative.value_or(false) && !is_read_at_ends(*times, source));
}

/// Whether two parts of a table have the same texts in these columns.
bool have_same_cells(const table& one, const table& other, std::span<const std::size_t> columns) {
  return one.rows() == other.rows() && std::ranges::none_of(columns, [&](auto column) {
           return any_index(one.rows(), [&](auto row) {
             return one.text(row, column) != other.text(row, column);
           });
         });
}

std::size_t only_column_of_numbers(const table& in, const series_source& source, quantity wanted) {
  auto columns = value_columns(in);
  for (const auto& [header, text] : source.keys.cells.where)
    if (!names_owner(source, text)) // That column is emptied.
      std::erase(columns, in.column(header));
  if (columns.size() > 1)
    std::erase_if(columns, [&](auto column) {
      return !holds_numbers(in, column) ||
             (column == 0 && counts_up(in.rows(), [&](auto row) { return in.text(row, 0); }));
    });
  if (columns.size() == 1)
    return columns[0];
  if (columns.empty())
    throw input_error(in.place_of(0), "there is no column of numbers");

  const auto count = columns.size();
  const auto fit = [&](std::size_t column) { return fit_of(in, column, wanted); };
  std::erase_if(columns, [&](auto column) { return fit(column) == unit_fit::other; });
  if (columns.empty())
    throw input_error(in.place_of_header(),
                      "there are {} columns of numbers, but none has a unit that fits", count);
  const auto best = std::ranges::min(columns, {}, fit);
  if (columns.size() == 1 && fit(best) == unit_fit::fits)
    return best;
  throw input_error(in.place_of_header(),
                    "there are {} columns of numbers; name one with 'column', such as {}", count,
                    in.describe(best));
}

/// For rows without times that fill the horizon at another step.
std::string advice_on_step(std::size_t rows, const horizon& over) {
  for (const std::size_t step : {5, 10, 15, 20, 30, 60})
    if (rows * step == over.intervals() * over.step_minutes())
      return fmt::format("; if each lasts {0} minutes, give them clock times such as 06:00, or the "
                         "horizon 'step_minutes: {0}'",
                         step);
  return {};
}

} // namespace

std::string replaced(std::string_view text, std::string_view part, std::string_view by) {
  std::string result;
  for (auto at = text.find(part); at != std::string_view::npos; at = text.find(part)) {
    result.append(text.substr(0, at)).append(by);
    text.remove_prefix(at + part.size());
  }
  return result.append(text);
}

/// Once it is `prepared_for` a source, several threads may read that source's columns and parts.
struct series_reader::parsed_file {
  table rows;
  table_measures measures;
  std::map<std::string, std::optional<timeline>> timelines; ///< By their `timeline_key`.
  std::vector<std::atomic<bool>> is_no_register; ///< For each column that has been looked at.
  std::optional<header_index> headers;

  /// The rows that have one text in a column, as it is spelled there.
  using spelled_rows = std::pair<std::string_view, std::vector<std::size_t>>;
  struct row_groups {
    std::size_t column = 0;
    std::unordered_map<std::string, std::vector<spelled_rows>> by_text; ///< Which is folded.
  };
  std::map<std::string, row_groups> groups; ///< By the header of their column.

  explicit parsed_file(table parsed)
      : rows(std::move(parsed)), measures(rows), is_no_register(rows.columns()) {}

  parsed_file& prepared_for(const series_source& source) {
    constexpr std::size_t most_searched_columns = 100;
    const bool is_wide = !source.column.empty() && rows.columns() > most_searched_columns;
    if (!headers && (is_wide || names_owner(source, source.column)))
      headers.emplace(rows);
    for (const auto& [header, pattern] : source.keys.cells.where)
      if (names_owner(source, pattern) && !groups.contains(header))
        groups.emplace(header, grouped_by(rows.column(header)));
    return *this;
  }

  row_groups grouped_by(std::size_t column) const {
    row_groups found{column, {}};
    for (std::size_t row = 0; row < rows.rows(); ++row) {
      const auto text = rows.text(row, column);
      auto& alike = found.by_text[folded(text)];
      const auto same = std::ranges::find(alike, text, &spelled_rows::first);
      (same != alike.end() ? *same : alike.emplace_back(text, 0)).second.push_back(row);
    }
    return found;
  }

  /// The rows with just this text under a header, or else those of its only other spelling.
  const spelled_rows& rows_with(const std::string& header, const std::string& text) const {
    const auto& [column, by_text] = groups.at(header);
    const auto found = by_text.find(folded(text));
    if (found == by_text.end())
      throw input_error(rows.place_of_header(), "no row has {} in {}", in_quotes(text),
                        rows.describe(column));
    const auto& alike = found->second;
    if (const auto same = std::ranges::find(alike, text, &spelled_rows::first); same != alike.end())
      return *same;
    if (alike.size() > 1)
      throw input_error(rows.place_of(alike[1].second.front()),
                        "{} fits both {} and {} in {}; spell one of them just like the name",
                        in_quotes(text), in_quotes(alike[0].first), in_quotes(alike[1].first),
                        rows.describe(column));
    return alike.front();
  }

  /// Refuses a column or rows that an owner whose name is spelled otherwise has taken before.
  void claim_for(const series_source& source, claims& taken) const {
    const auto take = [&](const void* what, const std::string& text, const place& at,
                          std::string_view spelled) {
      const auto& first = taken.try_emplace(what, claim{source.owner, text}).first->second;
      if (first.owner != source.owner && first.text != text)
        throw input_error(
            at, "{} fits both {} and {}; give each its own series, spelled just like its name",
            in_quotes(spelled), in_quotes(first.owner), in_quotes(source.owner));
    };
    if (names_owner(source, source.column)) {
      const auto text = replaced(source.column, name_placeholder, source.owner);
      if (const auto found = headers.value().find(text))
        take(&rows.header(found->column), text, rows.place_of_header(), rows.header(found->column));
    }
    for (const auto& [header, pattern] : source.keys.cells.where)
      if (names_owner(source, pattern)) {
        const auto text = replaced(pattern, name_placeholder, source.owner);
        const auto& found = rows_with(header, text);
        take(&found, text, rows.place_of(found.second.front()), found.first);
      }
  }

  /// The rows that `where` picks by the owner's name. Null if it does not.
  std::shared_ptr<parsed_file> part_for(const series_source& source) const {
    const auto* named = owner_condition(source);
    if (named == nullptr)
      return nullptr;
    auto picked =
        rows_with(named->first, replaced(named->second, name_placeholder, source.owner)).second;
    for (const auto& [header, pattern] : source.keys.cells.where)
      if (header != named->first && names_owner(source, pattern)) {
        const auto& also = rows_with(header, replaced(pattern, name_placeholder, source.owner));
        std::erase_if(picked,
                      [&](auto row) { return !std::ranges::binary_search(also.second, row); });
      }
    if (picked.empty())
      throw input_error(rows.place_of_header(), "'where' leaves no row for {}",
                        in_quotes(source.owner));
    auto own = rows.part(std::move(picked), groups.at(named->first).column);
    auto part = std::make_shared<parsed_file>(std::move(own));
    if (names_owner(source, source.column))
      part->headers.emplace(part->rows);
    return part;
  }

  /// The source's column, and the part of its header that may state a unit.
  std::pair<std::size_t, std::string> column_for(const series_source& source,
                                                 quantity wanted) const {
    if (names_owner(source, source.column)) {
      const auto header = replaced(source.column, name_placeholder, source.owner);
      const auto found = headers.value().find(header);
      if (!found)
        throw input_error(
            rows.place_of_header(), "there is no column {}, only {}", in_quotes(header),
            listing(
                indices_below(rows.columns()), [&](auto c) { return rows.header(c); }, 5));
      return {found->column, replaced(source.column, name_placeholder, " ").append(found->unit)};
    }
    const auto indexed =
        headers && !source.column.empty() ? headers->find(source.column) : std::nullopt;
    const auto column = source.position         ? *source.position
                        : source.column.empty() ? only_column_of_numbers(rows, source, wanted)
                        : indexed               ? indexed->column
                                                : rows.column(source.column);
    return {column, rows.header(column).substr(source.name_length)};
  }

  const std::optional<timeline>& times(const time_overrides& given, const horizon& over) {
    const auto key = timeline_key(given, over);
    if (const auto known = timelines.find(key); known != timelines.end())
      return known->second;
    auto found = read_timeline(rows, over, given);
    // People draw water by the clock; other profiles of a year ignore summer time.
    if (!found && rows.rows() != over.intervals())
      found = whole_year(
          rows.rows(),
          given.zone.value_or(rows.facts().is_drawn_water ? over.zone() : standard_time(over)));
    return timelines[key] = std::move(found);
  }
};

/// Reads one column once, and keeps track of the rows that it uses.
class series_reader::column_reader {
public:
  column_reader(parsed_file& file, const series_source& source, quantity wanted)
      : column_reader(file, source, wanted, file.column_for(source, wanted)) {}

  /// `shares` are those of `intervals`, if the rows have times.
  std::vector<double> over_intervals(const std::optional<timeline>& times,
                                     std::span<const row_share> shares, const horizon& over,
                                     std::span<const std::size_t> intervals) {
    used_.reserve(intervals.size());
    auto numbers = times ? by_time(*times, shares, intervals.size()) : by_position(over, intervals);
    if (used_.empty())
      return numbers;
    refuse_unstated_unit();
    if (times)
      refuse_uneven_rows(*times, over);
    return numbers;
  }

  /// A register has one only between two readings.
  bool has_value(const timeline& times, const timed_row& timed, bool is_due) const {
    const auto is_there = [&](const timed_row& each) {
      return is_due ? !from_.text(each.row, column_).empty() : !from_.is_missing(each.row, column_);
    };
    if (!cumulative_ || !is_there(timed))
      return is_there(timed);
    return is_read_at_ends(times, source_) ? &timed != &times.rows.front() && is_there((&timed)[-1])
                                           : &timed != &times.rows.back() && is_there((&timed)[1]);
  }

  double value(std::size_t row, double hours) {
    const auto read = values_.at(row);
    if (used_.empty())
      refuse_register(read.convert.is_energy);
    values_.refuse_repeated_scale(read.convert, hours);
    return taken(read.convert(read.number, hours) * source_.scale, row);
  }

  bool has_row_up_to_zero() {
    return !cumulative_ && any_index(from_.rows(), [&](auto row) {
      return from_.is_number(row, column_) && values_.at(row).number * source_.scale <= 0;
    });
  }

  /// What the rows that were read are converted from or taken to be in, and whether they say so.
  std::pair<std::string, bool> unit_used() const {
    const auto stated = values_.units_used();
    return {stated.empty() ? std::string(cumulative_ ? "kWh" : own_unit_of(wanted_)) : stated,
            !stated.empty()};
  }

  /// What there is to say of the rows that were read, if any were.
  std::optional<file_reading> reading(const std::optional<timeline>& times) const {
    if (used_.empty())
      return std::nullopt;
    file_reading read{.sheet = source_.keys.cells.sheet, .cumulative = cumulative_};
    std::tie(read.unit, read.is_unit_stated) = unit_used();
    read.set_rows(from_, column_, used_);
    if (times)
      read.set_times(*times);
    return read;
  }

private:
  column_reader(parsed_file& file, const series_source& source, quantity wanted,
                std::pair<std::size_t, std::string> column)
      : file_(file), from_(file.rows), source_(source), wanted_(wanted), column_(column.first),
        label_(std::move(column.second)),
        values_(from_, file.measures, column_,
                {wanted, label_, unit(), source.scale, source.keys.has_fill_values}),
        cumulative_(source.keys.cumulative.value_or(false)) {}

  std::vector<double> by_time(const timeline& times, std::span<const row_share> shares,
                              std::size_t intervals) {
    std::vector<double> means(intervals);
    for (const auto& [position, timed, share] : shares)
      means[position] += value_during(times, *timed) * share;
    return means;
  }

  double value_during(const timeline& times, const timed_row& timed) {
    const auto hours = static_cast<double>(timed.seconds) / seconds_an_hour;
    shortest_seconds_ = std::min(shortest_seconds_, timed.seconds);
    longest_seconds_ = std::max(longest_seconds_, timed.seconds);
    if (!cumulative_)
      return value(timed.row, hours);
    const auto [earlier, later] =
        readings_around(from_, times, timed, is_read_at_ends(times, source_));
    return counted(earlier, later, hours);
  }

  std::vector<double> by_position(const horizon& over, std::span<const std::size_t> intervals) {
    refuse_unknown_times();
    longest_seconds_ = std::int64_t{60} * over.step_minutes();
    const auto steps = from_.rows() - (cumulative_ ? 1 : 0);
    const auto& extent = source_.keys.extent;
    const bool goes_on = extent && list_reaches(steps, *extent, over);
    const bool fits_window =
        steps == intervals.size() && horizon_of(extent, over).start(0) == over.start(0);
    if (!goes_on && !fits_window && steps != over.intervals())
      throw input_error(
          from_.place_of(from_.rows() - 1),
          "there are {} rows without dates, but {}the horizon has {} intervals{}", from_.rows(),
          intervals.size() == over.intervals()
              ? ""
              : fmt::format("the window has {} and ", intervals.size()),
          over.intervals(),
          cumulative_ ? ", and a cumulative register needs one more" : advice_on_step(steps, over));
    std::vector<double> numbers(intervals.size());
    for (std::size_t i = 0; i < intervals.size(); ++i) {
      const auto row = goes_on       ? position_in_list(steps, *extent, over, intervals[i])
                       : fits_window ? i
                                     : intervals[i];
      numbers[i] =
          cumulative_ ? counted(row, row + 1, over.step_hours()) : value(row, over.step_hours());
    }
    return numbers;
  }

  std::optional<measure> unit() const {
    const bool draws_water = from_.facts().is_drawn_water && wanted_ == quantity::heat_kw;
    return draws_water && !source_.keys.unit ? parse_measure("l/h") : source_.keys.unit;
  }

  /// Rows that are left out cannot always be told from longer ones, least of all in two readings.
  void refuse_uneven_rows(const timeline& times, const horizon& over) const {
    const bool are_two_far = source_.keys.times.until && times.rows.size() == 2 && !cumulative_ &&
                             longest_seconds_ > std::max(seconds_an_hour, 60 * over.step_minutes());
    const bool is_uneven = times.on_change ? longest_seconds_ > seconds_a_day
                                           : 2 * longest_seconds_ >= 3 * shortest_seconds_;
    if ((are_two_far || is_uneven) && times.stamps != stamp_kind::range && !source_.keys.times.hold)
      throw input_error(from_.place_of_header(),
                        "the rows show no one step, and are up to {} minutes apart, so some may be "
                        "missing; add them, or say 'hold: true' if each lasts until the next",
                        longest_seconds_ / 60);
  }

  /// Without its dates, another day's rows might fit.
  void refuse_unknown_times() const {
    if (const auto first = from_.text(0, 0);
        column_ > 0 && !from_.is_number(0, 0) && std::ranges::count_if(first, is_digit) >= 6 &&
        !spells_time(first) && first != from_.text(from_.rows() - 1, 0))
      throw from_.cell_error(0, 0,
                             "is no known spelling of a time; write it like 2027-01-15 06:00, or "
                             "delete the column to take the rows in their order");
  }

  void refuse_unstated_unit() const {
    if (is_power(wanted_) && values_.units_used().empty() && !cumulative_ &&
        longest_seconds_ != seconds_an_hour &&
        has_word(label_, {"energy", "energie", "verbrauch", "consumption", "arbeit"}))
      throw from_.column_error(
          column_, "states no unit, and may hold power or each row's energy; say 'unit: kW' or "
                   "'unit: kWh'");
    if (wanted_ != quantity::price_eur_mwh || values_.states_whole_unit())
      return;
    double largest = 0;
    for (std::size_t row = 0; row < from_.rows() && largest < 2; ++row)
      try {
        if (const auto price = from_.amount(row, column_).first; !is_fill_value(price))
          largest = std::max(largest, std::abs(price) * std::max(1.0, std::abs(source_.scale)));
      } catch (const input_error&) {
        continue; // It is refused where it is needed.
      }
    if (largest > 0 && largest < 2)
      throw from_.column_error(
          column_, "states no unit, and all its prices are below 2, as those for a kWh are; say "
                   "'unit: EUR/kWh' or 'unit: EUR/MWh'");
  }

  void refuse_register(bool states_energy) {
    if (!is_power(wanted_) || source_.keys.cumulative.has_value() ||
        file_.is_no_register[column_] || (!states_energy && !values_.units_used().empty()))
      return;
    if (looks_like_register(from_, column_, label_, states_energy))
      throw from_.column_error(column_,
                               "keeps rising, as a meter's running register does; say 'cumulative: "
                               "true' if it is one, or else 'cumulative: false'");
    file_.is_no_register[column_] = true;
  }

  double counted(std::size_t earlier_row, std::size_t later_row, double hours) {
    used_.push_back(earlier_row);
    const auto kwh = counted_kwh(from_, column_, values_, earlier_row, later_row, hours);
    return taken(kwh / hours * source_.scale, later_row);
  }

  double taken(double result, std::size_t row) {
    used_.push_back(row);
    if (!(std::abs(result) <= largest_number))
      throw from_.cell_error(
          row, column_,
          fmt::format("is beyond the limit of {:g}, once converted and scaled", largest_number));
    return result;
  }

  parsed_file& file_;
  const table& from_;
  const series_source& source_;
  quantity wanted_;
  std::size_t column_;
  std::string label_;
  column_values values_;
  bool cumulative_;
  std::vector<std::size_t> used_;
  std::int64_t shortest_seconds_ = std::numeric_limits<int>::max();
  std::int64_t longest_seconds_ = 0;
};

void series_reader::add(table parsed) {
  const auto file = parsed.file();
  files_->of(file, {}, "series", [&] { return std::make_shared<parsed_file>(std::move(parsed)); });
}

series_reader::parsed_file& series_reader::parsed_for_all(const series_source& source) {
  auto keys = source.keys.cells;
  std::erase_if(keys.where, [&](const auto& each) { return names_owner(source, each.second); });
  auto whole = keys;
  whole.where.clear();
  const auto open = [&](const std::string& known_header) -> parsed_file& {
    const auto* purpose = known_header.empty() ? "series" : "series below a header of numbers";
    const auto all = files_->of(source.file, whole, purpose, [&] {
      return std::make_shared<parsed_file>(table::read(source.file, known_header, whole));
    });
    return *files_->of(source.file, keys, purpose,
                       [&] { return std::make_shared<parsed_file>(all->rows.where(keys.where)); });
  };
  auto& plain = open({});
  // A header of meters' numbers looks like a row of values.
  if (names_owner(source, source.column) && !plain.rows.has_header())
    return open(replaced(source.column, name_placeholder, source.owner)).prepared_for(source);
  return plain.prepared_for(source);
}

series_reader::parsed_file& series_reader::parsed(const series_source& source) {
  auto& all = parsed_for_all(source);
  all.claim_for(source, claims_);
  if (owner_condition(source) == nullptr)
    return all;
  const auto purpose =
      fmt::format("rows of {}, {}", source.owner,
                  names_owner(source, source.column) ? "with its column" : "alone");
  return *files_->of(source.file, source.keys.cells, purpose, [&] { return all.part_for(source); });
}

const table& series_reader::rows_of(const series_source& source) {
  return parsed(source).rows;
}

bool series_reader::has_times(const series_source& source, quantity wanted) {
  const auto over = horizon_of(source.keys.extent, horizon_);
  return parsed(source).times(times_for(source, wanted), over).has_value();
}

std::vector<double> series_reader::read(const series_source& source, quantity wanted,
                                        std::span<const std::size_t> intervals) {
  auto& file = parsed(source);
  const auto& times =
      file.times(times_for(source, wanted), horizon_of(source.keys.extent, horizon_));
  column_reader column(file, source, wanted);
  auto numbers = column.over_intervals(
      times, shares_for(file.rows, times, source, horizon_, intervals), horizon_, intervals);
  if (const auto read = column.reading(times))
    readings_.insert(*read);
  return numbers;
}

std::vector<std::vector<double>> series_reader::read_each(series_source source, quantity wanted,
                                                          std::span<const std::size_t> intervals,
                                                          std::span<const std::string_view> owners,
                                                          std::size_t threads,
                                                          const std::stop_token& give_up) {
  if (owners.empty())
    return {};
  source.owner = owners.front();
  auto& all = parsed_for_all(source);
  auto& first = parsed(source);
  for (auto own = source; const auto owner : owners.subspan(1)) {
    own.owner = owner;
    all.claim_for(own, claims_);
  }
  const auto times_of = [&](parsed_file& file, const series_source& own) {
    try {
      const auto& found = file.times(times_for(own, wanted), horizon_of(own.keys.extent, horizon_));
      return std::pair(&found, shares_for(file.rows, found, own, horizon_, intervals));
    } catch (const input_error& error) {
      if (&file == &all)
        throw;
      throw input_error(error.where, "in the rows of {}: {}", in_quotes(own.owner), error.cause);
    }
  };
  const auto usual = times_of(first, source);
  const auto& times = *usual.first;
  std::vector<std::size_t> time_cells; // An owner's rows need times of their own if these differ.
  if (&first != &all)
    std::ranges::set_difference(indices_below(first.rows.columns()), value_columns(first.rows),
                                std::back_inserter(time_cells));

  std::vector<std::vector<double>> numbers(owners.size());
  std::optional<file_reading> reading;
  std::set<std::pair<std::string, bool>> units;
  std::mutex noting;
  const auto read_batch = [&](std::size_t begin, std::size_t end) {
    auto own = source;
    decltype(units) own_units;
    for (auto i = begin; i < end; ++i) {
      own.owner = owners[i];
      const auto part = all.part_for(own);
      column_reader column(part ? *part : all, own, wanted);
      if (!part || have_same_cells(part->rows, first.rows, time_cells)) {
        numbers[i] = column.over_intervals(times, usual.second, horizon_, intervals);
      } else {
        const auto [own_times, shares] = times_of(*part, own);
        numbers[i] = column.over_intervals(*own_times, shares, horizon_, intervals);
      }
      own_units.insert(column.unit_used());
      if (i == 0)
        reading = column.reading(times);
    }
    const std::scoped_lock alone(noting);
    units.merge(own_units);
  };
  for_each_batch(owners.size(), threads, read_batch, give_up);

  if (reading) {
    if (&first != &all)
      reading->set_all_rows(all.rows, first.column_for(source, wanted).first);
    if (names_owner(source, source.column))
      reading->column = source.column;
    reading->taken_as = fmt::format("{} series", owners.size());
    reading->set_units(units);
    readings_.insert(*reading);
  }
  return numbers;
}

std::vector<double> series_reader::read_past(series_source source, quantity wanted,
                                             std::size_t until, std::size_t silent_from) {
  source.keys.times.until = until;
  auto& file = parsed(source);
  auto intervals = indices_below(until);
  if (const auto& times = file.times(source.keys.times, horizon_)) {
    const column_reader column(file, source, wanted);
    intervals = filled_intervals(file.rows, *times, horizon_, until,
                                 [&](const timed_row& timed, std::size_t t) {
                                   return column.has_value(*times, timed, t < silent_from);
                                 });
  }
  std::vector numbers(until, std::numeric_limits<double>::quiet_NaN());
  if (!intervals.empty())
    std::ranges::copy(read(source, wanted, intervals), &numbers[intervals.front()]);
  return numbers;
}

bool series_reader::has_row_up_to_zero(const series_source& source) {
  return column_reader(parsed(source), source, quantity::power_kw).has_row_up_to_zero();
}

std::vector<double> series_reader::read_rows(const series_source& source) {
  auto& file = parsed(source);
  column_reader column(file, source, quantity::plain);
  auto numbers =
      vector_of(indices_below(file.rows.rows()), [&](auto row) { return column.value(row, 1); });
  if (const auto read = column.reading(std::nullopt))
    readings_.insert(*read);
  return numbers;
}

} // namespace cohort::core
