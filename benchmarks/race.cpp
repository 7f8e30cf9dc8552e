// Runs one scenario and prints as JSON how its value fell over time, or how far more cores could
// shorten it. Usage: bench_race negotiate|central|projection|report SCENARIO [key=value ...]

#include "actors/negotiate.hpp"
#include "actors/negotiation.hpp"
#include "actors/runtime/path_meter.hpp"
#include "config/scenario.hpp"
#include "report/plan_folder.hpp"
#include "search/relays/relay.hpp"
#include "system/batches.hpp"

#include <fmt/format.h>

#include <ctime>
#include <deque>

#include <unistd.h>

namespace cohort::core {
namespace {

double seconds_on(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

class trace {
public:
  void add(double seconds, double value) {
    points_.push_back(fmt::format("[{}, {}]", seconds, value));
  }
  std::string json() const { return fmt::format("[{}]", fmt::join(points_, ", ")); }

private:
  std::vector<std::string> points_;
};

void race_agents(const scenario& loaded) {
  trace falling;
  const auto result = negotiate(loaded.task, loaded.how, {},
                                [&](const progress& now) { falling.add(now.seconds, now.value); });
  falling.add(result.stats.seconds, result.value);
  fmt::print(
      R"({{"seconds": {}, "value": {}, "lower_bound": {}, "worst_mape": {}, "stop_reason": "{}", "messages": {}, "decodes": {}, "trace": {}}})",
      result.stats.seconds, result.value, result.lower_bound,
      std::ranges::max(result.deliveries, {}, &delivery::mape).mape, to_string(result.reason),
      result.stats.messages, result.stats.decodes, falling.json());
}

/// No actors: the units take turns at their best response until a whole lap gains nothing.
void race_central_loop(const scenario& loaded) {
  const auto& task = loaded.task;
  const double started = seconds_on(CLOCK_MONOTONIC);
  relay_memory memory;
  memory.residual.allowances = allowances(task.products, loaded.how.tolerance);
  for (const auto& wanted : task.products)
    memory.residual.gaps_kw.push_back(wanted.power_kw);
  std::deque<flexibility> units;
  std::vector<assignment> assignments;
  for (std::size_t u = 0; u < task.units.size(); ++u) {
    const auto& own = assignments.emplace_back(
        units.emplace_back(task, task.units[u], loaded.how).first_assignment(u));
    if (const auto j = static_cast<std::size_t>(own.product); own.product != outside)
      task.products[j].over.supply(memory.residual.gaps_kw[j], *own.chosen.power_kw);
  }
  memory.begin(task, units.size());
  trace falling;
  for (bool gained = true; std::exchange(gained, false);) {
    for (std::size_t u = 0; u < units.size(); ++u, ++memory.turn)
      gained |= respond(task, units[u], assignments[u], memory);
    falling.add(seconds_on(CLOCK_MONOTONIC) - started, memory.residual.value(task));
  }
  fmt::print(R"({{"seconds": {}, "value": {}, "trace": {}}})",
             seconds_on(CLOCK_MONOTONIC) - started, memory.residual.value(task), falling.json());
}

struct phase_cost {
  double work_s = 0;
  double critical_path_s = 0;

  std::string json() const {
    return fmt::format(R"({{"work_s": {}, "critical_path_s": {}}})", work_s, critical_path_s);
  }
};

/// A phase in which the calling thread does what is serial, and workers do batches of units. With a
/// core for each batch, it would take the caller's time and that of one batch.
template <class Phase>
phase_cost measure_batches(const std::size_t& units, Phase phase) {
  const double all_before = seconds_on(CLOCK_PROCESS_CPUTIME_ID);
  const double own_before = seconds_on(CLOCK_THREAD_CPUTIME_ID);
  phase();
  const double own = seconds_on(CLOCK_THREAD_CPUTIME_ID) - own_before;
  const double all = seconds_on(CLOCK_PROCESS_CPUTIME_ID) - all_before;
  const double batch_share = std::min(1.0, units_in_a_batch / static_cast<double>(units));
  return {all, own + (all - own) * batch_share};
}

std::filesystem::path scratch_beside(const std::filesystem::path& file) {
  auto folder = file.parent_path() / fmt::format("race-{}", getpid());
  create_directories(folder);
  return folder;
}

void project(const std::filesystem::path& file, load_options asked) {
  asked.flags["threads"] = "1";
  std::optional<scenario> loaded;
  std::size_t units = 0;
  const auto loading = measure_batches(
      units, [&] { units = loaded.emplace(load_scenario(file, asked)).task.units.size(); });

  path_meter meter;
  const negotiation talks({std::shared_ptr<void>{}, &loaded->task}, loaded->how, {.meter = &meter});
  const double own_before = seconds_on(CLOCK_THREAD_CPUTIME_ID);
  const auto result = talks.draw_up(talks.await());
  const double serial = seconds_on(CLOCK_THREAD_CPUTIME_ID) - own_before;

  const auto folder = scratch_beside(file);
  const plan_view view{loaded->task, result, loaded->over, convergence_of(result)};
  phase_cost writing; // The files are written side by side.
  for (const auto name : plan_file_names(loaded->task, false)) {
    const auto own = measure_batches(units, [&] {
      staged_file staged(folder / name);
      write_plan_file(staged, name, view, 1);
      staged.publish();
    });
    writing = {writing.work_s + own.work_s, std::max(writing.critical_path_s, own.critical_path_s)};
  }
  remove_all(folder);
  const phase_cost negotiating{serial + meter.work_s, serial + meter.critical_path_s};
  fmt::print(R"({{"loading": {}, "negotiating": {}, "writing": {}}})", loading.json(),
             negotiating.json(), writing.json());
}

/// The wall time of a whole run, and of its report alone.
void time_report(const std::filesystem::path& file, const load_options& asked) {
  const double started = seconds_on(CLOCK_MONOTONIC);
  const auto loaded = load_scenario(file, asked);
  const auto result = negotiate(loaded.task, loaded.how);
  const auto folder = scratch_beside(file);
  write_plan(folder, loaded.task, result, loaded.over);
  const double written = seconds_on(CLOCK_MONOTONIC);
  const auto page = plan_page({loaded.task, result, loaded.over, convergence_of(result)}, 0);
  staged_file(folder / report_file_name, page).publish();
  fmt::print(R"({{"run_s": {}, "report_s": {}, "bytes": {}}})", written - started,
             seconds_on(CLOCK_MONOTONIC) - written, page.size());
  remove_all(folder);
}

void race(const std::vector<std::string>& words) {
  if (words.size() < 2)
    throw std::invalid_argument(
        "usage: bench_race negotiate|central|projection|report SCENARIO [key=value ...]");
  load_options asked;
  for (const auto& word : std::span{words}.subspan(2))
    asked.flags[word.substr(0, word.find('='))] = word.substr(word.find('=') + 1);
  if (words[0] == "negotiate")
    race_agents(load_scenario(words[1], asked));
  else if (words[0] == "central")
    race_central_loop(load_scenario(words[1], asked));
  else if (words[0] == "projection")
    project(words[1], asked);
  else if (words[0] == "report")
    time_report(words[1], asked);
  else
    throw std::invalid_argument("unknown race: " + words[0]);
  fmt::print("\n");
}

} // namespace
} // namespace cohort::core

int main(int count, char** arguments) {
  try {
    cohort::core::race({arguments + 1, arguments + count});
    return 0;
  } catch (const std::exception& failure) {
    fmt::print(stderr, "{}\n", failure.what());
    return 1;
  }
}
