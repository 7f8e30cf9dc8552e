#include "tests/app/researcher.hpp"

#include <catch2/catch.hpp>

#include <thread>

using namespace cohort::core;
using Catch::Contains;

TEST_CASE_METHOD(researcher, "a timed study records each run's agents, threads and messages") {
  const auto printed = study("timed: true\nruns: 1\nnegotiation: {protocol: published}\n"
                             "sweep: {units: [2, 6], threads: [1, 3]}");
  REQUIRE(printed.status == 0);
  CHECK_THAT(printed.out, Contains("mean wall seconds  mean peak MiB  mean messages"));
  CHECK(rows("study/runs.csv")
            .at(0)
            .ends_with(",agents,threads_used,wall_seconds,peak_memory_mib,protocol"));
  CHECK(column("agents") == std::vector<std::string>{"2", "2", "6", "6"});
  CHECK(column("threads_used") == std::vector<std::string>{"1", "3", "1", "3"});
  CHECK(column("value") == std::vector<std::string>{"5", "5", "1", "1"});
  CHECK(column("ticks") == std::vector<std::string>(4));
  CHECK(std::stoi(column("messages").at(2)) >= 5); // Six agents have to hear of each other.
  CHECK(std::stod(column("wall_seconds").at(0)) >= std::stod(column("seconds").at(0)));
}

TEST_CASE_METHOD(researcher, "a timed study sweeps the order, which a simulated one refuses") {
  const std::string keys =
      "sweep: {order: [fixed, free]}\nruns: 1\nnegotiation: {protocol: published}";
  CHECK_THAT(study(keys).err, Contains("study.yaml:2: with 'order' at 'free': "));
  CHECK(finished() == 0);
  CHECK(study(keys + "\ntimed: true").status == 0);
  CHECK(column("order") == std::vector<std::string>{"fixed", "free"});
  CHECK(column("value") == std::vector<std::string>{"3", "3"});
}

TEST_CASE_METHOD(researcher, "a timed run's memory is its own, whatever ran before") {
  // 20,000 samples of 960 numbers take 73 MiB as floats.
  folder.write("s.yaml", "horizon: {intervals: 960}\nproducts: [{name: a, power_kw: 1}]\n"
                         "units: [{name: u, type: battery, capacity_kwh: 10}]");
  REQUIRE(study("timed: true\nruns: 2\nnegotiation: {decoder: nearest, threads: 1}\n"
                "sweep: {samples: [20000, 1]}")
              .status == 0);
  const auto peaks = column("peak_memory_mib");
  for (const std::size_t seed : {0, 1}) {
    const auto small_mib = std::stod(peaks.at(2 + seed));
    CHECK(small_mib > 0);
    CHECK(std::stod(peaks.at(seed)) > small_mib + 60);
  }
}

TEST_CASE_METHOD(researcher, "timed runs are taken up only by a timed study on as many threads") {
  study("runs: 1\nnegotiation: {simulate: false}");
  const std::string timed = "runs: 1\nnegotiation: {simulate: false}\ntimed: true";
  CHECK_THAT(study(timed, {"--threads", "1"}).err, !Contains("there already"));
  const auto before = rows("study/runs.csv");
  CHECK_THAT(study(timed, {"--threads", "1"}).err, Contains("1 of 1 runs are there already"));
  CHECK(rows("study/runs.csv") == before);
  study(timed, {"--threads", "3"});
  CHECK(column("threads_used") == std::vector<std::string>{"3"});
  CHECK_THAT(study(timed + "\nsweep: {threads: 1}", {"--threads", "3"}).err,
             Contains("--threads has no effect"));
  CHECK(column("threads_used") == std::vector<std::string>{"1"});
}

TEST_CASE_METHOD(researcher, "a timed study that is interrupted keeps its finished runs") {
  folder.write("study.yaml", "scenarios: [s.yaml]\nruns: 100000\ntimed: true");
  start({"study", "study.yaml"});
  while (finished() < 3 && is_running())
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  send(SIGINT);
  CHECK(wait().status == 130);
  CHECK(column("peak_memory_mib").size() == finished());
}

TEST_CASE_METHOD(researcher, "the example of a timed study is valid") {
  const auto printed =
      run({"study", std::string(paths::source) + "/examples/scaling.yaml", "--time-limit", "0"});
  CHECK_THAT(printed.out, Contains("threads") && Contains("mean peak MiB"));
  CHECK(printed.status == 0);
}
