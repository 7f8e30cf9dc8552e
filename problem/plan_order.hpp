#pragma once

#include <compare>
#include <cstddef>

namespace cohort::core {

/// The figures by which plans compare. Lower is better in each.
struct plan_rank {
  double overload = 0;   ///< Summed over connections and intervals.
  double value = 0;      ///< The products' summed deviations.
  std::size_t unmet = 0; ///< Products.
  double cost_eur = 0;
  double lack = 0; ///< Of the targets that have given way.

  bool operator==(const plan_rank&) const = default;
};

/// The one order of plans: by overload, then by lack, then by how they follow the products, and
/// then by cost.
struct plan_order {
  /// Unless it is 0, a plan may deviate by so many kW more for each euro that it saves.
  double cost_weight = 0;
  double overload_share = 0; ///< Overloads or lacks within this share count as equal,
  double value_share = 0;    ///< and so do values.
  double tolerance_eur = 0;  ///< Costs that differ by less count as equal.

  /// Less means that the first plan is the better one.
  std::weak_ordering compare(const plan_rank& one, const plan_rank& other) const {
    if (const auto order = compare_overloads(one, other); order != 0)
      return order;
    const double dearer_eur = one.cost_eur - other.cost_eur;
    if (cost_weight > 0)
      return beyond(dearer_eur + (one.value - other.value) / cost_weight,
                    tolerance_eur + value_share * other.value / cost_weight);
    const auto order = compare_values(one, other);
    return order != 0 ? order : beyond(dearer_eur, tolerance_eur);
  }

  /// By overload, and then by lack.
  std::weak_ordering compare_overloads(const plan_rank& one, const plan_rank& other) const {
    const auto order = beyond(one.overload - other.overload, overload_share * other.overload);
    return order != 0 ? order : beyond(one.lack - other.lack, overload_share * other.lack);
  }

  std::weak_ordering compare_values(const plan_rank& one, const plan_rank& other) const {
    const auto order = beyond(one.value - other.value, value_share * other.value);
    return order != 0 ? order : one.unmet <=> other.unmet;
  }

private:
  static std::weak_ordering beyond(double difference, double margin) {
    return difference < -margin  ? std::weak_ordering::less
           : difference > margin ? std::weak_ordering::greater
                                 : std::weak_ordering::equivalent;
  }
};

} // namespace cohort::core
