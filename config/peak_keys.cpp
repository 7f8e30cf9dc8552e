#include "config/peak_keys.hpp"

#include "config/recurring_times.hpp"
#include "config/scenario_limits.hpp"
#include "config/section_keys.hpp"
#include "config/time_keys.hpp"
#include "io/time/daily_window.hpp"

#include <fmt/core.h>

namespace cohort::core {
namespace {

/// Times with a day, or indices, make one window. The horizon cuts it.
std::vector<std::size_t> single_window(const field& item, const horizon& over) {
  const auto from = item.find("from");
  const auto to = item.find("to");
  const auto start = from ? read_instant(*from, over) : over.start(0);
  const auto end = to ? read_instant(*to, over, start) : over.start(over.intervals());
  if (from && to && end <= start)
    to->reject(fmt::format("come after from ({})", over.label(start)));
  const auto index = [&](instant when, const std::optional<field>& given) {
    const auto within = std::clamp(when, over.start(0), over.start(over.intervals()));
    return item.through(
        [&] { return over.index_at(within, given ? given->text() : "", item.where()); });
  };
  const auto first = index(start, from);
  return indices_where(index(end, to), [&](std::size_t t) { return t >= first; });
}

std::vector<std::size_t> charged_intervals(const field& item, const scenario_data& data) {
  const auto& over = data.over();
  const auto minute = [&](std::string_view key, int otherwise) {
    const auto given = item.find(key);
    return given ? clock_minute_in(given->node().text) : otherwise;
  };
  const auto from_minute = minute("from", 0);
  const auto to_minute = minute("to", minutes_a_day);
  if (!from_minute || !to_minute) {
    if (data.rolled() == nullptr)
      return single_window(item, over);
    recurring_times times(data, item);
    times.add_window(item);
    return intervals_of(times.occurrences(), over);
  }
  daily_window daily{*from_minute, *to_minute};
  if (const auto block = item.find("block")) {
    const auto name = block->text();
    daily = block->through([&] { return block_named(name, block->where()); });
  }
  return item.through([&] { return daily.intervals_in(over, item.where()); });
}

/// Power is level within an interval, so the mean over a part of one is that of the whole.
int period_minutes(const field& item, const horizon& over) {
  const auto given = item.find("minutes");
  const int step = over.step_minutes();
  const int minutes = given ? static_cast<int>(given->whole_number(1, minutes_a_day)) : step;
  if (step % minutes == 0)
    return step;
  if (minutes % step != 0)
    item.at("minutes").reject(fmt::format(
        "be a multiple of the horizon's step of {} minutes, or divide it; change step_minutes",
        step));
  if (minutes_a_day % minutes != 0)
    item.at("minutes").reject("divide a day, as its periods begin at midnight");
  return minutes;
}

std::vector<interval_range> charged_periods(const field& item, const scenario_data& data) {
  const auto& over = data.over();
  const int minutes = period_minutes(item, over);
  const auto begins_period = [&](std::size_t t) {
    const int now = minute_of_day(over.local_start(t));
    return minutes == over.step_minutes() || now % minutes < over.step_minutes() ||
           now / minutes != minute_of_day(over.local_start(t - 1)) / minutes;
  };
  std::vector<interval_range> periods;
  for (const auto t : charged_intervals(item, data))
    if (periods.empty() || periods.back().end() != t || begins_period(t))
      periods.push_back({t, 1});
    else
      ++periods.back().count;
  return periods;
}

} // namespace

std::vector<field> peak_charges_in(const field& entry) {
  const auto given = entry.find_filled("peak_charges");
  if (!given)
    return {};
  auto items = given->one_or_more();
  if (items.size() > most_peak_charges)
    given->complain(
        fmt::format("lists {} charges, but must list at most {}", items.size(), most_peak_charges));
  for (const auto& item : items)
    if (!item.is_mapping())
      item.reject("give its keys, as in {price_eur_kw: 12, floor_kw: 250}");
  return items;
}

void add_peak_times(const field& entry, bare_times& times) {
  for (const auto& item : peak_charges_in(entry))
    for (const auto* key : {"from", "to"})
      if (const auto time = item.find(key))
        times.add(*time);
}

peak_charge peak_reader::read(const field& item, bool has_other_price) {
  item.allow_keys(key_names(section::peak_charge));
  item.keep_apart("block", "from");
  item.keep_apart("block", "to");
  peak_charge charge;
  charge.price_eur_kw = has_other_price && !item.find("price_eur_kw")
                            ? std::numeric_limits<double>::quiet_NaN()
                            : item.at("price_eur_kw").number({.least = 0});
  if (const auto floor = item.find("floor_kw"))
    charge.floor_kw = floor->number({.least = 0});
  if (const auto direction = item.find("direction"))
    charge.of_export = direction->choice({"import", "export"}) == 1;
  if (const auto per = item.find("per"))
    charge.is_yearly = per->choice({"month", "year"}) == 1;
  charge.period_intervals =
      static_cast<std::size_t>(period_minutes(item, data_.over()) / data_.over().step_minutes());
  auto spelling = std::to_string(item.node().given_after);
  for (const auto* key : {"from", "to", "block", "minutes"})
    if (const auto given = item.find(key))
      spelling += fmt::format("{} {}\n", key, given->text());
  auto& shared = periods_[spelling];
  if (!shared)
    shared = std::make_shared<const std::vector<interval_range>>(charged_periods(item, data_));
  charge.periods = shared;
  return charge;
}

} // namespace cohort::core
