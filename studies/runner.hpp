#pragma once

#include "studies/run_record.hpp"
#include "studies/study.hpp"

#include <atomic>
#include <mutex>
#include <stop_token>

namespace cohort::core {

/// Does a study's runs, and keeps each in a file of its own as soon as it ends.
class study_runner {
public:
  /// Takes up the runs that the folder holds of these settings. The study must outlive it.
  study_runner(const study& planned, const std::filesystem::path& folder);

  /// Returns when all are done, or the study's time is up. A request to stop gives up the runs that
  /// are under way. Throws what a run throws, with its setting and seed.
  void run(const std::stop_token& stop);

  std::size_t total() const { return study_.settings.size() * study_.runs; }
  std::size_t finished() const { return finished_; } ///< On any thread.
  const study_results& results() const { return results_; }

private:
  /// How far one setting has come.
  struct lane {
    std::size_t started = 0; ///< Or found in the folder: the runs before this one.
    std::size_t under_way = 0;
    double seconds = 0;
  };

  struct job {
    std::size_t setting;
    std::uint64_t seed;
  };

  std::filesystem::path file_of(const job& which) const;
  std::optional<job> take_job();
  void do_job(const job& which, const std::stop_token& stop);
  void keep(const job& which, run_record record);

  const study& study_;
  std::filesystem::path records_;
  std::mutex guard_;
  std::vector<lane> lanes_;
  study_results results_;
  std::atomic<std::size_t> finished_ = 0;
};

} // namespace cohort::core
