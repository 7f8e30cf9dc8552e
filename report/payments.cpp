#include "report/payments.hpp"

#include "io/csv.hpp"
#include "report/plan_folder.hpp"
#include "report/summary.hpp"

#include <fmt/core.h>

namespace cohort::core {
namespace {

std::string method_of(const division& divided) {
  switch (divided.kind) {
  case division_kind::empty:
    return "nobody";
  case division_kind::equal:
    return "equal";
  case division_kind::exact:
    return "exact";
  case division_kind::sampled:
    break;
  }
  return fmt::format("{} orders, standard errors of {:.2f} % in all", divided.orders,
                     100 * divided.summed_error());
}

} // namespace

std::vector<payment_row> payment_rows(const plan& result, std::span<const payout> payouts) {
  std::vector<payment_row> rows(result.placements.size());
  for (std::size_t j = 0; j < payouts.size(); ++j) {
    const auto& paid = payouts[j];
    for (std::size_t m = 0; m < paid.payments.size(); ++m)
      rows[result.deliveries[j].members[m]] = {j, paid.divided.shares[m],
                                               paid.divided.standard_errors[m], paid.payments[m]};
  }
  return rows;
}

std::string payments_csv(const problem& task, const plan& result, std::span<const payout> payouts) {
  auto text = std::string(payments_header) + '\n';
  const auto rows = payment_rows(result, payouts);
  for (std::size_t u = 0; u < rows.size(); ++u) {
    if (result.placements[u].dropped)
      continue;
    append_text(text, task.units[u].name);
    text += ',';
    if (const auto j = rows[u].product)
      append_text(text, task.products[*j].name);
    append_number(text += ',', rows[u].share);
    append_number(text += ',', rows[u].standard_error);
    text += ',' + in_euros(rows[u].paid) + '\n';
  }
  return marked(std::move(text));
}

std::string payout_table(const problem& task, std::span<const payout> payouts) {
  const auto width = product_column_width(task);
  auto table = fmt::format("{:{}}  members  revenue EUR  imbalance EUR  surplus EUR  shares\n",
                           "product", width);
  for (std::size_t j = 0; j < payouts.size(); ++j) {
    const auto& [earned, surplus, divided, payments] = payouts[j];
    table += fmt::format("{:{}}  {:7}  {:>11}  {:>13}  {:>11}  {}\n", task.products[j].name, width,
                         payments.size(), earned ? in_euros(earned->revenue) : "",
                         earned ? in_euros(earned->imbalance) : "", in_euros(surplus),
                         method_of(divided));
  }
  return table;
}

} // namespace cohort::core
