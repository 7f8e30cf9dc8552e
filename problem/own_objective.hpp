#pragma once

#include "problem/problem.hpp"

namespace cohort::core {

/// A unit in a product, with its schedule for the whole horizon.
struct supplier {
  std::size_t unit_index = 0;
  std::span<const double> power_kw;
};

/// For each product its members, ascending.
using suppliers = std::vector<std::vector<supplier>>;

/// A user's objective. It is told the names and costs of all members, so it has the whole fleet's
/// models, and serves only a plan in one process. Any thread may call it.
class own_objective {
public:
  own_objective(std::string name, std::shared_ptr<const objective_function> code,
                std::span<const unit> units);

  const std::string& name() const { return name_; }

  /// It works every figure out from the schedules, so that agents, the observer and a check get the
  /// same value. Throws objective_failure or unit_failure.
  double rate(std::span<const product> products, const suppliers& members) const;

private:
  struct known_unit {
    std::string name;
    std::shared_ptr<const unit_model> model;
    double natural_cost_eur = 0;
  };

  objective_function::coalition coalition_of(const product& wanted,
                                             std::span<const supplier> members) const;

  std::string name_;
  std::shared_ptr<const objective_function> code_;
  std::vector<known_unit> units_;
};

/// The user's own objective and distances, as in "the objective 'fair' and the distance 'peak'".
/// Empty if there are none.
std::string own_ratings_of(const problem_terms& task);

} // namespace cohort::core
