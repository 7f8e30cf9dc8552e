#include "report/payments.hpp"

#include "io/formats/csv.hpp"
#include "io/text.hpp"
#include "report/plan_folder.hpp"
#include "report/summary.hpp"

#include <fmt/core.h>

#include <algorithm>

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

std::string market_sentences(std::span<const energy_bill> bills, cents paid) {
  energy_bill sum;
  for (const auto& bill : bills) {
    sum.cost += bill.cost;
    sum.in_product += bill.in_product;
  }
  auto text = fmt::format("The {} costs {} EUR at the market. That is not shared: each "
                          "unit bears its own, as energy_cost_eur.\n",
                          std::ranges::any_of(bills, &energy_bill::is_metered)
                              ? "energy, as metered where there is metering,"
                              : "planned energy",
                          in_euros(sum.cost));
  if (sum.in_product != 0)
    text += fmt::format("Of that, {} EUR are for energy that a product pays for (in_product_eur). "
                        "The payment takes their place, so that it counts once.\n",
                        in_euros(sum.in_product));
  return text + fmt::format("In all, the units are left with {} EUR (net_eur).\n",
                            in_euros(sum.net(paid)));
}

std::string payout_table(const problem& task, std::span<const payout> payouts) {
  const auto width = product_column_width(task);
  auto table = fmt::format("{:{}}  members  revenue EUR  imbalance EUR  surplus EUR  shares\n",
                           "product", width);
  for (std::size_t j = 0; j < payouts.size(); ++j) {
    const auto& [earned, surplus, divided, payments, charges] = payouts[j];
    table += fmt::format("{:{}}  {:7}  {:>11}  {:>13}  {:>11}  {}\n", task.products[j].name, width,
                         payments.size(), earned ? in_euros(earned->revenue) : "",
                         earned ? in_euros(earned->imbalance) : "", in_euros(surplus),
                         method_of(divided));
  }
  for (std::size_t j = 0; j < payouts.size(); ++j)
    if (const auto& paid = payouts[j]; paid.charged() != 0)
      table += fmt::format("{}: the shares divide {} EUR, and then {} EUR of imbalance are charged "
                           "to {} that missed the plan.\n",
                           task.products[j].name, in_euros(paid.surplus + paid.charged()),
                           in_euros(paid.charged()),
                           counted(paid.charges->size() - static_cast<std::size_t>(
                                                              std::ranges::count(*paid.charges, 0)),
                                   "member"));
  return table;
}

} // namespace

std::vector<payment_row> payment_rows(const plan& result, std::span<const payout> payouts) {
  const auto no_charge = are_charged(payouts) ? std::optional<cents>{0} : std::nullopt;
  std::vector rows(result.placements.size(), payment_row{.charge = no_charge});
  for (std::size_t j = 0; j < payouts.size(); ++j) {
    const auto& paid = payouts[j];
    for (std::size_t m = 0; m < paid.payments.size(); ++m)
      rows[result.deliveries[j].members[m]] = {j, paid.divided.shares[m],
                                               paid.divided.standard_errors[m], paid.payments[m],
                                               paid.charges ? (*paid.charges)[m] : no_charge};
  }
  return rows;
}

std::string payments_csv(const problem& task, const plan& result, std::span<const payout> payouts,
                         std::span<const energy_bill> bills, csv_style style) {
  auto text = std::string(payments_header) +
              (bills.empty() ? "" : ",energy_cost_eur,in_product_eur,net_eur") +
              (are_charged(payouts) ? ",imbalance_charge_eur\n" : "\n");
  restyle(text, 0, style);
  const auto rows = payment_rows(result, payouts);
  for (std::size_t u = 0; u < rows.size(); ++u) {
    if (result.placements[u].dropped)
      continue;
    append_text(text, task.units[u].name);
    text += delimiter_of(style);
    if (const auto j = rows[u].product)
      append_text(text, task.products[*j].name);
    const auto figures = text.size();
    append_number(text += ',', rows[u].share);
    append_number(text += ',', rows[u].standard_error);
    text += ',' + in_euros(rows[u].paid);
    if (!bills.empty())
      text += fmt::format(",{},{},{}", in_euros(bills[u].cost), in_euros(bills[u].in_product),
                          in_euros(bills[u].net(rows[u].paid)));
    if (rows[u].charge)
      text += ',' + in_euros(*rows[u].charge);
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
  for (const auto& row : payment_rows(result, payouts))
    paid += row.paid;
  auto text = payouts.empty()
                  ? "The scenario has no products, so there is no surplus to share out.\n"
                  : fmt::format("{}\nOnly the products' surplus is shared out: {} EUR, as "
                                "payment_eur.\n",
                                payout_table(task, payouts), in_euros(paid));
  text += bills.empty() ? "There is no market, so the units' energy has no price.\n"
                        : market_sentences(bills, paid);
  if (result.fees_eur != 0)
    text += fmt::format("The connections' fees of {} are charged to no unit.\n",
                        euros(result.fees_eur));
  if (result.cost_eur != 0)
    text += fmt::format("The units' own costs of {} stay with them, and are in no column.\n",
                        euros(result.cost_eur));
  return text;
}

} // namespace cohort::core
