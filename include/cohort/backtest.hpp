#pragma once

#include <cohort/csv_style.hpp>
#include <cohort/scenario.hpp>

namespace cohort {

struct backtest_options {
  std::size_t days = 0;
  /// It plans so often by the local clock, and also wherever a plan has ended before that.
  double every_hours = 24;
  options how{};

  /// Takes a flag of `cohort backtest` as typed, such as ("--days", "365"). Throws input_error.
  void set(std::string_view flag, std::string_view text);
};

/// What a fleet has carried out in some time.
struct backtest_figures {
  /// Energy, fees, and what the time has added to the peak charges of its month.
  double bill_eur = 0;
  double peak_charges_eur = 0; ///< That part of the bill.
  double peak_kw = 0;          ///< The highest import of all units and fixed loads together.
  double lacking_kwh = 0;      ///< What cars have left without.
  double overload_kwh = 0;
};

struct backtest_period {
  std::string name; ///< The date on which a day begins, or a month such as "2027-01".
  backtest_figures planned{};
  backtest_figures baseline{};
};

/// Runs a scenario day after day, once with plans and once with a baseline that needs none.
class backtest {
public:
  /// Throws input_error or unit_failure, as `scenario::validate` does.
  backtest(const scenario& what, const backtest_options& settings);
  ~backtest();

  std::vector<std::string> notes() const;

  /// Makes sure that `write` will be able to write there. Throws input_error.
  void prepare_folder(const std::filesystem::path& folder) const;

  /// Goes on until all days are done, or a stop is requested. Throws input_error where a series
  /// ends too early, and unit_failure. The days that are done stay in either case.
  void run(const std::stop_token& stop = {});

  /// These two may be called on any thread.
  std::size_t total_days() const;
  std::size_t finished_days() const;

  std::vector<backtest_period> days() const;
  /// By the calendar, so a day that begins at noon may count in two.
  std::vector<backtest_period> months() const;

  /// For people: the bills, the saving, and a line for each month.
  std::string summary() const;

  /// Writes days.csv and backtest.html, and returns their paths.
  std::vector<std::filesystem::path> write(const std::filesystem::path& folder,
                                           csv_style style = csv_style::plain) const;

private:
  struct state;
  std::unique_ptr<state> state_;
};

} // namespace cohort
