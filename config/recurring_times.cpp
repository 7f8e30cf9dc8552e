#include "config/recurring_times.hpp"

#include "config/time_keys.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <fmt/core.h>

namespace cohort::core {
namespace {

std::int64_t days_covering(std::int64_t seconds) {
  return std::max<std::int64_t>(1, (seconds + seconds_a_day - 1) / seconds_a_day);
}

std::int64_t intervals_from(instant time, const horizon& over) {
  return over.intervals_until(time - cctz::seconds(1)) + 1;
}

/// Nothing unless the scenario's own start has been moved on since.
std::optional<instant> first_planned(const rolling& rolled, std::string_view unit) {
  if (!rolled.began || unit.empty())
    return rolled.began;
  const auto known = rolled.states->units.find(std::string(unit));
  if (known == rolled.states->units.end())
    return std::nullopt;
  return known->second.since ? known->second.since : rolled.began;
}

} // namespace

recurring_times::recurring_times(const scenario_data& data, const field& owner,
                                 std::string_view unit)
    : data_(data), since_(data.first().moved_to(
                       first_planned(*data.rolled(), unit).value_or(data.start_of(owner)))),
      last_(since_.start(0)) {}

/// An index counts from the start that the scenario has now, and so do the times beside it.
void recurring_times::count_from_own_start(instant next) {
  since_ = data_.first();
  if (!again_)
    std::ranges::fill(times_, since_.start(0));
  while (again_ == recurrence::daily && repeated(times_.back(), 1, 1) < next)
    for (auto& time : times_)
      time = repeated(time, 1, 1);
}

instant recurring_times::read(const field& given, key_kind kind) {
  const auto text = given.node().is == yaml_node::shape::scalar ? folded(given.text()) : "";
  const auto stamp = parse_unambiguous(text);
  const auto own = bare_number_in(text)       ? recurrence::by_length
                   : text.starts_with("day ") ? recurrence::by_days
                   : stamp && !stamp->day     ? recurrence::daily
                                              : recurrence::once;
  if ((own == recurrence::by_length || own == recurrence::by_days) &&
      since_.start(0) < data_.first().start(0))
    count_from_own_start(read_instant(given, data_.first()));
  again_ = std::max(again_.value_or(own), own);
  if (own != recurrence::daily)
    return read_instant(given, since_.moved_to(data_.start_of(given)));
  if (kind == key_kind::start_time)
    return read_instant(given, since_);
  return read_instant(given, since_, last_ - cctz::seconds(kind == key_kind::latest_time ? 1 : 0));
}

void recurring_times::add(const field& given, key_kind kind, random_stream random) {
  if (!given.is_mapping()) {
    times_.push_back(last_ = read(given, kind));
    return;
  }
  instant earliest = last_;
  const auto range = read_range(given, [&](const field& end) {
    const auto time = read(end, kind);
    earliest = &end.node() == &given.at("min").node() ? time : earliest;
    return static_cast<double>(since_.intervals_until(time));
  });
  last_ = earliest;
  const auto later = random.below(static_cast<std::size_t>(range.most - range.least) + 1);
  times_.push_back(since_.moved_to(earliest).start(later));
}

void recurring_times::add(instant dated) {
  again_ = recurrence::once;
  times_.push_back(last_ = dated);
}

void recurring_times::add_end(std::size_t before) {
  const auto length = since_.intervals() - std::min(before, since_.intervals());
  const bool is_late = last_ >= since_.start(since_.intervals());
  times_.push_back(last_ =
                       std::max(last_, (is_late ? since_.moved_to(last_) : since_).start(length)));
}

void recurring_times::add_window(const field& item) {
  for (const auto& [key, kind] :
       {std::pair{"from", key_kind::start_time}, {"to", key_kind::end_time}}) {
    const auto given = item.find(key);
    if (!given) {
      kind == key_kind::start_time ? add_start() : add_end();
      continue;
    }
    times_.push_back(last_ = read(*given, kind));
    const auto step = since_.start(1) - since_.start(0);
    const auto around = since_.moved_to(since_.start(0) + since_.intervals_until(last_) * step);
    given->through([&] { return around.index_at(last_, given->text(), given->where()); });
  }
  if (!is_in_order())
    item.fail(fmt::format("it runs from {} to {}, but must end after it starts",
                          since_.label(times_.front()), since_.label(times_.back())));
}

void recurring_times::add_stays(const field& given, const random_stream& random) {
  for (std::size_t i = 0; i < given.size(); ++i) {
    const auto item = given.item(i);
    if (i > 0 || item.find("arrive"))
      add(item.at("arrive"), i > 0 ? key_kind::latest_time : key_kind::start_time,
          random.fork(i).fork("arrive"));
    else
      add_start();
    if (i + 1 < given.size() || item.find("depart"))
      add(item.at("depart"), key_kind::end_time, random.fork(i).fork("depart"));
    else
      add_end();
    if (!std::ranges::is_sorted(times_))
      item.complain("must begin after the stay before, and end after it begins");
  }
}

void recurring_times::add_daily(const daily_window& part) {
  constexpr std::int64_t a_minute = 60;
  const auto length =
      part.to_minute - part.from_minute + (part.to_minute > part.from_minute ? 0 : minutes_a_day);
  auto from =
      cctz::civil_second(cctz::civil_day(since_.local_start(0)) - 1) + a_minute * part.from_minute;
  while (cctz::convert(from + a_minute * length, since_.zone()) <= since_.start(0))
    from += seconds_a_day;
  again_ = recurrence::daily;
  times_ = {cctz::convert(from, since_.zone()),
            cctz::convert(from + a_minute * length, since_.zone())};
}

/// A time that the clocks skip is the one to which they jump, and of two it is the first.
instant recurring_times::repeated(instant time, std::int64_t cycle, std::int64_t days) const {
  if (cycle == 0)
    return time;
  if (days == 0)
    return time + cycle * (since_.start(since_.intervals()) - since_.start(0));
  return cctz::convert(cctz::convert(time, since_.zone()) + cycle * days * seconds_a_day,
                       since_.zone());
}

std::vector<occurrence> recurring_times::occurrences(bool may_be_empty) const {
  const auto& over = data_.over();
  const auto again = again_.value_or(recurrence::by_length);
  const auto spanned = [&](instant from, instant to) {
    return days_covering(cctz::convert(to, over.zone()) - cctz::convert(from, over.zone()));
  };
  const auto length = since_.start(since_.intervals()) - since_.start(0);
  std::int64_t days = again == recurrence::by_length ? 0 : spanned(times_.front(), times_.back());
  if (again == recurrence::by_days)
    days = std::max(days, spanned(since_.start(0), since_.start(0) + length));
  const auto period = days > 0 ? cctz::seconds(days * seconds_a_day) : length;

  // In a lead, an index is taken to have meant the same in the horizons before.
  const std::int64_t first_cycle = again == recurrence::by_length && over.lead() > 0
                                       ? std::numeric_limits<std::int64_t>::min()
                                       : 0;

  std::vector<occurrence> found;
  const auto end_cycle = again == recurrence::once ? 1 : std::numeric_limits<std::int64_t>::max();
  auto cycle =
      again == recurrence::once
          ? 0
          : std::max<std::int64_t>(first_cycle, (over.start(0) - times_.back()) / period - 1);
  for (; cycle < end_cycle; ++cycle)
    for (std::size_t i = 0; i + 1 < times_.size(); i += 2) {
      const occurrence own{intervals_from(repeated(times_[i], cycle, days), over),
                           over.intervals_until(repeated(times_[i + 1], cycle, days)), i / 2,
                           static_cast<std::size_t>(cycle)};
      if (own.end + (may_be_empty ? 1 : 0) > std::max<std::int64_t>(own.first, 0))
        found.push_back(own);
      if (std::cmp_greater_equal(own.first, over.intervals()))
        return found;
    }
  return found;
}

std::size_t phase_of(const field& given, const scenario_data& data) {
  const auto over = data.over().without_lead();
  return static_cast<std::size_t>(-over.intervals_until(data.start_of(given))) %
         data.first().intervals();
}

std::vector<std::size_t> intervals_of(std::span<const occurrence> times, const horizon& over) {
  std::vector<std::size_t> intervals;
  for (const auto& own : times)
    for (auto t = static_cast<std::size_t>(std::max<std::int64_t>(own.first, 0));
         t < over.intervals() && std::cmp_less(t, own.end); ++t)
      if (intervals.empty() || t > intervals.back())
        intervals.push_back(t);
  return intervals;
}

} // namespace cohort::core
