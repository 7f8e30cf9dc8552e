#pragma once

// Short forms of the questions that tests ask a unit model.

#include "tests/fleets.hpp"

namespace cohort::core::fleets {

inline std::string broken_rule(const shared_model& model, const schedule& power_kw) {
  return model->check(power_kw).value_or(violation{"none", {}, ""}).rule;
}

inline schedule approach(const shared_model& model, const window& over, const schedule& wanted,
                         double cost_weight = 0) {
  return model->approach({over, wanted, cost_weight}, model->natural(), effort::thorough);
}

} // namespace cohort::core::fleets
