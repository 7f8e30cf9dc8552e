#include "replanning/aims.hpp"

#include <cmath>

namespace cohort::core {
namespace {

/// Sums in another order differ by less than this share.
constexpr double resummed = 1e-9;

bool is_about(double one, double other) {
  return std::abs(one - other) <= resummed * (1 + std::abs(one));
}

std::vector<double> less(std::vector<double> numbers, std::span<const double> taken) {
  std::ranges::transform(numbers, taken, numbers.begin(), std::minus{});
  return numbers;
}

/// The change in flow that would end an overload.
product relief_of(const connection& point, const schedule& flow_kw) {
  product relief{point.name, {}, {}, {}};
  for (std::size_t t = 0; t < flow_kw.size(); ++t)
    if (point.overload_kw(t, flow_kw[t]) > 0) {
      relief.over.intervals.push_back(t);
      relief.power_kw.push_back(
          std::clamp(flow_kw[t], point.least_flow_kw(t), point.most_flow_kw(t)) - flow_kw[t]);
    }
  relief.over.weights.assign(relief.over.size(), 1);
  return relief;
}

problem_terms terms_left(const draft& held) {
  const bool has_peaks = std::ranges::any_of(
      held.task.connections, [](const connection& point) { return !point.peak_charges.empty(); });
  return remainder_of(held.task, held.from, has_peaks ? held.flows_kw() : std::vector<schedule>{});
}

/// A connection's flow in the window of a product that it supplies.
std::vector<double> flow_within(const product& wanted, std::span<const schedule> flows_kw) {
  std::vector<double> supplied_kw(wanted.over.size());
  wanted.over.withdraw(supplied_kw, flows_kw[wanted.at.value()]);
  return supplied_kw;
}

} // namespace

aims::aims(const draft& held, double tolerance)
    : held_(held), tolerance_(tolerance), rest_(terms_left(held)),
      open_(open_products(held.task, held.from)),
      allowances_(allowances(rest_.products, tolerance)) {
  for (std::size_t k = 0; k < open_.size(); ++k)
    accepted_.push_back(std::max(allowances_[k], (1 + resummed) * accepted_deviation(open_[k])));
  for (std::size_t c = 0; c < rest_.connections.size(); ++c)
    accepted_kwh_.push_back((1 + resummed) * accepted_overload_kwh(c));
}

// In these two the terms are the same if the earlier plan's sums give its own figure again.

double aims::accepted_deviation(std::size_t j) const {
  const auto& wanted = held_.task.products[j];
  const auto& record = held_.record;
  const auto before = std::ranges::find(record.products, wanted.name, &product_record::name);
  if (before == record.products.end() || before->supplied_kw.size() != wanted.over.size() ||
      before->at != place_of_delivery(wanted, held_.task))
    return 0;
  const auto missed_from = [&](std::size_t t) {
    auto gap_kw = less(wanted.power_kw, before->supplied_kw);
    std::fill_n(gap_kw.begin(), passed_of(wanted, t), 0);
    return wanted.over.length(gap_kw);
  };
  return is_about(before->deviation, missed_from(record.counted_from())) ? missed_from(held_.from)
                                                                         : 0;
}

double aims::accepted_overload_kwh(std::size_t c) const {
  const auto& point = held_.task.connections[c];
  const auto* before = held_.earlier_connection(c);
  if (before == nullptr)
    return 0;
  const auto& flow_kw = before->use.flow_kw;
  const auto overload_from = [&](std::size_t first) {
    double kwh = 0;
    for (auto t = first; t < std::min(flow_kw.size(), held_.task.intervals); ++t)
      kwh += point.overload_kw(t, flow_kw[t]) * rest_.step_hours;
    return kwh;
  };
  return is_about(before->use.overload_kwh, overload_from(held_.record.counted_from()))
             ? overload_from(held_.from)
             : 0;
}

std::pair<per_product, std::vector<schedule>> aims::power_of(std::span<const std::size_t> some,
                                                             bool are_among) const {
  auto supplied_kw = zeros(rest_);
  std::vector direct_kw(rest_.connections.size(), schedule(rest_.intervals));
  for (std::size_t u = 0; u < held_.units.size(); ++u) {
    if (std::ranges::binary_search(some, u) != are_among)
      continue;
    const auto& placed = held_.units[u].placed;
    const auto power_kw = std::span{placed.power_kw}.subspan(held_.from);
    if (const auto open = std::ranges::find(open_, placed.product); open != open_.end()) {
      const auto k = static_cast<std::size_t>(open - open_.begin());
      rest_.products[k].over.withdraw(supplied_kw[k], power_kw);
    }
    if (const auto c = held_.task.units[u].behind)
      std::ranges::transform(direct_kw[*c], power_kw, direct_kw[*c].begin(), std::plus{});
  }
  return {std::move(supplied_kw), std::move(direct_kw)};
}

draft_score aims::assess() const {
  auto [supplied_kw, direct_kw] = power_of({}, false);
  auto flows_kw = flows_of(rest_.connections, std::move(direct_kw));
  draft_score now{{rest_, accepted_}};
  now.missing.products.objective = {};
  for (std::size_t k = 0; k < open_.size(); ++k) {
    auto& gap = now.missing.products.products[k];
    gap.power_kw = less(gap.power_kw, gap.at ? flow_within(gap, flows_kw) : supplied_kw[k]);
    const double deviation = gap.over.length(gap.power_kw);
    now.value += deviation;
    now.unmet += std::max(0.0, deviation - allowances_[k]);
    now.excess += now.needs.emplace_back(std::max(0.0, deviation - accepted_[k]));
  }
  for (std::size_t c = 0; auto& flow_kw : flows_kw) {
    const auto& point = rest_.connections[c];
    auto use = use_of(point, std::move(flow_kw), rest_.step_hours);
    const double excess_kwh = std::max(0.0, use.overload_kwh - accepted_kwh_[c++]);
    now.overload_kwh += use.overload_kwh;
    now.excess_kwh += excess_kwh;
    const auto& relief = now.missing.overloads.emplace_back(
        excess_kwh > 0 ? relief_of(point, use.flow_kw) : product{});
    now.needs.push_back(relief.over.length(relief.power_kw));
    for (std::size_t t = 0; t < rest_.intervals && use.overload_kwh > 0; ++t)
      now.squared_overloads += std::pow(point.overload_kw(t, use.flow_kw[t]), 2);
    now.flows_kw.push_back(std::move(use.flow_kw));
  }
  for (const auto& own : held_.units)
    now.lacking_kwh += own.placed.lacking_kwh;
  return now;
}

problem_terms aims::terms_for(std::span<const std::size_t> free) const {
  const auto [others_kw, direct_kw] = power_of(free, false);
  auto [own_kw, own_direct_kw] = power_of(free, true);
  auto part = rest_;
  for (std::size_t c = 0; c < part.connections.size(); ++c) {
    auto& base_kw = part.connections[c].base_kw;
    base_kw.resize(part.intervals);
    std::ranges::transform(base_kw, direct_kw[c], base_kw.begin(), std::plus{});
  }
  const auto flows_kw =
      std::ranges::any_of(part.products, [](const auto& own) { return own.at.has_value(); })
          ? flows_of(part.connections, std::move(own_direct_kw))
          : std::vector<schedule>{};
  for (std::size_t k = 0; k < open_.size(); ++k) {
    auto& wanted = part.products[k];
    wanted.power_kw = less(wanted.power_kw, others_kw[k]);
    if (wanted.at)
      own_kw[k] = flow_within(wanted, flows_kw);
    if (wanted.over.length(less(wanted.power_kw, own_kw[k])) <= allowances_[k] &&
        free.size() < held_.units.size())
      wanted.power_kw = own_kw[k];
  }
  return part;
}

double aims::tolerance_for(const problem_terms& part) const {
  if (part.products.empty())
    return tolerance_;
  double least = 1;
  for (std::size_t k = 0; k < open_.size(); ++k)
    if (const double size = part.products[k].over.length(part.products[k].power_kw); size > 0)
      least = std::min(least, allowances_[k] / size);
  return least < 1 ? least : tolerance_;
}

} // namespace cohort::core
