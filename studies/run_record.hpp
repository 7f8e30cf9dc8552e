#pragma once

#include "io/lists.hpp"
#include "problem/plan.hpp"

#include <filesystem>
#include <functional>
#include <map>

namespace cohort::core {

struct run_costs {
  double cost_eur = 0; ///< The units' own.
  double energy_cost_eur = 0;
  double fees_eur = 0;
  double overload_kwh = 0; ///< Of all connections.
  std::optional<double> bound_eur{};
  double lacking_kwh = 0; ///< Of all units.

  double total_eur() const { return cost_eur + energy_cost_eur + fees_eur; }
};

/// What a timed study measures.
struct run_timing {
  std::size_t agents = 0;
  std::size_t threads = 0;
  double wall_seconds = 0;    ///< From reading the scenario to the finished plan.
  double peak_memory_mib = 0; ///< Resident, beyond what its process started with.
};

/// What a study keeps of one run.
struct run_record {
  double value = 0;
  double mape = 0;
  double lower_bound = 0;
  bool met = false; ///< Every product is.
  std::string reason;
  std::uint64_t messages = 0;
  std::uint64_t decodes = 0;
  double seconds = 0;
  std::vector<tick_record> trace;
  /// A product, a type, and how many of its units joined. "" is no product.
  std::vector<std::tuple<std::string, std::string, std::size_t>> members;
  std::optional<run_costs> costs{}; ///< With a market, connections or a cost_weight.
  std::optional<run_timing> timing{};
};

/// For each setting of a study, the finished runs by their seeds.
using study_results = std::vector<std::map<std::uint64_t, run_record>>;

/// Whether there are runs, and each has costs.
bool has_costs(const study_results::value_type& runs);

/// The same for timings.
bool has_timings(const study_results::value_type& runs);

run_record record_of(const problem& task, const plan& result);

/// The file appears whole or not at all. Throws std::system_error.
void save_record(const std::filesystem::path& file, const run_record& record);

/// Nothing if the file is not there. Throws input_error if it is no record.
std::optional<run_record> load_record(const std::filesystem::path& file);

/// How a figure varies over runs. Quantiles are interpolated linearly.
struct spread {
  double mean = 0;
  double low = 0;  ///< A tenth of the runs is below.
  double high = 0; ///< A tenth is above.
};

/// Of at least one number.
spread spread_of(std::vector<double> numbers);

template <class Figure>
spread spread_of(const study_results::value_type& runs, Figure figure) {
  return spread_of(vector_of(
      runs, [&](const auto& run) { return static_cast<double>(std::invoke(figure, run.second)); }));
}

/// Of runs that all have costs.
spread spread_of_costs(const study_results::value_type& runs, auto figure) {
  return spread_of(runs, [&](const auto& run) { return std::invoke(figure, run.costs.value()); });
}

/// Of runs that all have a timing.
template <class Number>
spread spread_of(const study_results::value_type& runs, Number run_timing::*figure) {
  return spread_of(runs, [&](const run_record& run) { return run.timing.value().*figure; });
}

} // namespace cohort::core
