// The market documents of ENTSO-E's Transparency Platform (IEC 62325-451).

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "io/formats/formats.hpp"
#include "io/formats/xml.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

namespace cohort::core {
namespace {

struct timed_value {
  std::int64_t seconds = 0;
  double value = 0;
};
using value_column = std::map<std::int64_t, timed_value>; ///< By their starts.

/// Whether a column has a value for some of this time already.
bool overlaps(const value_column& column, std::int64_t start, std::int64_t end) {
  const auto after = column.lower_bound(end);
  return after != column.begin() &&
         std::prev(after)->first + std::prev(after)->second.seconds > start;
}

std::string utc_text(std::int64_t unix_seconds) {
  return iso_text(cctz::civil_second() + unix_seconds) + 'Z';
}

class market_document {
public:
  explicit market_document(const std::filesystem::path& file) : file_(file) {}

  void close(const xml_element& at) {
    line_ = at.line;
    if (!at.path.front().ends_with("_MarketDocument"))
      refuse("this XML is no market document of ENTSO-E; save the table as CSV or .xlsx");
    const auto text = trimmed(at.text);
    if (at.path.size() == 3 && at.is_in("Reason") && at.name() == "text")
      reason_ = text;
    if (at.path.size() < 2 || at.path[1] != "TimeSeries")
      return;
    if (at.path.size() == 2)
      facts_.clear();
    else if (at.name() == "Point")
      add_point();
    else if (at.name() == "Period")
      add_period();
    else if (at.is_in("Point") && (at.name() == "quantity" || at.name().ends_with("rice.amount")))
      facts_["value"] = text;
    else
      facts_[at.name()] = text;
  }

  cell_grid finish() && {
    if (columns_.empty())
      columns_ = std::move(intraday_);
    if (columns_.empty() && has_other_auction_)
      throw input_error({file_}, "the document has no prices of the coupled day-ahead market, "
                                 "Sequence 1, but only those of another auction");
    if (columns_.empty())
      throw input_error({file_}, "the document has no values" +
                                     (reason_.empty() ? "" : ": " + in_quotes(reason_)));
    std::set<std::int64_t> borders;
    for (const auto& [name, column] : columns_)
      for (const auto& [start, own] : column)
        borders.insert({start, start + own.seconds});

    cell_grid out({.file = file_, .has_lines = false, .header_row = 0});
    out.begin_row();
    out.add_text("start");
    out.add_text("end");
    for (const auto& [name, column] : columns_)
      out.add_text(name);
    for (auto end = std::next(borders.begin()); end != borders.end(); ++end)
      write_row(out, *std::prev(end), *end);
    return out;
  }

private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw input_error({file_, line_}, cause);
  }

  std::string fact(std::string_view name) const {
    const auto found = facts_.find(name);
    return found == facts_.end() ? "" : found->second;
  }

  std::int64_t time_of(std::string_view name) const {
    const auto stamp = parse_timestamp(fact(name), date_order::day_first);
    if (!stamp || !stamp->day)
      refuse(fmt::format("the period's {} is {}, which is no time", name, in_quotes(fact(name))));
    return stamp->civil() - cctz::civil_second() - stamp->utc_offset_seconds.value_or(0);
  }

  std::int64_t resolution_seconds() const {
    const auto text = fact("resolution");
    const bool has_unit = text.starts_with("PT") && (text.ends_with('M') || text.ends_with('H'));
    const int count = has_unit ? plain_number<int>(text.substr(2, text.size() - 3)).value_or(0) : 0;
    if (count > 0 && count <= 60)
      return std::int64_t{count} * (text.ends_with('M') ? 60 : seconds_an_hour);
    refuse(fmt::format("the resolution is {}, but must be minutes or hours, such as PT15M",
                       in_quotes(text)));
  }

  void add_point() {
    const auto position = parse_number(fact("position"), decimal_mark::point);
    const auto value = parse_number(fact("value"), decimal_mark::point);
    if (!position || *position < 1 || *position > most_table_rows ||
        *position != std::floor(*position) || !value)
      refuse("a point needs a position from 1, and a price or a quantity");
    if (!points_.emplace(static_cast<std::int64_t>(*position), *value).second)
      refuse(fmt::format("position {} is there twice", *position));
    facts_.erase("position");
    facts_.erase("value");
  }

  /// Such as "price 10YBE----------2 [EUR/MWh]" or "quantity B16 10YBE----------2 [MW]".
  std::string header(std::string_view remark) const {
    const auto currency = fact("currency_Unit.name");
    const auto measure =
        fact(currency.empty() ? "quantity_Measure_Unit.name" : "price_Measure_Unit.name");
    const std::map<std::string_view, std::string_view> spellings{
        {"MAW", "MW"}, {"MWH", "MWh"}, {"KWT", "kW"}, {"KWH", "kWh"}};
    const auto consumer = fact("outBiddingZone_Domain.mRID");
    std::string name = currency.empty() ? "quantity" : "price";
    for (const auto& word :
         {fact("psrType"), std::string(consumer.empty() ? "" : "consumption"), consumer,
          fact("inBiddingZone_Domain.mRID"), fact("in_Domain.mRID"), std::string(remark)})
      name += word.empty() ? "" : ' ' + word;
    return fmt::format("{} [{}{}{}]", name, currency, currency.empty() ? "" : "/",
                       spellings.contains(measure) ? spellings.at(measure) : measure);
  }

  void add_period() {
    const auto points = std::exchange(points_, {});
    if (points.empty())
      return;
    // Of two day-ahead auctions for one zone, the first is the coupled market.
    const auto sequence = fact("classificationSequence_AttributeInstanceComponent.position");
    const bool is_intraday = fact("contract_MarketAgreement.type") == "A07";
    if (!is_intraday && !is_one_of(sequence, {"", "1"})) {
      has_other_auction_ = true;
      return;
    }
    const auto start = time_of("start");
    const auto step = resolution_seconds();
    const auto count = (time_of("end") - start) / step;
    if (points.rbegin()->first > count)
      refuse(fmt::format("position {} lies beyond its period", points.rbegin()->first));
    rows_ += count;
    if (rows_ > most_table_rows)
      refuse(fmt::format("the table has more than the limit of {} rows", most_table_rows));

    // Series of one time in two resolutions are two products.
    auto& columns = is_intraday ? intraday_ : columns_;
    const auto auction = is_intraday ? "intraday " + sequence + ' ' : "";
    auto* column = &columns[header(trimmed(auction))];
    if (overlaps(*column, start, start + count * step) &&
        (!column->contains(start) || column->at(start).seconds != step))
      column = &columns[header(auction + fact("resolution"))];
    for (std::int64_t position = points.begin()->first; position <= count; ++position) {
      // Under curve type A03 a value holds until the next one is given.
      const auto [given, value] = *std::prev(points.upper_bound(position));
      if (given != position && fact("curveType") != "A03")
        continue;
      const auto from = start + (position - 1) * step;
      if (column->emplace(from, timed_value{step, value}).first->second.value != value)
        refuse("two series give different values for " + utc_text(from));
    }
  }

  void write_row(cell_grid& out, std::int64_t start, std::int64_t end) const {
    const auto covers = [&](const auto& named) { return overlaps(named.second, start, end); };
    if (std::ranges::none_of(columns_, covers))
      return;
    out.begin_row();
    out.add_text(utc_text(start));
    out.add_text(utc_text(end));
    for (std::size_t index = 2; const auto& named : columns_) {
      out.skip_to(index++);
      if (!covers(named))
        continue;
      const auto& own = std::prev(named.second.upper_bound(start))->second;
      const bool is_energy = named.first.starts_with("quantity") && named.first.ends_with("Wh]");
      out.add_number(is_energy ? own.value * static_cast<double>(end - start) /
                                     static_cast<double>(own.seconds)
                               : own.value);
    }
  }

  const std::filesystem::path& file_;
  std::size_t line_ = 0;
  std::size_t rows_ = 0;
  bool has_other_auction_ = false;
  std::string reason_;
  std::map<std::string, std::string, std::less<>> facts_; ///< Of one TimeSeries, by element.
  std::map<std::int64_t, double> points_;
  std::map<std::string, value_column> columns_;
  std::map<std::string, value_column> intraday_; ///< They count only where there are no others.
};

} // namespace

std::optional<cell_grid> from_entsoe_xml(std::string_view text, const std::filesystem::path& file) {
  text = text.substr(std::min(text.size(), text.find_first_not_of(" \t\r\n")));
  const auto root = text.substr(0, text.find_first_of(" \t\r\n>"));
  if (root != "<?xml" && !(root.starts_with('<') && root.ends_with("_MarketDocument")))
    return std::nullopt;
  market_document document(file);
  scan_xml(
      text, file, {}, [](const xml_element&) {},
      [&](const xml_element& at) { document.close(at); });
  return std::move(document).finish();
}

} // namespace cohort::core
