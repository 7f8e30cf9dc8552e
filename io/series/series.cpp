#include "io/series/series.hpp"

#include "io/infer/header_words.hpp"
#include "io/infer/heading.hpp"
#include "io/infer/meter_register.hpp"
#include "io/infer/row_times.hpp"
#include "io/infer/time_columns.hpp"
#include "io/lists.hpp"
#include "io/table/column_values.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"
#include "models/unit_type.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

namespace cohort::core {
namespace {

/// By its first value, so an empty column holds none.
bool holds_numbers(const table& in, std::size_t column) {
  for (std::size_t row = 0; row < in.rows(); ++row)
    if (!in.is_missing(row, column))
      return in.is_number(row, column) || split_amount(in.text(row, column));
  return false;
}

std::size_t only_column_of_numbers(const table& in, const table_keys& keys, quantity wanted) {
  auto columns = value_columns(in);
  for (const auto& [header, text] : keys.where)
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

struct series_reader::parsed_file {
  table rows;
  table_measures measures;
  std::map<
      std::tuple<std::string, std::optional<stamp_kind>, std::optional<std::size_t>, bool, bool>,
      std::optional<timeline>>
      timelines;
  std::set<std::size_t> no_registers; ///< The columns that have been looked at for that.

  explicit parsed_file(table parsed) : rows(std::move(parsed)), measures(rows) {}

  const std::optional<timeline>& times(const time_overrides& given, const horizon& over) {
    const std::tuple key(given.zone ? given.zone->name() : "", given.stamp, given.until, given.hold,
                         given.may_be_tariff);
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
      : file_(file), from_(file.rows), source_(source), wanted_(wanted),
        column_(source.position         ? *source.position
                : source.column.empty() ? only_column_of_numbers(from_, source.keys.cells, wanted)
                                        : from_.column(source.column)),
        label_(std::string_view(from_.header(column_)).substr(source.name_length)),
        values_(from_, file.measures, column_,
                {wanted, label_, unit(), source.scale, source.keys.has_fill_values}),
        cumulative_(source.keys.cumulative.value_or(false)) {}

  std::vector<double> by_time(const timeline& times, const horizon& over,
                              std::span<const std::size_t> intervals) {
    if (times.may_mark_ends && !cumulative_)
      throw input_error(from_.place_of(times.rows.front().row),
                        "the rows run from one step after midnight up to midnight, so their times "
                        "may be those of their ends; say 'stamp: end' or 'stamp: start'");
    return resample(from_, times, over, intervals, [&](const timed_row& timed) {
      const auto hours = static_cast<double>(timed.seconds) / seconds_an_hour;
      shortest_seconds_ = std::min(shortest_seconds_, timed.seconds);
      longest_seconds_ = std::max(longest_seconds_, timed.seconds);
      if (!cumulative_)
        return value(timed.row, hours);
      const auto [earlier, later] = readings_around(from_, times, timed, is_read_at_ends(times));
      return counted(earlier, later, hours);
    });
  }

  /// A register has one only between two readings.
  bool has_value(const timeline& times, const timed_row& timed, bool is_due) const {
    const auto is_there = [&](const timed_row& each) {
      return is_due ? !from_.text(each.row, column_).empty() : !from_.is_missing(each.row, column_);
    };
    if (!cumulative_ || !is_there(timed))
      return is_there(timed);
    return is_read_at_ends(times) ? &timed != &times.rows.front() && is_there((&timed)[-1])
                                  : &timed != &times.rows.back() && is_there((&timed)[1]);
  }

  std::vector<double> by_position(const horizon& over, std::span<const std::size_t> intervals) {
    refuse_unknown_times();
    longest_seconds_ = std::int64_t{60} * over.step_minutes();
    const auto steps = from_.rows() - (cumulative_ ? 1 : 0);
    const bool fits_window = steps == intervals.size();
    if (!fits_window && steps != over.intervals())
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
      const auto row = fits_window ? i : intervals[i];
      numbers[i] =
          cumulative_ ? counted(row, row + 1, over.step_hours()) : value(row, over.step_hours());
    }
    return numbers;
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

  /// Adds what there is to say of the rows that were read.
  void report(const timeline* times, series_reader& to) {
    if (used_.empty())
      return;
    refuse_unstated_unit();
    const auto stated = values_.units_used();
    file_reading read{
        .sheet = source_.keys.cells.sheet,
        .unit = stated.empty() ? std::string(cumulative_ ? "kWh" : own_unit_of(wanted_)) : stated,
        .is_unit_stated = !stated.empty(),
        .cumulative = cumulative_};
    read.set_rows(from_, column_, std::move(used_));
    if (times != nullptr) {
      refuse_uneven_rows(*times, to.horizon_);
      read.set_times(*times);
    }
    to.readings_.insert(std::move(read));
  }

private:
  bool is_read_at_ends(const timeline& times) const {
    return times.stamps == stamp_kind::range ? source_.keys.times.stamp != stamp_kind::start
                                             : times.stamps == stamp_kind::end;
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
        file_.no_registers.contains(column_) || (!states_energy && !values_.units_used().empty()))
      return;
    if (looks_like_register(from_, column_, label_, states_energy))
      throw from_.column_error(column_,
                               "keeps rising, as a meter's running register does; say 'cumulative: "
                               "true' if it is one, or else 'cumulative: false'");
    file_.no_registers.insert(column_);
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
  std::string_view label_;
  column_values values_;
  bool cumulative_;
  std::vector<std::size_t> used_;
  std::int64_t shortest_seconds_ = std::numeric_limits<int>::max();
  std::int64_t longest_seconds_ = 0;
};

void series_reader::add(table parsed) {
  auto& known = files_[{parsed.file(), {}}];
  known = std::make_shared<parsed_file>(std::move(parsed));
}

series_reader::parsed_file& series_reader::parsed(const series_source& source) {
  auto& known = files_[{source.file, source.keys.cells}];
  if (!known) {
    auto whole = source;
    const auto where = std::exchange(whole.keys.cells.where, {});
    known = std::make_shared<parsed_file>(where.empty()
                                              ? table::read(source.file, {}, source.keys.cells)
                                              : rows_of(whole).where(where));
  }
  return *known;
}

const table& series_reader::rows_of(const series_source& source) {
  return parsed(source).rows;
}

std::vector<double> series_reader::read(const series_source& source, quantity wanted,
                                        std::span<const std::size_t> intervals) {
  auto& file = parsed(source);
  auto given = source.keys.times;
  given.may_be_tariff = wanted == quantity::price_eur_mwh || wanted == quantity::cost_eur_kwh;
  const auto& times = file.times(given, horizon_);
  column_reader column(file, source, wanted);
  auto numbers =
      times ? column.by_time(*times, horizon_, intervals) : column.by_position(horizon_, intervals);
  column.report(times ? &*times : nullptr, *this);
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
  column.report(nullptr, *this);
  return numbers;
}

} // namespace cohort::core
