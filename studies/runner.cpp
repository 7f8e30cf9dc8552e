#include "studies/runner.hpp"

#include "actors/negotiate.hpp"
#include "io/files/staged_file.hpp"
#include "studies/own_process.hpp"
#include "system/batches.hpp"
#include "system/folder_lock.hpp"

#include <fmt/core.h>

#include <chrono>
#include <thread>

namespace cohort::core {
namespace {

/// Does a run and saves its record. Nothing if it is stopped.
std::optional<run_record> run_here(const study_setting& varied, std::uint64_t seed,
                                   const std::filesystem::path& file, bool is_timed,
                                   const std::stop_token& stop) {
  const auto inherited_mib = peak_resident_mib();
  const auto started = std::chrono::steady_clock::now();
  const auto loaded = varied.load(seed);
  const auto result = negotiate(loaded.task, loaded.how, stop);
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - started;
  if (result.reason == stop_reason::interrupted)
    return std::nullopt;
  auto record = record_of(loaded.task, result);
  if (is_timed)
    record.timing = {loaded.task.units.size(), thread_count(loaded.how.threads), taken.count(),
                     peak_resident_mib() - inherited_mib};
  save_record(file, record);
  return record;
}

} // namespace

study_runner::study_runner(const study& planned, const std::filesystem::path& folder)
    : study_(planned), records_(folder / "finished"), lanes_(planned.settings.size()),
      results_(planned.settings.size()) {
  create_directories(records_);
  if (const folder_lock alone(records_, folder_lock::purpose::writing); alone.is_held())
    remove_drafts(records_, [](std::string_view name) { return name.ends_with(".json"); });
  for (std::size_t s = 0; s < lanes_.size(); ++s)
    for (auto seed = study_.first_seed; seed < study_.first_seed + study_.runs; ++seed)
      if (auto record =
              study_.settings[s].is_resumable ? load_record(file_of({s, seed})) : std::nullopt)
        keep({s, seed}, std::move(*record));
}

std::filesystem::path study_runner::file_of(const job& which) const {
  return records_ /
         fmt::format("{:016x}-{}.json", study_.settings[which.setting].fingerprint, which.seed);
}

void study_runner::keep(const job& which, run_record record) {
  lanes_[which.setting].seconds += record.seconds;
  results_[which.setting].emplace(which.seed, std::move(record));
  ++finished_;
}

/// The settings get equal shares of the time. So in a study that is cut short the quick ones are
/// complete, and each slow one has its first seeds.
std::optional<study_runner::job> study_runner::take_job() {
  const std::scoped_lock lock{guard_};
  const auto claim = [this](std::size_t s) {
    return std::pair{lanes_[s].under_way, lanes_[s].seconds};
  };
  std::optional<std::size_t> next;
  for (std::size_t s = 0; s < lanes_.size(); ++s) {
    auto& started = lanes_[s].started;
    while (results_[s].contains(study_.first_seed + started))
      ++started;
    if (started < study_.runs && (!next || claim(s) < claim(*next)))
      next = s;
  }
  if (!next)
    return std::nullopt;
  ++lanes_[*next].under_way;
  return job{*next, study_.first_seed + lanes_[*next].started++};
}

void study_runner::do_job(const job& which, const std::stop_token& stop) {
  const auto& varied = study_.settings[which.setting];
  const auto context =
      fmt::format(" (in the run of {} with seed {})", study_.name_of(varied), which.seed);
  try {
    const auto file = file_of(which);
    const auto timed_run = [&] { return run_here(varied, which.seed, file, true, {}).has_value(); };
    // After a stop, the file may be that of an earlier run.
    if (study_.is_timed && in_own_process(timed_run, study_.fork, stop).is_null() &&
        !varied.is_resumable)
      return;
    auto record =
        study_.is_timed ? load_record(file) : run_here(varied, which.seed, file, false, stop);
    if (!record)
      return;
    const std::scoped_lock lock{guard_};
    --lanes_[which.setting].under_way;
    keep(which, std::move(*record));
  } catch (const cohort::input_error& error) {
    throw cohort::input_error(error.what() + context);
  } catch (const unit_failure& error) {
    throw unit_failure(error.unit(), error.cause() + context);
  } catch (const objective_failure& error) {
    throw objective_failure(error.what() + context);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(error.what() + context);
  }
}

void study_runner::run(const std::stop_token& stop) {
  using namespace std::chrono;
  const auto started = steady_clock::now();
  const auto has_time = [&] {
    return !study_.time_limit_s ||
           duration<double>(steady_clock::now() - started).count() < *study_.time_limit_s;
  };
  std::stop_source ending;
  const std::stop_callback pass_on(stop, [&] { ending.request_stop(); });
  std::exception_ptr failure;
  const auto work = [&] {
    try {
      for (std::optional<job> next; !ending.stop_requested() && has_time() && (next = take_job());)
        do_job(*next, ending.get_token());
    } catch (...) {
      if (ending.request_stop())
        failure = std::current_exception();
    }
  };
  std::vector<std::jthread> workers;
  try {
    for (auto left = std::min(thread_count(study_.runs_at_a_time), total() - finished_); left > 0;
         --left)
      workers.emplace_back(work);
  } catch (...) {
    ending.request_stop();
    throw;
  }
  workers.clear();
  if (failure)
    std::rethrow_exception(failure);
}

} // namespace cohort::core
