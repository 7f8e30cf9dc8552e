#pragma once

// The part of plan.json that only a re-plan has.

#include "problem/problem.hpp"
#include "problem/revision.hpp"

#include <nlohmann/json_fwd.hpp>

#include <map>

namespace cohort::core {

/// A revision that has its units' histories by name.
struct revision_record : revision {
  std::map<std::string, unit_history, std::less<>> named{};

  unit_history history_of(std::string_view unit) const;
  revision of(const problem& task) const;
};

nlohmann::ordered_json revision_json(const problem& task, const revision& revised);

/// Throws std::invalid_argument, or what the JSON library does.
revision_record parse_revision(const nlohmann::json& stated);

} // namespace cohort::core
