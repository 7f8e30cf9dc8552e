#include "api/access.hpp"
#include "backtest/comparison.hpp"
#include "io/files/folder_update.hpp"

#include <cohort/backtest.hpp>

#include <fmt/format.h>

#include <atomic>
#include <cmath>

namespace cohort {
namespace {

std::size_t read_days(const core::field& given) {
  constexpr std::uint64_t a_century = 36'525;
  return given.whole_number(1, a_century);
}

double read_every_hours(const core::field& given) {
  return given.number({0, 24 * 366});
}

std::int64_t minutes_between_plans(double hours, const core::horizon& over) {
  const core::given_text given("options", "--every", fmt::to_string(hours));
  const double steps = read_every_hours(*given) / over.step_hours();
  if (steps < 0.5 || std::abs(steps - std::round(steps)) > 0.01)
    given->reject(fmt::format("be a multiple of the horizon's step of {} minutes, in hours",
                              over.step_minutes()));
  return std::llround(steps) * over.step_minutes();
}

void require_dated_bill(const core::scenario& first, const std::filesystem::path& file) {
  if (!first.over.dated())
    throw core::input_error({file}, "a back-test needs a horizon with a date, as in "
                                    "{day: 2027-01-15, zone: Europe/Berlin}");
  if (!first.task.has_bill())
    throw core::input_error({file}, "a back-test compares bills, so it needs a market or a meter");
  if (first.lack)
    throw core::input_error(*first.lack);
}

} // namespace

void backtest_options::set(std::string_view flag, std::string_view text) {
  const core::given_text given(core::command_line, flag, text);
  if (flag == "--days")
    days = read_days(*given);
  else if (flag == "--every")
    every_hours = read_every_hours(*given);
  else
    how.set(flag, text);
}

struct backtest::state {
  state(const core::living_fleet& fleet, const backtest_options& settings)
      : first(fleet.latest()),
        total(read_days(*core::given_text("options", "days", std::to_string(settings.days)))),
        both(fleet, minutes_between_plans(settings.every_hours, fleet.over())) {}

  std::shared_ptr<const core::scenario> first;
  std::size_t total;
  core::comparison both;
  std::atomic<std::size_t> finished = 0;
};

backtest::backtest(const scenario& what, const backtest_options& settings) {
  auto fleet = core::access::bring_to_life(what, {.how = settings.how});
  require_dated_bill(*fleet.present(), core::access::file_of(what));
  state_ = std::make_unique<state>(fleet, settings);
}

backtest::~backtest() = default;

std::vector<std::string> backtest::notes() const {
  return state_->first->notes;
}

void backtest::prepare_folder(const std::filesystem::path& folder) const {
  core::claim_folder(folder, core::backtest_file_names, state_->first->files);
}

void backtest::run(const std::stop_token& stop) {
  const auto make_plan = [&](const std::shared_ptr<const core::scenario>& present) {
    auto made = core::plan_present(present, {stop});
    return stop.stop_requested() ? std::nullopt : std::optional(std::move(made.placements));
  };
  try {
    while (finished_days() < total_days() && state_->both.run_day(make_plan))
      ++state_->finished;
  } catch (const cancelled&) {
    if (!stop.stop_requested())
      throw;
  }
}

std::size_t backtest::total_days() const {
  return state_->total;
}

std::size_t backtest::finished_days() const {
  return state_->finished;
}

std::vector<backtest_period> backtest::days() const {
  return state_->both.results().days;
}

std::vector<backtest_period> backtest::months() const {
  return state_->both.results().months;
}

std::string backtest::summary() const {
  return state_->both.results().summary();
}

std::vector<std::filesystem::path> backtest::write(const std::filesystem::path& folder,
                                                   csv_style style) const {
  prepare_folder(folder);
  state_->both.results().write(folder, style);
  return core::paths_in(folder, core::backtest_file_names);
}

} // namespace cohort
