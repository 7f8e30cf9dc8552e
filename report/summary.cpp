#include "report/summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace cohort {
namespace {

/// Four digits, so that a fleet of watts reads as well as one of megawatts.
std::string figure(double number) {
  return std::abs(number) >= 1000 ? fmt::format("{:.0f}", number)
                                  : fmt::format("{:.4g}", number + 0.0); // -0 + 0 is 0
}

/// What summing in double precision can leave of a gap. The summary shows that much as 0.
double rounding_of(const product& wanted) {
  return 1e-12 * wanted.over.length(wanted.power_kw);
}

std::size_t letters_in(std::string_view utf8) {
  return std::ranges::count_if(utf8, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; });
}

std::size_t worst_position(const product& wanted, const delivery& delivered) {
  const auto miss = [&](std::size_t i) {
    return wanted.over.weights[i] * std::abs(wanted.power_kw[i] - delivered.supplied_kw[i]);
  };
  std::size_t worst = 0;
  for (std::size_t i = 1; i < wanted.over.size(); ++i)
    if (miss(i) > miss(worst))
      worst = i;
  return worst;
}

std::string_view ending(stop_reason reason) {
  switch (reason) {
  case stop_reason::tolerance:
    return "Every product is met";
  case stop_reason::bound:
    return "No plan can be better";
  case stop_reason::converged:
    return "The agents found nothing better";
  case stop_reason::time_limit:
    return "The time limit left the best plan so far";
  case stop_reason::interrupted:
    return "The interrupt left the best plan so far";
  }
  return {};
}

} // namespace

std::string product_table(const problem& task, const plan& result) {
  constexpr std::string_view outside = "(none)";
  std::size_t width = letters_in("product");
  for (const auto& wanted : task.products)
    width = std::max(width, letters_in(wanted.name));

  auto table = fmt::format("{:{}}  members  deviation kW    MAPE %\n", "product", width);
  auto left_out = task.units.size();
  for (std::size_t j = 0; j < task.products.size(); ++j) {
    const auto& delivered = result.deliveries[j];
    const bool exact = delivered.met && delivered.deviation <= rounding_of(task.products[j]);
    table += fmt::format("{:{}}  {:7}  {:>12}  {:8.3f}  {}\n", task.products[j].name, width,
                         delivered.members.size(), figure(exact ? 0 : delivered.deviation),
                         delivered.mape, delivered.met ? "met" : "NOT MET");
    left_out -= delivered.members.size();
  }
  if (left_out > 0)
    table += fmt::format("{:{}}  {:7}\n", outside, width, left_out);
  return table;
}

std::string shortfalls(const problem& task, const plan& result,
                       std::span<const std::string> labels) {
  std::string sentences;
  for (std::size_t j = 0; j < task.products.size(); ++j) {
    const auto& wanted = task.products[j];
    const auto& delivered = result.deliveries[j];
    if (delivered.met)
      continue;
    const auto i = worst_position(wanted, delivered);
    sentences += fmt::format(
        "Product '{}' was not met. At worst it is off by {} kW: at {} it wants {} kW and gets {} "
        "kW.\n",
        wanted.name, figure(std::abs(wanted.power_kw[i] - delivered.supplied_kw[i])),
        labels[wanted.over.intervals[i]], figure(wanted.power_kw[i]),
        figure(delivered.supplied_kw[i]));
    if (delivered.out_of_reach > 0)
      sentences += fmt::format("  It is oversold: of its deviation of {} kW, {} kW are out of "
                               "reach even for the whole fleet.\n",
                               figure(delivered.deviation), figure(delivered.out_of_reach));
  }
  return sentences;
}

std::string outcome(const problem& task, const plan& result) {
  double negligible = 0;
  for (const auto& wanted : task.products)
    negligible += rounding_of(wanted);
  auto text =
      fmt::format("{} after {:.2f} s. The value is {} kW", ending(result.reason),
                  result.stats.seconds, figure(result.value <= negligible ? 0 : result.value));
  if (result.lower_bound > 0) {
    // Rounded up, since it is a promise; but not for the last bits of a quotient.
    const double hundredths = std::ceil(1e4 * (result.value / result.lower_bound - 1) - 1e-6);
    text += fmt::format(", within {:g} % of the best possible", std::max(0.0, hundredths) / 100);
  }
  text += ".\n";
  if (result.lower_bound > 0)
    text += fmt::format("No plan can get below {} kW.\n", figure(result.lower_bound));
  if (result.cost_eur != 0)
    text += fmt::format("The units' own costs are {:.2f} EUR.\n", result.cost_eur);
  return text;
}

} // namespace cohort
