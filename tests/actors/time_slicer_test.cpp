#include "actors/runtime/time_slicer.hpp"

#include "tests/actors/stepped_scheduler.hpp"

#include <catch2/catch.hpp>

#include <array>
#include <chrono>
#include <string>
#include <thread>

using namespace cohort::core;

namespace {

/// Writes its name into a log at each of its turns.
struct logging_job final : counted_job {
  logging_job(std::string& into, char called, int turns = 1)
      : log(into), name(called), turns_left(turns) {}

  resume_result resume(worker_context* /*worker*/, std::size_t /*most*/) override {
    log += name;
    std::this_thread::sleep_for(duration);
    return --turns_left > 0 ? resume_later : done;
  }

  std::string& log;
  char name;
  int turns_left;
  std::chrono::milliseconds duration{0};
};

struct sliced_host : stepped_scheduler {
  std::shared_ptr<time_slicer> slicer_of(std::size_t threads) {
    return std::make_shared<time_slicer>(system(), threads);
  }

  std::string log;
};

} // namespace

TEST_CASE_METHOD(sliced_host, "a slicer runs each job to its end, the last woken first") {
  const auto slicer = slicer_of(1);
  std::array jobs{logging_job{log, 'a'}, logging_job{log, 'b', 3}, logging_job{log, 'c'}};
  for (auto& job : jobs)
    job.schedule_on(*slicer);
  CHECK(log.empty());
  run_all();
  CHECK(log == "cbbba");
  for (const auto& job : jobs)
    CHECK(job.references == 0);
}

TEST_CASE_METHOD(sliced_host, "a slicer takes no more of the host's four workers than it may") {
  const auto [threads, runners] =
      GENERATE(Catch::Generators::table<int, std::size_t>({{1, 1}, {3, 3}, {9, 4}, {0, 4}}));
  const auto slicer = slicer_of(static_cast<std::size_t>(threads));
  std::vector jobs(10, logging_job{log, 'a'});
  for (auto& job : jobs)
    job.schedule_on(*slicer);
  CHECK(queue().size() == runners);
  run_all();
  CHECK(log.size() == 10);
}

TEST_CASE_METHOD(sliced_host, "a job of the host waits for one slice, not for all sliced work") {
  logging_job guest{log, 'g', 3};
  guest.duration = std::chrono::milliseconds(1); // far longer than a slice
  logging_job own{log, 'h'};
  guest.schedule_on(*slicer_of(1));
  schedule_job(system(), &own);
  run_all();
  CHECK(log == "ghgg");
}

TEST_CASE_METHOD(sliced_host, "an idle slicer holds no worker, and starts again with a new job") {
  const auto slicer = slicer_of(1);
  for (const char name : {'a', 'b'}) {
    logging_job job{log, name};
    job.schedule_on(*slicer);
    run_all();
    CHECK(slicer.use_count() == 1);
  }
  CHECK(log == "ab");
}
