// Files that earlier releases wrote.

#include "tests/app/planner.hpp"
#include "tests/paths.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using Catch::Contains;

namespace {

const std::string stored_in_version_1 = std::string(paths::source) + "/tests/app/stored/version-1";

} // namespace

TEST_CASE_METHOD(program, "a scenario and a plan that were stored in version 1 still pass") {
  const auto result = run({"check", stored_in_version_1 + "/scenario.yaml", stored_in_version_1});
  CHECK_THAT(result.out, Contains("keeps every rule of 11 units"));
  CHECK(result.status == 0);
}

TEST_CASE_METHOD(planner, "a stored market plan and its re-plan open after the edits asked for") {
  std::filesystem::copy(stored_in_version_1 + "/market", folder.path(),
                        std::filesystem::copy_options::recursive);
  struct upgrade {
    std::string advice, from, to;
  };
  for (const auto& [advice, from, to] : std::initializer_list<upgrade>{
           {"or to generation_kw", "base_kw: 4", "generation_kw: 4"},
           {"rename it to imbalance_price_eur_mwh", "imbalance_", "imbalance_price_"},
           {"`times: index`", "market:", "times: index\nmarket:"},
           {"3.5 kW to fit; give discharge_kw", "charge_kw: 10",
            "charge_kw: 10, discharge_kw: 3.5"},
           {"or to generation_kw", "profile_kw", "generation_kw"},
           {"add `at: units`", "name: dusk", "name: dusk, at: units"}}) {
    const auto refused = run({"check", "scenario.yaml", "plan"});
    CHECK_THAT(refused.err, Contains(advice));
    CHECK(refused.status == 2);
    edit("scenario.yaml", from, to);
  }
  for (const std::string stored : {"plan", "replan"}) {
    CAPTURE(stored);
    CHECK(run({"check", "scenario.yaml", stored}).status == 0);
    CHECK(run({"settle", "scenario.yaml", stored}).status == 0);
    const auto again =
        run({"replan", "scenario.yaml", stored, "--from", "18:00", "--out", "again"});
    CHECK_THAT(again.out, Contains("0 of 6 units changed"));
    CHECK(folder.read("again/schedules.csv") == folder.read(stored + "/schedules.csv"));
  }
}
