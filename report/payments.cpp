#include "report/payments.hpp"

#include "io/formats/csv.hpp"
#include "io/lists.hpp"
#include "io/text.hpp"
#include "report/plan_folder.hpp"
#include "report/summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

bool are_charged(std::span<const payout> payouts) {
  return !payouts.empty() && payouts.front().charges;
}

std::string method_of(const division& divided) {
  switch (divided.kind) {
  case division_kind::empty:
    return "nobody";
  case division_kind::equal:
    return "equal";
  case division_kind::exact:
    return "exact";
  case division_kind::planned:
    return "as planned, for lack of time";
  case division_kind::sampled:
    break;
  }
  return fmt::format("{} orders, standard errors of {:.2f} % in all", divided.orders,
                     100 * divided.summed_error());
}

energy_bill sum_of(std::span<const energy_bill> bills) {
  energy_bill sum;
  for (const auto& bill : bills) {
    sum.cost += bill.cost;
    sum.in_product += bill.in_product;
    sum.is_metered = sum.is_metered || bill.is_metered;
  }
  return sum;
}

std::string market_sentences(const energy_bill& sum, cents paid, bool has_fixed_loads) {
  auto text = fmt::format(
      "The {} costs {} EUR at the market. That is not shared: each unit bears its own, as "
      "energy_cost_eur.\n",
      sum.is_metered ? "energy, as metered where there is metering," : "planned energy",
      in_euros(sum.cost));
  if (sum.in_product != 0)
    text += fmt::format("Energy that a product pays for would cost {} EUR there (in_product_eur). "
                        "The payment takes the place of that, so that it counts once.\n",
                        in_euros(sum.in_product));
  return text + fmt::format("In all, {} left with {} EUR (net_eur).\n",
                            has_fixed_loads ? "the rows are" : "the units are",
                            in_euros(sum.net(paid)));
}

/// What is on the plan's bill and in no row, and what all are left with after that.
std::string rest_of_bill(const problem& task, const plan& result, cents net) {
  std::string text;
  if (std::abs(result.fees_eur) >= 0.005)
    text =
        (result.fees_eur > 0
             ? "The connections' fees of " + euros(result.fees_eur) + " are charged to no unit."
             : "The meters' tariffs earn " + euros(-result.fees_eur) + ", which go to no unit.") +
        " bills.csv has each meter's part, with its peak charges.\n";
  const double rest_eur = result.fees_eur + result.fixed_cost_eur;
  if (task.products.empty() || (text.empty() && std::abs(rest_eur) < 0.005))
    return text;
  if (task.market_eur_mwh.empty())
    text += "The bills count all that passes a meter, so a product's payments come on top.\n";
  return text + fmt::format("After the planned {}, the pool is left with {}.\n",
                            result.fixed_cost_eur == 0 ? "fees"
                            : result.fees_eur == 0     ? "energy of the fixed loads"
                                                       : "fees and energy of the fixed loads",
                            euros(static_cast<double>(net) / 100 - rest_eur));
}

std::string payout_table(const problem& task, std::span<const payout> payouts) {
  const auto width = product_column_width(task);
  auto table = fmt::format("{:{}}  members  revenue EUR  imbalance EUR  surplus EUR  shares\n",
                           "product", width);
  for (std::size_t j = 0; j < payouts.size(); ++j) {
    const auto& [earned, surplus, fixed, divided, payments, charges] = payouts[j];
    table += fmt::format("{:{}}  {:7}  {:>11}  {:>13}  {:>11}  {}\n", task.products[j].name, width,
                         payments.size(), earned ? in_euros(earned->revenue) : "",
                         earned ? in_euros(earned->imbalance) : "", in_euros(surplus),
                         method_of(divided));
  }
  for (std::size_t j = 0; j < payouts.size(); ++j)
    if (const auto fixed = payouts[j].fixed; fixed != 0)
      table +=
          fmt::format("{}: the fixed loads {} {} EUR for their part of the flow, and the "
                      "members share the rest.\n",
                      task.products[j].name, fixed < 0 ? "pay" : "get", in_euros(std::abs(fixed)));
  for (std::size_t j = 0; j < payouts.size(); ++j)
    if (const auto& paid = payouts[j]; paid.charged() != 0)
      table += fmt::format("{}: the shares divide {} EUR, and then {} EUR of imbalance are charged "
                           "to {} that missed the plan.\n",
                           task.products[j].name, in_euros(paid.shared()), in_euros(paid.charged()),
                           counted(paid.charges->size() - static_cast<std::size_t>(
                                                              std::ranges::count(*paid.charges, 0)),
                                   "member"));
  return table;
}

} // namespace

std::vector<payment_row> payment_rows(const problem& task, const plan& result,
                                      std::span<const payout> payouts) {
  const auto no_charge = are_charged(payouts) ? std::optional<cents>{0} : std::nullopt;
  return vector_of(stakes_of(task, result), [&](const stake& own) -> payment_row {
    if (!own.product)
      return {own, 0, 0, 0, no_charge};
    const auto& paid = payouts[*own.product];
    if (!own.unit)
      return {own, 0, 0, paid.fixed, no_charge};
    const auto m = own.member;
    return {own, paid.divided.shares[m], paid.divided.standard_errors[m], paid.payments[m],
            paid.charges ? (*paid.charges)[m] : no_charge};
  });
}

std::string payments_csv(const problem& task, const plan& result, std::span<const payout> payouts,
                         std::span<const energy_bill> bills, csv_style style) {
  auto text = std::string(payments_header) +
              (bills.empty() ? "" : ",energy_cost_eur,in_product_eur,net_eur") +
              (are_charged(payouts) ? ",imbalance_charge_eur\n" : "\n");
  restyle(text, 0, style);
  const auto rows = payment_rows(task, result, payouts);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    append_text(text, rows[k].name_in(task));
    text += delimiter_of(style);
    if (const auto j = rows[k].product)
      append_text(text, task.products[*j].name);
    const auto figures = text.size();
    append_number(text += ',', rows[k].share);
    append_number(text += ',', rows[k].standard_error);
    text += ',' + in_euros(rows[k].paid);
    if (!bills.empty())
      text += fmt::format(",{},{},{}", in_euros(bills[k].cost), in_euros(bills[k].in_product),
                          in_euros(bills[k].net(rows[k].paid)));
    if (rows[k].charge)
      text += ',' + in_euros(*rows[k].charge);
    restyle(text, figures, style);
    text += '\n';
  }
  return marked(std::move(text));
}

std::string settlement_summary(const problem& task, const plan& result,
                               std::span<const payout> payouts,
                               std::span<const energy_bill> bills) {
  if (!task.plans_all_units())
    return payout_table(task, payouts);
  cents paid = 0;
  const auto rows = payment_rows(task, result, payouts);
  for (const auto& row : rows)
    paid += row.paid;
  auto text = payouts.empty()
                  ? "The scenario has no products, so there is no surplus to share out.\n"
                  : fmt::format("{}\nOnly the products' surplus is shared out: {} EUR, as "
                                "payment_eur.\n",
                                payout_table(task, payouts), in_euros(paid));
  const auto sum = sum_of(bills);
  text += bills.empty() ? "There is no market, so the units' energy has no price of its own.\n"
                        : market_sentences(sum, paid, !rows.empty() && !rows.back().unit);
  text += rest_of_bill(task, result, sum.net(paid));
  if (result.cost_eur != 0)
    text += fmt::format("The units' own costs of {} stay with them, and are in no column.\n",
                        euros(result.cost_eur));
  return text;
}

} // namespace cohort::core
