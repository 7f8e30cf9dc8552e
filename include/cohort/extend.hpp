#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

// Your own units, decoders, distances and objectives. Cohort calls them from several threads at
// once, and expects the same answer to the same arguments. What they throw, or a NaN, becomes a
// unit_failure or an objective_failure.

namespace cohort {

/// A unit that is known by simulating it one interval at a time. Cohort draws feasible schedules
/// from it, on which the decoders `nearest` and `support-vector` work.
class step_model {
public:
  /// Whatever the unit remembers, such as a store's level.
  using state = std::vector<double>;

  struct range {
    double least_kw = 0;
    double most_kw = 0;
  };

  virtual ~step_model() = default;

  virtual state initial() const = 0;

  /// No power beyond this is feasible in the interval. Generation is positive.
  virtual range limits(std::size_t interval, const state& before) const = 0;

  /// Moves the state to the interval's end, and says whether all rules are kept.
  virtual bool step(std::size_t interval, double power_kw, state& now) const = 0;

  /// What a feasible schedule for the whole horizon costs the unit's owner.
  virtual double cost_eur(std::span<const double> /*power_kw*/) const { return 0; }
};

/// What a product still lacks. The three lists are equally long.
struct wish {
  std::span<const std::size_t> intervals;
  std::span<const double> power_kw;
  std::span<const double> weights;
};

/// Finds one unit's schedules.
class decoder {
public:
  virtual ~decoder() = default;

  /// A schedule for the whole horizon that comes near the wish. `start` is a feasible one, and
  /// stays if the answer is no better or breaks a rule of the unit.
  virtual std::vector<double> decode(const wish& wanted, std::span<const double> start) const = 0;
};

/// Measures a product's deviation, in place of the Euclidean distance. A gap is the product's power
/// less its members', times its weights, with a number for each of its intervals.
class distance_function {
public:
  virtual ~distance_function() = default;

  /// A finite number that is not negative.
  virtual double measure(std::span<const double> gap_kw) const = 0;

  /// The same for equally long gaps that follow each other, one for each of `deviations`. The
  /// decoder `nearest` asks for all of a unit's samples in one call.
  virtual void measure_all(std::span<const double> gaps_kw, std::span<double> deviations) const {
    const auto width = gaps_kw.size() / deviations.size();
    for (std::size_t k = 0; k < deviations.size(); ++k)
      deviations[k] = measure(gaps_kw.subspan(k * width, width));
  }
};

/// Rates a whole plan, in place of the sum of the products' deviations.
class objective_function {
public:
  struct coalition {
    std::string_view product;
    std::vector<std::string_view> members;
    double deviation = 0;
    std::vector<double> gap_kw; ///< The product's power less its members', without weights.
    double cost_eur = 0;        ///< What the members' schedules cost beyond their natural ones.
  };

  virtual ~objective_function() = default;

  /// A finite number, of which lower is better. There is a coalition for each product, in the
  /// scenario's order, and it may have no members.
  virtual double rate(std::span<const coalition> coalitions) const = 0;
};

/// What a scenario names under `model`, `decoder`, `distance` or `objective`.
using own_code = std::variant<std::shared_ptr<const step_model>, std::shared_ptr<const decoder>,
                              std::shared_ptr<const distance_function>,
                              std::shared_ptr<const objective_function>>;

using code_by_name = std::map<std::string, own_code, std::less<>>;

} // namespace cohort
