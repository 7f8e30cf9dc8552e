#include "tests/app/planner.hpp"

#include <catch2/catch.hpp>

#include <fstream>

#include <sys/stat.h>

using namespace cohort::core;

TEST_CASE_METHOD(planner, "the time limit leaves a complete plan") {
  plan(endless, {"--time-limit", GENERATE("0", "0.2")});
  CHECK(figures().at("stop_reason") == "time_limit");
  CHECK(check().status == 0);
}

TEST_CASE_METHOD(planner, "Ctrl-C and SIGTERM leave a complete plan") {
  folder.write("s.yaml", endless);
  start({"plan", "s.yaml"});
  while (is_running() && !exists(folder.path() / "plan")) // It is created once loading is done.
    ::usleep(1000);
  send(GENERATE(SIGINT, SIGTERM));
  CHECK(wait().status == 130);
  CHECK(figures().at("stop_reason") == "interrupted");
  CHECK(check().status == 0);
}

TEST_CASE_METHOD(planner, "Ctrl-C while loading writes nothing") {
  const auto pipe = folder.path() / "s.yaml";
  REQUIRE(::mkfifo(pipe.c_str(), 0600) == 0);
  start({"plan", "s.yaml"});
  const std::ofstream silent(pipe); // Opens when the program starts to read.
  send(SIGINT);
  CHECK(wait().status == 130);
  CHECK_FALSE(exists(folder.path() / "plan"));
}
