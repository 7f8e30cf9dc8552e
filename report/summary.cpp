#include "report/summary.hpp"

#include "io/lists.hpp"
#include "problem/own_objective.hpp"
#include "problem/remainder.hpp"
#include "report/grid_summary.hpp"
#include "report/lack_summary.hpp"
#include "report/peak_summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

/// What a product with the wrong sign looks like. The margin is for a bound that is not quite
/// tight.
bool is_wholly_out_of_reach(const delivery& delivered) {
  return delivered.out_of_reach >= 0.999 * delivered.deviation &&
         std::ranges::all_of(delivered.supplied_kw,
                             [&](double kw) { return std::abs(kw) <= 1e-9 * delivered.deviation; });
}

/// What summing in double precision can leave of a gap. The summary shows that much as 0.
double rounding_of(const product& wanted) {
  return 1e-12 * wanted.over.length(wanted.power_kw);
}

std::size_t worst_position(const product& wanted, const delivery& delivered, std::size_t from) {
  const auto miss = [&](std::size_t i) {
    return wanted.over.weights[i] * std::abs(wanted.power_kw[i] - delivered.supplied_kw[i]);
  };
  auto worst = passed_of(wanted, from);
  for (auto i = worst + 1; i < wanted.over.size(); ++i)
    if (miss(i) > miss(worst))
      worst = i;
  return worst;
}

std::string_view ending(stop_reason reason, const problem& task) {
  switch (reason) {
  case stop_reason::tolerance:
    return task.products.empty() ? "Nothing was left to improve" : "Every product is met";
  case stop_reason::bound:
    return "No plan can be better";
  case stop_reason::gap:
    return "The plan was within the stated gap";
  case stop_reason::converged:
    return "The agents found nothing better";
  case stop_reason::time_limit:
    return "The time limit left the best plan so far";
  case stop_reason::tick_limit:
    return "The limit on ticks left the best plan so far";
  case stop_reason::stalled:
    return "Lost messages left the agents silent before they agreed";
  case stop_reason::interrupted:
    return "The interrupt left the best plan so far";
  }
  return {};
}

std::string shortage_of(const shortage& lack, std::string_view proviso, const horizon& over) {
  const auto* kind = lack.sign > 0 ? "generation" : "consumption";
  const auto when = stretches_of(lack.intervals, over, 6);
  if (lack.alone_kw == 0)
    return fmt::format(
        "  It lacks {} during {}. Each unit serves one product, and over all the times named the "
        "products together want at least {} kWh more than the fleet can supply{}.\n",
        kind, when, figure(lack.together_kw * over.step_hours()), proviso);
  return fmt::format("  During {} it wants at least {} kWh more {} than the whole fleet can "
                     "supply{}: {} kW on average.\n",
                     when, figure(lack.alone_kw * over.step_hours()), kind, proviso,
                     figure(lack.alone_kw / static_cast<double>(lack.intervals.size())));
}

std::string value_of(const problem& task, const plan& result) {
  if (const auto own = own_ratings_of(task); !own.empty())
    return fmt::format(" The value is {}, by {}.\n", figure(result.value), own);
  double negligible = 0;
  for (const auto& wanted : task.products)
    negligible += rounding_of(wanted);
  auto text =
      fmt::format(" The value is {} kW", figure(result.value <= negligible ? 0 : result.value));
  if (result.lower_bound > 0 && result.reason != stop_reason::bound) {
    // Rounded up, since it is a promise; but not for the last bits of a quotient.
    const double hundredths = std::ceil(1e4 * (result.value / result.lower_bound - 1) - 1e-6);
    text += fmt::format(", within {:g} % of the best possible", std::max(0.0, hundredths) / 100);
  }
  text += ".\n";
  if (result.lower_bound > 0)
    text += fmt::format("No plan can get below {} kW.\n", figure(result.lower_bound));
  return text;
}

/// In the order of change_cause.
constexpr std::array<std::string_view, change_cause_names.size()> cause_phrases{
    "failed",
    "joined the fleet",
    "left the scenario",
    "could not keep the earlier plan",
    "stepped in for a product or a connection",
    "followed new prices",
    "followed a change in the fleet, its forecasts or its connections"};

std::string names_of(std::span<const unit_change> changes, std::size_t most) {
  std::string text;
  for (const auto& own : changes.first(std::min(most, changes.size())))
    text += own.detail.empty() ? fmt::format("{} {}", text.empty() ? "" : ",", own.name)
                               : fmt::format("\n    {}: {}", own.name, own.detail);
  if (changes.size() > most)
    text += fmt::format("{}and {} more in plan.json", changes[0].detail.empty() ? " " : "\n    ",
                        changes.size() - most);
  return text;
}

/// The summary counts the fixed loads in every cost, so that each compares with the bill.
std::string with_fixed_loads(double cost_eur, const plan& result) {
  return euros(cost_eur + result.fixed_cost_eur);
}

std::string bill_of(const problem& task, const plan& result) {
  const bool has_market = !task.market_eur_mwh.empty();
  const double peaks_eur = total_peaks(task, result).cost_eur;
  std::vector<std::pair<double, std::string_view>> parts;
  if (has_market)
    parts.emplace_back(result.energy_cost_eur + result.fixed_cost_eur, "for energy at the market");
  if (const double fees_eur = result.fees_eur - peaks_eur; std::abs(fees_eur) >= 0.005)
    parts.emplace_back(fees_eur, has_market ? "in fees" : "at the meters' tariffs");
  if (peaks_eur >= 0.005)
    parts.emplace_back(peaks_eur, "in peak charges");

  auto text = fmt::format("The bill{} is {}", result.revised ? " for the whole horizon" : "",
                          euros(result.bill_eur()));
  for (std::size_t k = 0; k < parts.size(); ++k) {
    if (parts.size() > 1)
      text += (k == 0 ? ": " : k + 1 < parts.size() ? ", " : " and ") + euros(parts[k].first);
    text.append(" ").append(parts[k].second);
  }
  text += result.bill_eur() <= -0.005 ? ". A negative bill is income.\n" : ".\n";
  if (result.cost_eur != 0)
    text += fmt::format("With the units' own costs of {}, the plan costs {}.\n",
                        euros(result.cost_eur), with_fixed_loads(result.total_cost_eur(), result));
  return text;
}

/// By how much the plan's cost may be above the least, in percent of its turnover and rounded up.
/// None without a bound or a turnover.
std::optional<double> cost_gap_percent(const plan& result) {
  if (!result.cost_bound_eur || result.turnover_eur < 0.005)
    return std::nullopt;
  const double share = (result.total_cost_eur() - *result.cost_bound_eur) / result.turnover_eur;
  return std::max(0.0, std::ceil(1e5 * share - 1e-4)) / 1e3;
}

std::string bound_of(const problem& task, const plan& result) {
  if (!result.cost_bound_eur)
    return {};
  std::vector<std::string_view> terms;
  if (!task.connections.empty())
    terms.emplace_back(result.is_overloaded() ? "has nowhere more overload"
                                              : "keeps the connections");
  if (result.lacking_kwh() > 0)
    terms.emplace_back("leaves no unit shorter");
  if (!task.products.empty())
    terms.emplace_back("follows the products as closely");
  auto text =
      fmt::format("No plan{}{} costs less than {}", terms.empty() ? "" : " that ",
                  fmt::join(terms, " and "), with_fixed_loads(*result.cost_bound_eur, result));
  if (const auto percent = cost_gap_percent(result))
    text += fmt::format(": the gap is {} % of the turnover of {}", figure(*percent),
                        euros(result.turnover_eur));
  return text + ".\n";
}

std::string saving_of(const plan& result) {
  if (!result.natural_cost_eur)
    return {};
  const auto natural = with_fixed_loads(*result.natural_cost_eur, result);
  if (!result.saving_eur)
    return fmt::format("Everybody's natural schedule would cost {}. A saving is stated only where "
                       "both keep every limit and meet every product and target.\n",
                       natural);
  const double saved_eur = *result.saving_eur;
  const double used_up_eur = *result.natural_cost_eur - result.total_cost_eur() - saved_eur;
  const auto stores =
      std::abs(used_up_eur) < 0.005
          ? ""
          : fmt::format(" and leaves its stores worth {} {}", euros(std::abs(used_up_eur)),
                        used_up_eur > 0 ? "more" : "less");
  const auto* advice = saved_eur <= -0.005 && used_up_eur > 0
                           ? " A store is used up by the end unless it has a final_soc."
                           : "";
  return fmt::format("It {} {} against everybody's natural schedule, which costs {}{}.{}\n",
                     saved_eur > -0.005 ? "saves" : "loses", euros(std::abs(saved_eur)), natural,
                     stores, advice);
}

/// How far the cost is from its bound. Without a bill, it begins with the units' own costs.
std::string cost_summary(const problem& task, const plan& result) {
  if (task.has_bill())
    return bound_of(task, result);
  if (result.cost_eur == 0)
    return {};
  return fmt::format("The units' own costs are {}.\n", euros(result.cost_eur)) + saving_of(result) +
         bound_of(task, result);
}

constexpr std::size_t most_priced_products = 5;

/// What one more kW of a product would have cost, in the intervals that have a price.
struct marginal_cost {
  std::size_t product = 0;
  double sign = 1; ///< -1 for a product that only consumes, of which more is more consumption.
  std::vector<std::size_t> intervals{};
  double eur = 0;
  double highest_eur = -HUGE_VAL;
  std::size_t dearest = 0;
};

marginal_cost marginal_cost_of(const problem& task, const plan& result, std::size_t product) {
  const auto& sold = task.products[product];
  const auto& prices = result.deliveries[product].price_eur_per_kw;
  const auto [least_kw, most_kw] = std::ranges::minmax(sold.power_kw);
  marginal_cost found{product, least_kw < 0 && most_kw <= 0 ? -1.0 : 1.0};
  for (auto i = passed_of(sold, result.counted_from()); i < prices.size(); ++i) {
    if (std::isnan(prices[i]) || !sold.counts(i))
      continue;
    found.intervals.push_back(sold.over.intervals[i]);
    const double eur = found.sign * prices[i];
    found.eur += eur;
    if (eur - 1e-4 * std::abs(eur) > found.highest_eur) {
      found.highest_eur = eur;
      found.dearest = sold.over.intervals[i];
    }
  }
  return found;
}

std::string marginal_sentence(const problem& task, const marginal_cost& cost, const horizon& over) {
  const double per_mwh = 1 / task.eur_per_kw(1);
  const double mean_eur = cost.eur / static_cast<double>(cost.intervals.size());
  const bool is_level = cost.highest_eur - mean_eur <= 1e-3 * std::abs(mean_eur);
  return fmt::format(
      "One more kW {} '{}' during {} would have {} the cost by about {} EUR, or {} EUR/MWh{}.\n",
      cost.sign > 0 ? "for" : "drawn for", task.products[cost.product].name,
      stretches_of(cost.intervals, over, 2), cost.eur > 0 ? "raised" : "lowered",
      figure(std::abs(cost.eur), 3), figure(std::abs(mean_eur) * per_mwh, 3),
      is_level || cost.eur < 0
          ? ""
          : fmt::format(", most at {} ({} EUR/MWh)", interval_of(over, cost.dearest),
                        figure(cost.highest_eur * per_mwh, 3)));
}

} // namespace

std::string product_costs(const problem& task, const plan& result, const horizon& over) {
  auto costs = vector_of(indices_below(task.products.size()),
                         [&](std::size_t j) { return marginal_cost_of(task, result, j); });
  std::erase_if(costs, [](const marginal_cost& own) { return std::abs(own.eur) <= 1e-6; });
  const auto priced = costs.size();
  if (priced > most_priced_products) {
    std::ranges::stable_sort(costs, std::ranges::greater{}, &marginal_cost::eur);
    costs.resize(most_priced_products);
  }
  std::string sentences;
  for (const auto& cost : costs)
    sentences += marginal_sentence(task, cost, over);
  if (priced > 0 && !task.market_eur_mwh.empty())
    sentences += "That counts a product's energy as traded at the market's price.\n";
  if (priced > costs.size())
    sentences += fmt::format("In all, {} products have a marginal cost; plan.json has each one's "
                             "prices.\n",
                             priced);
  return sentences;
}

std::string window_of(const product& wanted, const horizon& over) {
  return stretches_of(wanted.over.intervals, over, 2);
}

double shown_deviation(const product& wanted, const delivery& delivered) {
  return delivered.met && delivered.deviation <= rounding_of(wanted) ? 0 : delivered.deviation;
}

std::size_t product_column_width(const problem& task) {
  auto width = letters_in("product");
  for (const auto& wanted : task.products)
    width = std::max(width, letters_in(wanted.name));
  return width;
}

std::string product_table(const problem& task, const plan& result, const horizon& over) {
  if (task.products.empty())
    return {};
  constexpr std::string_view outside = "(none)";
  const auto width = product_column_width(task);
  const auto windows =
      vector_of(task.products, [&](const auto& sold) { return window_of(sold, over); });
  auto window_width = letters_in("window");
  for (const auto& times : windows)
    window_width = std::max(window_width, times.size());

  auto table = fmt::format("{:{}}  {:{}}  members  deviation kW    MAPE %\n", "product", width,
                           "window", window_width);
  const auto dropped =
      static_cast<std::size_t>(std::ranges::count(result.placements, true, &placement::dropped));
  std::vector<bool> is_member(task.units.size());
  for (std::size_t j = 0; j < task.products.size(); ++j) {
    const auto& delivered = result.deliveries[j];
    const auto at = task.products[j].at;
    table += fmt::format("{:{}}  {:{}}  {:7}  {:>12}  {:8.3f}  {}{}\n", task.products[j].name,
                         width, windows[j], window_width, delivered.members.size(),
                         figure(shown_deviation(task.products[j], delivered)), delivered.mape,
                         task.products[j].over.intervals.back() < result.counted_from() ? "past"
                         : delivered.met                                                ? "met"
                                                                                        : "NOT MET",
                         at ? fmt::format(" at '{}'", task.connections[*at].name) : "");
    for (const auto u : delivered.members)
      is_member[u] = true;
  }
  const auto left_out = static_cast<std::size_t>(std::ranges::count(is_member, false)) - dropped;
  if (left_out > 0)
    table += fmt::format("{:{}}  {:7}\n", outside, width + 2 + window_width, left_out);
  if (dropped > 0)
    table += fmt::format("{:{}}  {:7}\n", "(dropped out)", width + 2 + window_width, dropped);
  return table;
}

std::string shortfalls(const problem& task, const plan& result, const horizon& over) {
  const std::string_view proviso =
      task.connections.empty() ? "" : " within the connections' limits";
  std::string sentences;
  for (std::size_t j = 0; j < task.products.size(); ++j) {
    const auto& wanted = task.products[j];
    const auto& delivered = result.deliveries[j];
    if (delivered.met)
      continue;
    const auto i = worst_position(wanted, delivered, result.counted_from());
    const auto interval = wanted.over.intervals[i];
    const int digits = digits_to_tell_apart(wanted.power_kw[i], delivered.supplied_kw[i]);
    sentences += fmt::format(
        "Product '{}' was not met. At worst it is off by {} kW: at {} it wants {} kW and gets {} "
        "kW.\n",
        wanted.name, figure(std::abs(wanted.power_kw[i] - delivered.supplied_kw[i])),
        interval_of(over, interval), figure(wanted.power_kw[i], digits),
        figure(delivered.supplied_kw[i], digits));
    if (wanted.at && delivered.members.empty())
      sentences += fmt::format("  No unit is behind '{}', where it is delivered. The key or column "
                               "'behind' places a unit or a connection.\n",
                               task.connections[*wanted.at].name);
    sentences +=
        limits_in_the_way(task, result, j, interval, wanted.power_kw[i] > delivered.supplied_kw[i]);
    for (const auto& lack : delivered.shortages)
      sentences += shortage_of(lack, proviso, over);
    if (delivered.out_of_reach <= 0)
      continue;
    sentences += fmt::format("  It is oversold: of its deviation of {} kW, {} kW are out of "
                             "reach even for the whole fleet{}.\n",
                             figure(delivered.deviation), figure(delivered.out_of_reach), proviso);
    if (is_wholly_out_of_reach(delivered))
      sentences +=
          fmt::format("  Nothing is supplied. Is any unit available then{}, and is its sign "
                      "right? Generation is positive, and consumption negative.\n",
                      proviso);
  }
  if (!sentences.empty())
    sentences += "A deviation and its part out of reach are distances over all of a product's "
                 "intervals, so they can exceed its kW.\n";
  return sentences;
}

std::string outcome(const problem& task, const plan& result) {
  auto text =
      fmt::format("{} after {}{:.2f} s.{}{}", ending(result.reason, task),
                  result.trace.empty() ? "" : counted(result.trace.size() - 1, "tick") + " and ",
                  result.stats.seconds, task.products.empty() ? "\n" : value_of(task, result),
                  cost_summary(task, result));
  for (const auto& lost : result.lost_nodes)
    text += fmt::format("The units of node {} are missing.\n", lost.address);
  return text;
}

std::string plan_tables(const problem& task, const plan& result, const horizon& over) {
  std::string text;
  for (const auto& table : {product_table(task, result, over), connection_table(task, result)})
    text += table.empty() ? "" : table + '\n';
  return text;
}

std::string plan_summary(const problem& task, const plan& result, const horizon& over) {
  const auto bill = bill_summary(task, result);
  return bill + (bill.empty() ? "" : "\n") + plan_tables(task, result, over) +
         short_limits(task, result, over) + shortfalls(task, result, over) +
         peak_summary(task, result, over) + change_summary(result, over, 8) +
         outcome(task, result) + product_costs(task, result, over) +
         limit_costs(task, result, over);
}

std::string change_summary(const plan& result, const horizon& over, std::size_t most_names) {
  if (!result.revised)
    return {};
  const auto& changes = result.revised->changes;
  const auto listed = std::ranges::count_if(
      changes, [](const unit_change& own) { return own.cause != change_cause::removed; });
  const bool has_charges = std::ranges::any_of(
      result.connections, [](const connection_use& use) { return !use.peaks.empty(); });
  auto text = fmt::format(
      "Re-planned from {}, and deviations and peaks count from then on{}. {} of {} changed.\n",
      interval_of(over, result.revised->from), has_charges ? ", but for the peak charges" : "",
      listed, counted(result.placements.size(), "unit"));
  for (auto first = changes.begin(); first != changes.end();) {
    const auto end = std::find_if(
        first, changes.end(), [&](const unit_change& own) { return own.cause != first->cause; });
    text += fmt::format("  {} {}:{}\n", end - first,
                        cause_phrases.at(static_cast<std::size_t>(first->cause)),
                        names_of({first, end}, most_names));
    first = end;
  }
  return text;
}

std::string bill_summary(const problem& task, const plan& result) {
  return task.has_bill() ? bill_of(task, result) + saving_of(result) : "";
}

} // namespace cohort::core
