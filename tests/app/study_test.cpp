#include "tests/app/researcher.hpp"

#include <catch2/catch.hpp>

#include <thread>

using namespace cohort::core;
using Catch::Contains;

TEST_CASE_METHOD(researcher,
                 "a simulation leaves a trace, and a plan without the units that dropped out") {
  folder.write("s.yaml",
               switches + std::string("negotiation: {drop_outs: [{unit: u-2, tick: 3}]}"));
  CHECK_THAT(run({"plan", "s.yaml", "--simulate"}).out,
             Contains("(dropped out)") && Contains(" ticks and "));
  const auto trace = rows("plan/trace.csv");
  CHECK(trace.at(0) == "tick,value,mape,messages");
  CHECK(trace.at(1).starts_with("0,7,100,"));
  CHECK_THAT(trace.back(), Contains(",4,"));
  CHECK_THAT(folder.read("plan/schedules.csv"), !Contains("u-2"));
  CHECK_THAT(run({"check", "s.yaml", "plan"}).out, Contains("keeps every rule of 3 units"));

  folder.write("other.yaml", switches);
  CHECK_THAT(run({"check", "other.yaml", "plan"}).out,
             Contains("'u-2' has dropped out, but is not among"));

  CHECK_THAT(run({"plan", "s.yaml"}).err, Contains("no effect without --simulate"));
  CHECK_FALSE(folder.names("plan").contains("trace.csv"));
  folder.write("plan/trace.csv", "mine");
  run({"plan", "s.yaml"});
  CHECK(folder.read("plan/trace.csv") == "mine");
}

TEST_CASE_METHOD(researcher, "a study has a row for each setting and seed, in their order") {
  const auto printed =
      study("runs: 2\nseed: 7\nsweep: {units: [2, 6], products: [1, 2], protocol: [published]}");
  REQUIRE(printed.status == 0);
  const auto runs = rows("study/runs.csv");
  REQUIRE(runs.size() == 9);
  CHECK(runs[0] == "scenario,units,products,protocol,seed,value,mape,lower_bound,met,stop_reason,"
                   "ticks,messages,decodes,seconds");
  CHECK(runs[1].starts_with("s.yaml,2,1,published,7,3,60,"));
  CHECK(runs[4].starts_with("s.yaml,2,2,published,8,5,"));
  CHECK(runs[5].starts_with("s.yaml,6,1,published,7,0,0,0,true,tolerance,"));
  CHECK(runs[8].starts_with("s.yaml,6,2,published,8,1,"));
  CHECK(rows("study/ticks.csv").at(1).starts_with("s.yaml,2,1,published,7,0,5,100,"));
  CHECK(rows("study/members.csv").at(1) == "s.yaml,2,1,published,7,a,table,2");
}

TEST_CASE_METHOD(researcher, "a study says which protocol ran, though it is not swept") {
  folder.write("other.yaml", switches + std::string("negotiation: {protocol: published}"));
  folder.write("study.yaml", "scenarios: [s.yaml, other.yaml]\nruns: 1");
  CHECK_THAT(run({"study", "study.yaml"}).out,
             Contains("s.yaml      scalable") && Contains("other.yaml  published"));
  for (const std::string table : {"runs", "ticks", "members"}) {
    const auto lines = rows("study/" + table + ".csv");
    CHECK(lines.at(0).ends_with(",protocol"));
    CHECK(lines.at(1).ends_with(",scalable"));
    CHECK(lines.back().ends_with(",published"));
  }
}

TEST_CASE_METHOD(researcher, "a sweep of units keeps the proportions, and only a count grows") {
  folder.write("list.csv", "name\nx\ny\n");
  folder.write("s.yaml",
               "horizon: {intervals: 1}\nproducts: [{name: a, power_kw: 0}]\n"
               "units: [{type: battery, list: list.csv}, {name: w, type: wind, count: 4}]");
  study("runs: 1\nsweep: {units: [3, 9]}");
  CHECK_THAT(folder.read("study/members.csv"),
             Contains("3,1,,battery,1,") && Contains("3,1,,wind,2,") &&
                 Contains("9,1,,battery,2,") && Contains("9,1,,wind,7,"));
}

TEST_CASE_METHOD(researcher, "a study repeats only the runs whose inputs have changed") {
  study("runs: 2\nsweep: {delay: [0]}");
  const auto before = rows("study/runs.csv");
  CHECK_THAT(study("runs: 3\nsweep: {delay: [0, 1]}").err,
             Contains("2 of 6 runs are there already"));
  CHECK(rows("study/runs.csv").at(2) == before.at(2)); // Its seconds would differ.

  folder.write("s.yaml", switches + std::string("distance: manhattan"));
  CHECK(study("runs: 3\nsweep: {delay: [0, 1]}").err.empty());
  CHECK(finished() == 12);
}

TEST_CASE_METHOD(researcher, "a study that is interrupted or killed goes on where it was") {
  const int signal = GENERATE(SIGINT, SIGKILL);
  folder.write("study.yaml", "scenarios: [s.yaml]\nruns: 100000");
  start({"study", "study.yaml"});
  while (finished() < 3 && is_running())
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  send(signal);
  CHECK(wait().status == (signal == SIGINT ? 130 : -SIGKILL));

  const auto kept = finished();
  const auto runs = kept + 5;
  CHECK_THAT(run({"study", "study.yaml", "--runs", std::to_string(runs)}).err,
             Contains(std::to_string(kept) + " of " + std::to_string(runs) + " runs are there"));
  CHECK(rows("study/runs.csv").size() == runs + 1);
}

TEST_CASE_METHOD(researcher, "a bad study is refused with its place, before any run") {
  const auto [keys, message] = GENERATE(table<std::string, std::string>({
      {"sweep: {unit: [1]}", "did you mean 'units'?"},
      {"sweep: {protocol: [scalable, publshed]}", "did you mean 'published'?"},
      {"sweep: {products: [3]}", "must be a whole number from 1 to 2"},
      {"sweep: {delay: [1, 1]}", "has '1' twice"},
      {"sweep: {delay: []}", "is empty"},
      {"sweep: {seed: [1, 2]}", "is set by the study"},
      {"sweep: {threads: [1, 2]}", "add `timed: true`"},
      {"negotiation: {simulate: true}\ntimed: true", "are not simulated"},
      {"runs: 0", "runs is 0, but must"},
  }));
  const auto refused = study(keys);
  CHECK_THAT(refused.err, Contains("study.yaml:2: ") && Contains(message));
  CHECK(refused.status == 2);
  CHECK(finished() == 0);
}

TEST_CASE_METHOD(researcher, "the paper's studies are valid") {
  const std::string figure = GENERATE("4a", "4b", "4c", "5");
  const auto printed =
      run({"study", std::string(paths::source) + "/examples/paper/figure-" + figure + ".yaml",
           "--time-limit", "0"});
  CHECK_THAT(printed.out, Contains("published") && Contains("scalable"));
  CHECK(printed.status == 0);
}

TEST_CASE_METHOD(researcher, "a study that was stored in version 1 is taken up whole") {
  const std::string stored = std::string(paths::source) + "/tests/app/stored/version-1/study";
  std::filesystem::copy(stored, folder.path() / "stored", std::filesystem::copy_options::recursive);
  CHECK_THAT(run({"study", "stored/study.yaml", "--out", "stored"}).err,
             Contains("2 of 2 runs are there already"));
  auto expected = rows(stored + "/runs.csv");
  for (auto& row : expected)
    row += row.starts_with("scenario") ? ",protocol" : ",published";
  CHECK(rows("stored/runs.csv") == expected);
}
