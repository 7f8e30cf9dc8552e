#include "backtest/results.hpp"

#include "io/files/folder_update.hpp"
#include "io/formats/csv.hpp"
#include "io/text.hpp"
#include "report/page.hpp"
#include "report/wording.hpp"

#include <fmt/core.h>

#include <cmath>

namespace cohort::core {

extern const std::string_view backtest_body;
extern const std::string_view backtest_script;

namespace {

void add_period(backtest_period& sum, const backtest_period& part) {
  add(sum.planned, part.planned);
  add(sum.baseline, part.baseline);
}

backtest_period total_of(std::span<const backtest_period> periods) {
  backtest_period total{"all"};
  for (const auto& period : periods)
    add_period(total, period);
  return total;
}

/// To so many decimals, and never -0.
double to_decimals(double number, int decimals) {
  const double scale = std::pow(10, decimals);
  return std::round(number * scale) / scale + 0.0;
}

std::string headline_of(const backtest_results& results) {
  const auto& [name, planned, baseline] = total_of(results.days);
  const double saving_eur = to_decimals(baseline.bill_eur - planned.bill_eur, 2);
  const auto days = counted(results.days.size(), "day");
  if (saving_eur < 0)
    return fmt::format("In {} the plans add {} to the bill", days, euros(-saving_eur));
  return fmt::format("In {} the plans take {} off the bill", days, euros(saving_eur));
}

/// A sentence for each way in which either side has fallen short.
std::string shortfalls_of(const backtest_results& results) {
  const auto total = total_of(results.days);
  const auto& planned = total.planned;
  const auto& baseline = total.baseline;
  std::string text;
  const auto tell = [&](std::string_view what, double backtest_figures::*kwh) {
    if (planned.*kwh > 0 || baseline.*kwh > 0)
      text += fmt::format("{} {} kWh with the plans, and {} kWh in the baseline.\n", what,
                          figure(planned.*kwh), figure(baseline.*kwh));
  };
  tell("Cars leave without", &backtest_figures::lacking_kwh);
  tell("The limits are passed by", &backtest_figures::overload_kwh);
  if (const auto& idle = results.idle_units; !idle.empty())
    text += fmt::format("{}.\nThat happens to {} in all, so the bills may not compare.\n",
                        idle.begin()->second, counted(idle.size(), "unit"));
  return text;
}

std::string days_csv(std::span<const backtest_period> days, csv_style style) {
  std::string text = "day,bill_eur,baseline_eur,peak_kw,baseline_peak_kw,lacking_kwh\n";
  for (const auto& [date, planned, baseline] : days) {
    text += date;
    for (const double number : {planned.bill_eur, baseline.bill_eur, planned.peak_kw,
                                baseline.peak_kw, planned.lacking_kwh})
      append_number(text += ',', to_decimals(number, 6));
    text += '\n';
  }
  return restyled(std::move(text), style);
}

std::string json_of(const backtest_period& period) {
  const auto side = [](const backtest_figures& own) {
    return fmt::format(R"({{"bill":{},"peakCharges":{},"peak":{},"lacking":{}}})", own.bill_eur,
                       own.peak_charges_eur, own.peak_kw, own.lacking_kwh);
  };
  return fmt::format(R"({{"name":"{}","planned":{},"baseline":{}}})", period.name,
                     side(period.planned), side(period.baseline));
}

std::string page_of(const backtest_results& results) {
  const auto total = total_of(results.days);
  std::string json = R"({"headline":)";
  append_string(json, headline_of(results));
  append_string(json += R"(,"shortfalls":)", shortfalls_of(results));
  json += R"(,"total":)" + json_of(total);
  for (const auto& [key, periods] :
       {std::pair{"days", &results.days}, {"months", &results.months}}) {
    json += fmt::format(R"(,"{}":[)", key);
    for (const auto& period : *periods)
      json += json_of(period) + ',';
    close_list(json);
  }
  json += '}';
  return page("Cohort back-test", backtest_body, backtest_script, {{"backtest", json}});
}

} // namespace

void add(backtest_figures& sum, const backtest_figures& part) {
  sum.bill_eur += part.bill_eur;
  sum.peak_charges_eur += part.peak_charges_eur;
  sum.peak_kw = std::max(sum.peak_kw, part.peak_kw);
  sum.lacking_kwh += part.lacking_kwh;
  sum.overload_kwh += part.overload_kwh;
}

void backtest_results::add_day(std::string date, std::span<const backtest_period> parts) {
  days.emplace_back(total_of(parts)).name = std::move(date);
  for (const auto& part : parts) {
    if (months.empty() || months.back().name != part.name)
      months.push_back({part.name});
    add_period(months.back(), part);
  }
}

std::string backtest_results::summary() const {
  if (days.empty())
    return "No day is done.\n";
  const auto total = total_of(days);
  auto text = fmt::format("{}: it is {}, and {} in the baseline.\n{}\n", headline_of(*this),
                          euros(total.planned.bill_eur), euros(total.baseline.bill_eur),
                          shortfalls_of(*this));
  text += "month        bill EUR  baseline EUR     peak kW  baseline peak kW\n";
  for (const auto& [month, planned, baseline] : months)
    text += fmt::format("{}  {:12.2f}  {:12.2f}  {:>10}  {:>16}\n", month,
                        to_decimals(planned.bill_eur, 2), to_decimals(baseline.bill_eur, 2),
                        figure(planned.peak_kw), figure(baseline.peak_kw));
  return text + "\nFuel, wear and what products earn are on neither bill.\n";
}

void backtest_results::write(const std::filesystem::path& folder, csv_style style) const {
  const auto& [table, page] = backtest_file_names;
  folder_update update(folder, backtest_file_names);
  update.add(table, days_csv(days, style));
  update.add(page, page_of(*this));
  update.commit();
}

} // namespace cohort::core
