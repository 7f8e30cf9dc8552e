#pragma once

#include "models/unit_type.hpp"
#include "problem/problem.hpp"

#include <unordered_map>

namespace cohort::core {

/// Takes units' fingerprints on one thread, and hashes a series or a table that they share once.
class unit_fingerprints {
public:
  explicit unit_fingerprints(const problem_terms& task) : task_(task) {}

  /// The first `stated` keys are the scenario's. Of the defaults only series count, as they follow
  /// the weather, and so a later version may add keys.
  unit_fingerprint of(const unit& who, const settings& keys, std::size_t stated);

  /// A user's model has no keys, so it is known by some of its schedules and their costs.
  unit_fingerprint of(const unit& who, const step_model& steps) const;

private:
  digest digest_of_entry(const unit& who) const;
  digest digest_of(const setting& value);

  const problem_terms& task_;
  /// Each is kept alive, so that no other takes its address.
  std::unordered_map<std::shared_ptr<const void>, digest> shared_;
};

} // namespace cohort::core
