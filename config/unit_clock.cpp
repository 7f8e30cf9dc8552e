#include "config/unit_clock.hpp"

#include "config/field.hpp"
#include "config/time_keys.hpp"
#include "io/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace cohort::core {
namespace {

double drawn_number(const field& given, bounds allowed, random_stream random) {
  if (!given.is_mapping())
    return given.number(allowed);
  const auto range = read_range(given, [&](const field& end) { return end.number(allowed); });
  return random.uniform(range.least, range.most);
}

} // namespace

std::pair<std::size_t, std::size_t> intervals_within(const horizon& over, instant from,
                                                     instant to) {
  const cctz::seconds step = std::chrono::minutes(over.step_minutes());
  const auto since_start = [&](instant time) {
    return std::clamp(time, over.start(0), over.start(over.intervals())) - over.start(0);
  };
  const auto first = (since_start(from) + step - cctz::seconds(1)) / step;
  return {first, std::max(first, since_start(to) / step)};
}

std::size_t unit_clock::index_of(const field& time, key_kind kind) const {
  try {
    if (kind == key_kind::start_time)
      return read_start_time(time, over_);
    return read_end_time(time, over_, intervals_within(over_, over_.start(0), last_).second);
  } catch (const input_error& error) {
    if (!has_part(error.cause, "outside the horizon"))
      throw;
    // A clock time may have been meant for the day before.
    const bool is_start = kind == key_kind::start_time;
    const auto begins = is_start ? read_start_instant(time, over_) : last_;
    if ((!is_start && !has_start_) || begins - std::chrono::hours(24) >= over_.start(0))
      throw;
    throw input_error(error.where, error.cause + "; for a unit that is already there when the "
                                                 "horizon starts, leave out its first time");
  }
}

std::size_t unit_clock::read(const field& given, key_kind kind, random_stream random) {
  if (kind == key_kind::latest_time) {
    const auto latest = index_of(given.is_mapping() && given.find("max") ? given.at("max") : given,
                                 key_kind::start_time);
    kind = latest < last_index_ ? key_kind::end_time : key_kind::start_time;
  }
  const auto index = [&](const field& time) { return static_cast<double>(index_of(time, kind)); };
  bounds range;
  if (given.is_mapping())
    range = read_range(given, index);
  else
    range.least = range.most = index(given);
  last_index_ = static_cast<std::size_t>(range.least);
  last_ = over_.start(last_index_);
  has_start_ = true;
  return last_index_ + random.below(static_cast<std::size_t>(range.most - range.least) + 1);
}

std::size_t unit_clock::read_listed(const field& cell, key_kind kind, bool is_dated,
                                    std::optional<instant> known) {
  const bool arrives = kind == key_kind::start_time;
  const auto when = known     ? *known
                    : arrives ? read_start_instant(cell, over_)
                              : read_end_instant(cell, over_, last_);
  const auto start = over_.start(0);
  const auto end = over_.start(over_.intervals());
  if (!is_dated && (when < start || when > end))
    return index_of(cell, kind); // It says why not.
  if (arrives) {
    last_ = when;
    last_index_ = intervals_within(over_, when, end).first;
    has_start_ = true;
    has_shrunk_ = is_dated || over_.start(last_index_) != when;
    return last_index_;
  }
  if (when < last_)
    cell.reject(fmt::format("come after arrive ({})", over_.label(last_)));
  if (when > end || last_ < start)
    share_within_ = std::chrono::duration<double>(std::min(when, end) - std::max(last_, start)) /
                    (when - last_);
  const auto index = intervals_within(over_, last_, when).second;
  has_shrunk_ = has_shrunk_ || is_dated || over_.start(index) != when;
  return index;
}

stay_list unit_clock::read_stays(const field& given, const random_stream& random) {
  if (given.size() == 0)
    given.complain("is empty, but a car needs at least one stay");
  std::vector<stay> stays(given.size());
  for (std::size_t i = 0; i < stays.size(); ++i) {
    const auto item = given.item(i);
    const auto draws = random.fork(i);
    item.allow_keys({"arrive", "depart", "used_kwh", "final_soc"});
    auto& own = stays[i];
    if (i > 0 || item.find("arrive"))
      own.arrive = read(item.at("arrive"), i > 0 ? key_kind::latest_time : key_kind::start_time,
                        draws.fork("arrive"));
    own.depart = i + 1 < stays.size() || item.find("depart")
                     ? read(item.at("depart"), key_kind::end_time, draws.fork("depart"))
                     : over_.intervals();
    if (const auto used = item.find("used_kwh"))
      own.used_kwh = drawn_number(*used, {.least = 0}, draws.fork("used_kwh"));
    if (const auto target = item.find("final_soc"))
      own.final_soc = drawn_number(*target, {0, 1}, draws.fork("final_soc"));
  }
  return std::make_shared<const std::vector<stay>>(std::move(stays));
}

} // namespace cohort::core
