#pragma once

// Two scenarios, and a fixture that plans and checks with the built program.

#include "tests/app/program.hpp"

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

namespace cohort::core {

/// Only mill's second schedule meets lunch, and barn can only do harm.
inline constexpr auto two_tables = R"(
horizon: {intervals: 3}
products: [{name: lunch, from: 1, to: 3, power_kw: [2, 3]}]
units:
  - {name: mill, type: table, schedules: [[1, 1, 1], [0.1, 2, 3]], costs: [0, 1.5]}
  - {name: barn, type: table, schedules: [[-5, -5, -5]]}
)";

/// Far more than the published protocol finishes while a test waits.
inline constexpr auto endless = R"(
horizon: {intervals: 96}
products: [{name: a, block: morning, power_kw: 150}, {name: b, block: evening, power_kw: 150}]
units: [{name: house, type: chp, count: 200}]
negotiation: {protocol: published, tolerance: 0, samples: 100}
)";

struct planner : program {
  run_result plan(const std::string& scenario, std::vector<std::string> flags = {}) {
    folder.write("s.yaml", scenario);
    flags.insert(flags.begin(), {"plan", "s.yaml"});
    auto result = run(std::move(flags));
    INFO(result.err);
    REQUIRE(result.status == 0);
    return result;
  }

  run_result check() { return run({"check", "s.yaml", "plan"}); }
  nlohmann::json figures() const { return nlohmann::json::parse(folder.read("plan/plan.json")); }

  void edit(const std::string& file, const std::string& from, const std::string& to) const {
    auto text = folder.read(file);
    folder.write(file, text.replace(text.find(from), from.size(), to));
  }
};

} // namespace cohort::core
