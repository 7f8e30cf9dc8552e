#pragma once

#include "models/unit_model.hpp"
#include "problem/fingerprint.hpp"
#include "problem/grid.hpp"
#include "problem/objective.hpp"

#include <cohort/extend.hpp>

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace cohort::core {

struct product {
  std::string name;
  window over;
  std::vector<double> power_kw;      ///< One for each interval of the window.
  std::vector<double> price_eur_mwh; ///< The same, or empty.
  /// What each MWh too many or too few costs: one for each interval of the window, or empty.
  std::vector<double> imbalance_eur_mwh{};
  /// What each MWh too few costs, and each MWh too many earns: the same, or empty.
  std::vector<double> imbalance_price_eur_mwh{};
  /// The connection whose flow supplies it, if that is not its members' own power. No unit joins
  /// such a product, and no other product at that connection shares an interval with it.
  std::optional<std::size_t> at{};

  /// Whether a position of its window is part of the deal. One of weight 0 is not.
  bool counts(std::size_t i) const { return over.weights[i] > 0; }

  /// One of its three prices at such a position: 0 where it has none, or that does not count.
  double rate(const std::vector<double>& eur_mwh, std::size_t i) const {
    return eur_mwh.empty() || !counts(i) ? 0 : eur_mwh[i];
  }
};

/// Where a unit stands when a re-plan begins.
struct unit_start {
  std::optional<std::size_t> product{};
  schedule power_kw{};    ///< Feasible. It takes the place of the natural schedule.
  bool must_join = false; ///< In place of the problem's `membership_required`.
};

struct unit {
  std::string name;
  std::string type;
  std::shared_ptr<const unit_model> model;
  /// The products that it may join, ascending. Not empty where membership is required.
  std::vector<std::size_t> products;
  std::shared_ptr<const cohort::decoder> own_decoder{}; ///< A user's, if there is one.
  std::optional<std::size_t> behind{};                  ///< Its connection.
  std::shared_ptr<const unit_start> start{};
  bool misses_target = false; ///< Its model only gets as near to some target as it can.
  unit_fingerprint fingerprint{};
};

/// Some units that follow each other.
struct unit_range {
  std::size_t first = 0;
  std::size_t count = 0;

  std::size_t end() const { return first + count; }
};

/// The part of a problem that every agent may know.
struct problem_terms {
  std::size_t intervals = 0;
  std::vector<product> products{};
  bool membership_required = false;
  core::objective objective{};
  double step_hours = 0;
  std::vector<double> market_eur_mwh{}; ///< One for each interval, or empty.
  std::vector<connection> connections{};
  bool keeps_targets = false; ///< Else they give way where a limit cannot be kept with them.

  /// Whether units that stay out of every product are planned too.
  bool plans_all_units() const { return !market_eur_mwh.empty() || !connections.empty(); }

  /// Whether there is a product for units to join.
  bool has_coalitions() const {
    return std::ranges::any_of(products, [](const product& wanted) { return !wanted.at; });
  }

  /// The same products, without money or limits.
  problem_terms profile_terms() const {
    return {intervals, products, membership_required, {}, step_hours};
  }

  /// Whether there is anything to pay or to earn: at a market, in fees, or by a cost weight.
  bool counts_money() const { return has_bill() || objective.counts_costs(); }
  bool has_bill() const {
    return !market_eur_mwh.empty() || std::ranges::any_of(connections, &connection::is_meter);
  }

  bool must_join(const unit& who) const {
    return who.start ? who.start->must_join : membership_required;
  }

  /// What a kW for one interval comes to at a price for each MWh.
  double eur_per_kw(double eur_mwh) const { return eur_mwh * step_hours / 1000; }
};

/// What is to be negotiated. It has at least one unit, and a product unless all units are planned.
struct problem : problem_terms {
  std::vector<unit> units{};
};

/// A number for each interval of each product's window.
using per_product = std::vector<std::vector<double>>;

inline per_product zeros(const problem_terms& task) {
  per_product numbers;
  numbers.reserve(task.products.size());
  for (const auto& wanted : task.products)
    numbers.emplace_back(wanted.over.size());
  return numbers;
}

inline void add(per_product& sum, const per_product& part) {
  for (std::size_t j = 0; j < sum.size(); ++j)
    for (std::size_t i = 0; i < sum[j].size(); ++i)
      sum[j][i] += part[j][i];
}

} // namespace cohort::core
