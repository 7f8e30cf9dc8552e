#include "report/unit_listing.hpp"

#include "problem/commitment.hpp"
#include "problem/prefetch.hpp"
#include "report/page.hpp"
#include "report/states.hpp"
#include "settlement/money.hpp"
#include "system/batches.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <map>

namespace cohort::core {
namespace {

constexpr int listed_digits = 4;
constexpr std::size_t most_mean_bytes = 300'000;
constexpr std::size_t least_detail_bytes = 500'000;
constexpr std::size_t most_detailed_numbers = 96'000; ///< A day of quarter hours for 1,000 units.

void add_to(schedule& sum_kw, const schedule& power_kw) {
  sum_kw.resize(std::max(sum_kw.size(), power_kw.size()));
  std::ranges::transform(power_kw, sum_kw, sum_kw.begin(), std::plus{});
}

/// A JSON list of the items that `append(text, i)` writes, and how many of them fit.
template <class Append>
std::pair<std::string, std::size_t> list_within(std::size_t most_bytes, std::size_t count,
                                                std::size_t threads, Append append) {
  std::vector<std::string> batches(count / units_in_a_batch + 1);
  std::vector<std::size_t> ends(count);
  for_each_batch(count, threads, [&](std::size_t first, std::size_t end) {
    auto& items = batches[first / units_in_a_batch];
    for (auto i = first; i < end; ++i) {
      append(items, i);
      ends[i] = (items += ',').size();
    }
  });
  std::string text = "[";
  std::size_t fitting = 0;
  for (const auto& items : batches) {
    const auto batch_end = std::min(count, fitting + units_in_a_batch);
    std::size_t bytes = 0;
    for (; fitting < batch_end && text.size() + ends[fitting] <= most_bytes; ++fitting)
      bytes = ends[fitting];
    text.append(items, 0, bytes);
    if (fitting < batch_end)
      break;
  }
  close_list(text);
  return {std::move(text), fitting};
}

} // namespace

unit_listing::unit_listing(const plan_view& view, std::size_t threads)
    : view_(view), threads_(threads) {
  std::map<std::pair<option, std::string_view>, std::size_t> known;
  for (std::size_t u = 0; u < view.task.units.size(); ++u) {
    const auto& placed = view.result.placements[u];
    const auto product = placed.product   ? static_cast<option>(*placed.product)
                         : placed.dropped ? gone
                                          : outside;
    const std::string_view type = view.task.units[u].type;
    const auto [entry, is_new] = known.try_emplace({product, type}, groups_.size());
    if (is_new)
      groups_.push_back({product, type});
    groups_[entry->second].units.push_back(u);
    group_of_.push_back(entry->second);
  }
  add_up();
  paid_.resize(view.payments.empty() ? 0 : group_of_.size());
  charged_.resize(paid_.size());
  for (const auto& row : view.payments)
    if (row.unit) {
      paid_[*row.unit] += row.paid;
      charged_[*row.unit] += row.charge.value_or(0);
    }
}

void unit_listing::add_up() {
  energy_kwh_.resize(group_of_.size());
  const bool has_coalitions = view_.task.has_coalitions();
  std::vector<std::map<std::size_t, schedule>> batches(group_of_.size() / units_in_a_batch + 1);
  for_each_batch(group_of_.size(), threads_, [&](std::size_t first, std::size_t end) {
    for (auto u = first; u < end; ++u) {
      prefetch_after(view_.result.placements, u);
      const auto& placed = view_.result.placements[u];
      add_to(batches[first / units_in_a_batch][group_of_[u]], placed.power_kw);
      if (placed.product)
        for (const auto t : view_.task.products[*placed.product].over.intervals)
          if (!view_.result.revised || t >= view_.result.revised->units[u].member_from)
            energy_kwh_[u] += placed.power_kw[t] * view_.over.step_hours();
      if (!has_coalitions)
        for (const double power_kw : placed.power_kw)
          energy_kwh_[u] += power_kw * view_.over.step_hours();
    }
  });
  for (const auto& sums : batches)
    for (const auto& [g, sum_kw] : sums)
      add_to(groups_[g].summed_kw, sum_kw);
}

schedule unit_listing::supplied_kw(std::size_t product) const {
  schedule sum_kw(view_.task.intervals);
  for (const auto& members : groups_)
    if (members.product == static_cast<option>(product))
      add_to(sum_kw, members.summed_kw);
  if (const auto& result = view_.result; result.revised) // Some have joined it late.
    for (const auto u : result.deliveries[product].members)
      for (std::size_t t = 0; t < result.revised->units[u].member_from; ++t)
        sum_kw[t] -= result.placements[u].power_kw[t];
  return sum_kw;
}

schedule unit_listing::fleet_kw() const {
  schedule sum_kw(view_.task.intervals);
  for (const auto& members : groups_)
    add_to(sum_kw, members.summed_kw);
  return sum_kw;
}

std::string unit_listing::json(std::size_t most_bytes) const {
  auto text = R"({"groups":)" + groups_json() + R"(,"payments":)" + payments_json();
  std::size_t listed = 0;
  const auto room = [&](std::size_t spared) {
    return most_bytes - std::min(most_bytes, text.size() + spared);
  };
  text += R"(,"list":)";
  text += list_json(room(least_detail_bytes), listed);
  text += R"(,"details":)";
  text += details_json(room(0), listed);
  text += '}';
  return text;
}

/// Each is [product, type, units, energy] and, while there is room, its summed schedule.
std::string unit_listing::groups_json() const {
  std::string text = "[";
  for (const auto& members : groups_) {
    double energy_kwh = 0;
    for (const auto u : members.units)
      energy_kwh += energy_kwh_[u];
    append_string(text += fmt::format("[{},", members.product), members.type);
    text += fmt::format(",{},{:.6g}", members.units.size(), energy_kwh);
    if (text.size() < most_mean_bytes && members.product != gone)
      append_packed(text += ',', members.summed_kw, listed_digits);
    text += "],";
  }
  close_list(text);
  return text;
}

/// For each product and type: [product, type, units, planned energy, payments, charges].
std::string unit_listing::payments_json() const {
  struct payment_sum {
    std::size_t units = 0;
    double energy_kwh = 0;
    cents paid = 0;
    cents charged = 0;
  };
  const auto& task = view_.task;
  std::map<std::pair<std::size_t, std::string_view>, payment_sum> sums;
  for (const auto& row : view_.payments) {
    if (!row.product)
      continue;
    auto& sum = sums[{*row.product,
                      row.unit ? std::string_view(task.units[*row.unit].type) : fixed_loads_name}];
    const auto power_kw = counted_kw(task, view_.result, *row.product, row.unit);
    sum.units += row.unit ? 1 : 0;
    sum.energy_kwh += std::reduce(power_kw.begin(), power_kw.end()) * view_.over.step_hours();
    sum.paid += row.paid;
    sum.charged += row.charge.value_or(0);
  }
  std::string text = "[";
  for (const auto& [key, sum] : sums) {
    append_string(text += fmt::format("[{},", key.first), key.second);
    text += fmt::format(",{},{:.6g},{},{}],", sum.units, sum.energy_kwh, in_euros(sum.paid),
                        in_euros(sum.charged));
  }
  close_list(text);
  return text;
}

/// Each is [name, group, energy], then any payment, any charge, and any cost at the market.
std::string unit_listing::list_json(std::size_t most_bytes, std::size_t& listed) const {
  const auto append = [this](std::string& text, std::size_t u) {
    append_string(text += '[', view_.task.units[u].name);
    fmt::format_to(std::back_inserter(text), FMT_COMPILE(",{},{:.4g}"), group_of_[u],
                   energy_kwh_[u]);
    if (!view_.payments.empty())
      (text += ',') += in_euros(paid_[u]);
    if (view_.is_charged())
      (text += ',') += in_euros(charged_[u]);
    if (!view_.task.market_eur_mwh.empty())
      fmt::format_to(std::back_inserter(text), FMT_COMPILE(",{:.2f}"),
                     energy_cost_eur(view_.task, view_.result.placements[u].power_kw));
    text += ']';
  };
  constexpr std::size_t shortest_item = 10;
  auto [text, fitting] = list_within(
      most_bytes, std::min(group_of_.size(), most_bytes / shortest_item), threads_, append);
  listed = fitting;
  return std::move(text);
}

/// The groups take turns, so that each has some of its units in detail.
std::string unit_listing::details_json(std::size_t most_bytes, std::size_t listed) const {
  const auto most_units = std::max<std::size_t>(50, most_detailed_numbers / view_.task.intervals);
  std::vector<std::size_t> chosen;
  for (std::size_t turn = 0; turn < most_units && chosen.size() < most_units; ++turn)
    for (const auto& members : groups_)
      if (turn < members.units.size() && members.units[turn] < listed && members.product != gone)
        chosen.push_back(members.units[turn]);
  const auto append = [&](std::string& text, std::size_t i) { append_detail(text, chosen[i]); };
  return list_within(most_bytes, std::min(chosen.size(), most_units), threads_, append).first;
}

void unit_listing::append_detail(std::string& text, std::size_t unit_index) const {
  const auto& model = *view_.task.units[unit_index].model;
  const auto& power_kw = view_.result.placements[unit_index].power_kw;
  append_packed(text += fmt::format(R"({{"unit":{},"power":)", unit_index), power_kw,
                listed_digits);
  if (const auto band = model.limits()) {
    append_packed(text += R"(,"least":)", band->least_kw, listed_digits);
    append_packed(text += R"(,"most":)", band->most_kw, listed_digits);
  }
  if (const auto store = levels_of(view_.task, view_.result, unit_index)) {
    append_packed(text += R"(,"store":)", store->level_kwh, listed_digits);
    text += fmt::format(R"(,"capacity":{:.4g},"final":{:.4g})", store->capacity_kwh,
                        store->least_final_kwh);
    if (store->reserve_kwh > 0 || store->headroom_kwh > 0)
      text += fmt::format(R"(,"band":[{:.4g},{:.4g}])", store->reserve_kwh,
                          store->capacity_kwh - store->headroom_kwh);
    for (const auto& due : store->due_kwh)
      text += fmt::format("{}[{},{:.4g}]{}", &due == &store->due_kwh.front() ? R"(,"due":[)" : ",",
                          due.first, due.second, &due == &store->due_kwh.back() ? "]" : "");
  }
  text += '}';
}

} // namespace cohort::core
